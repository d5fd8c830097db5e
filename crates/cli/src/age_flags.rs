//! age's command line, translated into `encrypt` or `decrypt`.
//!
//! age reads its flags as Go does: one dash or two before any name, `=VALUE` after any, and the
//! next word as a value whatever it looks like. Words that are not age's go to the command as they
//! stand, so nieder's own options work here too.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::Command;
use clap::error::{ContextKind, ContextValue};
use clap_lex::OsStrExt;

use nieder_shell::error::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Flag {
    Encrypt,
    Decrypt,
    Passphrase,
    Armor,
    Version,
    Output,
    Recipient,
    RecipientsFile,
    Identity,
    Plugin,
}

impl Flag {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "e" | "encrypt" => Self::Encrypt,
            "d" | "decrypt" => Self::Decrypt,
            "p" | "passphrase" => Self::Passphrase,
            "a" | "armor" => Self::Armor,
            "version" => Self::Version,
            "o" | "output" => Self::Output,
            "r" | "recipient" => Self::Recipient,
            "R" | "recipients-file" => Self::RecipientsFile,
            "i" | "identity" => Self::Identity,
            "j" => Self::Plugin,
            _ => return None,
        })
    }

    fn is_switch(self) -> bool {
        matches!(
            self,
            Self::Encrypt | Self::Decrypt | Self::Passphrase | Self::Armor | Self::Version
        )
    }
}

/// A command line in age's form.
#[derive(Default)]
struct Line {
    switches: Vec<Flag>,
    values: Vec<(Flag, OsString)>,
    /// The input, and nieder's own options.
    rest: Vec<OsString>,
}

/// The `given` arguments, in the form that starts with one of the commands of `top`.
pub(crate) fn with_command(given: Vec<OsString>, top: fn() -> Command) -> Result<Vec<OsString>> {
    let Some(words) = translate(&given)? else { return Ok(given) };
    let top = top();
    if let Some(word) = input_among(&words, &top).filter(|word| !Path::new(word).exists())
        && let Some(command) = command_like(word, top)
        // After -p the word may be a passphrase, which must not be repeated.
        && !words.contains(&"--passphrase".into())
    {
        let error = Error::new("no such file").about(word.display());
        return Err(error.hint(format!("check the name; if you mean `{command}`, put that first")));
    }
    Ok(words)
}

/// The first word after the command that is neither an option nor an option's value.
fn input_among<'a>(words: &'a [OsString], top: &Command) -> Option<&'a OsString> {
    let mut command = top.find_subcommand(words.first()?)?.clone();
    command.build();
    let options = || top.get_arguments().chain(command.get_arguments());
    let wants_value = |word: &OsString| {
        let long = word.to_str().and_then(|word| word.strip_prefix("--"));
        long.is_some()
            && options().any(|arg| arg.get_long() == long && arg.get_action().takes_values())
    };
    let mut pairs = words.iter().zip(&words[1..]);
    let input = pairs.find(|(before, word)| !word.starts_with("-") && !wants_value(before));
    input.map(|(_, word)| word)
}

/// The command that `word` is, or is a slip for.
fn command_like(word: &OsStr, top: Command) -> Option<String> {
    if let Some(command) = top.find_subcommand(word) {
        return Some(command.get_name().to_owned());
    }
    match top
        .try_get_matches_from(["nieder".as_ref(), word])
        .err()?
        .get(ContextKind::SuggestedSubcommand)?
    {
        ContextValue::Strings(names) => names.last().cloned(),
        _ => None,
    }
}

/// The command line that means the same as `words`, which follow the program's name. `None` if they
/// are not in age's form.
///
/// age takes no flag after its input, so its lines start with one. Any other first word is a
/// command, mistyped or not, and can never become a file to encrypt.
pub fn translate(words: &[OsString]) -> Result<Option<Vec<OsString>>> {
    let first = match words {
        [option, _, rest @ ..] if option == "--threads" => rest.first(),
        [option, rest @ ..] if option.starts_with("--threads=") => rest.first(),
        _ => words.first(),
    };
    let has_flags = words.iter().any(|word| !flags_in(word).0.is_empty());
    let is_flag = |word: &OsString| word.starts_with("-") && !is_among(word, "-- -h --help -V");
    if !(first.is_some_and(is_flag) && has_flags) {
        return Ok(None);
    }
    let line = Line::read(words)?;
    if line.has(Flag::Version) {
        return Ok(Some(vec!["--version".into()]));
    }
    line.check()?;
    Ok(Some(line.into_command()))
}

