//! `inspect`, `decrypt --check` and `--each` on many files.

use std::fs;

use crate::common::{Run, Sandbox};

fn with_letters() -> Sandbox {
    let dir = Sandbox::with_key().with_old_key();
    dir.write("box/one.txt", "one");
    dir.write("box/deep/two", "two");
    dir.write("box/.git/config", "left");
    dir
}

#[test]
fn each_file_goes_there_and_back() {
    let dir = with_letters();
    dir.run("encrypt -r k.pub --each box").ok().says("2 encrypted, 1 skipped");
    dir.run("encrypt -r k.pub --each box").fails("already exists").says("encrypted already: 2");
    dir.run("encrypt -r k.pub --each --force box/one.txt box/one.txt.age").ok();
    dir.run("decrypt -i k.key --each box").fails("2 failed");
    for name in ["box/one.txt", "box/deep/two"] {
        fs::remove_file(dir.path(name)).unwrap();
    }
    dir.run("decrypt -i k.key --each box").ok().says("2 decrypted");
    assert_eq!([dir.text("box/one.txt"), dir.text("box/deep/two")], ["one", "two"]);
    assert!(dir.exists("box/one.txt.age") && !dir.exists("box/.git/config.age"));
    #[cfg(unix)]
    assert!(dir.shell("ls -l box/one.txt").text().starts_with("-rw-------"));

    fs::copy(dir.path("box/one.txt.age"), dir.path("nameless")).unwrap();
    dir.run("decrypt -i k.key --each nameless").fails("does not end in .age");
    dir.run("decrypt -i k.key nameless box/one.txt.age").usage("--each");
    dir.run("encrypt -r k.pub box/one.txt box/deep/two").usage("--each");
    dir.run("encrypt -r k.pub --each -o x box").usage("--each");
}

#[test]
fn each_replaces_no_input_and_no_key() {
    let dir = with_letters();
    dir.write("box/one.txt.age", "plain, whatever its name");
    for inputs in ["box", "box/one.txt box/one.txt.age", "box/one.txt box"] {
        dir.run(&format!("encrypt -r k.pub --each --force {inputs}")).fails("one of the inputs");
        assert_eq!(dir.text("box/one.txt.age"), "plain, whatever its name");
    }
    dir.run("encrypt -r k.pub -o old.key.age").ok();
    dir.run("decrypt -i k.key --each --force old.key.age").fails("is a secret key");
    #[cfg(unix)]
    {
        dir.shell("cp old.key.age x.age; ln -s box/one.txt x").ok();
        dir.run("decrypt -i k.key --each --force x.age").fails("not by a file");
    }
}

#[test]
fn no_file_is_skipped_in_silence_against_its_name() {
    let dir = with_letters();
    let block = dir.run("encrypt -r old.pub -a").ok();
    dir.write("box/notes", format!("{}The rest is in the clear.\n", block.text()));
    dir.write("box/spec.md", "# Notes\nage-encryption.org/v1 is the first line.\n");
    dir.write("box/sealed", block.text());
    dir.run("encrypt -r k.pub --each box").ok().says("4 encrypted").says("sealed: skipped");
    dir.write("other/empty.age", "");
    dir.run("inspect other").fails("empty.age: the file is empty");
    dir.write("other/cut.pub", &dir.read("k.pub")[..1000]);
    dir.run("inspect other").fails("cut.pub");
    let run = dir.run("encrypt --each --passphrase hunter2 box").usage("--passphrase takes no");
    assert!(!run.stderr.contains("hunter2"));
}

#[test]
fn a_report_inside_the_folder_is_no_input() {
    let dir = with_letters();
    for (name, status) in [("box/report", 0), ("box/emptied.age", 1)] {
        let report = fs::File::create(dir.path(name)).unwrap();
        let run = Run::of(dir.command("inspect box").stdout(report));
        assert_eq!((run.status, run.stderr.contains("emptied")), (Some(status), status == 1));
        run.says(&name[4..]);
    }
}

#[test]
fn check_takes_many_and_never_passes_on_nothing() {
    let dir = with_letters();
    dir.run("decrypt --check -i k.key box").fails("no encrypted file");
    dir.run("encrypt -r k.pub --each box").ok();
    dir.run("decrypt --check -i k.key box").ok().says("2 OK, 3 skipped");
    dir.write("empty.age", "");
    dir.run("decrypt --check -i k.key box empty.age").fails("empty.age").says("2 OK");
    dir.write("box/cut.age", &dir.read("box/one.txt.age")[..500]);
    dir.run("decrypt --check -i k.key box").fails("cut.age").says("1 failed");
    dir.write("box/empty.age", "");
    dir.write("box/zeros.age", [0; 20_000]);
    dir.write("box/empty.txt", "");
    let run = dir.run("decrypt --check -i k.key box").fails("empty.age: the file is empty");
    run.says("zeros.age").says("2 OK, 4 skipped").says("3 failed");
}

#[test]
fn inspect_counts_what_is_not_post_quantum() {
    let dir = with_letters();
    dir.run("encrypt -r old.pub -o box/a").ok();
    dir.run("encrypt -r k.pub -o box/b\u{202e}").ok();
    dir.write("box/k.pub", dir.read("k.pub"));
    let run = dir.run("inspect box").ok();
    let lines: Vec<_> = run.text().lines().collect();
    assert!(lines[0].ends_with("a: encrypted, classical (X25519)"));
    assert!(lines[1].contains(r"b\u{202e}: encrypted, post-quantum"));
    assert!(lines[2].contains("public key") && lines[4].contains("1 post-quantum, 1 classical"));

    let run = dir.run("inspect --json box/a box/b\u{202e}").ok();
    assert!(run.text().is_ascii() && run.text().lines().count() == 2);
    for line in run.text().lines() {
        let mut object: serde_json::Value = serde_json::from_str(line).unwrap();
        let path = object.as_object_mut().unwrap().remove("path").unwrap();
        assert_eq!(object, dir.run(&format!("inspect --json {}", path.as_str().unwrap())).json());
    }
    dir.run("inspect box/a box/one.txt").fails("one.txt");
}
