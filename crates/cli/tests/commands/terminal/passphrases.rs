//! A passphrase is never cut or changed.

use crate::common::{NIEDER, Sandbox, cheaply_locked, cheaply_locked_text, wait_until};
use crate::session::Session;

/// Makes `a.age`, with exactly these bytes as its passphrase.
fn encrypted_to(passphrase: &str) -> Sandbox {
    let dir = Sandbox::new();
    dir.write("a.age", cheaply_locked(passphrase, b"text"));
    dir
}

fn opens_with(dir: &Sandbox, passphrase_file: &str) {
    dir.write("pass", passphrase_file);
    dir.run("decrypt --passphrase-file pass --check a.age").ok();
}

fn encrypt(dir: &Sandbox) -> Session {
    Session::start(dir, "encrypt --passphrase -o a.age /dev/null")
}

#[test]
fn a_long_paste_is_taken_whole_or_refused() {
    let dir = Sandbox::new();
    let too_long = "x".repeat(nieder_file::limits::PASSPHRASE_LEN + 100) + "\r";
    let refused = encrypt(&dir).answer("New", &too_long).run().fails("over the limit");
    assert!(!refused.stderr.contains("xxx") && dir.files().is_empty());

    let paste = "0123456789".repeat(500) + "\r";
    encrypt(&dir).answer("New", &paste).answer("again", &paste).run().ok();
    opens_with(&dir, &paste);
}

#[test]
fn files_of_the_first_release_open_as_they_were_made() {
    let paste = "0123456789".repeat(500) + "\r";
    let dir = encrypted_to(&paste[..4095]);
    Session::start(&dir, "decrypt a.age").answer("Passphrase", &paste).run().ok().says("text");
    opens_with(&encrypted_to("words\n"), "words\n\n");
}

#[test]
fn blank_lines_at_the_end_of_a_file_do_not_count() {
    let dir = Sandbox::new();
    dir.write("pass", "\r\n\r\n");
    dir.run("encrypt --passphrase-file pass -o a.age").fails("empty");
    dir.write("pass", "words\r\n\r\n\n");
    dir.run("encrypt --passphrase-file pass -o a.age").ok();
    Session::start(&dir, "decrypt a.age").answer("Passphrase", "words\r").run().ok();
}

#[test]
fn an_accent_may_be_composed_or_not() {
    let dir = encrypted_to("cre\u{300}me");
    Session::start(&dir, "decrypt a.age").answer("Passphrase", "cr\u{e8}me\r").run().ok();
}

#[test]
fn an_empty_answer_makes_a_passphrase_and_shows_it_once() {
    let dir = Sandbox::new();
    let log = std::fs::File::create(dir.path("log")).unwrap();
    let command = Session::command(&dir, "encrypt --passphrase -o a.age /dev/null").stderr(log);
    let screen = Session::spawn(command).answer("New", "\r").run().ok().stderr;
    let words = screen.lines().last().unwrap();
    assert_eq!((words.split('-').count(), screen.matches(words).count()), (10, 1));
    assert_eq!(dir.text("log"), "");
    opens_with(&dir, words);
}

#[test]
#[ignore = "needs age on the PATH"]
fn age_and_nieder_open_each_others_passphrase_files() {
    let dir = Sandbox::new();
    dir.write("plain", "the text");
    let programs = [(NIEDER, "again"), ("age", "Confirm")];
    for ((writer, again), (reader, _)) in programs.into_iter().zip(programs.into_iter().rev()) {
        let start = |program, args: &str| {
            let session = Session::spawn(Session::program(&dir, program).args(args.split(' ')));
            // age asks before it turns the echo off.
            wait_until(|| !session.echoes());
            session.answer("assphrase", "cr\u{e8}me\r")
        };
        start(writer, "-p -o x plain").answer(again, "cr\u{e8}me\r").run().ok();
        start(reader, "-d x").run().ok().says("the text");
    }
}

#[test]
fn a_terminal_in_place_of_a_passphrase_file_does_not_show_it() {
    let dir = Sandbox::with_key();
    dir.write("plain", "text");
    let session = Session::start(&dir, "encrypt --passphrase-file - -o x plain");
    let made = session.answer("New passphrase", "sesame\r").answer("again", "sesame\r").run().ok();
    let session = Session::start(&dir, "decrypt --passphrase-file /dev/tty x");
    let opened = session.answer("Passphrase for x", "sesame\r").run().ok().says("text");
    assert!(!made.stderr.contains("sesame") && !opened.stderr.contains("sesame"));
    // As in age, a script that names a key is not left waiting at a prompt.
    Session::start(&dir, "-d -i k.key x").run().fails("leave out -i");
}

#[test]
fn a_locked_key_is_asked_for_only_if_no_other_fits() {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f -o locked").ok();
    dir.write("locked.key", cheaply_locked_text("sesame", &dir.read("locked.key")));
    dir.pipe("-r k.pub -o x", b"for k").ok();
    dir.pipe("-r locked.pub -o y", b"for locked").ok();
    Session::start(&dir, "-d -i locked.key -i k.key x").run().ok().says("for k");
    let session = Session::start(&dir, "-d -i locked.key -i k.key y");
    session.answer("Passphrase for locked.key", "sesame\r").run().ok().says("for locked");
}
