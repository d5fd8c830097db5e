//! One run of a plugin: its messages, its questions and its errors.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use base64ct::{Base64Unpadded, Encoding};
use nieder_age::{Ask, Error, Stanza};
use nieder_stream::escape;
use zeroize::Zeroizing;

use super::process::{self, Process};
use crate::error::refusal;

/// A state machine of the protocol, and the messages that carry its results.
type Machine = (&'static str, &'static [&'static str]);
pub(super) const WRAPPING: Machine = ("recipient-v1", &["recipient-stanza", "labels"]);
pub(super) const UNWRAPPING: Machine = ("identity-v1", &["file-key"]);

/// What the user has answered for one key.
#[derive(Default)]
pub(super) struct Answers {
    /// Each secret question with a PIN that has opened a file, and that this session has not had.
    pub(super) proven: HashMap<String, Zeroizing<String>>,
    /// The PINs that this session has had, and whether the user was spared typing any.
    pub(super) given: Vec<(String, Zeroizing<String>)>,
    pub(super) reused: bool,
    /// The questions that got their second choice, such as to skip a token that is not there.
    declined: HashSet<String>,
}

pub(super) struct Session<'a> {
    pub(super) program: &'a str,
    pub(super) user: &'a Arc<dyn Ask>,
    pub(super) answers: &'a mut Answers,
}

impl Session<'_> {
    /// Starts the plugin, lets `request` write to it, and answers it until it is done. Each of the
    /// `results` goes to `take`, which gives `None` if it is malformed.
    pub(super) fn run(
        mut self,
        (machine, results): Machine,
        request: impl FnOnce(&Process),
        mut take: impl FnMut(&str, &[&str], &[u8]) -> Option<()>,
    ) -> Result<(), Error> {
        // One plugin runs at a time: hardware serves one program, and a person one question.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut process = self.start(machine)?;
        request(&process);
        process.send("done", &[], &[]);
        loop {
            let message = self.receive(&process)?;
            let (name, arguments) = (message.name(), Vec::from_iter(message.arguments()));
            let ok = || process.send("ok", &[], &[]);
            let understood = match name {
                "done" => break,
                // As in age, the first error is the end: the plugin may have no more to say.
                "error" => {
                    ok();
                    let cause = escape(message.body().trim_ascii());
                    return Err(refusal(format!("{}: {cause}", self.program), None));
                }
                _ if results.contains(&name) => {
                    take(name, &arguments, message.body()).map(|()| ok())
                }
                _ => self.answer(&process, &message),
            };
            understood.ok_or_else(|| self.broken(&format!("its {name} message is malformed")))?;
        }
        if !process.stop() {
            self.user.tell(&format!("Waiting for {} to end.", self.program));
            process.ends_within(Duration::MAX);
        }
        Ok(())
    }

    fn start(&self, machine: &str) -> Result<Process, Error> {
        let hint = "install it in a folder that the PATH names; relative entries are not searched";
        let missing = || refusal(format!("the plugin {} was not found", self.program), hint);
        let path = process::find(self.program).ok_or_else(missing)?;
        Process::start(&path, machine).map_err(|error| {
            let path = escape(path.as_os_str().as_encoded_bytes());
            refusal(format!("the plugin {path} could not be started: {error}"), None)
        })
    }

    /// A plugin may wait for a touch without saying so.
    fn receive(&self, process: &Process) -> Result<Stanza, Error> {
        let message = process.messages.recv_timeout(Duration::from_secs(5)).unwrap_or_else(|_| {
            self.user.tell(&format!("Waiting for {}. It may need a touch.", self.program));
            process.messages.recv().expect("the last message is an error")
        });
        message.map_err(|why| self.broken(why))
    }

    /// Deals with what a plugin may say to the user at any time. `None` if that is malformed.
    fn answer(&mut self, process: &Process, message: &Stanza) -> Option<()> {
        // Each line names the plugin, so that none can pass for a question of ours.
        let line = |line: &[u8]| format!("{}: {}", self.program, escape(line.trim_ascii_end()));
        let lines = message.body().trim_ascii().split(|&byte| byte == b'\n');
        let text = Vec::from_iter(lines.map(line)).join("\n");
        let typed = |answer: Zeroizing<String>| process.send("ok", &[], answer.as_bytes());
        let chose = |yes| process.send("ok", &[if yes { "yes" } else { "no" }], &[]);
        let unanswered = || process.send("fail", &[], &[]);
        match message.name() {
            "msg" => {
                self.user.tell(&text);
                process.send("ok", &[], &[]);
            }
            "request-public" => self.user.ask(&text, false).map_or_else(unanswered, typed),
            "request-secret" => self.pin(text).map_or_else(unanswered, typed),
            "confirm" if self.answers.declined.contains(&text) => chose(false),
            "confirm" => {
                let decode = |choice| Base64Unpadded::decode_vec(choice).ok().map(escape);
                let choices = message.arguments().map(decode).collect::<Option<Vec<_>>>()?;
                let (yes, no) = (choices.first()?, choices.get(1).map(String::as_str));
                let choice = self.user.confirm(&text, yes, no);
                self.answers.declined.extend((choice == Some(false)).then_some(text));
                choice.map_or_else(unanswered, chose);
            }
            _ => process.send("unsupported", &[], &[]),
        }
        Some(())
    }

    /// A second question in one session means that the first answer was wrong, even in other words
    /// such as "2 tries left". So typing a PIN puts all the earlier ones in doubt.
    fn pin(&mut self, question: String) -> Option<Zeroizing<String>> {
        let known = self.answers.proven.remove(&question);
        self.answers.reused = known.is_some();
        self.answers.given.retain(|_| known.is_some());
        let pin = known.or_else(|| self.user.ask(&question, true))?;
        self.answers.given.push((question, pin.clone()));
        Some(pin)
    }

    fn broken(&self, why: &str) -> Error {
        let hint = "set AGEDEBUG=plugin to see what it writes to standard error";
        refusal(format!("the plugin {} failed: {why}", self.program), hint)
    }
}
