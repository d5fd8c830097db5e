//! `nieder` and `age-plugin-nieder` with the real `age`, and the plugin's protocol without it.

use std::env;
use std::path::Path;

use crate::common::{Run, Sandbox, random_bytes};
use crate::keys::ssh::{FORMS, with_ssh_keys};

const PLUGIN: &str = env!("CARGO_BIN_EXE_age-plugin-nieder");
const LENGTHS: [usize; 5] = [0, 1, 65536, 65537, 600_000];

/// Runs `age` with the plugin on its PATH.
fn age(dir: &Sandbox, args: &str, input: &[u8]) -> Run {
    let path = env::var_os("PATH").unwrap();
    let folders = [Path::new(PLUGIN).parent().unwrap().into()].into_iter();
    let path = env::join_paths(folders.chain(env::split_paths(&path))).unwrap();
    Run::with_input(dir.program("age").args(args.split_whitespace()).env("PATH", path), input)
}

/// Makes `NAME.key` and `NAME.pub`, imports the key and returns its short name.
fn imported_key(dir: &Sandbox, name: &str, set: &str) -> String {
    dir.run(&format!("keygen --set {set} -o {name}")).ok();
    dir.run(&format!("import {name}.pub")).ok().text().trim().to_owned()
}

#[test]
#[ignore = "needs age on the PATH"]
fn our_keys_work_in_age_through_the_plugin() {
    let dir = Sandbox::new();
    let name = imported_key(&dir, "k", "mceliece6688128f");
    let other = imported_key(&dir, "other", "mceliece348864f");
    for plaintext in LENGTHS.map(|len| random_bytes(1, len)) {
        for armor in ["", "-a"] {
            let ours = dir.pipe(&format!("encrypt {armor} -r other.pub -r k.pub"), &plaintext).ok();
            assert!(age(&dir, "-d -i k.key", &ours.stdout).ok().stdout == plaintext);
            let theirs = age(&dir, &format!("{armor} -r {other} -r {name}"), &plaintext).ok();
            assert!(dir.pipe("decrypt -i k.key", &theirs.stdout).ok().stdout == plaintext);
        }
    }
    let file = age(&dir, "-e -i k.key", b"to myself").ok().stdout;
    assert_eq!(age(&dir, "-d -i k.key", &file).ok().stdout, b"to myself");
    age(&dir, "-d -i other.key", &file).fails("no identity matched");
    age(&Sandbox::new(), &format!("-r {name}"), b"").fails("nieder import");
}

#[test]
#[ignore = "needs age on the PATH"]
fn keys_of_age_work_here() {
    let dir = Sandbox::new();
    dir.shell("age-keygen -o x.key").ok();
    let recipient = dir.shell("age-keygen -y x.key").ok().text().trim().to_owned();
    for plaintext in LENGTHS.map(|len| random_bytes(2, len)) {
        for armor in ["", "-a"] {
            let ours = dir.pipe(&format!("encrypt {armor} -r {recipient}"), &plaintext).ok();
            assert!(age(&dir, "-d -i x.key", &ours.stdout).ok().stdout == plaintext);
            let theirs = age(&dir, &format!("{armor} -r {recipient}"), &plaintext).ok();
            assert!(dir.pipe("decrypt -i x.key", &theirs.stdout).ok().stdout == plaintext);
        }
    }
}

