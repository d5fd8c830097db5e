//! Prompts, progress and binary output, on a pseudo-terminal.
#![cfg(unix)]

mod jobs;
mod passphrases;

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::common::{NIEDER, Sandbox, cheaply_locked_text, random_bytes, wait_until};
use crate::session::Session;

#[test]
fn a_new_passphrase_is_asked_twice_and_never_shown() {
    let dir = Sandbox::new();
    let made = Session::start(&dir, "keygen --paper 256,4 -o k --passphrase")
        .answer("New passphrase", "open sesamx\x7fe\n")
        .answer("again", "open sesame\n");
    assert!(!made.run().ok().stderr.contains("sesam"));
    Session::start(&dir, "pubkey -i k.key -o again.pub")
        .answer("Passphrase for k.key", "open barley\n")
        .answer("Try again.\r\nPassphrase for k.key", "open sesame\n")
        .run()
        .ok();
    assert_eq!(dir.read("again.pub"), dir.read("k.pub"));
}

#[test]
fn a_locked_default_key_from_elsewhere_is_checked_once() {
    let dir = Sandbox::with_key();
    dir.write("pass", "words");
    dir.run("keygen --set mceliece348864f").ok();
    dir.write("locked", cheaply_locked_text("words", &dir.read("k.key")));
    std::fs::copy(dir.path("locked"), dir.home().join("default.key")).unwrap();
    let first =
        Session::start(&dir, "encrypt --self -o 1.age pass").answer("Passphrase", "words\n");
    first.run().ok().says("Rewrote");
    Session::start(&dir, "encrypt --self -o 2.age pass").run().ok();
    for file in ["1.age", "2.age"] {
        assert_eq!(dir.run(&format!("decrypt -i k.key {file}")).ok().stdout, b"words");
    }
}

#[test]
fn a_prompt_leaves_standard_input_to_the_data() {
    let dir = Sandbox::new();
    dir.write("plain", "the text");
    let plain = std::fs::File::open(dir.path("plain")).unwrap();
    let encrypt = Session::command(&dir, "encrypt --passphrase -a -o x.age").stdin(plain);
    Session::spawn(encrypt).answer("New", "wörds\n").answer("again", "wörds\n").run().ok();
    let pasted = Session::start(&dir, "decrypt").answer("Paste", &(dir.text("x.age") + "\x04"));
    pasted.answer("Passphrase for", "wörds\n").run().ok().says("the text");
}

#[test]
fn a_prompt_that_goes_wrong_writes_nothing() {
    let dir = Sandbox::new();
    let start = || Session::start(&dir, "encrypt --passphrase -o out /dev/null");
    start().answer("New", "one\n").answer("again", "two\n").run().fails("differ");
    start().answer("New", "one\n").answer("again", "\n").run().fails("differ");
    start().answer("New", "\x04").run().fails("no passphrase");
    let (status, screen) = start().answer("New", "half\x03").end();
    assert!(status.signal() == Some(2) && !screen.contains("half"));
    assert!(dir.files().is_empty());
}

#[test]
#[ignore = "needs setsid"]
fn without_a_terminal_the_prompt_points_to_a_file() {
    let dir = Sandbox::new();
    let run = dir.shell("setsid -w $NIEDER encrypt --passphrase -o out");
    run.fails("no terminal").says("--passphrase-file");
}

#[test]
#[ignore = "needs setsid"]
fn without_a_controlling_terminal_the_prompt_is_on_standard_input() {
    let dir = Sandbox::new();
    let args = ["-w", NIEDER, "keygen", "--paper", "256,4", "-o", "k", "--passphrase"];
    let session = Session::spawn(Session::program(&dir, "setsid").args(args));
    let made = session.answer("New passphrase", "sesame\n").answer("again", "sesame\n").run().ok();
    assert!(!made.stderr.contains("sesame"));
}

