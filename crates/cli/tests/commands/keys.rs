//! `keygen`, `pubkey`, `import`, `inspect` on keys, and the default key.

mod locks;
pub(crate) mod plugins;
pub(crate) mod ssh;
mod team;

use std::fs;

use crate::common::{Run, Sandbox, text_variants};

const SMALL: &str = "--set mceliece348864f";

#[test]
fn keygen_tells_the_fingerprint_and_the_next_command() {
    let dir = Sandbox::new();
    let made = dir.run(&format!("keygen {SMALL} -o a.b")).ok().says("nieder encrypt -r a.b.pub");
    assert_eq!(dir.files(), ["a.b.key", "a.b.pub"]);
    for (file, what) in [("a.b.pub", "public-key"), ("a.b.key", "secret-key")] {
        let report = dir.run(&format!("inspect --json {file}")).ok().json();
        assert_eq!(report["type"], what);
        assert_eq!(report["kind"], "mceliece348864f");
        assert!(made.stderr.contains(report["fingerprint"].as_str().unwrap()));
        let words = report["in_words"].as_str().unwrap();
        assert!(words.split(' ').count() == 12 && made.stderr.contains(words));
    }
    let secret = dir.text("a.b.key");
    let secret = secret.lines().last().unwrap();
    assert!(secret.starts_with("AGE-PLUGIN-NIEDER-1") && !made.stderr.contains(secret));
    assert!(!dir.run("inspect a.b.key").ok().text().contains(secret));
}

#[test]
fn keygen_never_replaces_either_half() {
    for name in ["k.key", "k.pub"] {
        let dir = Sandbox::new();
        dir.write(name, "old");
        dir.run("keygen -o k").fails("already exists").says("never replaces");
        assert_eq!((dir.files(), dir.text(name)), (vec![name.to_owned()], "old".to_owned()));
    }
}

/// Starts all the commands before waiting for any.
fn race(dir: &Sandbox, commands: impl Iterator<Item = String>) -> Vec<Run> {
    let children: Vec<_> = commands.map(|args| dir.command(&args).spawn().unwrap()).collect();
    children.into_iter().map(|child| child.wait_with_output().unwrap().into()).collect()
}

#[test]
fn racing_keygens_leave_one_matching_pair() {
    let dir = Sandbox::new();
    let runs = race(&dir, (0..4).map(|_| format!("keygen {SMALL} -o k")));
    assert_eq!(runs.iter().filter(|run| run.status == Some(0)).count(), 1);
    assert_eq!(dir.run("pubkey -i k.key").ok().stdout, dir.read("k.pub"));
}

#[test]
fn racing_first_uses_agree_on_one_default_key() {
    let dir = Sandbox::new();
    dir.write("plain", "text");
    let runs =
        race(&dir, (0..3).map(|index| format!("encrypt --self --make-key -o {index}.age plain")));
    let runs: Vec<Run> = runs.into_iter().map(Run::ok).collect();
    let notices: Vec<_> = runs.iter().filter(|run| run.stderr.contains("Back it up")).collect();
    assert!(notices.len() == 1 && notices[0].stderr.contains("default.key"));
    for index in 0..3 {
        assert_eq!(dir.run(&format!("decrypt {index}.age")).ok().stdout, b"text");
    }
    assert_eq!(dir.run("encrypt --self plain").ok().stderr, "");
    let public = fs::read(dir.home().join("default.pub")).unwrap();
    assert_eq!(dir.pipe("inspect --json", &public).ok().json()["kind"], "mceliece6688128f");
    assert_eq!(fs::read_dir(dir.home()).unwrap().count(), 2);
    dir.run("keygen").fails("already exists");
}

#[test]
fn no_default_key_is_made_by_a_run_that_cannot_work() {
    let dir = Sandbox::with_key();
    dir.run("encrypt -r k.pub -o x.age").ok();
    dir.run("decrypt x.age").fails("no default key").says("-i KEY");
    dir.run("pubkey").fails("no default key");
    dir.run("encrypt --self --make-key missing").fails("no such file");
    dir.run("encrypt --self --make-key -o x.age").fails("already exists");
    assert!(!dir.home().exists());
}

#[test]
fn self_never_encrypts_to_a_key_that_its_owner_lacks() {
    let dir = Sandbox::with_key();
    dir.run(&format!("keygen {SMALL}")).ok().says("encrypt --self");
    let (secret, public) = (dir.home().join("default.key"), dir.home().join("default.pub"));
    let right = fs::read(&public).unwrap();
    for wrong in [Some(dir.read("k.pub")), Some(right[..1000].to_vec()), None] {
        wrong.map_or_else(|| fs::remove_file(&public), |key| fs::write(&public, key)).unwrap();
        let file = dir.pipe("encrypt --self", b"text").ok().stdout;
        assert_eq!(dir.pipe("decrypt", &file).ok().stdout, b"text");
        assert_eq!(fs::read(&public).unwrap(), right);
    }
    for key in [&secret, &public] {
        Run::of(dir.command("encrypt --self --force -o").arg(key)).fails("key");
    }
    assert_eq!(fs::read(&public).unwrap(), right);

    let other = dir.run("encrypt -r k.pub").ok().stdout;
    dir.pipe("decrypt", &other).fails("wrong key").says("tried the default key");
    fs::write(&secret, "rubbish").unwrap();
    dir.run("encrypt --self").fails("default.key");
    fs::remove_file(&secret).unwrap();
    dir.run("encrypt --self").fails("the default key is missing").says("backup");
    assert!(!secret.exists());
}

