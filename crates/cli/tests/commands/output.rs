//! Nothing is lost: outputs under failures, signals, links and races.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::common::{NIEDER, Run, Sandbox, random_bytes};
use rustix::process::{Pid, Signal, kill_process};

/// More than any pipe holds, and more than the batches of all the threads together.
const LARGE: usize = 12 << 20;

/// A key, `plain`, and that encrypted as `plain.age`.
fn prepared(len: usize) -> Sandbox {
    let dir = Sandbox::with_key();
    dir.write("plain", random_bytes(1, len));
    dir.run("encrypt -r k.pub -o plain.age plain").ok();
    dir
}

fn mode(dir: &Sandbox, name: &str) -> u32 {
    fs::metadata(dir.path(name)).unwrap().permissions().mode() & 0o7777
}

/// Starts `command`, and returns once it has taken `input` and waits for more.
fn in_mid_write(command: &mut Command, input: &[u8]) -> Child {
    let mut child = command.args(["--threads", "2"]).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input).unwrap();
    child
}

fn end_with(mut child: Child, signal: Signal) {
    let _open = child.stdin.take();
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn an_existing_file_needs_force() {
    let dir = prepared(10);
    for args in [
        "encrypt -r k.pub plain",
        "decrypt -i k.key plain.age",
        "rekey -i k.key -r k.pub plain.age",
        "pubkey -i k.key",
    ] {
        dir.write("out", "old");
        dir.run(&format!("{args} -o out")).fails("out: the file already exists").says("--force");
        assert_eq!(dir.read("out"), b"old");
        dir.run(&format!("{args} -o out --force")).ok();
        assert_ne!(dir.read("out"), b"old");
    }
    assert_eq!(dir.files(), ["k.key", "k.pub", "out", "plain", "plain.age"]);
}

#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    let dir = Sandbox::with_key();
    let child = in_mid_write(&mut dir.command("encrypt -r k.pub -o out"), &vec![0; LARGE]);
    dir.write("out", "newcomer");
    Run::from(child.wait_with_output().unwrap()).fails("already exists");
    assert_eq!(dir.read("out"), b"newcomer");
    assert_eq!(dir.files(), ["k.key", "k.pub", "out"]);
}

#[test]
fn nothing_that_is_read_can_be_the_output() {
    let dir = prepared(10);
    dir.write("pass", "words");
    for (args, victim) in [
        ("encrypt -r k.pub plain", "plain"),
        ("encrypt -r k.pub plain", "k.pub"),
        ("encrypt -R k.pub plain", "k.pub"),
        ("encrypt --passphrase-file pass plain", "pass"),
        ("decrypt -i k.key plain.age", "plain.age"),
        ("decrypt -i k.key plain.age", "k.key"),
        ("rekey -i k.key -r k.pub plain.age", "plain.age"),
        ("rekey -i k.key -r k.pub plain.age", "k.pub"),
        ("pubkey -i k.key", "k.key"),
    ] {
        let before = dir.read(victim);
        symlink(victim, dir.path("soft")).unwrap();
        fs::hard_link(dir.path(victim), dir.path("hard")).unwrap();
        for name in [victim, &format!("./{victim}"), "soft", "hard"] {
            dir.run(&format!("{args} --force -o {name}")).fails("the same file as");
        }
        dir.shell(&format!("$NIEDER {args} >> hard")).fails("the same file as");
        dir.shell(&format!("$NIEDER {args} -o /dev/fd/3 3>> hard")).fails("the same file as");
        assert_eq!(dir.read(victim), before);
        dir.shell("rm soft hard").ok();
    }
    dir.shell("$NIEDER encrypt -r k.pub --force -o plain < plain").fails("standard input");
    assert_eq!(dir.read("plain"), random_bytes(1, 10));
    for command in ["import", "inspect"] {
        dir.shell(&format!("$NIEDER {command} k.pub >> k.pub")).fails("the same file as");
    }
}

