//! The plugin's side of age's plugin protocol (c2sp.org/age-plugin).
//!
//! The client sends its commands and `done`. Then we send ours, each answered before the next, and
//! `done`.

use std::fmt::Display;
use std::io::{self, BufRead, Read, Write};

use nieder_secret::ct::wiping_stack;
use nieder_stream::{Text, escape, excerpt};

use crate::age::wrap::nieder;
use crate::age::{header, identity, stanza};
use crate::buffer::KEM_STACK_LEN;
use crate::key_files::{Missing, RecipientList};
use crate::{Error, FileKey, Fingerprint, Identity, KeyStore, Result, Stanza, StanzaKind, limits};

/// The most commands that we keep, and the most stanzas that we make.
const MAX_COMMANDS: usize = 4 * limits::RECIPIENTS;
/// The most bytes that the client's commands hold: one header, and keys.
const MAX_LEN: usize = 2 * limits::HEADER_LEN;
/// How much more is passed over after a fault, so that a client that is still writing gets to read.
const MAX_SKIPPED_LEN: u64 = 1 << 30;

/// Serves one run of `state_machine` for `age-plugin-nieder`.
pub fn run(
    state_machine: &str,
    store: Option<&KeyStore>,
    input: impl Read,
    output: impl Write,
) -> Result<()> {
    let serve = match state_machine {
        "recipient-v1" => wrap,
        "identity-v1" => unwrap,
        _ => {
            let message = format!("unknown state machine {}", excerpt(state_machine));
            return Err(Error::Read(io::Error::new(io::ErrorKind::Unsupported, message)));
        }
    };
    // `Text` serves as a buffer that is wiped.
    wiping_stack::<KEM_STACK_LEN, _>(|| {
        converse(Text::new(input), output, |request| serve(request, store))
    })
}

fn converse(
    mut input: impl BufRead,
    mut output: impl Write,
    serve: impl FnOnce(&Request) -> Replies,
) -> Result<()> {
    let replies = match Request::read(&mut input) {
        Ok(request) => serve(&request),
        Err(error @ (Error::Read(_) | Error::CutOff)) => return Err(error),
        Err(error) => {
            skip_to_done(&mut input).map_err(Error::reading)?;
            Err(failure("internal", &error))
        }
    };
    let mut send = |stanza: &Stanza| {
        output.write_all(&stanza.to_bytes()).and_then(|()| output.flush()).map_err(Error::Write)
    };
    for reply in replies.unwrap_or_else(|failure| vec![failure]) {
        send(&reply)?;
        // None of our commands has an answer that changes what we do.
        receive(&mut input)?;
    }
    send(&Stanza::of_line("done".into(), &[]))
}

/// The next command, and its length.
fn receive(input: &mut impl BufRead) -> Result<(Stanza, usize)> {
    let mut input = input.take(MAX_LEN as u64);
    match stanza::read_line(&mut input).and_then(|line| Stanza::read(&line, &mut input)) {
        Err(Error::CutOff) if input.limit() == 0 => Err(too_long()),
        command => Ok((command?, MAX_LEN - input.limit() as usize)),
    }
}

fn too_long() -> Error {
    Error::Limit { what: "the size of the header and keys in bytes", limit: MAX_LEN }
}

/// Passes over the rest of the client's commands, in constant memory.
fn skip_to_done(input: &mut impl BufRead) -> io::Result<()> {
    const DONE: &[u8] = b"-> done\n";
    let (mut input, mut start) = (input.take(MAX_SKIPPED_LEN), Vec::new());
    while start != DONE {
        start.clear();
        if input.by_ref().take(DONE.len() as u64).read_until(b'\n', &mut start)? == 0 {
            return Ok(());
        }
        // The rest of a longer line, or the empty body of `done`.
        if start == DONE || !start.ends_with(b"\n") {
            input.skip_until(b'\n')?;
        }
    }
    Ok(())
}

/// What we need of the client's commands. Grease and other programs' stanzas are not kept, so any
/// number of those fit.
#[derive(Default)]
struct Request {
    commands: Vec<Stanza>,
    /// Our stanzas, each with the index of its file and its own index in that file.
    stanzas: Vec<(u64, usize, Stanza)>,
}

impl Request {
    fn read(input: &mut impl BufRead) -> Result<Self> {
        let (mut request, mut total, mut last) = (Self::default(), 0, None);
        loop {
            let (command, mut len) = receive(input)?;
            match command.split() {
                ("done", _) => return Ok(request),
                ("add-recipient" | "add-identity" | "wrap-file-key" | "extension-labels", _) => {
                    request.commands.push(command);
                }
                ("recipient-stanza", arguments) => {
                    let (file, line) = (arguments.split_once(' '))
                        .and_then(|(file, line)| Some((file.parse().ok()?, line)))
                        .ok_or_else(|| Error::damaged_header("a stanza has no file"))?;
                    // The protocol sends a file's stanzas together.
                    let before = last.filter(|&(other, _)| other == file);
                    let index = before.map_or(0, |(_, index)| index + 1);
                    last = Some((file, index));
                    if line.split(' ').next() == Some(nieder::NAME) {
                        request.stanzas.push((
                            file,
                            index,
                            Stanza::of_line(line.into(), command.body()),
                        ));
                    }
                    // A stanza counts as it does in its header.
                    len -= "recipient-stanza 0 ".len();
                }
                _ => {}
            }
            total += len;
            if total > MAX_LEN {
                return Err(too_long());
            }
            let kept = request.commands.len() + request.stanzas.len();
            Error::check_limit("the number of commands", kept, MAX_COMMANDS)?;
        }
    }
}

