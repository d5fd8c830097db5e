//! The public keys of hardware tokens: "The tagged recipient types" of c2sp.org/age.

use std::sync::Arc;

use base64ct::{Base64Unpadded, Encoding};
use getrandom::SysRng;
use getrandom::rand_core::UnwrapErr;
use hkdf::Hkdf;
use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::{DhP256HkdfSha256, MlKem768P256};
use hpke::{Deserializable, Kem, OpModeS, Serializable};
use nieder_file::internal::bech32_decode;
use nieder_file::{Ask, Error, FileKey, Labels, Recipient, Stanza, Wrap};
use p256::elliptic_curve::sec1::ToSec1Point;
use sha2::{Digest, Sha256};

pub(crate) const CLASSICAL_PREFIX: &str = "age1tag1";
pub(crate) const HYBRID_PREFIX: &str = "age1tagpq1";

const ML_KEM_KEY_LEN: usize = 1184;

/// Parses a compressed point of P-256.
pub(crate) fn classical(text: &str) -> Result<Recipient, Error> {
    let bytes = bech32_decode(CLASSICAL_PREFIX, text.as_bytes())?;
    let [2 | 3, ..] = bytes[..] else { return Err(invalid()) };
    let point = p256::PublicKey::from_sec1_bytes(&bytes).map_err(|_| invalid())?;
    let key = Deserializable::from_bytes(point.to_sec1_point(false).as_bytes());
    Ok(Recipient::new(Public::<DhP256HkdfSha256> {
        key: key.map_err(|_| invalid())?,
        point: bytes.to_vec(),
        name: "p256tag",
        labels: Labels::new(),
        text: text.into(),
    }))
}

/// Parses an ML-KEM-768 key, which an uncompressed point follows.
pub(crate) fn hybrid(text: &str) -> Result<Recipient, Error> {
    let bytes = bech32_decode(HYBRID_PREFIX, text.as_bytes())?;
    Ok(Recipient::new(Public::<MlKem768P256> {
        key: Deserializable::from_bytes(&bytes).map_err(|_| invalid())?,
        point: bytes[ML_KEM_KEY_LEN..].to_vec(),
        name: "mlkem768p256tag",
        labels: ["postquantum".into()].into(),
        text: text.into(),
    }))
}

fn invalid() -> Error {
    Error::DamagedKey("it is not a valid tagged recipient".into())
}

struct Public<K: Kem> {
    key: K::PublicKey,
    /// The P-256 part, as the recipient encodes it.
    point: Vec<u8>,
    name: &'static str,
    labels: Labels,
    text: String,
}

impl<K: Kem> Public<K> {
    /// HPKE's `info`, and the salt of the tag.
    fn info(&self) -> Vec<u8> {
        ["age-encryption.org/", self.name].concat().into()
    }

    /// By this a plugin knows its stanza, without asking for a touch or a PIN.
    fn tag(&self, share: &[u8]) -> String {
        let input = [share, &Sha256::digest(&self.point)[..4]].concat();
        Base64Unpadded::encode_string(&Hkdf::<Sha256>::extract(Some(&self.info()), &input).0[..4])
    }
}

impl<K: Kem<PublicKey: Send + Sync> + 'static> Wrap for Public<K> {
    fn wrap_key(&self, key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let seal = hpke::single_shot_seal_with_rng::<ChaCha20Poly1305, HkdfSha256, K>;
        // The system's generator has just given the file key, and so does not fail.
        let rng = &mut UnwrapErr(SysRng);
        let (share, body) = seal(&OpModeS::Base, &self.key, &self.info(), key.as_bytes(), &[], rng)
            .map_err(|_| invalid())?;
        let share = share.to_bytes();
        let arguments = [self.tag(&share), Base64Unpadded::encode_string(&share)];
        Ok((vec![Stanza::new(self.name, &arguments, &body)?], self.labels.clone()))
    }

    fn type_name(&self) -> String {
        self.name.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some(self.labels.clone())
    }

    fn text(&self) -> Option<String> {
        Some(self.text.clone())
    }
}
