//! The payload's ChaCha20-Poly1305, and the one place that knows whose it is.
//!
//! It is `ring`'s, which is twice as fast as the RustCrypto one that wraps file keys. With the
//! feature `openssl` it is OpenSSL's, unless that has none, as in its FIPS mode.

use nieder_secret::ct::wiping_stack;
use ring::aead::{self, Aad, CHACHA20_POLY1305, LessSafeKey, UnboundKey};

pub(crate) type Nonce = [u8; 12];
pub(crate) type Tag = [u8; 16];

pub(crate) trait Cipher {
    fn seal(&mut self, nonce: Nonce, chunk: &mut [u8]) -> Tag;

    /// Whether the tag holds. If it does not, the chunk is spoilt.
    fn open(&mut self, nonce: Nonce, chunk: &mut [u8], tag: &Tag) -> bool;
}

/// No copy of the key outlives `work`.
pub(crate) fn with_cipher<T>(key: &[u8; 32], work: impl FnOnce(&mut dyn Cipher) -> T) -> T {
    wiping_stack::<8192, _>(|| {
        #[cfg(feature = "openssl")]
        if let Some(mut cipher) = of_openssl::new(key) {
            return work(&mut cipher);
        }
        work(&mut of_ring(key))
    })
}

fn of_ring(key: &[u8; 32]) -> LessSafeKey {
    LessSafeKey::new(UnboundKey::new(&CHACHA20_POLY1305, key).expect("the key has 32 bytes"))
}

impl Cipher for LessSafeKey {
    fn seal(&mut self, nonce: Nonce, chunk: &mut [u8]) -> Tag {
        let nonce = aead::Nonce::assume_unique_for_key(nonce);
        let tag = self.seal_in_place_separate_tag(nonce, Aad::empty(), chunk);
        let tag = tag.expect("a chunk is far below ChaCha20's limit");
        tag.as_ref().try_into().expect("a tag has 16 bytes")
    }

    fn open(&mut self, nonce: Nonce, chunk: &mut [u8], tag: &Tag) -> bool {
        let nonce = aead::Nonce::assume_unique_for_key(nonce);
        self.open_in_place_separate_tag(nonce, Aad::empty(), (*tag).into(), chunk, 0..).is_ok()
    }
}

#[cfg(feature = "openssl")]
mod of_openssl {
    use openssl::cipher_ctx::CipherCtx;

    use super::{Cipher, Nonce, Tag};

    /// OpenSSL wipes a context when it is freed.
    pub(super) fn new(key: &[u8; 32]) -> Option<CipherCtx> {
        let (cipher, mut context) =
            (openssl::cipher::Cipher::chacha20_poly1305(), CipherCtx::new().ok()?);
        context.encrypt_init(Some(cipher), Some(key), None).ok().map(|()| context)
    }

    impl Cipher for CipherCtx {
        fn seal(&mut self, nonce: Nonce, chunk: &mut [u8]) -> Tag {
            let mut tag = Tag::default();
            self.encrypt_init(None, None, Some(&nonce))
                .and_then(|()| self.cipher_update_inplace(chunk, chunk.len()))
                .and_then(|_| self.cipher_final(&mut []))
                .and_then(|_| self.tag(&mut tag))
                .expect("a context that has its key can seal");
            tag
        }

        fn open(&mut self, nonce: Nonce, chunk: &mut [u8], tag: &Tag) -> bool {
            self.decrypt_init(None, None, Some(&nonce))
                .and_then(|()| self.set_tag(tag))
                .and_then(|()| self.cipher_update_inplace(chunk, chunk.len()))
                .and_then(|_| self.cipher_final(&mut []))
                .is_ok()
        }
    }

    #[test]
    fn openssl_has_the_cipher_and_agrees_with_ring() {
        let key = &std::array::from_fn(|index| index as u8);
        let (mut ours, mut ring) = (new(key).unwrap(), super::of_ring(key));
        for len in [0, 1, 63, 64, 65, 1000, 65536] {
            let (nonce, plain) = ([len as u8; 12], vec![7; len]);
            let (mut sealed, mut expected) = (plain.clone(), plain.clone());
            let tag = ours.seal(nonce, &mut sealed);
            assert!(tag == ring.seal(nonce, &mut expected) && sealed == expected);
            assert!(!ours.open(nonce, &mut expected, &tag.map(|byte| byte ^ 1)));
            assert!(ours.open(nonce, &mut sealed, &tag) && sealed == plain);
        }
    }
}