/// The replies, or the one `error` command that replaces them all.
type Replies = Result<Vec<Stanza>, Stanza>;

fn wrap(request: &Request, store: Option<&KeyStore>) -> Replies {
    let commands = &request.commands;
    let internal = |error| failure("internal", &error);
    let [names, keys, files] = ["add-recipient", "add-identity", "wrap-file-key"]
        .map(|name| named(commands, name).count());
    header::check_recipient_count(names + keys).map_err(internal)?;
    let stanzas = (names + keys) * files;
    Error::check_limit("the number of stanzas", stanzas, MAX_COMMANDS).map_err(internal)?;

    let mut list = RecipientList::new(store);
    parse_all(commands, "recipient", |name| list.add_text(name, &mut ()))?;
    let mut recipients = list.finish().map_err(|missing| {
        let Missing { source, fingerprint, .. } = missing[0];
        failure(&format!("recipient {source}"), &not_found(fingerprint, store))
    })?;
    if recipients.len() != names {
        return Err(internal(Error::Ambiguous("key in a command")));
    }
    let own = |key: &str| identity(key)?.recipient();
    recipients.extend(parse_all(commands, "identity", own)?);

    let mut replies = Vec::new();
    if named(commands, "extension-labels").next().is_some() {
        replies.push(Stanza::of_line("labels postquantum".into(), &[]));
    }
    for (file, command) in named(commands, "wrap-file-key").enumerate() {
        let file_key = (command.body().as_array().map(FileKey::new))
            .ok_or_else(|| internal(Error::damaged_key("it is not 16 bytes")))?;
        for recipient in &recipients {
            for stanza in recipient.wrap(&file_key).map_err(internal)?.0 {
                let line = format!("recipient-stanza {file} {}", *stanza.line);
                replies.push(Stanza::of_line(line, stanza.body()));
            }
        }
    }
    Ok(replies)
}

fn unwrap(request: &Request, _: Option<&KeyStore>) -> Replies {
    let identities = parse_all(&request.commands, "identity", identity)?;
    let reply = |stanzas: &[(u64, usize, Stanza)]| match file_key(stanzas, &identities) {
        Ok(key) => {
            key.map(|key| Stanza::of_line(format!("file-key {}", stanzas[0].0), key.as_bytes()))
        }
        Err(failure) => Some(failure),
    };
    Ok(request.stanzas.chunk_by(|a, b| a.0 == b.0).filter_map(reply).collect())
}

fn file_key(
    stanzas: &[(u64, usize, Stanza)],
    identities: &[Identity],
) -> Result<Option<FileKey>, Stanza> {
    let check = |(file, index, stanza): &(u64, usize, Stanza)| {
        let checked = StanzaKind::of(stanza).map(|_| stanza.clone());
        checked.map_err(|error| failure(&format!("stanza {file} {index}"), &error))
    };
    let stanzas = stanzas.iter().map(check).collect::<Result<Vec<_>, _>>()?;
    identity::unwrap(identities, &stanzas).map_err(|error| failure("internal", &error))
}

fn identity(text: &str) -> Result<Identity> {
    text.parse().map_err(|error| match error {
        Error::Line { error, .. } => *error,
        error => error,
    })
}

fn named<'a>(commands: &'a [Stanza], name: &'a str) -> impl Iterator<Item = &'a Stanza> {
    commands.iter().filter(move |command| command.split().0 == name)
}

/// Parses the argument of every `add-recipient` or `add-identity` command.
fn parse_all<T>(
    commands: &[Stanza],
    what: &str,
    mut parse: impl FnMut(&str) -> Result<T>,
) -> Result<Vec<T>, Stanza> {
    let parse = |(index, command): (usize, &Stanza)| {
        parse(command.split().1).map_err(|error| failure(&format!("{what} {index}"), &error))
    };
    named(commands, &format!("add-{what}")).enumerate().map(parse).collect()
}

fn not_found(fingerprint: Fingerprint, store: Option<&KeyStore>) -> String {
    match store.and_then(KeyStore::relative_config_dir) {
        Some(folder) => format!(
            "the public key with fingerprint {fingerprint} was not found: age starts plugins in \
             another folder, so NIEDER_HOME must be an absolute path, not {}",
            escape(folder.as_os_str().as_encoded_bytes())
        ),
        None => {
            format!("{}; run `nieder import` on its .pub file", Error::NotImported(fingerprint))
        }
    }
}

fn failure(subject: &str, message: &impl Display) -> Stanza {
    Stanza::of_line(format!("error {subject}"), message.to_string().as_bytes())
}