#[test]
fn a_secret_key_is_never_replaced_even_if_unused() {
    let dir = prepared(10);
    let text = dir.text("k.key");
    for (name, key) in [
        ("k.key", text.clone()),
        ("backup", text.clone()),
        ("titled", format!("My backup key\n{text}")),
        ("labelled.key", format!("Key: {}", text.lines().last().unwrap())),
        ("mistyped", text[..text.len() - 2].into()),
        ("mixed", format!("{text}AGE-PLUGIN-OTHER-1QQQQ\n")),
    ] {
        dir.write(name, &key);
        dir.run(&format!("encrypt -r k.pub --force -o {name} plain")).fails("is a secret key");
        assert_eq!(dir.text(name), key);
    }
    for (name, other) in [
        ("notes", b"Tools\nage-plugin-nieder is one\n".to_vec()),
        ("archive", format!("k.key\0\0\n{text}").into()),
        ("slides.key", dir.read("plain.age")),
    ] {
        dir.write(name, other);
        dir.run(&format!("encrypt -r k.pub --force -o {name} plain")).ok();
    }
}

#[test]
fn links_are_followed_and_kept() {
    let dir = prepared(10);
    fs::create_dir(dir.path("sub")).unwrap();
    symlink("real", dir.path("sub/second")).unwrap();
    symlink("sub/second", dir.path("first")).unwrap();
    dir.run("decrypt -i k.key -o first plain.age").fails("already exists");
    // The first round makes the file behind a dangling link, and the second replaces it.
    for _ in 0..2 {
        dir.run("decrypt -i k.key --force -o first plain.age").ok();
        assert!(dir.path("first").is_symlink() && dir.path("sub/second").is_symlink());
        assert_eq!(dir.read("sub/real"), dir.read("plain"));
        dir.write("sub/real", "old");
    }
    symlink("loop", dir.path("loop")).unwrap();
    dir.run("decrypt -i k.key --force -o loop plain.age").fails("symbolic links");
}

#[test]
fn paths_that_are_not_files() {
    let dir = prepared(10);
    fs::create_dir(dir.path("sub")).unwrap();
    for name in ["sub", "new/", "new/.", "."] {
        dir.run(&format!("encrypt -r k.pub --force -o {name} plain")).fails("is a folder");
    }
    dir.run("encrypt -r k.pub -o missing/out plain").fails("there is no folder missing");
    dir.run("encrypt -r k.pub -o out sub").fails("sub: is a directory").says("tar");
    dir.run("encrypt -r k.pub -o out missing").fails("missing: no such file");
    dir.run(&format!("encrypt -r k.pub -o {} plain", "n".repeat(300))).fails("too long");
    assert_eq!(dir.files(), ["k.key", "k.pub", "plain", "plain.age", "sub"]);
    dir.run(&format!("encrypt -r k.pub --force -o {} plain", "n".repeat(255))).ok();
}

#[test]
fn devices_pipes_and_descriptors_are_written_directly() {
    let dir = prepared(10);
    let (decrypt, plain) = ("$NIEDER decrypt -i k.key plain.age", dir.read("plain"));
    dir.shell(&format!("{decrypt} -o /dev/null")).ok();
    assert_eq!(dir.shell(&format!("{decrypt} -o /dev/stdout")).ok().stdout, plain);
    assert_eq!(
        dir.shell(&format!("mkfifo fifo; {decrypt} -o fifo & cat fifo; wait $!")).ok().stdout,
        plain
    );
    assert!(fs::metadata(dir.path("fifo")).unwrap().file_type().is_fifo());
    dir.shell(&format!("printf old > log; {decrypt} -o /dev/stdout >> log")).ok();
    assert_eq!(dir.read("log"), [b"old", &plain[..]].concat());
}

#[test]
fn secrets_are_private_and_other_files_keep_their_mode() {
    let dir = prepared(10);
    dir.shell(
        "umask 0; $NIEDER keygen --paper 256,4 -o p && $NIEDER decrypt -i k.key -o back plain.age",
    )
    .ok();
    assert_eq!(["p.key", "back", "p.pub"].map(|name| mode(&dir, name)), [0o600, 0o600, 0o666]);

    fs::set_permissions(dir.path("back"), Permissions::from_mode(0o640)).unwrap();
    dir.run("encrypt -r k.pub --force -o back plain").ok();
    assert_eq!(mode(&dir, "back"), 0o640);
    dir.run("decrypt -i k.key --force -o back plain.age").ok();
    assert_eq!(mode(&dir, "back"), 0o600);
}

