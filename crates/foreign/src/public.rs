//! What SSH keys and tagged recipients share: a stanza `NAME TAG [SHARE]`, whose tag tells whom it
//! is for without a passphrase, a PIN or a touch.

use std::sync::Arc;

use base64ct::{Base64Unpadded, Encoding};
use hkdf::Hkdf;
use nieder_age::{Ask, Error, FileKey, Labels, Stanza, Wrap};
use sha2::{Digest, Sha256};

use crate::error::refusal;

pub(crate) const POST_QUANTUM_STANZA: &str = "mlkem768p256tag";

/// Gives the share, which RSA leaves empty, and the body for a file key.
pub(crate) type Seal = Box<dyn Fn(&[u8]) -> Option<(Vec<u8>, Vec<u8>)> + Send + Sync>;

pub(crate) struct Public {
    pub(crate) name: &'static str,
    pub(crate) text: String,
    /// The bytes of the key that its tags are made from.
    pub(crate) key: Vec<u8>,
    pub(crate) seal: Seal,
}

/// An SSH key has one tag. That of a token is different in each stanza.
pub(crate) fn tag(name: &str, key: &[u8], share: &[u8]) -> String {
    let mut tag = Sha256::digest(key);
    if !name.starts_with("ssh-") {
        let salt = format!("age-encryption.org/{name}");
        tag = Hkdf::<Sha256>::extract(Some(salt.as_bytes()), &[share, &tag[..4]].concat()).0;
    }
    Base64Unpadded::encode_string(&tag[..4])
}

impl Wrap for Public {
    fn wrap_key(&self, key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let failed = || refusal(format!("encrypting to the {} key failed", self.name), None);
        let (share, body) = (self.seal)(key.as_bytes()).ok_or_else(failed)?;
        let mut arguments = vec![tag(self.name, &self.key, &share)];
        arguments.extend((!share.is_empty()).then(|| Base64Unpadded::encode_string(&share)));
        Ok((vec![Stanza::new(self.name, &arguments, &body)?], self.labels().unwrap_or_default()))
    }

    fn type_name(&self) -> String {
        self.name.into()
    }

    fn labels(&self) -> Option<Labels> {
        Some(Labels::from_iter((self.name == POST_QUANTUM_STANZA).then(|| "postquantum".into())))
    }

    fn tag(&self) -> Option<String> {
        Some(Base64Unpadded::encode_string(&Sha256::digest(&self.key)[..4]))
    }

    fn text(&self) -> Option<String> {
        Some(self.text.clone())
    }
}
