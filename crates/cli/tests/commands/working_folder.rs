//! Nothing that a stranger leaves in the working folder changes who can read an output.

use std::fs;

use crate::common::{Run, Sandbox};

/// A sandbox with the user's key `k`, its short name, and the stranger's key `eve`.
fn with_stranger() -> (Sandbox, String) {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f -o eve").ok();
    let name = dir.run("import k.pub").ok().text().trim().to_owned();
    (dir, name)
}

fn plant(dir: &Sandbox, name: &str) {
    fs::create_dir_all(dir.path(name).parent().unwrap()).unwrap();
    dir.write(name, dir.read("eve.pub"));
}

#[test]
fn a_key_is_never_the_file_of_that_name() {
    let (dir, name) = with_stranger();
    plant(&dir, &name);
    dir.run("encrypt -r k.pub -o old.age").ok();
    for command in ["-r", "encrypt -r", "rekey -i k.key old.age -r"] {
        let file = dir.run(&format!("{command} {name}")).ok().stdout;
        dir.pipe("decrypt -i k.key", &file).ok();
        dir.pipe("decrypt -i eve.key", &file).fails("wrong key");
    }
    dir.run(&format!("encrypt -R {name}")).usage("a file must be named");
    dir.run(&format!("import {name}")).usage("a file must be named");

    let secret = dir.text("k.key").lines().last().unwrap().to_owned();
    dir.write(&secret, dir.read("eve.key"));
    let refused = dir.run(&format!("-e -i {secret}")).usage("not a key");
    assert!(!refused.stderr.contains(&secret));
}

#[cfg(unix)]
#[test]
fn nor_is_anything_else_that_was_meant_as_a_recipient() {
    let (dir, name) = with_stranger();
    let meant = [
        name.replacen("nieder1", "nieder1o", 1),
        name[..40].to_owned(),
        name.to_uppercase(),
        format!("{name}."),
        format!(" {name}\r"),
        format!("{name} # bob.example"),
        format!("{name},{name}"),
        format!("# Bob\n{name}"),
        "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI/x bob@example.org".to_owned(),
        "github:bob".to_owned(),
        "https://example.org/bob.keys".to_owned(),
    ];
    for argument in meant {
        plant(&dir, &argument);
        let run = Run::of(dir.command("encrypt -r").arg(&argument));
        assert_ne!(dir.pipe("decrypt -i eve.key", &run.stdout).status, Some(0), "{argument}");
    }
}

#[test]
fn a_name_that_cannot_be_a_key_is_a_file() {
    let (dir, name) = with_stranger();
    let plain = ["age1backup.pub", "age1", "age1 backup", "age1-recipients-of-the-backup-server"];
    let near = [format!("./{name}"), format!("{name}.pub"), format!("keys/{name}")];
    for file in plain.into_iter().chain(near.iter().map(String::as_str)) {
        plant(&dir, file);
        let run = Run::of(dir.command("encrypt -r").arg(file)).ok();
        dir.pipe("decrypt -i eve.key", &run.stdout).ok();
    }
}

#[cfg(unix)]
#[test]
fn a_wildcard_adds_no_recipient() {
    for planted in ["--recipient=eve.pub", "-reve.pub", "-aReve.pub", "-r"] {
        let (dir, _) = with_stranger();
        dir.write(planted, "");
        let run = dir.shell("$NIEDER encrypt --recipient k.pub -* eve.pub").usage("wildcard");
        assert!(run.stdout.is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_relative_home_is_no_place_for_keys() {
    let dir = Sandbox::new();
    let line = "unset NIEDER_HOME; HOME=. XDG_CONFIG_HOME=. $NIEDER encrypt --self --make-key";
    dir.shell(line).fails("no home folder");
    assert!(dir.files().is_empty());
}
