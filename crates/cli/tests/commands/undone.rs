//! Status 0 means that nothing was left undone.

use std::fs::File;
use std::io::{Read, Write};

use crate::common::{Run, Sandbox, cheaply_locked, cheaply_locked_text};

const JOBS: [&str; 3] = [
    "decrypt --check -i old.key",
    "decrypt --each --force -i old.key",
    "reencrypt -i old.key -r old.pub",
];

fn with_box() -> Sandbox {
    let dir = Sandbox::new().with_old_key();
    dir.write("box/good.age", dir.pipe("-r old.pub", b"good").ok().stdout);
    dir
}

#[test]
fn a_file_that_is_named_as_encrypted_opens_or_fails() {
    let dir = with_box();
    let good = dir.read("box/good.age");
    for name in ["box/bad.age", "box/bad.NIE"] {
        for start in [&b"`"[..], &[0; 40], b"a line\n"] {
            dir.write(name, [start, &good[start.len()..]].concat());
            for job in JOBS.iter().chain(&["inspect"]) {
                dir.run(&format!("{job} box")).fails(&name[4..]);
            }
        }
        std::fs::remove_file(dir.path(name)).unwrap();
    }
    dir.write("plain", "text");
    dir.run(&format!("{} box plain", JOBS[2])).fails("plain").says("1 moved");
}

#[test]
#[cfg(unix)]
fn a_named_link_is_followed_and_any_other_must_be_reached() {
    let dir = with_box();
    let links = "mkdir links docs; echo x > docs/x; ln -s box named; ln -s box/good.age file.age
        ln -s ../docs links/docs; ln -s ../docs/x links/x; cp box/good.age links/own.age";
    dir.shell(links).ok();
    for link in ["named", "file.age", "file.age box/good.age named"] {
        let before = dir.read("box/good.age");
        dir.run(&format!("{} {link}", JOBS[2])).ok().says("1 moved");
        assert!(dir.read("box/good.age") != before && dir.path("file.age").is_symlink());
    }
    for job in JOBS {
        dir.run(&format!("{job} links")).ok();
        for target in ["../box", "../box/good.age"] {
            dir.shell(&format!("ln -s {target} links/out")).ok();
            dir.run(&format!("{job} links")).fails("links/out: this link leads to encrypted data");
            dir.run(&format!("{job} links box")).ok();
            dir.shell("rm links/out").ok();
        }
        dir.shell("ln -s nowhere links/lost.age").ok();
        dir.run(&format!("{job} links")).fails("lost.age: this link leads to no file");
        dir.shell("rm links/lost.age").ok();
    }
}

#[test]
#[cfg(unix)]
fn a_hard_link_that_keeps_the_old_file_is_a_failure() {
    let dir = with_box();
    dir.shell("ln box/good.age box/twin.age; ln box/good.age outside").ok();
    dir.run(&format!("{} box", JOBS[2])).fails("another hard link").says("2 moved");
    dir.shell("rm box/twin.age; ln box/good.age box/twin.age").ok();
    dir.run(&format!("{} box", JOBS[2])).ok().says("2 moved");
    dir.shell("ln old.key second.key; echo words > pass").ok();
    dir.run("passphrase -i old.key --new-passphrase-file pass").fails("hard link");
}

#[test]
fn reencrypt_names_each_file_that_the_old_readers_keep() {
    let dir = with_box();
    let block = dir.run("encrypt -r old.pub -a").ok().text().to_owned();
    let sops = format!("a: ENC[AES256_GCM,data:AAAA]\nsops:\n  age:\n  - enc: |\n{block}");
    dir.run("keygen --paper 256,4 -o p").ok();
    let paper = dir.run("encrypt --insecure -r p.pub").ok().stdout;
    let late = format!("{}{block}", "some notes\n".repeat(3000));
    dir.write("box/README", "A file starts with -----BEGIN AGE ENCRYPTED FILE-----.\n");
    let two = format!("a:\n{block}b:\n{}", dir.run("encrypt -r old.pub -a").ok().text());
    let greeted = [b"Welcome\n", &dir.read("box/good.age")[..]].concat();
    for (name, bytes) in [
        ("two", two.into()),
        ("greeted", greeted),
        ("app.yaml", sops.into()),
        ("notes", late.into()),
        ("paper", paper),
    ] {
        let path = format!("box/{name}");
        dir.write(&path, &bytes);
        dir.run(&format!("{} box", JOBS[2])).fails(name).says("1 moved, 1 skipped");
        assert!(dir.read(&path) == bytes);
        std::fs::remove_file(dir.path(&path)).unwrap();
    }
}

