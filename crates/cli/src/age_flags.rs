//! age's command line, which gives the arguments of `encrypt` or `decrypt`.
//!
//! age reads its flags as Go does: one dash or two before any name, `=VALUE` after any, and the
//! next word as a value whatever it looks like. Words that are not age's go to the command's own
//! parser, so nieder's options work here too.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap_lex::OsStrExt;
use nieder_shell::output::OutputArgs;
use nieder_shell::{Error, Result};

use crate::commands::Command;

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
pub struct Line {
    switches: Vec<Flag>,
    values: Vec<(Flag, OsString)>,
    /// The input, and nieder's own options.
    rest: Vec<OsString>,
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
    /// Reads the `words` after the program's name, unless they are not in age's form.
    ///
    /// age takes no flag after its input, so its lines start with one. Any other first word is a
    /// command, mistyped or not, and can never become a file to encrypt.
    pub fn of(words: &[OsString]) -> Result<Option<Self>> {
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
        let line = Self::read(words)?;
        if !line.has(Flag::Version) {
            line.check()?;
        }
        Ok(Some(line))
    }

    fn read(words: &[OsString]) -> Result<Self> {
        let mut line = Self::default();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let (mut flags, value) = flags_in(word);
            let Some(last) = flags.pop() else {
                line.rest.push(word.clone());
                if word == "--" {
                    line.rest.extend(words.by_ref().cloned());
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
        let (cause, hint) = if !self.has(Flag::Decrypt) {
            if self.has(Flag::Encrypt) || !self.has_identity() {
                return Ok(());
            }
            ("-i and -j need -d or -e", "add -d to decrypt, or -e to encrypt to that key")
        } else if self.has(Flag::Encrypt) {
            ("-e cannot go with -d", "give one of them")
        } else if self.has(Flag::Armor) {
            ("-a cannot go with -d", "leave it out: armor is recognised by itself")
        } else if self.has(Flag::Passphrase) {
            ("-p cannot go with -d", "leave it out: a file that needs a passphrase asks")
        } else if self.has(Flag::Recipient) || self.has(Flag::RecipientsFile) {
            ("-r and -R cannot go with -d", "name the secret key with -i KEY")
        } else {
            return Ok(());
        };
        Err(Error::usage(cause).hint(hint))
    }

    /// The command, and the words that are not age's.
    pub fn other_words(&self) -> Vec<OsString> {
        if self.has(Flag::Version) {
            return vec!["--version".into()];
        }
        let command = if self.has(Flag::Decrypt) { "decrypt" } else { "encrypt" };
        [&[command.into()], &self.rest[..]].concat()
    }

    /// Adds age's flags to the `command` that [the other words](Self::other_words) have made.
    pub(crate) fn complete(&self, command: &mut Command) -> Result<()> {
        let plugins = self.values(Flag::Plugin).map(|name| name.to_string_lossy().into_owned());
        match command {
            Command::Encrypt(args) => {
                (args.recipients.like_age, args.armor) = (true, self.has(Flag::Armor));
                args.recipients.recipients.extend(self.values(Flag::Recipient));
                args.recipients.lists.extend(self.values(Flag::RecipientsFile));
                args.recipients.identities.extend(self.values(Flag::Identity));
                args.recipients.plugins.extend(plugins);
                args.passphrase = self.has(Flag::Passphrase);
                if args.passphrase && args.passphrase_file.is_some() {
                    return Err(Error::usage("-p cannot be used with --passphrase-file"));
                }
                self.complete_output(&mut args.out, args.each)
            }
            Command::Decrypt(args) => {
                args.keys.identities.extend(self.values(Flag::Identity));
                args.keys.plugins.extend(plugins);
                args.keys.keys_only = self.has_identity();
                self.complete_output(&mut args.out, args.each || args.check)?;
                args.out.replace &= !args.salvage;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn complete_output(&self, out: &mut OutputArgs, takes_none: bool) -> Result<()> {
        // To age an empty name is standard output, where an unset variable would put the plaintext.
        let path = self.values(Flag::Output).last();
        if path.as_ref().is_some_and(|path| path.as_os_str().is_empty()) {
            return Err(Error::usage("-o needs a name").hint("- stands for standard output"));
        }
        if path.is_some() {
            (out.output, out.replace) = (path, true);
        }
        match takes_none && out.replace {
            true => Err(Error::usage("-o cannot be used with --each or --check")),
            false => Ok(()),
        }
    }

    fn values(&self, flag: Flag) -> impl Iterator<Item = PathBuf> {
        self.values.iter().filter(move |(other, _)| *other == flag).map(|(_, value)| value.into())
    }
}

fn is_among(value: &OsStr, words: &str) -> bool {
    words.split(' ').any(|word| value == word)
}