/// age's flags in `word`, and the value after its `=`. Short ones may be joined, as rage allows.
fn flags_in(word: &OsStr) -> (Vec<Flag>, Option<&OsStr>) {
    let (name, value) =
        word.split_once("=").map_or((word, None), |(name, value)| (name, Some(value)));
    let Some(name) = name.to_str().and_then(|name| name.strip_prefix('-')) else {
        return (Vec::new(), None);
    };
    if let Some(flag) = Flag::named(name.strip_prefix('-').unwrap_or(name)) {
        return (vec![flag], value);
    }
    let joined: Option<Vec<Flag>> = name.matches(|_| true).map(Flag::named).collect();
    let only_the_last_takes_a_value =
        |flags: &Vec<Flag>| flags.iter().rev().skip(1).all(|f| f.is_switch());
    (joined.filter(only_the_last_takes_a_value).unwrap_or_default(), value)
}

impl Line {
    fn read(words: &[OsString]) -> Result<Self> {
        let mut line = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (mut flags, value) = flags_in(word);
            let Some(last) = flags.pop() else {
                // An empty name is standard input, which is the default.
                line.rest.extend(Some(word.clone()).filter(|word| !word.is_empty()));
                if word == "--" {
                    line.rest.extend(words.by_ref().filter(|word| !word.is_empty()).cloned());
                }
                continue;
            };
            line.switches.extend(flags);
            if !last.is_switch() {
                let value = value.or_else(|| words.next().map(OsString::as_os_str));
                let missing = || Error::usage(format!("{} needs a value", word.display()));
                line.values.push((last, value.ok_or_else(missing)?.to_owned()));
            } else if value.is_none_or(|value| is_among(value, "1 t T true TRUE True")) {
                line.switches.push(last);
            } else if value.is_some_and(|value| is_among(value, "0 f F false FALSE False")) {
                line.switches.retain(|&flag| flag != last);
            } else {
                // The value is not repeated: after --passphrase, it is a secret.
                return Err(Error::usage("-e, -d, -a and -p take no value but true or false")
                    .hint("-p asks on the terminal, and --passphrase-file reads a file"));
            }
        }
        Ok(line)
    }

    fn has(&self, flag: Flag) -> bool {
        self.switches.contains(&flag) || self.values.iter().any(|(other, _)| *other == flag)
    }

    fn has_identity(&self) -> bool {
        self.has(Flag::Identity) || self.has(Flag::Plugin)
    }

    /// age's rules for which flags go together.
    fn check(&self) -> Result<()> {
        let refuse = |cause: &str, hint: &str| Err(Error::usage(cause).hint(hint));
        let to_keys = self.has(Flag::Recipient) || self.has(Flag::RecipientsFile);
        if !self.has(Flag::Decrypt) {
            match self.has_identity() && !self.has(Flag::Encrypt) {
                true => refuse(
                    "-i and -j need -d or -e",
                    "add -d to decrypt, or -e to encrypt to that key",
                ),
                false => Ok(()),
            }
        } else if self.has(Flag::Encrypt) {
            refuse("-e cannot go with -d", "give one of them")
        } else if self.has(Flag::Armor) {
            refuse("-a cannot go with -d", "leave it out: armor is recognised by itself")
        } else if self.has(Flag::Passphrase) {
            refuse("-p cannot go with -d", "leave it out: a file that needs a passphrase asks")
        } else if to_keys {
            refuse("-r and -R cannot go with -d", "name the secret key with -i KEY")
        } else {
            Ok(())
        }
    }

    fn into_command(mut self) -> Vec<OsString> {
        let decrypt = self.has(Flag::Decrypt);
        let mut words = vec![OsString::from(if decrypt { "decrypt" } else { "encrypt" })];
        for (flag, option) in [(Flag::Armor, "--armor"), (Flag::Passphrase, "--passphrase")] {
            words.extend(self.has(flag).then(|| option.into()));
        }
        words.extend((decrypt && self.has_identity()).then(|| "--keys-only".into()));
        let with = |option: &str, value: &OsStr| [option.as_ref(), value].join(OsStr::new("="));
        let mut output = None;
        for (flag, value) in &self.values {
            match flag {
                Flag::Recipient => words.push(with("--recipient", value)),
                Flag::RecipientsFile => words.push(with("--recipients-file", value)),
                Flag::Identity if decrypt => words.push(with("--identity", value)),
                Flag::Identity => words.push(with("--to-identity", value)),
                Flag::Plugin if decrypt => words.push(with("--plugin", value)),
                Flag::Plugin => words.push(with("--to-plugin", value)),
                // The last one counts, and an empty name is standard output.
                _ => output = Some(value).filter(|name| !name.is_empty()),
            }
        }
        if let Some(output) = output {
            words.push(with("--output", output));
            words.push("--replace".into());
        }
        words.append(&mut self.rest);
        words
    }
}

fn is_among(value: &OsStr, words: &str) -> bool {
    words.split(' ').any(|word| value == word)
}
