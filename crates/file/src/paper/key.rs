//! The keys of the paper's scheme. They stand among recipients and identities, but have no stanza.

use std::sync::Arc;

use nieder_age::{KeyBlock, bech32};
use nieder_goppa::{Params, keypair};

use super::{Header, size};
use crate::{
    Ask, Error, FileKey, Fingerprint, Identity, KeyKind, Labels, Problem, PublicKey, Recipient,
    Result, SecretKey, Stanza, Unwrap, Wrap, Zeroizing,
};

pub(crate) const SECRET_PREFIX: &str = "NIEDER-PAPER-KEY-1";

pub(crate) struct Public(Params, KeyBlock);

impl Public {
    pub(crate) fn new(n: usize, t: usize, block: KeyBlock) -> Result<Self> {
        let (params, (kind, matrix, _)) = (size::params(n, t)?, block.parts());
        if matrix.len() != params.public_key_bytes() {
            return Err(Error::damaged_key(format!("it has the wrong length for {kind}")));
        }
        Ok(Self(params, block))
    }

    pub(crate) fn name(&self) -> (KeyKind, Fingerprint) {
        (kind(self.0), self.1.parts().2)
    }
}

impl Wrap for Public {
    fn wrap_key(&self, _: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels)> {
        Err(Problem::PaperUnsupported("used with an age file").into())
    }

    fn type_name(&self) -> String {
        kind(self.0).to_string()
    }

    fn text(&self) -> Option<String> {
        Some(self.1.text())
    }
}

pub(crate) struct Secret {
    params: Params,
    seed: Zeroizing<[u8; 32]>,
    fingerprint: Fingerprint,
}

pub(crate) fn pair(params: Params, seed: &[u8; 32]) -> (Secret, Public) {
    let block = KeyBlock::new(&kind(params).to_string(), keypair(params, seed).0.to_bytes());
    (Secret { params, seed: (*seed).into(), fingerprint: block.parts().2 }, Public(params, block))
}

impl Secret {
    /// Reads the Bech32 of `version || size || seed (32) || fingerprint`.
    pub(crate) fn from_line(line: &[u8]) -> Result<Self> {
        let bytes = bech32::decode(SECRET_PREFIX, line)?;
        if let Some(version) = bytes.first().filter(|&&version| version > size::LATEST_VERSION) {
            return Err(Error::NewerVersion { what: "secret key", version: version.to_string() });
        }
        let malformed = || Error::damaged_key("its contents are malformed");
        let (rest, fingerprint) = bytes.split_last_chunk().ok_or_else(malformed)?;
        let Some(([version, size @ ..], seed)) = rest.split_last_chunk() else {
            return Err(malformed());
        };
        let params = size::from_bytes(*version, size).map_err(Error::damaged_key)?;
        Ok(Self { params, seed: Zeroizing::new(*seed), fingerprint: Fingerprint(*fingerprint) })
    }

    pub(crate) fn line(&self) -> Zeroizing<Vec<u8>> {
        let (version, size) = size::to_bytes(self.params.n(), self.params.t());
        let bytes = [&[version], &size[..], &*self.seed, &self.fingerprint.0].concat();
        bech32::encode(SECRET_PREFIX, &Zeroizing::new(bytes))
    }

    pub(crate) fn name(&self) -> (KeyKind, Fingerprint) {
        (kind(self.params), self.fingerprint)
    }
}

impl Unwrap for Secret {
    fn unwrap_key(&self, _: &[Stanza], _: &Arc<dyn Ask>) -> Result<Option<FileKey>> {
        Ok(None)
    }

    fn type_name(&self) -> String {
        kind(self.params).to_string()
    }

    fn recipient(&self) -> Result<Recipient> {
        match pair(self.params, &self.seed).1 {
            public if public.name() == self.name() => Ok(Recipient::new(public)),
            _ => Err(Error::damaged_key("its seeds do not match its fingerprint")),
        }
    }
}

/// Whether this is the key that a header names.
pub(crate) fn fits(&Header { n, t, fingerprint, .. }: &Header, identity: &Identity) -> bool {
    identity.as_kind().map(Secret::name)
        == Some((KeyKind::Paper { n, t }, Fingerprint(fingerprint)))
}

/// The bare Goppa code of a paper key.
pub fn paper_public_code(key: &PublicKey) -> Result<nieder_goppa::PublicKey> {
    let Public(params, block) = key.recipient.as_kind().ok_or(Problem::NotPaper)?;
    nieder_goppa::PublicKey::from_bytes(*params, block.parts().1).map_err(Error::damaged_key)
}

/// The bare decoder of a paper key. A standard key never gives one: a raw syndrome decoder under a
/// KEM key would break the KEM.
pub fn paper_secret_code(key: &SecretKey) -> Result<nieder_goppa::SecretKey> {
    let Secret { params, seed, .. } = key.identity.as_kind().ok_or(Problem::NotPaper)?;
    Ok(nieder_goppa::SecretKey::from_seed(*params, seed))
}

/// The seed of a paper key.
pub fn paper_seed(key: &SecretKey) -> Result<&[u8; 32]> {
    Ok(&key.identity.as_kind::<Secret>().ok_or(Problem::NotPaper)?.seed)
}

fn kind(params: Params) -> KeyKind {
    KeyKind::Paper { n: params.n(), t: params.t() }
}
