//! Other programs at work in the same folder, and runs that are killed. strace holds a run at the
//! call that matters.

use std::process::Child;

use super::calls::with_fault;
use super::prepared;
use crate::common::{NIEDER, Run, Sandbox, cheaply_locked, wait_until};

/// Starts `nieder` in `folder`, and returns when it is about to make `call` for the first time.
fn held_at(dir: &Sandbox, call: &str, folder: &str, args: &str) -> Child {
    dir.write("trace", "");
    let mut strace = dir.program("strace");
    strace.current_dir(dir.path(folder)).args(["-fqq", "-o"]).arg(dir.path("trace"));
    strace.args(["-e", &format!("inject={call}:delay_enter=700ms:when=1"), NIEDER]);
    let child = strace.args(args.split(' ')).spawn().unwrap();
    wait_until(|| dir.text("trace").contains(&format!("{call}(")));
    child
}

fn ended(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

#[test]
#[ignore = "needs strace"]
fn another_writers_update_or_removal_stands_until_the_very_rename() {
    let dir = prepared(1000);
    for args in ["reencrypt -i k.key -r k.pub d/x", "encrypt -r k.pub --force -o d/x plain"] {
        for call in ["fsync", "renameat2"] {
            for (change, left) in [
                ("echo newer > update; mv update d/x", "x\nnewer\n"),
                ("echo newer > d/x", "x\nnewer\n"),
                ("rm d/x", ""),
            ] {
                dir.shell("rm -rf d; mkdir d; cp plain.age d/x").ok();
                let run = held_at(&dir, call, ".", &format!("--threads 1 {args}"));
                dir.shell(change).ok();
                ended(run).fails("changed or removed");
                assert_eq!(dir.shell("ls -A d; cat d/x").text(), left, "{args}, {call}, {change}");
            }
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn a_folder_that_is_renamed_or_becomes_a_link_changes_nothing() {
    let dir = prepared(10);
    for (folder, args) in [("d", "-i ../k.key -r ../k.pub a b"), (".", "-i k.key -r k.pub d")] {
        let setup =
            "rm -rf d e moved; mkdir d e; for f in d/a d/b e/a e/b; do cp plain.age $f; done";
        dir.shell(setup).ok();
        let run = held_at(&dir, "fsync", folder, &format!("--threads 1 reencrypt {args}"));
        dir.shell("mv d moved; ln -s e d").ok();
        ended(run).ok().says("2 moved");
        for name in ["a", "b"] {
            assert!(dir.read(&format!("e/{name}")) == dir.read("plain.age"));
            assert!(dir.read(&format!("moved/{name}")) != dir.read("plain.age"));
        }
    }
}

/// Runs `nieder` where a rename cannot replace a file, as over SFTP, and kills it at the `nth` `call`.
fn killed_without_replacing(dir: &Sandbox, call: &str, nth: u32, args: &str) {
    let mut strace = dir.program("strace");
    strace.args(["-fqq", "-o", "trace", "-e", "inject=renameat:error=EEXIST:when=1"]);
    strace.args(["-e", "inject=renameat2:error=EINVAL"]);
    strace.args(["-e", &format!("inject={call}:signal=KILL:error=EIO:when={nth}"), NIEDER]);
    assert_ne!(Run::of(strace.args(args.split(' '))).status, Some(0));
}

#[test]
#[ignore = "needs strace"]
fn a_file_that_stepped_aside_comes_back() {
    let dir = prepared(1000);
    for path in ["d", "d/x"] {
        let args = format!("--threads 1 reencrypt -i k.key -r k.pub {path}");
        dir.shell("rm -rf d; mkdir d; cp plain.age d/x").ok();
        killed_without_replacing(&dir, "linkat", 2, &args);
        assert!(!dir.exists("d/x"));
        dir.run("decrypt -i k.key d/x").fails(".x.nieder-old");
        // Another file of that name must not cost the old one.
        dir.write("d/x", "another");
        dir.run(&args).fails("the old file is beside it, as .x.nieder-old");
        dir.shell("rm d/x").ok();
        dir.run(&args).ok().says("1 moved");
        assert_eq!(dir.shell("ls -A d").text(), "x\n");

        killed_without_replacing(&dir, "unlinkat", 2, &args);
        dir.run(&args).ok().says("1 moved");
        assert_eq!(dir.shell("ls -A d").text(), "x\n");
        assert!(dir.run("decrypt -i k.key d/x").ok().stdout == dir.read("plain"));
    }
}

#[test]
#[ignore = "needs strace"]
fn a_hidden_copy_of_a_key_or_plaintext_goes_with_the_next_run() {
    let dir = prepared(1000);
    dir.write("pass", "words");
    let remove = "passphrase -i d/x --passphrase-file pass --remove";
    for (args, old) in [
        ("decrypt -i k.key --force -o d/x plain.age", b"old".to_vec()),
        (remove, cheaply_locked("words", &dir.read("k.key"))),
    ] {
        for call in ["renameat2", "unlinkat"] {
            dir.write("d/x", &old);
            with_fault(&dir, &format!("{call}:signal=KILL:error=EIO"), args);
            assert!(dir.shell("ls -A d").text().contains(".nieder-"), "{args}, {call}");
            dir.run(args).ok();
            assert_eq!(dir.shell("ls -A d").text(), "x\n", "{args}, {call}");
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn the_hidden_file_of_a_run_that_lives_is_left_alone() {
    let dir = prepared(10);
    dir.shell("mkdir d; cp plain.age d/x; echo old > d/y").ok();
    let run = held_at(&dir, "fsync", ".", "decrypt -i k.key --force -o d/y plain.age");
    dir.run("reencrypt -i k.key -r k.pub d").ok().says("a temporary file of another run: 1");
    ended(run).ok();
    assert!(dir.read("d/y") == dir.read("plain"));
}

#[test]
#[ignore = "needs strace"]
fn a_broken_pipe_from_a_file_system_is_reported() {
    let dir = prepared(10);
    let strace = "strace -fqq -o trace -e inject=writev:error=EPIPE:when=1 $NIEDER";
    for output in ["-o x", "> x"] {
        dir.shell(&format!("{strace} decrypt -i k.key plain.age {output}")).fails("broken pipe");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_name_that_goes_before_its_turn_is_a_failure() {
    let dir = prepared(10);
    dir.shell("mkdir -p d/z; cp plain.age d/a; cp plain.age d/z/b").ok();
    let run = held_at(&dir, "fsync", ".", "--threads 1 reencrypt -i k.key -r k.pub d");
    dir.shell("mv d/z d/y").ok();
    ended(run).fails("d/z: it was moved or removed");
}

#[test]
#[ignore = "needs strace"]
fn no_folder_is_listed_while_a_file_named_in_it_is_written() {
    let dir = prepared(10);
    dir.shell("mkdir d; cp plain.age d/a; cp plain.age d/b").ok();
    let run = held_at(&dir, "fsync", ".", "--threads 2 reencrypt -i k.key -r k.pub d/a d");
    ended(run).ok().says("2 moved, 0 skipped");
    let trace = dir.text("trace");
    assert!(trace.rfind("getdents64(").unwrap() > trace.find("renameat2(").unwrap(), "{trace}");
}
