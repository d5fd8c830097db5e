//! Other age plugins, as a client of their protocol (c2sp.org/age-plugin).
//!
//! The syntax of the messages is that of `age-core`. The `age` crate's own client is not used, for
//! three reasons. It also searches the relative entries of the `PATH`, and so the working folder.
//! It never waits for a plugin, so a run over many files would fill the table of processes. And it
//! reports a plugin that cannot be started as a key that does not fit.

mod process;
mod session;

use std::sync::{Arc, Mutex, PoisonError};

use age_core::primitives::{bech32_decode, bech32_encode};
use nieder_file::{Ask, Error, FileKey, Identity, Labels, Recipient, Stanza, Unwrap, Wrap};
use nieder_stream::excerpt;
use zeroize::Zeroizing;

use crate::error::refusal;
use session::{Secrets, Session};

const IDENTITY_PREFIX: &str = "AGE-PLUGIN-";

/// Parses `AGE-PLUGIN-NAME-1…`. The plugin is not looked for until it is needed.
pub fn identity(text: &str) -> Result<Identity, Error> {
    let text = Zeroizing::new(text.to_ascii_uppercase());
    let key = Key::parse(text, IDENTITY_PREFIX, "-")?;
    Ok(Identity::new(Secret { key, secrets: Mutex::default() }))
}

/// The identity with no data, for a plugin that finds its keys by itself: age's `-j NAME`.
pub fn default_identity(name: &str) -> Result<Identity, Error> {
    check_name(name)?;
    let prefix = format!("{IDENTITY_PREFIX}{name}-").to_ascii_lowercase();
    let prefix =
        bech32::Hrp::parse(&prefix).map_err(|_| refusal("the plugin's name is too long", None))?;
    identity(&bech32_encode(prefix, &[]))
}

/// Parses `age1NAME1…`, in lower case.
pub(crate) fn recipient(text: &str) -> Result<Recipient, Error> {
    Ok(Recipient::new(Public(Key::parse(text.to_owned().into(), "age1", "")?)))
}

/// The name becomes part of a file's name, so it must not lead to another folder.
fn check_name(name: &str) -> Result<(), Error> {
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "+-._".contains(c)) {
        let cause = format!("\"{}\" is not a valid name for a plugin", excerpt(name));
        return Err(refusal(
            cause,
            "a name has only letters, digits and + - . _, and never a path",
        ));
    }
    Ok(())
}

/// A recipient or an identity, whose data only its plugin understands.
#[derive(Clone)]
struct Key {
    program: String,
    text: Zeroizing<String>,
}

impl Key {
    fn parse(text: Zeroizing<String>, before: &str, after: &str) -> Result<Self, Error> {
        let prefix = bech32_decode(&text, drop, |_| Ok(()), |prefix, _| Ok(prefix.to_string()));
        let name = prefix.as_ref().ok().and_then(|p| p.strip_prefix(before)?.strip_suffix(after));
        let name =
            name.ok_or_else(|| Error::DamagedKey("it is not a valid key of a plugin".into()))?;
        check_name(name)?;
        Ok(Self { program: ["age-plugin-", &name.to_ascii_lowercase()].concat(), text })
    }

    fn is_identity(&self) -> bool {
        self.text.starts_with(IDENTITY_PREFIX)
    }

    /// Starts the plugin, and gives it this key.
    fn start<'a>(&'a self, machine: &str, user: &'a dyn Ask) -> Result<Session<'a>, Error> {
        let session = Session::start(&self.program, machine, user)?;
        let command = if self.is_identity() { "add-identity" } else { "add-recipient" };
        session.send(command, &[&self.text], &[]);
        Ok(session)
    }
}

struct Public(Key);

impl Wrap for Public {
    fn wrap_key(&self, key: &FileKey, user: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let session = self.0.start("recipient-v1", &**user)?;
        session.send("wrap-file-key", &[], key.as_bytes());
        session.send("extension-labels", &[], &[]);
        let (mut stanzas, mut labels) = (Vec::new(), None);
        let commands = ["recipient-stanza", "labels"];
        session.serve(&commands, &mut Secrets::default(), |command, arguments, body| {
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
            return Err(refusal(format!("{} encrypted to nobody", self.0.program), None));
        }
        Ok((stanzas, labels.unwrap_or_default()))
    }

    fn type_name(&self) -> String {
        self.0.program.clone()
    }

    fn text(&self) -> Option<String> {
        (!self.0.is_identity()).then(|| self.0.text.to_string())
    }
}

/// A plugin's identity.
pub struct Secret {
    key: Key,
    /// The PINs with which the plugin last opened a file, so that a run asks for each once.
    secrets: Mutex<Secrets>,
}

impl Secret {
    fn unwrap_with(
        &self,
        secrets: &mut Secrets,
        stanzas: &[Stanza],
        user: &dyn Ask,
    ) -> Result<Option<FileKey>, Error> {
        let session = self.key.start("identity-v1", user)?;
        for stanza in stanzas {
            let words: Vec<&str> =
                ["0", stanza.name()].into_iter().chain(stanza.arguments()).collect();
            session.send("recipient-stanza", &words, stanza.body());
        }
        let mut file_key = None;
        let served = session.serve(&["file-key"], secrets, |_, arguments, body| {
            let key = body.try_into().ok().filter(|_| arguments == ["0"] && file_key.is_none())?;
            file_key = Some(FileKey::new(key));
            Some(())
        });
        // The header's MAC will vouch for the key, whatever else the plugin complained of.
        if file_key.is_some() { Ok(file_key) } else { served.map(|()| None) }
    }
}

impl Unwrap for Secret {
    fn unwrap_key(
        &self,
        stanzas: &[Stanza],
        user: &Arc<dyn Ask>,
    ) -> Result<Option<FileKey>, Error> {
        let mut secrets = self.secrets.lock().unwrap_or_else(PoisonError::into_inner);
        let mut result = self.unwrap_with(&mut secrets, stanzas, &**user);
        // Hardware allows few wrong PINs. So a PIN is kept only as long as it opens each file that
        // it is given for.
        if result.is_err() && secrets.forget_reused() {
            result = self.unwrap_with(&mut secrets, stanzas, &**user);
        }
        secrets.end_session(matches!(result, Ok(Some(_))));
        result
    }

    fn type_name(&self) -> String {
        self.key.program.clone()
    }

    fn recipient(&self) -> Result<Recipient, Error> {
        Ok(Recipient::new(Public(self.key.clone())))
    }
}
