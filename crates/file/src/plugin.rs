//! The plugin's side of age's plugin protocol (c2sp.org/age-plugin).
//!
//! The client sends its commands and `done`. Then we send ours, each answered before the next, and
//! `done`.

use std::fmt::Display;
use std::io::{self, BufRead, Read, Write};

use nieder_age::{check_recipient_count, find_file_key};
use nieder_stream::{Text, escape, excerpt};

use crate::{Error, FileKey, Identity, KeyReader, KeyStore, Recipient, Result, Stanza, limits};

/// The most commands that we keep, and the most stanzas that we make.
const MAX_COMMANDS: usize = 4 * limits::RECIPIENTS;
/// The most bytes that the client's commands hold: one header, and keys.
const MAX_LEN: usize = 2 * limits::HEADER_LEN;
/// How much more is passed over after a fault, so that a client that is still writing gets to read.
const MAX_SKIPPED_LEN: u64 = 1 << 28;

/// Serves one run of `state_machine` for `age-plugin-nieder`. Keys pass through both streams, so give
/// them unbuffered.
pub fn run_age_plugin(
    state_machine: &str,
    store: Option<&KeyStore>,
    input: impl Read,
    mut output: impl Write,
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
    let mut input = Text::new(input);
    let replies = match Request::read(&mut input) {
        Ok(request) => serve(&request, store),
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
    send(&command("done", &[]))
}

/// The next command, and its length.
fn receive(input: &mut impl BufRead) -> Result<(Stanza, usize)> {
    let mut input = input.take(MAX_LEN as u64);
    match Stanza::read(&mut input) {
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
            match command.name() {
                "done" => return Ok(request),
                "add-recipient" | "add-identity" | "wrap-file-key" | "extension-labels" => {
                    request.commands.push(command);
                }
                "recipient-stanza" => {
                    let mut words = command.arguments();
                    let (file, name) =
                        (words.next().and_then(|file| file.parse().ok()).zip(words.next()))
                            .ok_or_else(|| Error::damaged_header("a stanza has no file"))?;
                    // The protocol sends a file's stanzas together.
                    let before = last.filter(|&(other, _)| other == file);
                    let index = before.map_or(0, |(_, index)| index + 1);
                    last = Some((file, index));
                    if name == "nieder-v1" {
                        // A fourth argument is enough to make it malformed.
                        let stanza =
                            Stanza::new(name, &Vec::from_iter(words.take(4)), command.body())?;
                        request.stanzas.push((file, index, stanza));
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
    check_recipient_count(names + keys).map_err(internal)?;
    let stanzas = (names + keys) * files;
    Error::check_limit("the number of stanzas", stanzas, MAX_COMMANDS).map_err(internal)?;

    let reader = store.into_iter().cloned().fold(KeyReader::default(), KeyReader::store);
    let mut recipients = parse_all(commands, "recipient", |name| find(name, &reader, store))?;
    recipients.extend(parse_all(commands, "identity", |key| key.parse::<Identity>()?.recipient())?);

    let mut replies = Vec::new();
    if named(commands, "extension-labels").next().is_some() {
        replies.push(command("labels postquantum", &[]));
    }
    for (file, key) in named(commands, "wrap-file-key").enumerate() {
        let file_key = (key.body().as_array().map(FileKey::new))
            .ok_or_else(|| internal(Error::damaged_key("it is not 16 bytes")))?;
        for recipient in &recipients {
            for stanza in recipient.wrap_key(&file_key).map_err(internal)?.0 {
                let (name, arguments) =
                    (stanza.name(), Vec::from_iter(stanza.arguments()).join(" "));
                replies.push(command(
                    &format!("recipient-stanza {file} {name} {arguments}"),
                    stanza.body(),
                ));
            }
        }
    }
    Ok(replies)
}

fn unwrap(request: &Request, _: Option<&KeyStore>) -> Replies {
    let identities = parse_all(&request.commands, "identity", str::parse)?;
    let reply = |stanzas: &[(u64, usize, Stanza)]| {
        for (file, index, stanza) in stanzas {
            stanza.check().map_err(|error| failure(&format!("stanza {file} {index}"), &error))?;
        }
        let (file, stanzas) =
            (stanzas[0].0, Vec::from_iter(stanzas.iter().map(|each| each.2.clone())));
        let key =
            find_file_key(&identities, &stanzas).map_err(|error| failure("internal", &error))?;
        Ok(key.map(|key| command(&format!("file-key {file}"), key.as_bytes())))
    };
    let files = request.stanzas.chunk_by(|a, b| a.0 == b.0);
    Ok(files.filter_map(|stanzas| reply(stanzas).unwrap_or_else(Some)).collect())
}

fn named<'a>(commands: &'a [Stanza], name: &'a str) -> impl Iterator<Item = &'a Stanza> {
    commands.iter().filter(move |command| command.name() == name)
}

/// Parses the argument of every `add-recipient` or `add-identity` command.
fn parse_all<T>(
    commands: &[Stanza],
    what: &str,
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>, Stanza> {
    let parse = |(index, command): (usize, &Stanza)| {
        let text = command.arguments().next().filter(|_| command.arguments().count() == 1);
        parse(text.unwrap_or_default()).map_err(|error| failure(&format!("{what} {index}"), &error))
    };
    named(commands, &format!("add-{what}")).enumerate().map(parse).collect()
}

fn find(name: &str, reader: &KeyReader, store: Option<&KeyStore>) -> Result<Recipient> {
    let fingerprint = name.parse()?;
    let why = match store.and_then(KeyStore::relative_config_dir) {
        Some(folder) => format!(
            "was not found: age starts plugins in another folder, so NIEDER_HOME must be an absolute \
             path, not {}",
            escape(folder.as_os_str().as_encoded_bytes())
        ),
        None => "has not been imported; run `nieder import` on its .pub file".into(),
    };
    let missing =
        Error::Foreign(format!("the public key with fingerprint {fingerprint} {why}").into());
    reader.find(fingerprint)?.map(Recipient::from).ok_or(missing)
}

fn failure(subject: &str, message: &impl Display) -> Stanza {
    command(&format!("error {subject}"), message.to_string().as_bytes())
}

fn command(line: &str, body: &[u8]) -> Stanza {
    let words = Vec::from_iter(line.split(' '));
    Stanza::new(words[0], &words[1..], body).expect("our commands are printable words")
}
