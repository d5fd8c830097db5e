//! age's classical recipient type.

use std::sync::Arc;

use curve25519_dalek::{MontgomeryPoint, constants::X25519_LOW_ORDER_POINTS};
use x25519_dalek::{PublicKey, SharedSecret, StaticSecret};

use super::{Body, Wrapped, first_key};
use crate::{
    Ask, Error, FileKey, Key, Labels, Recipient, Result, Stanza, Unwrap, Wrap, bech32, hkdf,
    stanza, system_rng,
};

const NAME: &str = "X25519";
pub(crate) const PUBLIC_PREFIX: &str = "age1";
pub(crate) const SECRET_PREFIX: &str = "AGE-SECRET-KEY-1";

pub(super) struct Share(PublicKey, Body);

impl Wrapped for Share {
    const NAME: &str = NAME;

    fn parse(arguments: &[&str], body: Body) -> Option<Self> {
        let [share] = arguments else { return None };
        Some(Self(stanza::decode::<32>(share)?.into(), body))
    }
}

pub(crate) struct Public(pub(crate) PublicKey);

impl Wrap for Public {
    fn wrap_key(&self, file_key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        let ephemeral = StaticSecret::random_from_rng(&mut system_rng()?);
        let share = PublicKey::from(&ephemeral);
        let key = wrap_key(ephemeral.diffie_hellman(&self.0), &share, &self.0)
            .ok_or_else(|| Error::damaged_key("an X25519 recipient is a point of low order"))?;
        let body = super::seal(&key, file_key);
        Ok((vec![Stanza::new(NAME, &[stanza::encode(share.as_bytes())], &body)?], Labels::new()))
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some(Labels::new())
    }

    fn text(&self) -> Option<String> {
        Some(bech32::encode_public(PUBLIC_PREFIX, self.0.as_bytes()))
    }
}

pub(crate) struct Secret(StaticSecret, PublicKey);

impl Secret {
    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let secret = StaticSecret::from(*bytes.as_array::<32>()?);
        let public = PublicKey::from(&secret);
        Some(Self(secret, public))
    }
}

impl Unwrap for Secret {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        first_key(stanzas, |Share(share, body)| {
            let key = wrap_key(self.0.diffie_hellman(&share), &share, &self.1)
                .ok_or_else(|| Error::damaged_header("an X25519 share is a point of low order"))?;
            Ok(super::open(&key, &body))
        })
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn recipient(&self) -> Result<Recipient> {
        Ok(Recipient::new(Public(self.1)))
    }
}

/// `None` if the shared secret is zero, and so known to everybody.
fn wrap_key(shared: SharedSecret, share: &PublicKey, recipient: &PublicKey) -> Option<Key> {
    let salt = [share.to_bytes(), recipient.to_bytes()].concat();
    shared
        .was_contributory()
        .then(|| hkdf(shared.as_bytes(), &salt, "age-encryption.org/v1/X25519"))
}

/// Refuses an X-Wing public key whose X25519 half, its last 32 bytes, has low order. X-Wing's crates
/// take such a key, and the hybrid would then lack that part.
pub(super) fn check_half_of(x_wing_key: &[u8]) -> Result<()> {
    match has_low_order_half(x_wing_key) {
        true => Err(Error::damaged_key("its X25519 part is a point of low order")),
        false => Ok(()),
    }
}

/// Whether an X-Wing key or ciphertext ends in a point that gives every scalar the shared secret zero.
pub(super) fn has_low_order_half(x_wing: &[u8]) -> bool {
    x_wing.last_chunk().is_none_or(|&u| X25519_LOW_ORDER_POINTS.contains(&MontgomeryPoint(u)))
}
