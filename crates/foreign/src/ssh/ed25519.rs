//! The `ssh-ed25519` stanza: X25519 with the key's point, moved to the Montgomery curve.

use chacha20poly1305::aead::Aead;
use chacha20poly1305::{ChaCha20Poly1305, KeyInit};
use curve25519_dalek::MontgomeryPoint as Point;
use curve25519_dalek::traits::IsIdentity;
use hkdf::Hkdf;
use sha2::Sha256;
use zeroize::Zeroizing;

const INFO: &[u8] = b"age-encryption.org/v1/ssh-ed25519";

/// The share and the body. `encoded` is the recipient in SSH's encoding.
pub(super) fn seal(encoded: &[u8], to: Point, file_key: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    let mut ephemeral = Zeroizing::new([0; 32]);
    getrandom::fill(&mut *ephemeral).ok()?;
    let share = Point::mul_base_clamped(*ephemeral);
    let cipher = cipher(encoded, to.mul_clamped(*ephemeral), share, to)?;
    Some((share.0.into(), cipher.encrypt(&Default::default(), file_key).ok()?))
}

pub(super) fn open(encoded: &[u8], key: &[u8; 32], share: &[u8], body: &[u8]) -> Option<Vec<u8>> {
    let share = Point(share.try_into().ok()?);
    let cipher = cipher(encoded, share.mul_clamped(*key), share, Point::mul_base_clamped(*key))?;
    cipher.decrypt(&Default::default(), body).ok()
}

/// `None` if the shared secret is zero, and so known to everybody.
fn cipher(encoded: &[u8], shared: Point, share: Point, to: Point) -> Option<ChaCha20Poly1305> {
    let tweaked = Zeroizing::new(shared.mul_clamped(*hkdf(&[], encoded)));
    let key = hkdf(&tweaked.0, &[share.0, to.0].concat());
    (!tweaked.is_identity()).then(|| ChaCha20Poly1305::new((&*key).into()))
}

fn hkdf(secret: &[u8], salt: &[u8]) -> Zeroizing<[u8; 32]> {
    let mut key = Zeroizing::new([0; 32]);
    Hkdf::<Sha256>::new(Some(salt), secret).expand(INFO, &mut *key).expect("32 bytes are allowed");
    key
}
