//! One run of a plugin: its messages, its questions and its errors.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, mem, thread};

use age_core::format::Stanza;
use base64ct::{Base64Unpadded, Encoding};
use nieder_file::{Ask, Error};
use nieder_stream::escape;
use zeroize::Zeroizing;

use super::process::{self, Process};
use crate::error::refusal;

/// After this long, the user hears what the wait is for.
const LONG_WAIT: Duration = Duration::from_secs(5);

pub(super) struct Session<'a> {
    process: Process,
    program: &'a str,
    user: &'a dyn Ask,
    /// One plugin runs at a time: hardware serves one program, and a person one question. This is
    /// last, so that it is held until the process has ended.
    _turn: MutexGuard<'static, ()>,
}

enum Reply {
    Ok,
    Typed(Zeroizing<String>),
    Chose(bool),
    /// The user could not be asked, or gave no answer.
    Fail,
    Unsupported,
}

impl<'a> Session<'a> {
    pub(super) fn start(program: &'a str, machine: &str, user: &'a dyn Ask) -> Result<Self, Error> {
        static TURN: Mutex<()> = Mutex::new(());
        let path = process::find(program).ok_or_else(|| {
            let hint =
                "install it in a folder that the PATH names; relative entries are not searched";
            refusal(format!("the plugin {program} was not found"), hint)
        })?;
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let process = Process::start(&path, machine).map_err(|error| {
            let path = escape(path.as_os_str().as_encoded_bytes());
            refusal(format!("the plugin {path} could not be started: {error}"), None)
        })?;
        Ok(Self { process, program, user, _turn })
    }

    pub(super) fn send(&self, command: &str, arguments: &[&str], body: &[u8]) {
        self.process.send(command, arguments, body);
    }

    /// Ends our phase, and answers the plugin until it is done. Each of the `results` goes to
    /// `take`, which gives `None` if it is malformed.
    pub(super) fn serve(
        mut self,
        results: &[&str],
        secrets: &mut Secrets,
        mut take: impl FnMut(&str, &[&str], &[u8]) -> Option<()>,
    ) -> Result<(), Error> {
        self.send("done", &[], &[]);
        let mut complaint = None;
        loop {
            let Stanza { tag, args, body } = match self.receive() {
                Ok(message) => message,
                Err(error) => return Err(complaint.unwrap_or_else(|| self.broken(error))),
            };
            let (arguments, body) =
                (Vec::from_iter(args.iter().map(String::as_str)), Zeroizing::new(body));
            let reply = match &tag[..] {
                "done" => return complaint.map_or(Ok(()), Err),
                "error" => {
                    let cause = format!("{}: {}", self.program, escape(body.trim_ascii()));
                    complaint.get_or_insert(refusal(cause, None));
                    Some(Reply::Ok)
                }
                command if results.contains(&command) => {
                    take(command, &arguments, &body).map(|()| Reply::Ok)
                }
                command => self.answer(command, &arguments, &body, secrets),
            };
            match reply.ok_or_else(|| self.broken(format!("its {tag} message is malformed")))? {
                Reply::Ok => self.send("ok", &[], &[]),
                Reply::Typed(text) => self.send("ok", &[], text.as_bytes()),
                Reply::Chose(yes) => self.send("ok", &[if yes { "yes" } else { "no" }], &[]),
                Reply::Fail => self.send("fail", &[], &[]),
                Reply::Unsupported => self.send("unsupported", &[], &[]),
            }
        }
    }

    /// Deals with what a plugin may say to the user at any time. `None` if that is malformed.
    fn answer(
        &self,
        command: &str,
        arguments: &[&str],
        body: &[u8],
        secrets: &mut Secrets,
    ) -> Option<Reply> {
        let (user, text) = (self.user, self.shown(body));
        let reply = match command {
            "msg" => {
                user.tell(&text);
                Some(Reply::Ok)
            }
            "request-public" => user.ask(&text, false).map(Reply::Typed),
            "request-secret" => secrets.answer(&text, || user.ask(&text, true)).map(Reply::Typed),
            "confirm" => {
                let decode = |text: &&str| Base64Unpadded::decode_vec(text).ok().map(escape);
                let choices = arguments.iter().map(decode).collect::<Option<Vec<_>>>()?;
                let (yes, no) = (choices.first()?, choices.get(1).map(String::as_str));
                user.confirm(&text, yes, no).map(Reply::Chose)
            }
            _ => Some(Reply::Unsupported),
        };
        Some(reply.unwrap_or(Reply::Fail))
    }

    /// Each line names the plugin, so that none can pass for a question of ours.
    fn shown(&self, text: &[u8]) -> String {
        let lines = text.trim_ascii().split(|&byte| byte == b'\n');
        let line = |line: &[u8]| format!("{}: {}", self.program, escape(line.trim_ascii_end()));
        lines.map(line).collect::<Vec<_>>().join("\n")
    }

    /// A plugin may wait for a touch without saying so.
    fn receive(&mut self) -> io::Result<Stanza> {
        let (program, user) = (self.program, self.user);
        thread::scope(|scope| {
            let (_waiting, ended) = mpsc::channel::<()>();
            // The notice is not worth a failure, if no thread can be had.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if ended.recv_timeout(LONG_WAIT) == Err(RecvTimeoutError::Timeout) {
                    user.tell(&format!("Waiting for {program}. It may need a touch."));
                }
            });
            self.process.receive()
        })
    }

    fn broken(&self, why: impl std::fmt::Display) -> Error {
        let hint = "set AGEDEBUG=plugin to see what it writes to standard error";
        refusal(format!("the plugin {} failed: {why}", self.program), hint)
    }
}

type Answer = (String, Zeroizing<String>);

/// A plugin's secret questions, each with its answer.
#[derive(Default)]
pub(super) struct Secrets {
    /// These have opened a file, and have not been given in this session.
    proven: Vec<Answer>,
    reused: Vec<Answer>,
    typed: Vec<Answer>,
}

impl Secrets {
    /// A question that comes again in one session means that its answer was wrong.
    fn answer(
        &mut self,
        question: &str,
        ask: impl FnOnce() -> Option<Zeroizing<String>>,
    ) -> Option<Zeroizing<String>> {
        if let Some(at) = self.proven.iter().position(|(other, _)| other == question) {
            let known = self.proven.remove(at);
            self.reused.push(known.clone());
            return Some(known.1);
        }
        // The question may come again in other words, such as "2 tries left". Any answer but the
        // last is then in doubt.
        self.reused.clear();
        self.typed.clear();
        ask().inspect(|answer| self.typed.push((question.to_owned(), answer.clone())))
    }

    /// Forgets the answers that a failed session was given unasked, and says if there were any.
    pub(super) fn forget_reused(&mut self) -> bool {
        !mem::take(&mut self.reused).is_empty()
    }

    pub(super) fn end_session(&mut self, opened_a_file: bool) {
        let given = [mem::take(&mut self.reused), mem::take(&mut self.typed)];
        self.proven.extend(given.into_iter().flatten().filter(|_| opened_a_file));
    }
}