#[test]
fn a_locked_key_is_asked_for_once_for_many_files() {
    let dir = Sandbox::with_key();
    dir.write("pass", "words");
    dir.write("locked", cheaply_locked_text("words", &dir.read("k.key")));
    (0..20).for_each(|index| dir.write(&format!("box/{index}"), "text"));
    dir.run("encrypt -r k.pub --each box").ok();
    let session = Session::start(&dir, "reencrypt -i locked -r k.pub box");
    let run = session.answer("Passphrase for", "words\n").run().ok().says("20 moved");
    assert_eq!(run.stderr.matches("Passphrase for").count(), 1);
}

#[test]
fn a_usage_error_keeps_a_names_escapes_off_the_terminal() {
    for args in
        ["pubkey a\x1b]0;title\x07", "pubkey --a\x1b]0;title\x07", "keygen --set \x1b]0;title\x07"]
    {
        let run = Session::start(&Sandbox::new(), args).run().usage("title");
        assert!(!run.stderr.contains("\x1b]"));
    }
}

#[test]
fn binary_output_is_kept_off_the_terminal() {
    let dir = Sandbox::with_key();
    dir.pipe("encrypt -r k.pub -o text.age", "naïve text\n".as_bytes()).ok();
    dir.pipe("encrypt -r k.pub -o binary.age", b"SECRET\x1b[2J").ok();
    for args in ["encrypt -r k.pub k.key", "encrypt -r k.pub -o /dev/tty k.key"] {
        Session::start(&dir, args).run().fails("binary").says("-a");
    }
    Session::start(&dir, "encrypt -r k.pub -a k.key").run().ok().says("BEGIN AGE");
    Session::start(&dir, "decrypt -i k.key text.age").run().ok().says("naïve text");
    dir.pipe("encrypt -r k.pub -o latin1.age", b"caf\xe9").ok();
    Session::start(&dir, "decrypt -i k.key latin1.age").run().fails("binary");
    let refused = Session::start(&dir, "decrypt -i k.key binary.age").run().fails("binary");
    assert!(!refused.stderr.contains("SECRET"));
}

#[test]
fn long_work_shows_progress_and_ctrl_c_leaves_nothing() {
    let dir = Sandbox::with_key();
    let command = Session::command(&dir, "encrypt -r k.pub -o out").stdin(Stdio::piped());
    let mut session = Session::spawn(command);
    let mut input = session.child.stdin.take().unwrap();
    let data = random_bytes(5, 10_000);
    wait_until(|| input.write_all(&data).is_ok() && session.shows("encrypting"));
    assert_eq!(session.answer("B/s", "\x03").end().0.signal(), Some(2));
    assert_eq!(dir.files(), ["k.key", "k.pub"]);
}

#[test]
fn armor_comes_after_the_typing() {
    let dir = Sandbox::with_key();
    let session = Session::start(&dir, "-a -r k.pub").answer("Ctrl-D", "my text\r");
    // Time for a header that would not wait.
    std::thread::sleep(std::time::Duration::from_millis(300));
    let session = session.answer("my text", "more text\r\x04");
    session.run().ok().says("more text\r\n-----BEGIN");
}

#[test]
fn a_dash_among_ages_flags_sends_anything_to_the_terminal() {
    let dir = Sandbox::with_key();
    dir.write("plain", "a\0b");
    dir.run("-r k.pub -o x plain").ok();
    Session::start(&dir, "-r k.pub -o - plain").run().ok().says("age-encryption.org/v1");
    Session::start(&dir, "-d -i k.key -o - x").run().ok().says("a\0b");
    for args in ["-r k.pub plain", "-d -i k.key x", "decrypt -i k.key -o - x"] {
        Session::start(&dir, args).run().fails("binary");
    }
}

#[test]
fn on_a_terminal_the_default_key_is_made_if_the_user_agrees() {
    let dir = Sandbox::new();
    dir.write("plain", "text");
    let start = || Session::start(&dir, "encrypt --self -o x plain");
    start().answer("no default key", "n\n").run().fails("nieder keygen");
    assert!(!dir.home().exists());
    start().answer("no default key", "\n").run().ok().says("Made your default key");
}
