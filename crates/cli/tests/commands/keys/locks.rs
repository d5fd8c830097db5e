//! `nieder passphrase`.

use std::fs;

use crate::common::Sandbox;

#[test]
fn a_key_is_locked_changed_and_freed_with_all_its_text() {
    let dir = Sandbox::with_key();
    let (text, key) = (format!("# Mine\n{}", dir.text("k.key")), dir.home().join("default.key"));
    fs::create_dir(dir.home()).unwrap();
    fs::write(&key, &text).unwrap();
    dir.pipe("encrypt --self -o x", b"text").ok();
    dir.write("one", "sesame\n");
    dir.write("two", "barley\n");

    dir.run("passphrase --new-passphrase-file one").ok().says("Locked");
    let locked = fs::read(&key).unwrap();
    assert!(locked.starts_with(b"-----BEGIN AGE ENCRYPTED FILE-----"));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&key.metadata().unwrap()) & 0o777, 0o600);
    // The public key is still known to match.
    assert_eq!(dir.run("encrypt --self").ok().stderr, "");
    assert_eq!(dir.run("keys --json").ok().json()["kind"], "mceliece348864f");

    dir.run("passphrase --passphrase-file two --remove").fails("wrong passphrase");
    assert_eq!(fs::read(&key).unwrap(), locked);
    dir.run("passphrase --passphrase-file one --new-passphrase-file two").ok().says("Changed");
    dir.run("passphrase --passphrase-file two --remove").ok();
    assert_eq!(fs::read_to_string(&key).unwrap(), text);
}

#[test]
fn nothing_else_is_ever_rewritten() {
    let dir = Sandbox::with_key();
    dir.write("pass", "sesame\n");
    dir.write("empty", "\n");
    dir.write("notes", crate::common::cheaply_locked("sesame", b"no key"));
    let contents = || ["k.key", "k.pub", "notes"].map(|name| dir.read(name));
    let (before, files) = (contents(), dir.files());
    dir.run("passphrase -i notes --passphrase-file pass --remove").fails("expected a secret key");
    dir.run("passphrase -i k.pub --new-passphrase-file pass").fails("expected a secret key");
    dir.run("passphrase -i k.key --new-passphrase-file empty").fails("empty");
    dir.run("passphrase -i k.key --passphrase-file pass").usage("--new-passphrase-file");
    dir.run("passphrase -i k.key --remove").ok().says("has no passphrase");
    dir.run("passphrase -i - --remove").usage("regular file");
    assert!(contents() == before && dir.files() == files);
}

#[cfg(unix)]
#[test]
fn a_key_that_changes_during_the_prompt_is_left_alone() {
    let dir = Sandbox::with_key();
    let session = crate::session::Session::start(&dir, "passphrase -i k.key");
    let session = session.answer("New passphrase for k.key", "sesame\r");
    let longer = dir.text("k.key").repeat(2);
    dir.write("k.key", &longer);
    session.answer("again", "sesame\r").run().fails("was changed");
    assert_eq!(dir.text("k.key"), longer);
}
