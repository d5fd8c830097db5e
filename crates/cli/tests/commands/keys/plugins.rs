//! Other plugins, with `bin/age-plugin-toy` in place of hardware.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use nieder_file::hazmat::bech32::encode as bech32_encode;

use super::ssh::FROZEN;
use crate::common::{NIEDER, Run, Sandbox};
use crate::session::Session;

pub(crate) const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands/keys/bin");
pub(crate) const RECIPIENT: &str = "age1toy1pzry9x8guq22xa";
pub(crate) const IDENTITY: &str = "AGE-PLUGIN-TOY-1PZRY9X8G7GW3G7";

/// A line of `sh` in which `nieder` finds the plugin, which logs its runs.
fn with_plugin(line: &str) -> String {
    let nieder = format!("nieder() {{ '{NIEDER}' \"$@\"; }}");
    format!("export PATH='{FOLDER}':$PATH TOY_LOG=$PWD/log; R={RECIPIENT}; {nieder}\n{line}")
}

fn run(dir: &Sandbox, line: &str) -> Run {
    dir.shell(&with_plugin(line))
}

fn at_terminal(dir: &Sandbox, line: &str) -> Session {
    Session::spawn(Session::program(dir, "sh").args(["-c", &with_plugin(line)]))
}

/// A sandbox with the plugin's identity in `toy.key`, and a file `x` for it.
fn with_file() -> Sandbox {
    let dir = Sandbox::with_key();
    dir.write("toy.key", format!("# A token\n{IDENTITY}\n"));
    run(&dir, "echo text | nieder -r $R -o x && rm log").ok();
    dir
}

#[test]
fn a_plugin_runs_once_for_each_wrapping_and_unwrapping() {
    let dir = with_file();
    for to in ["-r $R", "-e -i toy.key", "-e -j toy"] {
        let line = format!("nieder -d -i toy.key x | nieder {to} | nieder -d -j toy");
        assert_eq!(run(&dir, &line).ok().text(), "text\n");
    }
    assert_eq!(dir.text("log").lines().count(), 9);
    run(&dir, "rm log; nieder rekey -j toy -r k.pub -o y x").ok();
    // A key that costs nothing comes first.
    assert_eq!(run(&dir, "nieder decrypt -i toy.key -i k.key y").ok().text(), "text\n");
    assert_eq!(dir.text("log"), "--age-plugin=identity-v1\n");
    run(&dir, "nieder decrypt -i toy.key y").fails("wrong key");
    run(&dir, "nieder decrypt -i k.key x").fails("encrypted to toy").says("only a plugin");
    assert_eq!(dir.run("inspect --json toy.key").ok().json()["kind"], "age-plugin-toy");
    dir.run("pubkey -i toy.key").fails("only its plugin knows");
    dir.write("both", dir.text("toy.key") + &dir.text("k.key"));
    assert_eq!(dir.run("pubkey -i both").ok().says("left out").stdout, dir.read("k.pub"));
}

#[test]
fn its_labels_decide_what_it_mixes_with() {
    let dir = with_file();
    for (labels, words) in [("", "cannot be mixed"), ("postquantum other", "labels differ")] {
        let line = format!("TOY_LABELS='{labels}' nieder -r $R -r k.pub");
        assert!(run(&dir, &line).fails(words).stdout.is_empty());
    }
    run(&dir, "TOY_LABELS=postquantum nieder -r $R -r k.pub | nieder -d -i k.key").ok();
}

#[test]
fn its_text_is_escaped_and_marked_as_its_own() {
    let dir = with_file();
    let said = run(&dir, "TOY=talk nieder -d -j toy x").ok().stderr;
    assert_eq!(said, "age-plugin-toy: Touch\\u{1b}[2J me\nage-plugin-toy: Passphrase:\n");
    run(&dir, "TOY=absent nieder -d -j toy x").fails(r"age-plugin-toy: no token\u{1b}[2J");
}

#[test]
fn a_faulty_plugin_ends_in_an_error_and_writes_nothing() {
    let dir = with_file();
    let faults = [("die", "ended before"), ("babble", "no message"), ("flood", "wrote over")];
    // Side by side, since a run waits a second for a plugin that does not end.
    std::thread::scope(|scope| {
        for (fault, words) in faults {
            for command in ["-d -j toy x", "-r $R x"] {
                let (dir, line) = (&dir, format!("TOY={fault} nieder -o out {command}"));
                scope.spawn(move || run(dir, &line).fails(words));
            }
        }
    });
    run(&dir, "TOY=short nieder -o out -d -j toy x").fails("file-key message is malformed");
    run(&dir, "TOY=scrypt nieder -o out -r $R x").fails("scrypt");
    assert!(!dir.exists("out"));
}

#[test]
fn an_error_ends_a_plugin_that_then_waits() {
    run(&with_file(), "TOY=stuck nieder -d -j toy x").fails("age-plugin-toy: wrong PIN");
}

#[test]
fn a_plugin_that_is_done_is_interrupted_but_never_killed() {
    let dir = with_file();
    assert_eq!(run(&dir, "TOY=linger nieder -d -j toy x").ok().text(), "text\n");
    // The plugin goes on only when we have said that we wait for it.
    let line =
        "TOY=tidy nieder -d -j toy -o out x 2>&1 | { read -r said; echo $said; : > log.go; cat; }";
    assert_eq!(run(&dir, line).ok().text(), "Waiting for age-plugin-toy to end.\n");
    assert!(dir.text("log").ends_with("tidied\n") && dir.text("out") == "text\n");
}

