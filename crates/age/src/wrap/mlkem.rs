//! age's post-quantum recipient type: HPKE (RFC 9180) over X-Wing.

use std::sync::Arc;

use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::{Deserializable, HpkeError, Kem as _, OpModeR, OpModeS, Serializable};
use zeroize::Zeroizing;

use super::{Body, Wrapped, first_key, x25519};
use crate::recipient::POST_QUANTUM;
use crate::{
    Ask, Error, FileKey, Labels, Recipient, Result, Stanza, Unwrap, Wrap, bech32, stanza,
    system_rng,
};

const NAME: &str = "mlkem768x25519";
pub(crate) const PUBLIC_PREFIX: &str = "age1pq1";
pub(crate) const SECRET_PREFIX: &str = "AGE-SECRET-KEY-PQ-1";
const INFO: &[u8] = b"age-encryption.org/mlkem768x25519";

type Kem = hpke::kem::XWingRejectNonContrib;

pub(super) struct Share(<Kem as hpke::Kem>::EncappedKey, Body);

impl Wrapped for Share {
    const NAME: &str = NAME;

    fn parse(arguments: &[&str], body: Body) -> Option<Self> {
        let [share] = arguments else { return None };
        let share = stanza::decode::<{ x_wing::CIPHERTEXT_SIZE }>(share)?;
        Some(Self(Deserializable::from_bytes(&share).ok()?, body))
    }
}

pub(crate) struct Public(<Kem as hpke::Kem>::PublicKey);

impl Public {
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let key = Deserializable::from_bytes(bytes)
            .map_err(|_| Error::damaged_key("it is not a valid X-Wing key"))?;
        x25519::check_half_of(bytes).map(|()| Self(key))
    }
}

impl Wrap for Public {
    fn wrap_key(&self, file_key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        let seal = hpke::single_shot_seal_with_rng::<ChaCha20Poly1305, HkdfSha256, Kem>;
        let rng = &mut system_rng()?;
        let (share, body) = seal(&OpModeS::Base, &self.0, INFO, file_key.as_bytes(), &[], rng)
            .map_err(|_| Error::damaged_key("an age1pq recipient is invalid"))?;
        let stanza = Stanza::new(NAME, &[stanza::encode(&share.to_bytes())], &body)?;
        Ok((vec![stanza], [POST_QUANTUM.into()].into()))
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some([POST_QUANTUM.into()].into())
    }

    fn text(&self) -> Option<String> {
        Some(bech32::encode_public(PUBLIC_PREFIX, &self.0.to_bytes()))
    }
}

pub(crate) struct Secret(<Kem as hpke::Kem>::PrivateKey);

impl Secret {
    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Deserializable::from_bytes(bytes).ok().map(Self)
    }
}

impl Unwrap for Secret {
    fn unwrap_key(&self, stanzas: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        let open = hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, Kem>;
        first_key(stanzas, |Share(share, body)| {
            match open(&OpModeR::Base, &self.0, &share, INFO, &body, &[]).map(Zeroizing::new) {
                Ok(key) => Ok(key.as_array().map(FileKey::new)),
                Err(HpkeError::OpenError) => Ok(None),
                Err(_) => Err(Error::damaged_header("an X-Wing share is a point of low order")),
            }
        })
    }

    fn type_name(&self) -> String {
        NAME.into()
    }

    fn recipient(&self) -> Result<Recipient> {
        Ok(Recipient::new(Public(Kem::sk_to_pk(&self.0))))
    }
}
