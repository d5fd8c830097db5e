//! What keys and plugins tell the user, and ask of them.

use std::io;
use std::sync::Arc;

use nieder_file::{Ask, Passphrase};
use zeroize::Zeroizing;

use super::passphrase::{ask_existing, in_turn};
use crate::prompt::Prompt;
use crate::terminal::note;

/// Tries at a key's prompt.
const TRIES: u32 = 3;

/// The user at the terminal. `nieder-foreign` has escaped all text that it gives.
pub struct User {
    /// From `--passphrase-file`.
    given: Option<Passphrase>,
    /// Whether that may be meant for something else, so that a prompt follows if it is wrong.
    is_guess: bool,
}

impl User {
    pub fn new(given: Option<Passphrase>) -> Arc<Self> {
        Arc::new(Self { given, is_guess: false })
    }

    pub fn guessing(given: Option<Passphrase>) -> Arc<Self> {
        Arc::new(Self { given, is_guess: true })
    }

    /// Whether there is a terminal, and the user agrees there. Enter alone does.
    pub fn agrees(question: &str) -> bool {
        let answer =
            Prompt::open().and_then(|mut prompt| prompt.ask_visible(&format!("{question} [Y/n] ")));
        let is_yes = |line: &[u8]| {
            matches!(&line.trim_ascii().to_ascii_lowercase()[..], b"" | b"y" | b"yes")
        };
        answer.is_ok_and(|line| line.is_some_and(|line| is_yes(&line)))
    }
}

impl Ask for User {
    fn passphrase(&self, name: &str, failures: u32) -> io::Result<Option<Passphrase>> {
        let Some(typed) = failures.checked_sub(self.given.is_some().into()) else {
            return Ok(self.given.clone());
        };
        if typed == TRIES || (self.given.is_some() && !self.is_guess) {
            return Ok(None);
        } else if typed > 0 {
            note("Wrong passphrase. Try again.");
        }
        Ok(Some(ask_existing(name)?))
    }

    fn tell(&self, message: &str) {
        note(message);
    }

    fn confirm(&self, question: &str, yes: &str, no: Option<&str>) -> Option<bool> {
        let Some(no) = no else {
            return self.ask(&format!("{question} [Enter: {yes}]"), false).map(|_| true);
        };
        let question = format!("{question} [1: {yes}, 2: {no}]");
        loop {
            let answer = self.ask(&question, false)?;
            let is =
                |choices: [&str; 2]| choices.iter().any(|c| c.eq_ignore_ascii_case(answer.trim()));
            if is(["1", yes]) || is(["2", no]) {
                return Some(is(["1", yes]));
            }
        }
    }

    fn ask(&self, question: &str, secret: bool) -> Option<Zeroizing<String>> {
        let typed = in_turn(|| {
            let mut prompt =
                Prompt::open().map_err(|_| io::Error::other("there is no terminal"))?;
            let (before, last) = question.split_at(question.rfind('\n').map_or(0, |at| at + 1));
            prompt.show(before)?;
            let ask = if secret { Prompt::ask } else { Prompt::ask_visible };
            ask(&mut prompt, &format!("{last} "))
        });
        let typed = typed.inspect_err(|error| note(format!("{question} (not asked: {error})")));
        Some(str::from_utf8(&typed.ok()??).ok()?.to_owned().into())
    }
}
