//! Values that several commands take, and usage errors that repeat no secret.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use nieder_file::{CodecKind, KeyKind, ParameterSet};

use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::{redact, terminal};

const NO_PASSPHRASE_ARGUMENT: &str =
    "--passphrase takes no value: it asks on the terminal, and --passphrase-file reads a file";

/// Parses `--set SET`, and gives shells the names to complete. Goes with `ignore_case`.
pub fn set() -> impl TypedValueParser<Value = ParameterSet> {
    PossibleValuesParser::new(ParameterSet::ALL.iter().map(|set| set.name()))
        .try_map(|name| name.parse())
}

/// Parses `--codec C`. Goes with `ignore_case`.
pub fn codec() -> impl TypedValueParser<Value = CodecKind> {
    PossibleValuesParser::new(CodecKind::ALL.iter().map(|codec| codec.name()))
        .try_map(|name| name.parse())
}

/// Parses `N,T`, whatever the numbers are.
pub fn pair(text: &str) -> Result<(usize, usize), String> {
    let number = |text: &str| text.trim().parse::<usize>().ok();
    let pair = text.split_once(',').and_then(|(n, t)| number(n).zip(number(t)));
    pair.ok_or_else(|| "give a word's length and weight, such as 2048,29".into())
}

/// Parses `--paper N,T`.
pub fn paper(text: &str) -> Result<(usize, usize), String> {
    let (n, t) = pair(text)?;
    KeyKind::paper(n, t).map(|_| (n, t)).map_err(|error| error.to_string())
}

/// Parses `--seed HEX`.
pub fn seed(text: &str) -> Result<[u8; 32], String> {
    let text = text.trim();
    let digits = text.strip_prefix("0x").unwrap_or(text);
    hex::FromHex::from_hex(digits).map_err(|_| {
        match digits.chars().all(|c| c.is_ascii_hexdigit()) {
            true => format!("a seed is 32 bytes, so 64 hex digits, not {}", digits.len()),
            false => "a seed is 32 bytes, as 64 hex digits: 0 to 9 and a to f".to_owned(),
        }
    })
}

/// Prints help, the version or a usage error.
pub fn report(mut error: clap::Error) -> Result<()> {
    if !error.use_stderr() {
        if !io::stdout().is_terminal() {
            return terminal::print(error.render().to_string().trim_end());
        }
        // Only clap knows whether to use colour.
        let printed = error.print().and_then(|()| io::stdout().flush());
        return printed.map_err(terminal::not_printed);
    }
    if may_hold_passphrase(&error) {
        return Err(passphrase_argument());
    }
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidArg)
        && redact::without_secrets(word) != *word
    {
        return Err(key_as_argument());
    }
    let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let all_safe = words.all(|word| terminal::shown(&word) == word);
    if !all_safe {
        // clap repeats arguments as they are, amid its own colour codes and line feeds.
        for kind in
            [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
        {
            if let Some(ContextValue::String(text)) = error.get(kind) {
                error.insert(kind, ContextValue::String(terminal::shown(text)));
            }
        }
        error.remove(ContextKind::Suggested);
    }
    if all_safe && io::stderr().is_terminal() {
        let _ = error.print();
    } else {
        let text = error.render().to_string();
        terminal::note(text.lines().map(terminal::shown).collect::<Vec<_>>().join("\n"));
    }
    Err(Error::quiet(2))
}

/// The one input of a command that takes several only with `flags`.
pub fn only_input<'a>(inputs: &'a [PathBuf], flags: &str) -> Result<Option<&'a Path>> {
    refuse_passphrase_among(inputs.iter().skip(1))?;
    match inputs {
        [] | [_] => Ok(inputs.first().map(PathBuf::as_path)),
        [_, second, ..] => Err(Error::usage(format!("unexpected argument '{}'", second.display()))
            .hint(format!("a run takes one input, or several with {flags}"))),
    }
}

/// Fails, without repeating it, if one of these unusable inputs follows `--passphrase`.
pub fn refuse_passphrase_among<'a>(mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    match inputs.any(|path| after_passphrase_flag().iter().any(|word| path == word)) {
        true => Err(passphrase_argument()),
        false => Ok(()),
    }
}

/// Fails, without repeating any of it, if a secret key is spread over several arguments.
pub fn refuse_split_key() -> Result<()> {
    if redact::has_split_key() { Err(key_as_argument()) } else { Ok(()) }
}

fn key_as_argument() -> Error {
    Error::usage("an argument looks like a key, where a file's name belongs")
        .hint(crate::hints::KEEP_IN_A_FILE)
}

fn passphrase_argument() -> Error {
    Error::usage("unexpected argument; other users could see a passphrase there")
        .hint(NO_PASSPHRASE_ARGUMENT)
}

/// Opens the input of a command that has a `--passphrase` flag. A name that follows the flag and
/// opens no file may be a passphrase, so it is not repeated.
pub fn open_input(path: Option<&Path>, cx: &Context) -> Result<Input> {
    cx.open(path).map_err(|error| match after_passphrase_flag().first() {
        Some(next) if path.is_some_and(|path| path.to_string_lossy() == *next) => {
            error.renamed("the input").better_hint(NO_PASSPHRASE_ARGUMENT)
        }
        _ => error,
    })
}

/// Whether the argument at fault follows `--passphrase`, as its words would.
fn may_hold_passphrase(error: &clap::Error) -> bool {
    let culprit = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    match error.kind() {
        ErrorKind::TooManyValues => is_passphrase_flag(&culprit),
        // What resembles an option is a slip in typing that.
        ErrorKind::UnknownArgument if error.get(ContextKind::SuggestedArg).is_none() => {
            after_passphrase_flag().iter().any(|word| word.starts_with(&culprit))
        }
        _ => false,
    }
}

fn is_passphrase_flag(word: &str) -> bool {
    word == "-p" || word == "passphrase" || word.starts_with('-') && word.ends_with("passphrase")
}

fn after_passphrase_flag() -> Vec<String> {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    words.skip_while(|word| !is_passphrase_flag(word)).skip(1).collect()
}
