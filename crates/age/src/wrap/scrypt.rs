//! age's passphrase recipient type.

use std::sync::Arc;

use rand_core::Rng;

use super::{Body, Wrapped, first_key};
use crate::recipient::SOLE_PASSPHRASE;
use crate::{
    Ask, Error, FileKey, Identity, Key, Labels, Passphrase, Recipient, Result, Stanza, Unwrap,
    Wrap, stanza, system_rng,
};

pub(crate) const NAME: &str = "scrypt";

/// The cost that we write, as `age` does: 256 MiB.
const LOG_N: u8 = 18;

pub(super) struct Salted {
    salt: [u8; 16],
    log_n: u8,
    body: Body,
}

impl Wrapped for Salted {
    const NAME: &str = NAME;

    fn parse(arguments: &[&str], body: Body) -> Option<Self> {
        let [salt, log_n] = arguments else { return None };
        // `parse` alone would take a sign or a leading zero.
        let log_n = log_n.parse().ok().filter(|_| !log_n.starts_with(['+', '0']))?;
        Some(Self { salt: stanza::decode(salt)?, log_n, body })
    }
}

pub(crate) fn work_factor(stanza: &Stanza) -> Option<u8> {
    Some(Salted::of(stanza).ok()??.log_n)
}

struct Scrypt(Passphrase);

impl From<Passphrase> for Recipient {
    fn from(passphrase: Passphrase) -> Self {
        Self::new(Scrypt(passphrase))
    }
}

impl From<Passphrase> for Identity {
    fn from(passphrase: Passphrase) -> Self {
        Self::new(Scrypt(passphrase))
    }
}

impl Wrap for Scrypt {
    fn wrap_key(&self, file_key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        let mut salt = [0; 16];
        system_rng()?.fill_bytes(&mut salt);
        let body = super::seal(&wrap_key(self.0.as_bytes()?, &salt, LOG_N)?, file_key);
        let stanza = Stanza::new(NAME, &[stanza::encode(&salt), LOG_N.to_string()], &body)?;
        Ok((vec![stanza], [SOLE_PASSPHRASE.into()].into()))
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some([SOLE_PASSPHRASE.into()].into())
    }
}

impl Unwrap for Scrypt {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        first_key(stanzas, |Salted { salt, log_n, body }| {
            let open = |bytes: &[u8]| Ok(super::open(&wrap_key(bytes, &salt, log_n)?, &body));
            let found = self.0.spellings().find_map(|bytes| open(&bytes).transpose());
            found.unwrap_or(Err(Error::WrongPassphrase)).map(Some)
        })
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn recipient(&self) -> Result<Recipient> {
        Ok(self.0.clone().into())
    }
}

fn wrap_key(passphrase: &[u8], salt: &[u8; 16], log_n: u8) -> Result<Key> {
    // The crate would abort if its allocation failed, so try that allocation first.
    let bytes = 2u64.saturating_pow(u32::from(log_n) + 10);
    let fits = usize::try_from(bytes).is_ok_and(|bytes| {
        let mut trial = Vec::<u8>::new();
        let reserved = trial.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(&trial);
        reserved
    });
    let params = scrypt::Params::new(log_n, 8, 1).ok().filter(|_| fits);
    let params = params.ok_or(Error::Memory { mebibytes: bytes >> 20 })?;

    let salt = [&b"age-encryption.org/v1/scrypt"[..], salt].concat();
    let mut key = Key::default();
    scrypt::scrypt(passphrase, &salt, &params, &mut *key).expect("32 bytes are allowed");
    Ok(key)
}
