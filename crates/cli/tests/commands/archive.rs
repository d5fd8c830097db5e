//! An archive with holes, and a key on paper.

use crate::common::{Sandbox, cheaply_locked_text, random_bytes};

const CHUNK: usize = 64 << 10;
const SEALED: usize = CHUNK + 16;

/// The plaintext, its file, and where the first chunk starts.
fn with_archive() -> (Sandbox, Vec<u8>, Vec<u8>, usize) {
    let (dir, plain) = (Sandbox::new().with_old_key(), random_bytes(7, 10 * CHUNK + 5));
    let file = dir.pipe("-r old.pub", &plain).ok().stdout;
    let start = file.len() - 10 * SEALED - 21;
    (dir, plain, file, start)
}

#[test]
fn every_hole_is_listed_and_all_else_is_saved() {
    let (dir, mut plain, mut file, start) = with_archive();
    dir.write("box/whole.age", &file);
    dir.run("decrypt --check -i old.key box").ok().says("OK, 655365 bytes");
    assert_eq!(dir.run("decrypt --check --quiet -i old.key box").ok().stderr, "");
    for chunk in [0, 4, 5] {
        file[start + chunk * SEALED + 9] ^= 1;
        plain[chunk * CHUNK..][..CHUNK].fill(0);
    }
    dir.write("box/bad.age", &file);
    let holes = "bytes 0 to 65535, 262144 to 393215 of";
    let run = dir.run("decrypt --check --quiet -i old.key box").fails(holes);
    assert!(!run.stderr.contains("whole.age"));

    dir.run("decrypt --salvage -i old.key -o out box/bad.age").fails(holes).says("out holds");
    assert!(dir.read("out") == plain);
    dir.write("old", "old");
    dir.run("-d --salvage -i old.key -o old box/bad.age").fails("already exists");
    dir.run("decrypt --salvage --force -i old.key -o old box/bad.age").usage("--force");
    dir.run("decrypt --salvage -i old.key box/bad.age").usage("-o OUT");

    dir.pipe("decrypt --salvage -i old.key -o cut", &file[..start + 3 * SEALED]).fails("cut off");
    assert!(dir.read("cut") == plain[..3 * CHUNK]);
    dir.run("decrypt --salvage -i old.key -o all box/whole.age").ok();
}

#[test]
fn broken_armor_is_not_called_a_cut_and_can_be_mended() {
    let (dir, plain, ..) = with_archive();
    let mut text = dir.pipe("-a -r old.pub", &plain).ok().stdout;
    let salvage = |name: &str, text: &[u8]| {
        dir.pipe(&format!("decrypt --salvage -i old.key -o {name}"), text)
    };
    salvage("no-end", &text[..text.len() - 33]).fails("cut off");
    assert!(dir.read("no-end") == plain);
    for at in [5000, 200_000] {
        text[at] = b'*';
        let run = salvage(&format!("to-{at}"), &text).fails("line").says("any 64 letters");
        assert!(!run.stderr.contains("cut off") && !run.stderr.contains("all that is genuine"));
        text[at - 1..=at + 1].copy_from_slice(b"AAA");
    }
    salvage("mended", &text).fails("bytes 0 to 65535, 131072 to 196607 of");
    assert!(dir.read("mended")[3 * CHUNK..] == plain[3 * CHUNK..]);
}

#[test]
fn without_the_header_or_the_nonce_nothing_is_saved() {
    let (dir, _, file, start) = with_archive();
    for at in [0, 23, start - 30, start - 1] {
        let mut bad = file.clone();
        bad[at] ^= 1;
        for args in ["", "--check", "--salvage -o out"] {
            dir.pipe(&format!("decrypt -i old.key {args}"), &bad).fails("nothing can be saved");
        }
        assert!(!dir.exists("out"));
    }
}

#[test]
#[ignore = "needs strace"]
#[cfg(target_os = "linux")]
fn a_sector_that_the_disk_cannot_read_is_a_hole() {
    let (dir, plain, file, _) = with_archive();
    dir.write("x.age", file);
    let strace = "strace -fqq -o trace -P $PWD/x.age -e inject=readv:error=EIO:when=4";
    let run =
        dir.shell(&format!("{strace} $NIEDER --threads 1 -d --salvage -i old.key -o out x.age"));
    run.fails("does not verify at bytes");
    let saved = dir.read("out");
    let lost = saved.chunks(CHUNK).zip(plain.chunks(CHUNK)).filter(|(saved, plain)| saved != plain);
    assert!(saved.len() == plain.len() && (1..=2).contains(&lost.count()));
}

#[test]
fn the_sheet_works_as_printed_and_as_retyped() {
    let dir = Sandbox::with_key().with_old_key();
    dir.pipe("-r k.pub -o x", b"text").ok();
    dir.write("pass", "words");
    dir.write("locked", cheaply_locked_text("words", &dir.read("k.key")));
    dir.run("sheet -i locked --passphrase-file pass -o sheet").ok();
    let sheet = dir.text("sheet");
    let words = dir.run("inspect --json k.pub").json()["in_words"].as_str().unwrap().to_owned();
    assert!(
        words.split(' ').all(|word| sheet.contains(word))
            && sheet.lines().all(|line| line.len() < 80)
    );

    let typed = Vec::from_iter(sheet.lines().filter(|line| !line.starts_with('#')))
        .join("\n")
        .to_lowercase();
    let typed = typed.trim();
    for key in [&sheet[..], typed] {
        dir.write("typed", key);
        assert_eq!(dir.run("-d -i typed x").ok().stdout, b"text");
    }
    let short = &typed[..typed.len() - 1];
    for (key, words) in [
        (short.into(), "194 characters and should have 195"),
        (format!("{short}o"), "has no O"),
        (format!("{short}{} q", if typed.ends_with('q') { 'p' } else { 'q' }), "196 characters"),
    ] {
        dir.write("typed", key);
        dir.run("-d -i typed x").fails(words);
    }
    #[cfg(unix)]
    for output in ["", "-o -", "-o /dev/stdout"] {
        let line = format!("umask 022; rm -f s; $NIEDER sheet -i k.key {output} > s && ls -l s");
        assert!(dir.shell(&line).text().contains("rw-------"), "{output}");
    }
    dir.run("sheet -i old.key").fails("not nieder's");
}