#[test]
fn only_a_key_of_nieder_or_age_counts_as_locked() {
    let dir = Sandbox::with_key();
    let tls = include_bytes!("keys/ssh/ed25519-pkcs8");
    dir.write("pass", "words");
    dir.write("box/tls.key", cheaply_locked("words", tls));
    dir.write("box/ours.key", cheaply_locked_text("other words", &dir.read("k.key")));
    let notes = format!("My keys, from 2020:\n{}", dir.text("k.key"));
    dir.write("box/notes", cheaply_locked("words", notes.as_bytes()));
    dir.write("box/laptop", cheaply_locked("words", &dir.read("k.key")));
    let run = dir.run("reencrypt -i k.key -r k.pub --passphrase-file pass box").ok();
    run.says("2 moved").says("ours.key: skipped").says("laptop: skipped");
    assert_eq!(dir.run("decrypt -i k.key box/tls.key").ok().stdout, tls);
}

#[test]
fn notes_that_start_with_a_block_are_encrypted() {
    let dir = with_box();
    let block = dir.run("encrypt -r old.pub -a").ok().text().to_owned();
    dir.write("box/long", block.clone() + &"my PIN is 1234\n".repeat(3000));
    dir.write("box/between", format!("{block}my PIN is 1234\n{block}"));
    dir.write("box/spec", format!("age-encryption.org/v1\n{}", "is the first line\n".repeat(3000)));
    dir.run("encrypt -r old.pub --each box").ok().says("3 encrypted, 1 skipped");
}

/// Changes the input while the command waits for its output to be read.
fn changed_midway(dir: &Sandbox, change: impl FnOnce(&mut File)) -> Run {
    let mut file = File::create(dir.path("log")).unwrap();
    file.set_len(16 << 20).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut child = dir.command("encrypt --threads 1 -r old.pub log").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100_000]).unwrap();
    change(&mut file);
    child.wait_with_output().unwrap().into()
}

#[test]
fn any_change_to_the_input_is_an_error() {
    let dir = Sandbox::new().with_old_key();
    for len in [0, 15 << 20, 17 << 20] {
        changed_midway(&dir, |file| file.set_len(len).unwrap()).fails("log: it changed");
    }
    changed_midway(&dir, |file| file.write_all(b"x").unwrap()).fails("it changed").says("pipe");
    changed_midway(&dir, |_| {}).ok();
    if cfg!(unix) {
        std::fs::hard_link(dir.path("log"), dir.path("twin")).unwrap();
        let keep_date = |file: &mut File| {
            // Until the clock that stamps files has moved on.
            std::thread::sleep(std::time::Duration::from_millis(20));
            file.write_all(b"x").and_then(|()| file.set_modified(std::time::UNIX_EPOCH)).unwrap();
        };
        changed_midway(&dir, keep_date).fails("it changed");
    }
}

#[test]
fn a_ciphertext_that_nobody_reads_to_its_end_is_a_quiet_failure() {
    let dir = with_box();
    for (args, status) in [
        ("encrypt -r old.pub", 1),
        ("-r old.pub -a", 1),
        ("rekey -i old.key -r old.pub", 1),
        ("decrypt -i old.key", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(dir.command(&format!("{args} box/good.age")).stdout(writer));
        assert_eq!((run.status, &*run.stderr), (Some(status), ""), "{args}");
    }
}

#[test]
fn a_folder_that_is_only_named_like_one_of_cvs_is_not_left_out() {
    let dir = with_box();
    ["box/CVS/2026.pdf", "box/code/CVS/Entries"].iter().for_each(|name| dir.write(name, "text"));
    dir.run("encrypt -r old.pub --each box")
        .ok()
        .says("1 encrypted")
        .says("version-control folder: 1");
}