#[test]
fn a_plugin_is_never_found_in_the_working_folder() {
    let dir = with_file();
    fs::create_dir(dir.path("age-plugin-x")).unwrap();
    for name in ["age-plugin-toy", "age-plugin-x/age-plugin-toy", "toy"] {
        dir.write(name, format!("#!/bin/sh\n: > '{}'\n", dir.path("ran").display()));
        fs::set_permissions(dir.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    for entry in [".", "", "age-plugin-x"] {
        run(&dir, &format!("PATH={entry} nieder -d -j toy x")).fails("was not found");
        run(&dir, &format!("PATH={entry}:$PATH nieder -r $R x")).ok();
    }
    dir.write("path.key", "AGE-PLUGIN-X/../TOY-1PZRY9X8G68XYHJ\n");
    dir.write("list", "age1x/../toy1pzry9x8gcs33a6\n");
    for keys in ["-d -j x/../toy", "-e -j x/../toy", "-d -i path.key", "-R list"] {
        run(&dir, &format!("PATH=$PWD nieder {keys} x")).fails("not a valid name");
    }
    assert!(!dir.exists("ran"));
}

#[test]
fn its_questions_are_asked_on_the_terminal() {
    let dir = with_file();
    let pin =
        |typed| at_terminal(&dir, "TOY=pin nieder -d -j toy x").answer("toy: PIN:", typed).run();
    assert!(!pin("1234\r").ok().says("text").stderr.contains("1234"));
    pin("4321\r").fails("wrong PIN");

    let asked = || at_terminal(&dir, "TOY=ask nieder -d -j toy x").answer("Slot:", "9a\r");
    let choices = "Use it? [1: Use, 2: Skip]";
    asked().answer(choices, "1\r").run().ok().says("9a").says("text");
    asked().answer(choices, "skip\r").run().fails("declined");
}

#[test]
fn a_token_that_was_skipped_is_not_asked_for_again() {
    let dir = with_file();
    let line = "cp x y; TOY=ask nieder decrypt --check -j toy x y";
    let first = |choice| at_terminal(&dir, line).answer("Slot:", "9a\r").answer("Use it?", choice);
    let shown = first("2\r").answer("Slot:", "9a\r").run().fails("declined").stderr;
    assert_eq!(["Use it?", "declined"].map(|words| shown.matches(words).count()), [1, 2]);
    // Consent is for one file.
    first("1\r").answer("Slot:", "9a\r").answer("Use it?", "1\r").run().ok();
}

#[test]
fn a_pin_is_asked_for_once_in_a_run_unless_it_is_wrong() {
    let dir = with_file();
    let line = "cp x y; cp x z; TOY=pin nieder decrypt --check -j toy x y z";
    at_terminal(&dir, line).answer("PIN:", "1234\r").run().ok();
    let run = at_terminal(&dir, line).answer("PIN:", "0\r").answer("PIN:", "1234\r").run();
    assert_eq!(run.fails("wrong PIN").stderr.matches("wrong PIN").count(), 1);
}

#[test]
fn a_tagged_recipient_gets_the_stanza_of_the_specification() {
    let dir = Sandbox::new();
    let encrypt = |prefix, key: &[&[u8]]| {
        let recipient = bech32_encode(prefix, &key.concat());
        dir.run(&format!("-r {}", str::from_utf8(&recipient).unwrap()))
    };
    // The generator of P-256, and an ML-KEM key of zeros.
    let [x, y] = [
        "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296",
        "4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5",
    ]
    .map(|number| hex::decode(number).unwrap());
    let lattice = [0; 1184];
    for (run, name) in [
        (encrypt("age1tag1", &[&[3], &x]), "p256tag"),
        (encrypt("age1tagpq1", &[&lattice, &[4], &x, &y]), "mlkem768p256tag"),
    ] {
        let start = format!("age-encryption.org/v1\n-> {name} ");
        assert!(run.ok().stdout.starts_with(start.as_bytes()), "{name}");
    }
    let invalid = "not a valid tagged recipient";
    encrypt("age1tag1", &[&[4], &x, &y]).fails(invalid);
    encrypt("age1tag1", &[&[5], &x]).fails(invalid);
    encrypt("age1tag1", &[&[3], &[0xff; 32]]).fails(invalid);
    encrypt("age1tagpq1", &[&[3], &x]).fails(invalid);
    encrypt("age1tagpq1", &[&lattice, &[4], &x, &x]).fails(invalid);
    encrypt("age1tagpq1", &[&[0xff; 1184], &[4], &x, &y]).fails(invalid);
}

#[test]
#[ignore = "needs the examples built"]
fn the_v2_stanzas_of_an_earlier_release_still_reach_a_plugin() {
    let (dir, examples) = (Sandbox::new(), Path::new(NIEDER).with_file_name("examples"));
    for name in ["p256tagv2", "mlkem768p256tagv2"] {
        let line =
            format!("PATH='{}' nieder -d -j token '{FROZEN}/{name}.age'", examples.display());
        assert_eq!(run(&dir, &format!("TOKEN_V2=1 {line}")).ok().text(), "A frozen sample.\n");
        // So the test against age would fail if we wrote this form.
        run(&dir, &line).fails("wrong key");
    }
}
