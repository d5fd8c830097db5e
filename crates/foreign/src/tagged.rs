//! The public keys of hardware tokens: "The tagged recipient types" of c2sp.org/age.

use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::{DhP256HkdfSha256, MlKem768P256};
use hpke::{Deserializable, Kem, OpModeS, Serializable};
use nieder_age::{Error, Recipient, bech32};
use p256::elliptic_curve::sec1::ToSec1Point;

use crate::public::{POST_QUANTUM_STANZA, Public, Seal};

pub(crate) const CLASSICAL_PREFIX: &str = "age1tag1";
pub(crate) const HYBRID_PREFIX: &str = "age1tagpq1";
const ML_KEM_KEY_LEN: usize = 1184;

/// Parses a compressed point of P-256.
pub(crate) fn classical(text: &str) -> Result<Recipient, Error> {
    let (name, key) = ("p256tag", bech32::decode(CLASSICAL_PREFIX, text.as_bytes())?.to_vec());
    let [2 | 3, ..] = key[..] else { return Err(invalid()) };
    let point = p256::PublicKey::from_sec1_bytes(&key).map_err(|_| invalid())?;
    let seal = seal::<DhP256HkdfSha256>(name, point.to_sec1_point(false).as_bytes())?;
    Ok(Recipient::new(Public { name, text: text.into(), key, seal }))
}

/// Parses an ML-KEM-768 key and an uncompressed point. Only the point goes into the tags.
pub(crate) fn hybrid(text: &str) -> Result<Recipient, Error> {
    let (name, key) = (POST_QUANTUM_STANZA, bech32::decode(HYBRID_PREFIX, text.as_bytes())?);
    let seal = seal::<MlKem768P256>(name, &key)?;
    Ok(Recipient::new(Public { name, text: text.into(), key: key[ML_KEM_KEY_LEN..].into(), seal }))
}

fn seal<K: Kem<PublicKey: Send + Sync> + 'static>(name: &str, key: &[u8]) -> Result<Seal, Error> {
    let key = K::PublicKey::from_bytes(key).map_err(|_| invalid())?;
    let info = format!("age-encryption.org/{name}");
    Ok(Box::new(move |file_key| {
        let seal = hpke::single_shot_seal::<ChaCha20Poly1305, HkdfSha256, K>;
        let (share, body) = seal(&OpModeS::Base, &key, info.as_bytes(), file_key, &[]).ok()?;
        Some((share.to_bytes().to_vec(), body))
    }))
}

fn invalid() -> Error {
    Error::DamagedKey("it is not a valid tagged recipient".into())
}
