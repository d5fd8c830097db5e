//! The file systems of `tools/faults`.

use std::os::unix::fs::MetadataExt;
use std::process::{Child, Stdio};

use super::{WRITERS, prepared};
use crate::common::{Run, Sandbox, wait_until};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tools/faults/awkward_fs.py");

/// The folder `store`, seen at `m` with a habit.
struct Mount<'a>(&'a Sandbox, Child);

impl<'a> Mount<'a> {
    fn new(dir: &'a Sandbox, habit: &str) -> Self {
        dir.shell("mkdir store m").ok();
        let mut command = dir.program(SCRIPT);
        let child = command.args([habit, "store", "m"]).stderr(Stdio::inherit()).spawn().unwrap();
        let mut mount = Self(dir, child);
        let device = |name| dir.path(name).metadata().unwrap().dev();
        wait_until(|| {
            assert!(mount.1.try_wait().unwrap().is_none(), "the mount failed");
            device("m") != device("store")
        });
        mount
    }

    /// Asserts which files the store holds. FUSE drops a removed file a moment after its close.
    #[track_caller]
    fn holds(&self, names: &str) {
        let list = || self.0.shell("cd store; find * .[!.]* -type f 2> /dev/null | sort | xargs");
        wait_until(|| !list().text().contains(".fuse_hidden"));
        assert_eq!(list().text().trim(), names);
    }
}

impl Drop for Mount<'_> {
    fn drop(&mut self) {
        self.0.shell("fusermount -uz m");
        let _ = self.1.kill();
        let _ = self.1.wait();
    }
}

#[test]
#[ignore = "needs FUSE and python3-fusepy"]
fn a_store_that_is_full_at_close_loses_nothing() {
    let dir = prepared(1000);
    let mount = Mount::new(&dir, "full-at-close");
    dir.write("store/old", "old");
    for args in WRITERS {
        dir.run(&format!("{args} --force -o m/old")).fails("m/old: no space");
        dir.run(&format!("{args} -o m/new")).fails("m/new: no space");
    }
    dir.run("keygen --paper 256,4 -o m/key").fails("m/key.key: no space");
    for args in ["keygen --paper 256,4", "encrypt --self --make-key -o out plain", "import k.pub"] {
        Run::of(dir.command(args).env("NIEDER_HOME", dir.path("m/home"))).fails("no space");
    }
    assert_eq!(dir.read("store/old"), b"old");
    assert!(!dir.exists("out"));
    mount.holds("old");

    dir.run(&format!("{} -o k.rsp", WRITERS[5])).ok();
    let reports = ["inspect k.pub", "import k.pub", "kat verify k.rsp", "--help", "--version"];
    for args in WRITERS.iter().chain(&reports) {
        dir.shell(&format!("$NIEDER {args} > m/x")).fails("standard output: no space");
    }
    dir.shell("$NIEDER compress plain -o /dev/fd/3 3> m/x").fails("no space");
    dir.shell("$(dirname $NIEDER)/age-plugin-nieder -V > m/x").fails("no space");
}

#[test]
#[ignore = "needs FUSE and python3-fusepy"]
fn a_store_without_links_or_niceties_works() {
    for habit in ["no-links", "no-niceties"] {
        let dir = prepared(1000);
        let mount = Mount::new(&dir, habit);
        dir.run("keygen --paper 256,4 -o m/key").ok();
        dir.run("keygen --paper 256,4 -o m/key").fails("already exists");
        dir.run("encrypt -r k.pub -o m/x plain").ok();
        dir.run("decrypt -i k.key -o m/x plain.age").fails("already exists");
        assert_eq!(dir.run("decrypt -i k.key m/x").ok().stdout, dir.read("plain"));
        dir.run("decrypt -i k.key --force -o m/x plain.age").ok();
        assert_eq!(dir.read("store/x"), dir.read("plain"));

        // A name that is taken while the command runs.
        let mut late = dir.command("encrypt -r k.pub -o m/late");
        let late = late.stdin(Stdio::piped()).spawn().unwrap();
        wait_until(|| dir.shell("ls -A store").text().contains(".nieder-"));
        dir.write("m/late", "newcomer");
        Run::from(late.wait_with_output().unwrap()).fails("already exists");
        assert_eq!(dir.read("store/late"), b"newcomer");
        mount.holds("key.key key.pub late x");

        let at_home = |args: &str| {
            let mut command = dir.command(args);
            command.env("NIEDER_HOME", dir.path("m/home"));
            command
        };
        let racers =
            [1, 2].map(|n| at_home(&format!("encrypt --self --make-key -o {n}.age plain")).spawn());
        let racers = racers.map(|racer| Run::from(racer.unwrap().wait_with_output().unwrap()));
        assert_eq!(racers.map(Run::ok).iter().filter(|run| run.stderr.contains("Made")).count(), 1);
        for args in
            ["decrypt --check 1.age", "decrypt --check 2.age", "import k.pub", "import k.pub"]
        {
            Run::of(&mut at_home(args)).ok();
        }
        assert_eq!(dir.shell("find store/home -name '.nieder-*'").text(), "");
    }
}

#[test]
#[ignore = "needs FUSE and python3-fusepy"]
fn a_store_without_modes_does_not_open_up_a_private_file() {
    let dir = prepared(10);
    let mount = Mount::new(&dir, "no-niceties");
    dir.shell("echo old > store/old; chmod 600 store/old").ok();
    dir.run("decrypt -i k.key --force -o m/old plain.age").fails("more people");
    assert_eq!(dir.read("store/old"), b"old\n");
    mount.holds("old");
}

#[test]
#[ignore = "needs FUSE and python3-fusepy"]
fn a_folder_that_fails_to_sync_stays_as_it_was() {
    let dir = prepared(10);
    let mount = Mount::new(&dir, "folder-fault");
    dir.write("store/old", "old");
    for args in [
        "compress plain --force -o m/old",
        "compress plain -o m/new",
        "keygen --paper 256,4 -o m/k",
    ] {
        dir.run(args).fails("input/output error");
    }
    assert_eq!(dir.read("store/old"), b"old");
    mount.holds("old");
}

#[test]
#[ignore = "needs FUSE and python3-fusepy"]
fn a_signal_cleans_up_unless_the_parent_ignores_it() {
    let dir = prepared(10);
    let mount = Mount::new(&dir, "no-links");
    for signal in ["HUP", "INT", "QUIT", "TERM", "USR1", "ALRM"] {
        for action in ["default", "ignore"] {
            let mut command = dir.program("env");
            command.arg(format!("--{action}-signal={signal}")).arg(crate::common::NIEDER);
            command.args(["encrypt", "-r", "k.pub", "-o", "m/out"]).stdin(Stdio::piped());
            let mut child = command.spawn().unwrap();
            wait_until(|| dir.shell("ls -A store").text().contains(".nieder-"));
            dir.shell(&format!("kill -{signal} {}", child.id())).ok();
            if action == "ignore" {
                Run::from(child.wait_with_output().unwrap()).ok();
                dir.shell("rm m/out").ok();
            } else {
                let _open = child.stdin.take();
                assert_eq!(child.wait().unwrap().code(), None, "{signal}");
            }
            mount.holds("");
        }
    }
}