#[test]
fn pubkey_gives_the_same_file_again() {
    let dir = Sandbox::with_key();
    dir.run("keygen --paper 2048,29 -o p").ok().says("Strength:");
    for key in ["k", "p"] {
        let public = dir.read(&format!("{key}.pub"));
        dir.write(&format!("{key}.pub"), &public[..500]);
        dir.run(&format!("pubkey -i {key}.key --force -o {key}.pub")).ok();
        assert_eq!(dir.read(&format!("{key}.pub")), public);
    }
}

#[test]
fn a_locked_key() {
    let dir = Sandbox::with_key();
    dir.write("pass", "words\n");
    dir.write("wrong", "swords\n");
    dir.run(&format!("keygen {SMALL} --passphrase-file pass")).ok();
    fs::copy(dir.home().join("default.key"), dir.path("locked.key")).unwrap();
    assert!(dir.text("locked.key").starts_with("-----BEGIN AGE ENCRYPTED FILE-----"));
    assert!(dir.run("inspect locked.key").ok().text().contains("locked with a passphrase"));

    dir.pipe("encrypt --self -r k.pub -o x.age", b"text").ok();
    assert_eq!(dir.run("decrypt --passphrase-file pass x.age").ok().stdout, b"text");
    dir.run("decrypt -i locked.key --passphrase-file wrong x.age")
        .fails("locked.key: wrong passphrase");
    dir.run("decrypt -i locked.key -i k.key --passphrase-file wrong x.age").ok();
    dir.run("encrypt -r k.pub --force -o locked.key").fails("may be a locked key");

    fs::remove_file(dir.home().join("default.checked")).unwrap();
    dir.run("rekey --self --passphrase-file pass -o y.age x.age").ok();
}

#[cfg(unix)]
#[test]
fn a_default_key_whose_public_half_finds_no_room_leaves_nothing() {
    for command in ["encrypt --self --make-key -o x", "keygen"] {
        let dir = Sandbox::new();
        dir.shell(&format!("ulimit -f 100; $NIEDER {command}")).fails("default.pub");
        assert_eq!(dir.home().read_dir().unwrap().count(), 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_added_to_a_list_gets_its_own_line() {
    let dir = Sandbox::with_key();
    let name = dir.run("import k.pub").ok().text().to_owned();
    for (list, expected) in [("", ""), ("# Alice", "# Alice\n"), ("# Alice\n", "# Alice\n")] {
        dir.write("list", list);
        dir.shell("$NIEDER import k.pub >> list").ok();
        assert_eq!(dir.text("list"), format!("{expected}{name}"));
    }
    for output in ["", "-o -", "-o /dev/stdout"] {
        dir.write("list", "# Alice");
        dir.shell(&format!("$NIEDER pubkey -i k.key {output} >> list")).ok();
        assert_eq!(dir.text("list"), format!("# Alice\n{}", dir.text("k.pub")));
    }
}

#[test]
fn import_gives_a_short_name_that_works() {
    let dir = Sandbox::with_key();
    let report = dir.run("inspect --json k.key").ok().json();
    let name = report["short_name"].as_str().unwrap();
    assert!(name.starts_with("age1nieder1"));
    dir.run(&format!("encrypt -r {name}")).fails("nieder import");
    for _ in 0..2 {
        assert_eq!(dir.run("import k.pub").ok().text(), format!("{name}\n"));
    }
    let file = dir.pipe(&format!("encrypt -r {name}"), b"text").ok().stdout;
    assert_eq!(dir.pipe("decrypt -i k.key", &file).ok().stdout, b"text");

    let stored = fs::read_dir(dir.home().join("imported")).unwrap().next().unwrap().unwrap().path();
    Run::of(dir.command(&format!("encrypt -r {name} --force -o")).arg(stored)).fails("same file");
}

#[test]
fn keys_and_lists_as_people_have_them() {
    let dir = Sandbox::with_key();
    let name = dir.run("import k.pub").ok();
    let expected = dir.run("inspect --json k.pub").ok().json();
    for text in [&dir.text("k.pub"), &dir.text("k.key"), name.text()] {
        for (form, file) in text_variants(&format!("# Bob's\n{text}")) {
            let report = dir.pipe("inspect --json", &file).ok().json();
            assert_eq!(report["fingerprint"], expected["fingerprint"], "{form}");
        }
    }
    dir.write("list", format!("{}\n# next\nage1typo\n", name.text()));
    dir.run("encrypt -R list").fails("list: line 4");
    dir.write("list", "# nobody\n");
    dir.run("encrypt -r k.pub -R list").fails("list: ");
}
