//! Prompts under a shell with job control.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::Signal;

use crate::common::{NIEDER, Sandbox, cheaply_locked};
use crate::session::Session;

const DECRYPT: &str = "$NIEDER decrypt -o out a.age";

/// `a.age`, which holds "text" under the passphrase "open sesame".
fn prepared() -> Sandbox {
    let dir = Sandbox::new();
    dir.write("pass", "open sesame");
    dir.write("a.age", cheaply_locked("open sesame", b"text"));
    dir
}

/// Leaves the shell, whose last command must have succeeded without showing a passphrase.
fn leave(shell: Session) {
    let screen = shell.answer("ready>", "exit\r").run().ok().stderr;
    assert!(!screen.contains("sesam") && !screen.contains("barl"), "{screen}");
}

#[test]
#[ignore = "needs dash"]
fn the_commands_of_a_pipeline_ask_in_turn() {
    let dir = prepared();
    let line = "$NIEDER decrypt a.age | $NIEDER encrypt --passphrase -o b.age\r";
    // dash never mends the modes, so they must be back by themselves.
    let mut shell = Session::shell(&dir, "dash").answer("ready>", line);
    for _ in 0..3 {
        crate::common::wait_until(|| shell.shows(": "));
        assert!(!(shell.shows("for a.age") && shell.shows("for b.age")));
        let keys = if shell.shows("for a.age") { "open sesame\r" } else { "open barley\r" };
        shell = shell.answer(": ", keys);
    }
    leave(shell);
    dir.write("pass", "open barley");
    assert_eq!(dir.run("decrypt --passphrase-file pass b.age").ok().stdout, b"text");
}

#[test]
#[ignore = "needs bash"]
fn a_job_that_starts_in_the_background_asks_in_the_foreground() {
    let dir = prepared();
    let shell = Session::shell(&dir, "bash").answer("ready>", &format!("{DECRYPT} &\r"));
    leave(shell.answer("Stopped", "fg\r").answer("Passphrase for", "open sesamx\x7fe\r"));
    assert_eq!(dir.read("out"), b"text");
}

#[test]
#[ignore = "needs bash"]
fn a_prompt_is_silent_however_it_was_stopped() {
    let dir = prepared();
    let mut shell = Session::shell(&dir, "bash").answer("ready>", &format!("{DECRYPT}\r"));
    shell = shell.answer("Passphrase for", "open barl\x1a").answer("ready>", "bg\r");
    shell = shell.answer("Stopped", "fg\r");
    for signal in [Signal::TSTP, Signal::STOP, Signal::TTIN, Signal::TTOU] {
        shell = shell.answer("Passphrase for", "").signal(signal).answer("Stopped", "");
        shell = shell.answer("ready>", "fg\r");
    }
    leave(shell.answer("Passphrase for", "open sesame\r"));
    assert_eq!(dir.read("out"), b"text");
}

#[test]
#[ignore = "needs dash"]
fn a_stopped_prompt_gives_the_terminal_back() {
    let dir = prepared();
    let shell = Session::shell(&dir, "dash").answer("ready>", &format!("{DECRYPT}\r"));
    let shell = shell.answer("Passphrase for", "open barl\x1a").answer("Stopped", "");
    assert!(shell.echoes());
    // Another job does not wait for the one that is stopped.
    let shell = shell.answer("ready>", "$NIEDER decrypt --check a.age\r");
    let shell = shell.answer("Passphrase for", "open sesame\r").answer("OK", "");
    leave(shell.answer("ready>", "fg\r").answer("Passphrase for", "open sesame\r"));
    assert_eq!(dir.read("out"), b"text");
}

#[test]
#[ignore = "needs dash"]
fn a_prompt_outlives_the_signals_that_the_shell_ignores() {
    let dir = prepared();
    let line = format!("(trap '' INT HUP; {DECRYPT})\r");
    let shell = Session::shell(&dir, "dash").answer("ready>", &line).answer("Passphrase for", "");
    leave(shell.signal(Signal::INT).signal(Signal::HUP).answer(": ", "open sesame\r"));
    assert_eq!(dir.read("out"), b"text");
}

#[test]
#[ignore = "needs bash"]
fn a_job_that_waits_for_the_terminal_can_be_ended() {
    // At its prompt, bash can overlook that a job has ended until it runs another command.
    const KILL: &str = "kill %%; while kill -0 $(jobs -p) 2>/dev/null; do sleep 0.01; done\r";
    let dir = prepared();
    let shell = Session::shell(&dir, "bash").answer("ready>", &format!("{DECRYPT} &\r"));
    let shell = shell.answer("Stopped", KILL).answer("Terminated", &format!("{DECRYPT}\r"));
    let shell = shell.answer("Passphrase for", "\x1a").answer("ready>", KILL);
    // The subshell ends at once, and leaves nobody who could bring its job to the foreground.
    let shell = shell.answer("Terminated", &format!("({DECRYPT} &)\r"));
    leave(shell.answer("in the background for good", "\r"));
    assert!(!dir.exists("out"));
}

#[test]
#[ignore = "needs bash"]
fn a_job_that_cannot_stop_for_the_terminal_fails() {
    let dir = prepared();
    let shell = Session::shell(&dir, "bash");
    let shell = shell.answer("ready>", &format!("(trap '' TTIN TTOU; {DECRYPT}) & wait\r"));
    leave(shell.answer("in the background for good", ""));
    assert!(!dir.exists("out"));
}

#[test]
#[ignore = "needs strace"]
fn an_input_that_ctrl_c_has_ended_replaces_no_file() {
    let dir = Sandbox::new();
    dir.write("out", "old");
    // The thread that acts on signals is held up, as on a busy machine.
    let slow = "-Dfqq -o /dev/null -e trace=recvfrom -e inject=recvfrom:delay_exit=2s";
    let command = Session::program(&dir, "strace").args(slow.split(' '));
    let command = command.args([NIEDER, "-p", "-o", "out"]).stdin(Stdio::piped());
    let mut session = Session::spawn(command).answer("New passphrase", "\r");
    let mut input = session.child.stdin.take().unwrap();
    // More than a pipe holds, so the work has begun.
    input.write_all(&vec![0; 1 << 20]).unwrap();
    let session = session.signal(Signal::INT);
    drop(input);
    assert_eq!(session.end().0.signal(), Some(Signal::INT.as_raw()));
    assert!(dir.read("out") == b"old");
}
