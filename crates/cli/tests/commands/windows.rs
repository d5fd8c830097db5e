//! What is peculiar to Windows. `tools/cross/run` also tries Ctrl-C and permissions, under Wine.
#![cfg(windows)]

use std::fs::File;

use crate::common::{Run, Sandbox, random_bytes};

#[test]
fn a_device_is_written_and_makes_no_file() {
    let dir = Sandbox::new();
    dir.write("in", "text");
    for name in ["NUL", "nul", r".\NUL", r"\\.\NUL"] {
        assert!(dir.run(&format!("compress -o {name} in")).ok().stdout.is_empty());
    }
    assert_eq!(dir.files(), ["in"]);
    let packed = dir.run("compress NUL").ok().stdout;
    assert!(dir.pipe("compress -d", &packed).ok().stdout.is_empty());
}

#[test]
fn a_pipe_is_not_taken_for_a_file() {
    let dir = Sandbox::with_key();
    let plain = random_bytes(1, 300_000);
    let sealed = dir.pipe("encrypt -r k.pub", &plain).ok().stdout;
    let opened = dir.pipe("decrypt -i k.key", &sealed).ok();
    assert!(opened.stdout == plain && opened.stderr.is_empty(), "{}", opened.stderr);
    dir.write("sealed", &sealed);
    assert_eq!(dir.pipe("inspect", &sealed).ok().text(), dir.run("inspect sealed").ok().text());
}

#[test]
fn an_input_is_guarded_under_each_of_its_names() {
    let dir = Sandbox::new();
    dir.write("in", "text");
    for name in ["in", "IN", "in.", r".\in"] {
        dir.run(&format!("compress --force -o {name} in")).fails("same file");
    }
    let appended = File::options().append(true).read(true).open(dir.path("in")).unwrap();
    Run::of(dir.command("compress in").stdout(appended)).fails("same file");
    assert_eq!((dir.files(), dir.text("in")), (vec!["in".into()], "text".into()));
}

#[test]
fn a_final_dot_is_dropped_as_by_other_programs() {
    let dir = Sandbox::new();
    dir.run("compress -o out.").ok();
    assert_eq!(dir.files(), ["out"]);
}

#[test]
fn a_folder_is_called_one() {
    Sandbox::new().run("compress .").fails("folder");
}