/// The token checks the name and the tag of a stanza, and what age writes checks the token.
#[cfg(unix)]
#[test]
#[ignore = "needs age 1.3 on the PATH, and the examples built"]
fn plugins_and_tagged_recipients_work_in_both_directions() {
    use crate::common::NIEDER;
    use crate::keys::plugins::{FOLDER, IDENTITY, RECIPIENT};

    let dir = Sandbox::with_key();
    let examples = Path::new(PLUGIN).with_file_name("examples");
    let run =
        |line: &str| dir.shell(&format!("PATH='{}:{FOLDER}':$PATH; {line}", examples.display()));
    let tagged = run("age-plugin-token").ok();
    let [tag, tagpq] = tagged.text().lines().collect::<Vec<_>>()[..] else { unreachable!() };
    dir.write("toy.key", IDENTITY);
    let cases = [
        (format!("-r {RECIPIENT}"), "-i toy.key", None),
        ("-e -j toy".into(), "-j toy", None),
        (format!("-r {tag}"), "-j token", Some(false)),
        (format!("-r {tagpq}"), "-j token", Some(true)),
    ];
    for (to, with, post_quantum) in cases {
        for (writer, reader) in [(NIEDER, "age"), ("age", NIEDER)] {
            let line = format!("echo text | {writer} {to} -o x && {reader} -d {with} x");
            assert_eq!(run(&line).ok().text(), "text\n");
            assert_eq!(
                dir.run("inspect --json x").ok().json()["post_quantum"].as_bool(),
                post_quantum
            );
        }
    }
    dir.run(&format!("-r {tagpq} -r k.pub")).ok();
    dir.run(&format!("-r {tag} -r k.pub")).fails("cannot be mixed");
    dir.run(&format!("import {tagpq}")).fails("needs no import");
}

#[test]
#[ignore = "needs age on the PATH"]
fn ssh_keys_work_in_both_directions() {
    let dir = with_ssh_keys();
    for (name, forms) in FORMS {
        let ours = dir.pipe(&format!("-R {name}.pub"), b"ours").ok().stdout;
        let theirs = age(&dir, &format!("-R {name}.pub"), b"theirs").ok().stdout;
        for form in forms {
            let opened = dir.pipe(&format!("-d -i {form} --passphrase-file pass"), &theirs);
            assert_eq!(opened.ok().text(), "theirs");
            // age takes a passphrase only from a terminal.
            if !form.ends_with("locked") {
                assert_eq!(age(&dir, &format!("-d -i {form}"), &ours).ok().text(), "ours");
            }
        }
    }
}

fn plugin(dir: &Sandbox, state_machine: &str, client: &str) -> Run {
    let mut command = dir.program(PLUGIN);
    Run::with_input(command.arg(format!("--age-plugin={state_machine}")), client.as_bytes())
}

#[test]
fn the_plugin_labels_its_stanza_and_opens_it_again() {
    const FILE_KEY: &str = "c2l4dGVlbiBieXRlIGtleQ";
    let dir = Sandbox::new();
    let name = imported_key(&dir, "k", "mceliece348864f");
    let client = format!(
        "-> add-recipient {name}\n\n-> grease a b\nAAAA\n-> wrap-file-key\n{FILE_KEY}\n\
         -> extension-labels\n\n-> done\n\n-> ok\n\n-> ok\n\n"
    );
    let run = plugin(&dir, "recipient-v1", &client).ok();
    let stanza = run.text().strip_prefix("-> labels postquantum\n\n").unwrap();
    let stanza = stanza.strip_suffix("-> done\n\n").unwrap();

    let key = dir.text("k.key");
    let unwrap = |key: &str, stanza: &str| {
        let client = format!(
            "-> add-identity {}\n\n-> recipient-stanza 0 X25519 foreign\n\n{stanza}-> done\n\n-> ok\n\n",
            key.lines().last().unwrap()
        );
        plugin(&dir, "identity-v1", &client).ok().text().to_owned()
    };
    assert_eq!(unwrap(&key, stanza), format!("-> file-key 0\n{FILE_KEY}\n-> done\n\n"));
    assert_eq!(unwrap(&key, ""), "-> done\n\n");
    assert!(unwrap(&key, &stanza.replace("864f ", "864f A")).starts_with("-> error stanza 0 1\n"));
    assert!(unwrap(&key[..key.len() - 3], stanza).starts_with("-> error identity 0\n"));
}

#[test]
fn the_plugin_refuses_what_it_does_not_know() {
    let dir = Sandbox::new();
    plugin(&dir, "identity-v2", "").fails("unknown state machine");
    plugin(&dir, "identity-v1", "-> add-identity").fails("cut off");
    let flood = "-> add-recipient x\n\n-> wrap-file-key\n\n".repeat(1000) + "-> done\n\n-> ok\n\n";
    assert!(plugin(&dir, "recipient-v1", &flood).ok().text().starts_with("-> error internal\n"));
    Run::of(&mut dir.program(PLUGIN)).usage("nieder import");
}
