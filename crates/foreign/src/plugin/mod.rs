//! Other age plugins, as a client of their protocol (c2sp.org/age-plugin).

mod process;
mod session;

use std::mem;
use std::sync::{Arc, Mutex, PoisonError};

use nieder_age::{
    Ask, Effort, Error, FileKey, Identity, Labels, Recipient, Stanza, Unwrap, Wrap, bech32,
};
use nieder_stream::excerpt;
use zeroize::Zeroizing;

use crate::error::refusal;
use process::Process;
use session::{Answers, Session, UNWRAPPING, WRAPPING};

const IDENTITY_PREFIX: &str = "AGE-PLUGIN-";

/// Parses `AGE-PLUGIN-NAME-1…`. The plugin is not looked for until it is needed.
pub fn identity(text: &str) -> Result<Identity, Error> {
    let key = Key::parse(text.to_ascii_uppercase().into(), IDENTITY_PREFIX, "-1")?;
    Ok(Identity::new(Secret { key, answers: Mutex::default() }))
}

/// The identity with no data, for a plugin that finds its keys by itself: age's `-j NAME`.
pub fn default_identity(name: &str) -> Result<Identity, Error> {
    program(name)?;
    identity(&String::from_utf8_lossy(&bech32::encode(&format!("{IDENTITY_PREFIX}{name}-1"), &[])))
}

/// Parses `age1NAME1…`, in lower case.
pub(crate) fn recipient(text: &str) -> Result<Recipient, Error> {
    Ok(Recipient::new(Key::parse(text.to_owned().into(), "age1", "1")?))
}

/// The name becomes part of a file's name, so it must not lead to another folder.
fn program(name: &str) -> Result<String, Error> {
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "+-._".contains(c)) {
        let hint = "a name has only letters, digits and + - . _, and never a path";
        return Err(refusal(
            format!("\"{}\" is not a valid name for a plugin", excerpt(name)),
            hint,
        ));
    }
    Ok(format!("age-plugin-{}", name.to_ascii_lowercase()))
}

/// A recipient or an identity, whose data only its plugin understands.
#[derive(Clone)]
struct Key {
    program: String,
    text: Zeroizing<String>,
}

impl Key {
    fn parse(text: Zeroizing<String>, before: &str, after: &str) -> Result<Self, Error> {
        let prefix = text.rfind('1').map(|separator| &text[..=separator]);
        let prefix = prefix.filter(|prefix| bech32::decode(prefix, text.as_bytes()).is_ok());
        let name = prefix.and_then(|prefix| prefix.strip_prefix(before)?.strip_suffix(after));
        let invalid = || Error::DamagedKey("it is not a valid key of a plugin".into());
        Ok(Self { program: program(name.ok_or_else(invalid)?)?, text })
    }
}

impl Wrap for Key {
    fn wrap_key(&self, key: &FileKey, user: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let request = |plugin: &Process| {
            let add = if self.text().is_some() { "add-recipient" } else { "add-identity" };
            plugin.send(add, &[&self.text], &[]);
            plugin.send("wrap-file-key", &[], key.as_bytes());
            plugin.send("extension-labels", &[], &[]);
        };
        let (mut stanzas, mut labels) = (Vec::new(), None);
        let session = Session { program: &self.program, user, answers: &mut Answers::default() };
        session.run(WRAPPING, request, |command, arguments, body| {
            match (command, arguments) {
                ("recipient-stanza", ["0", name, rest @ ..]) => {
                    stanzas.push(Stanza::new(name, rest, body).ok()?);
                }
                ("labels", _) if labels.is_none() => {
                    labels = Some(arguments.iter().map(|&label| label.into()).collect());
                }
                _ => return None,
            }
            Some(())
        })?;
        if stanzas.is_empty() {
            return Err(refusal(format!("{} encrypted to nobody", self.program), None));
        }
        Ok((stanzas, labels.unwrap_or_default()))
    }

    fn type_name(&self) -> String {
        self.program.clone()
    }

    fn text(&self) -> Option<String> {
        (!self.text.starts_with(IDENTITY_PREFIX)).then(|| self.text.to_string())
    }
}

/// A plugin's identity.
struct Secret {
    key: Key,
    answers: Mutex<Answers>,
}

impl Unwrap for Secret {
    fn effort(&self) -> Effort {
        Effort::Plugin
    }

    fn unwrap_key(&self, all: &[Stanza], user: &Arc<dyn Ask>) -> Result<Option<FileKey>, Error> {
        let request = |plugin: &Process| {
            plugin.send("add-identity", &[&self.key.text], &[]);
            for stanza in all {
                let words =
                    Vec::from_iter(["0", stanza.name()].into_iter().chain(stanza.arguments()));
                plugin.send("recipient-stanza", &words, stanza.body());
            }
        };
        let answers = &mut *self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let mut file_key = None;
            let session = Session { program: &self.key.program, user, answers };
            let ran = session.run(UNWRAPPING, request, |_, arguments, body| {
                let key = body.as_array().filter(|_| arguments == ["0"] && file_key.is_none())?;
                file_key = Some(FileKey::new(key));
                Some(())
            });
            // Hardware allows few wrong PINs, so one is kept only while it opens each file.
            let (given, reused) = (mem::take(&mut answers.given), mem::take(&mut answers.reused));
            if file_key.is_some() {
                // The header's MAC will vouch for the key, whatever else the plugin complained of.
                answers.proven.extend(given);
                return Ok(file_key);
            } else if ran.is_ok() || !reused {
                return ran.map(|()| None);
            }
        }
    }

    fn type_name(&self) -> String {
        self.key.program.clone()
    }

    fn recipient(&self) -> Result<Recipient, Error> {
        Ok(Recipient::new(self.key.clone()))
    }
}
