//! Each system call on the way to an output fails in turn, by strace's injection.

use super::prepared;
use crate::common::{NIEDER, Run, Sandbox};

/// Runs `nieder` with a fault, and tells whether the run came to that call.
pub(super) fn with_fault(dir: &Sandbox, fault: &str, args: &str) -> (Run, bool) {
    let mut command = dir.program("strace");
    command.args(["-fqq", "-o", "trace", "-e", &format!("inject={fault}"), NIEDER]);
    let run = Run::of(command.args(args.split(' ')));
    (run, dir.text("trace").contains("(INJECTED)"))
}

#[test]
#[ignore = "needs strace"]
fn a_failed_call_leaves_the_whole_output_or_the_old_state() {
    let dir = prepared(1000);
    let calls = "openat write,writev fsync close linkat rename,renameat,renameat2 unlinkat flistxattr statx";
    for call in calls.split(' ') {
        let mut failures = 0;
        for output in ["new", "old"] {
            for nth in 1.. {
                dir.shell("rm -rf d; mkdir d; echo old > d/old").ok();
                let args = format!("decrypt -i k.key --threads 1 --force -o d/{output} plain.age");
                let (run, came) = with_fault(&dir, &format!("{call}:error=EIO:when={nth}"), &args);
                let case = format!("{call} {nth} on {output}: {}", run.stderr);
                let named = run.status == Some(0) || run.stderr.contains("is in place");
                let files = if named && output == "new" { "new\nold\n" } else { "old\n" };
                let hidden = if run.stderr.contains("a hidden copy stays") { "" } else { "-A" };
                assert_eq!(dir.shell(&format!("ls {hidden} d")).text(), files, "{case}");
                match named {
                    true => {
                        assert!(dir.read(&format!("d/{output}")) == dir.read("plain"), "{case}")
                    }
                    false => assert_eq!(dir.read("d/old"), b"old\n", "{case}"),
                }
                if !came {
                    run.ok();
                    break;
                }
                assert!(call != "fsync" || run.status == Some(1), "{case}");
                failures += 1;
            }
        }
        assert!(failures > 0, "{call} is never called");
    }
}

#[test]
#[ignore = "needs strace"]
fn plaintext_is_private_from_the_moment_it_is_made() {
    let dir = prepared(1000);
    for args in ["-o new plain.age", "--each --force plain.age"] {
        dir.shell(&format!("strace -fqq -o trace -e open,openat $NIEDER decrypt -i k.key {args}"))
            .ok();
        let trace = dir.text("trace");
        let mut made =
            trace.lines().filter(|call| call.contains("O_TMPFILE") || call.contains("O_CREAT"));
        assert!(made.clone().count() > 0 && made.all(|call| call.contains(", 0600")), "{trace}");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_key_that_cannot_be_read_or_a_folder_that_cannot_be_synced_is_an_error() {
    let dir = prepared(1000);
    let strace = "strace -fqq -o trace -P";
    dir.shell(&format!(
        "{strace} $PWD/k.key -e inject=read:error=EIO $NIEDER -r k.pub -o k.key plain"
    ))
    .fails("k.key: input/output error");
    dir.shell(&format!(
        "mkdir d; {strace} $PWD/d -e inject=openat:error=EIO $NIEDER -r k.pub -o $PWD/d/x plain"
    ))
    .fails("nput/output error");
}

#[test]
#[ignore = "needs strace"]
fn calls_that_the_system_lacks_are_done_without() {
    let dir = prepared(1000);
    for fault in ["linkat:error=EPERM", "linkat,renameat2:error=ENOSYS", "fsync:error=EINVAL"] {
        dir.shell("rm -rf d; mkdir d").ok();
        for args in ["-o d/x", "-o d/x --force"] {
            let (run, came) =
                with_fault(&dir, fault, &format!("decrypt -i k.key plain.age {args}"));
            run.ok();
            assert!(came && dir.read("d/x") == dir.read("plain"), "{fault}");
        }
        with_fault(&dir, fault, "keygen --paper 256,4 -o d/p").0.ok();
        assert_eq!(dir.shell("ls -A d").text(), "p.key\np.pub\nx\n");
    }
}

#[test]
#[ignore = "needs strace"]
fn neither_program_can_dump_core() {
    let dir = Sandbox::new();
    for program in [NIEDER, env!("CARGO_BIN_EXE_age-plugin-nieder")] {
        let run = Run::of(dir.program("strace").args([program, "--version"])).ok();
        run.says("RLIMIT_CORE, {rlim_cur=0, rlim_max=0}")
            .says("PR_SET_DUMPABLE, SUID_DUMP_DISABLE");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_killed_keygen_leaves_no_hidden_key() {
    let dir = Sandbox::new();
    for fault in
        ["rename,renameat,renameat2:when=1", "linkat:when=1", "linkat:when=2", "fsync:when=3"]
    {
        dir.shell("rm -rf d; mkdir d").ok();
        with_fault(&dir, &format!("{fault}:signal=KILL"), "keygen --paper 256,4 -o d/k");
        assert!(!dir.shell("ls -A d").text().contains("nieder"), "{fault}");
    }
}

#[test]
#[ignore = "needs strace"]
fn however_reencrypt_ends_a_second_run_finishes_the_job() {
    let dir = prepared(1000).with_old_key();
    dir.run("encrypt -r old.pub -o old.age plain").ok();
    let args = "reencrypt --threads 1 -i old.key -i k.key -r k.pub d";
    for call in ["write,writev", "fsync", "linkat", "rename,renameat,renameat2"] {
        for fault in ["error=EIO", "signal=KILL"] {
            for nth in 1..=3 {
                dir.shell("rm -rf d; mkdir d; cp old.age d/a; cp old.age d/b").ok();
                let (run, came) = with_fault(&dir, &format!("{call}:{fault}:when={nth}"), args);
                assert!(!(came && call == "fsync") || run.status != Some(0));
                dir.run("decrypt --check -i old.key -i k.key d/a d/b").ok();
                dir.run(args).ok().says("2 moved");
                assert_eq!(dir.shell("ls -A d").text(), "a\nb\n", "{call} {fault} {nth}");
                assert!(dir.run("decrypt -i k.key d/b").ok().stdout == dir.read("plain"));
            }
        }
    }
}

#[test]
#[ignore = "needs strace"]
fn a_file_is_synced_once_it_has_a_name_and_before_it_replaces_another() {
    let dir = prepared(1000);
    for args in ["encrypt -r k.pub -o new plain", "reencrypt -i k.key -r k.pub plain.age"] {
        let calls = "fsync,linkat,rename,renameat,renameat2";
        dir.shell(&format!("strace -fqqzy -o trace -e {calls} $NIEDER {args}")).ok();
        let trace = dir.text("trace");
        let next = trace.lines().skip_while(|call| !call.contains("linkat(")).nth(1).unwrap();
        let of_folder = format!("<{}>", dir.path(".").canonicalize().unwrap().display());
        assert!(next.contains("fsync(") && !next.contains(&of_folder), "{trace}");
    }
}