#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let dir = prepared(3 << 20);
    dir.write("out", "old");
    let before = dir.files();
    for args in ["encrypt -r k.pub plain", "decrypt -i k.key plain.age"] {
        dir.shell(&format!("ulimit -f 1000; $NIEDER {args} --force -o out"))
            .fails("out: file too large");
        assert_eq!(dir.read("out"), b"old");
    }
    // The secret key fits, but it must not appear without its public key.
    dir.shell("ulimit -f 100; $NIEDER keygen --set mceliece348864f -o new").fails("new.pub");
    assert_eq!(dir.files(), before);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let dir = prepared(300_000);
    for args in [
        "encrypt -r k.pub plain",
        "encrypt -r k.pub -a /dev/null",
        "decrypt -i k.key plain.age",
        "rekey -i k.key -r k.pub plain.age",
        "pubkey -i k.key",
    ] {
        dir.run(&format!("{args} -o /dev/full")).fails("/dev/full: no space").says("disk is full");
    }
    for args in ["decrypt -i k.key plain.age", "inspect k.pub", "import k.pub", "--help"] {
        dir.shell(&format!("$NIEDER {args} > /dev/full")).fails("standard output: no space");
    }
    assert_eq!(dir.shell("$NIEDER inspect missing 2> /dev/full").status, Some(1));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let dir = prepared(LARGE);
    dir.run("keygen --paper 1024,50 -o p").ok();
    for (args, status) in [
        ("encrypt -r k.pub plain", 1),
        ("encrypt -r k.pub -a plain", 1),
        ("encrypt -r p.pub --insecure plain", 1),
        ("decrypt -i k.key plain.age", 0),
        ("rekey -i k.key -r k.pub plain.age", 1),
        ("pubkey -i k.key", 0),
        ("encrypt -r k.pub -o /dev/stdout plain", 1),
    ] {
        let mut child = dir.command(args).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!((run.status, &*run.stderr), (Some(status), ""), "{args}");
    }
}

#[test]
fn a_signal_in_mid_write_leaves_nothing() {
    let dir = prepared(LARGE);
    let encrypted = dir.read("plain.age");
    dir.write("old", "old");
    let before = dir.files();
    let unnamed_files = cfg!(target_os = "linux").then_some(Signal::KILL);
    for signal in [Signal::TERM].into_iter().chain(unnamed_files) {
        for args in ["encrypt -r k.pub", "decrypt -i k.key"] {
            for output in ["new", "old --force"] {
                let mut command = dir.command(&format!("{args} -o {output}"));
                end_with(in_mid_write(&mut command, &encrypted[..LARGE]), signal);
                assert_eq!(dir.files(), before);
                assert_eq!(dir.read("old"), b"old");
            }
        }
    }
}

/// `nieder` in a mount namespace of its own, after the shell line `setup`.
fn after_mounting(dir: &Sandbox, setup: &str) -> Command {
    let mut command = dir.program("unshare");
    command.args(["-rm", "sh", "-c", setup, NIEDER]);
    command
}

#[test]
#[ignore = "needs unshare and mount namespaces"]
fn a_file_system_that_fills_up_keeps_the_old_file() {
    let dir = prepared(LARGE);
    let line = "mkdir small && mount -t tmpfs -o size=1m none small && echo old > small/out && \
                \"$0\" decrypt -i k.key --force -o small/out plain.age; status=$?; \
                ls -A small; cat small/out; exit $status";
    let run = Run::of(&mut after_mounting(&dir, line)).fails("small/out: no space");
    assert_eq!(run.text(), "out\nold\n");
}

#[test]
#[ignore = "needs unshare and mount namespaces"]
fn without_unnamed_files_the_temporary_file_is_removed() {
    let dir = prepared(LARGE);
    let (encrypted, before) = (dir.read("plain.age"), dir.files());
    let decrypt = || {
        // If the tests run as a background job, they inherit an ignored SIGINT.
        let line = "mount -t tmpfs none /proc && exec env --default-signal \"$0\" \"$@\"";
        let mut command = after_mounting(&dir, line);
        command.args(["decrypt", "-i", "k.key", "-o", "out"]);
        command
    };
    for signal in [Signal::INT, Signal::TERM] {
        let child = in_mid_write(&mut decrypt(), &encrypted[..LARGE]);
        assert_eq!(mode(&dir, &dir.files()[0]), 0o600);
        assert!(dir.files()[0].starts_with(".nieder-"));
        end_with(child, signal);
        assert_eq!(dir.files(), before);
    }
    Run::with_input(&mut decrypt(), &encrypted[..LARGE]).fails("cut off");
    assert_eq!(dir.files(), before);
    Run::with_input(&mut decrypt(), &encrypted).ok();
    Run::with_input(decrypt().arg("--force"), &encrypted).ok();
    assert_eq!((dir.read("out"), dir.files().len()), (dir.read("plain"), before.len() + 1));
}
