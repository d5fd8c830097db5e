//! `reencrypt`.

use crate::common::{Sandbox, cheaply_locked, cheaply_locked_text, random_bytes};

const MOVE: &str = "reencrypt -i old.key -i k.key -r k.pub";

/// The folder `box`, with a binary, an armored and a large file for the classical key.
fn with_box() -> (Sandbox, [(&'static str, Vec<u8>); 3]) {
    let dir = Sandbox::with_key().with_old_key();
    let files = [("box/a.age", 0), ("box/deep/text", 70_000), ("box/large.bin", 3 << 20)];
    let files = files.map(|(name, len)| (name, random_bytes(1, len)));
    for (name, plain) in &files {
        let armor = if name.ends_with("text") { "-a" } else { "" };
        dir.write(name, dir.pipe(&format!("encrypt -r old.pub {armor}"), plain).ok().stdout);
    }
    (dir, files)
}

#[test]
fn every_file_moves_and_keeps_its_form() {
    let (dir, files) = with_box();
    let before = dir.read("box/large.bin");
    dir.run(&format!("{MOVE} box box/deep ./box/a.age")).ok().says("3 moved, 0 skipped, 0 failed");
    for (name, plain) in &files {
        assert!(dir.run(&format!("decrypt -i k.key {name}")).ok().stdout == *plain);
        dir.run(&format!("decrypt -i old.key {name}")).fails("key");
    }
    assert!(dir.text("box/deep/text").starts_with("-----BEGIN AGE"));
    assert_ne!(dir.read("box/large.bin").last_chunk::<16>(), before.last_chunk());
    dir.run(&format!("{MOVE} --only-classical box")).ok().says("0 moved, 3 skipped");
}

#[test]
fn a_second_run_opens_moved_files_with_the_default_key() {
    let (dir, _) = with_box();
    dir.run("keygen --set mceliece348864f").ok();
    for _ in 0..2 {
        dir.run("reencrypt -i old.key --self box").ok().says("3 moved");
    }
}

#[test]
fn it_will_not_lock_the_user_out_unless_forced() {
    let (dir, _) = with_box();
    let before = dir.read("box/a.age");
    dir.run("reencrypt -i old.key -r k.pub box").fails("none of your keys").says("--force");
    assert_eq!(dir.read("box/a.age"), before);
    for paths in ["old.pub box", "box old.pub"] {
        dir.run(&format!("{MOVE} {paths}")).usage("old.pub: this is a public key");
    }
    dir.run("reencrypt -i old.key -r k.pub --force box").ok().says("3 moved");
    dir.run("reencrypt -i old.key box").usage("no recipient");
}

#[test]
fn a_file_that_fails_stays_and_the_others_go_on() {
    let (dir, _) = with_box();
    let whole = dir.read("box/large.bin");
    let bad = [("box/cut", &whole[..whole.len() - 1]), ("box/header", &whole[..50])];
    bad.iter().for_each(|(name, bytes)| dir.write(name, bytes));
    let run = dir.run(&format!("{MOVE} box missing")).fails("3 moved, 0 skipped, 3 failed");
    for (name, bytes) in bad {
        assert!(dir.read(name) == bytes && run.stderr.contains(&name[4..]));
    }
    assert_eq!(dir.path("box").read_dir().unwrap().count(), 5);
}

#[test]
fn a_dry_run_changes_nothing() {
    let (dir, _) = with_box();
    let before = dir.read("box/a.age");
    let run = dir.run(&format!("{MOVE} --dry-run box")).ok().says("3 would be moved");
    assert_eq!(run.text().lines().filter(|line| line.starts_with("would move box")).count(), 3);
    assert!(dir.read("box/a.age") == before && !dir.home().exists());
    dir.run("reencrypt -i k.key -r k.pub --dry-run box").fails("3 failed");
}

#[test]
fn what_is_no_file_to_move_is_left_alone() {
    let (dir, _) = with_box();
    dir.write("pass", "words");
    dir.write("note", cheaply_locked("words", b"words"));
    let locked = cheaply_locked_text("words", &dir.read("old.key")).into_bytes();
    let block = dir.text("box/deep/text");
    let others = [
        ("box/.git/objects/x", dir.read("box/a.age")),
        ("box/identity", locked.clone()),
        ("box/locked.key", locked),
        ("box/mail", format!("Dear Bob,\n{block}").into()),
        ("box/app.yaml", format!("sops:\n  age:\n  - enc: |\n{block}").into()),
        ("box/empty.age", Vec::new()),
        ("box/short", b"a".into()),
    ];
    others.iter().for_each(|(name, bytes)| dir.write(name, bytes));
    let run = dir.run(&format!("{MOVE} --passphrase-file pass box note")).fails("3 failed");
    run.says("4 moved, 4 skipped")
        .says("a locked secret key: 2")
        .says("empty.age: the file is empty");
    for (name, bytes) in others {
        assert!(dir.read(name) == bytes, "{name}");
    }
    assert_eq!(dir.run("decrypt -i k.key note").ok().stdout, b"words");
}

#[cfg(unix)]
#[test]
fn links_in_a_folder_are_not_followed_and_modes_stay() {
    let (dir, _) = with_box();
    let setup = "mkdir outside; cp box/a.age outside; cp box/a.age before; mkfifo box/pipe
        ln -s ../outside box/folder; ln -s ../outside/a.age box/file
        chmod 440 box/a.age; chmod 666 box/large.bin";
    dir.shell(setup).ok();
    let run = dir.run(&format!("{MOVE} box")).fails("2 failed");
    run.says("3 moved, 3 skipped");
    assert_eq!(dir.read("outside/a.age"), dir.read("before"));
    let modes = dir.shell("ls -l box/a.age box/large.bin | cut -c 1-10");
    assert_eq!(modes.text(), "-r--r-----\n-rw-rw-rw-\n");
}
