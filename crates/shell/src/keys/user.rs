//! What a plugin tells the user, and asks of them.

use std::io;
use std::sync::Arc;

use nieder_file::Ask;
use zeroize::Zeroizing;

use super::passphrase::in_turn;
use crate::prompt::Prompt;
use crate::terminal::note;

/// The user at the terminal. `nieder-foreign` has escaped all text that it is given.
pub(super) fn at_terminal() -> Arc<dyn Ask> {
    Arc::new(Terminal)
}

struct Terminal;

impl Ask for Terminal {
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
