//! The header: a version line, a stanza for each recipient, and a MAC under the file key.

use std::io::{BufRead, Read};

use hmac::{Hmac, KeyInit, Mac};
use nieder_stream::{excerpt, fill};
use rand_core::Rng;
use sha2::Sha256;

use crate::payload::{NONCE_LEN, Payload};
use crate::wrap::scrypt;
use crate::{
    Error, FileKey, Identity, Opener, Recipient, Result, Stanza, check_recipient_count, hkdf,
    identity, limits, pem, recipient, stanza, system_rng, wiping_stack,
};

const VERSION_LINE: &[u8] = b"age-encryption.org/v1\n";
/// The MAC covers the header up to and including this mark.
const MAC_MARK: &[u8] = b"---";
const MAX_VERSION_LEN: u64 = 256;
const TOO_LONG: Error =
    Error::Limit { what: "the size of the header in bytes", limit: limits::HEADER_LEN };

/// All of a file that comes before its chunks.
#[derive(Debug)]
pub struct Header {
    stanzas: Vec<Stanza>,
    size: usize,
    mac: [u8; 32],
    nonce: [u8; NONCE_LEN],
}

impl Header {
    /// Reads from the first byte of a binary file to its first chunk, and checks the form of every
    /// stanza of a known type.
    pub fn read(input: &mut dyn BufRead) -> Result<Self> {
        let mut bounded = input.take(limits::HEADER_LEN as u64);
        let (stanzas, mac) = parse(&mut bounded).map_err(|error| match error {
            Error::CutOff if bounded.limit() == 0 => TOO_LONG,
            error => error,
        })?;
        let (size, mut nonce) = (limits::HEADER_LEN - bounded.limit() as usize, [0; NONCE_LEN]);
        check(&stanzas)?;
        match fill(input, &mut nonce).map_err(Error::reading)? {
            NONCE_LEN => Ok(Self { stanzas, size, mac, nonce }),
            _ => Err(Error::CutOff),
        }
    }

    /// Its stanzas, which nothing vouches for yet.
    pub fn stanzas(&self) -> &[Stanza] {
        &self.stanzas
    }

    /// Its length in bytes, without the nonce that follows the MAC.
    pub fn size(&self) -> usize {
        self.size
    }

    /// If a passphrase opens the file, the base-two logarithm of scrypt's cost.
    pub fn work_factor(&self) -> Option<u8> {
        scrypt::work_factor(&self.stanzas[0])
    }

    /// Finds the file key as [`find_file_key`](crate::find_file_key) does, and checks the MAC.
    pub fn unlock(&self, identities: &[Identity], max_work_factor: u8) -> Result<Opener> {
        let (log_n, limit) = (self.work_factor().unwrap_or(0), max_work_factor);
        Error::check_limit("the header's scrypt work factor", log_n.into(), limit.into())?;
        wiping_stack(|| {
            let none = self.work_factor().map_or(Error::WrongKey, |_| Error::PassphraseNeeded);
            let file_key = identity::search(identities, &self.stanzas)?.ok_or(none)?;
            // The syntax is canonical, so writing the stanzas again gives the bytes that were read.
            let mac = mac(&file_key, &authenticated(&self.stanzas));
            mac.verify_slice(&self.mac).map_err(|_| Error::HeaderMac)?;
            let payload = Payload::new(&file_key, &self.nonce);
            Ok(Opener { payload, start: (self.size + NONCE_LEN) as u64 })
        })
    }
}

/// Draws a file key and a nonce. Gives the bytes of their header, and the payload that follows it.
/// Any kind of recipient may make the stanzas, so what could not be read again is refused.
pub(crate) fn create(recipients: &[Recipient]) -> Result<(Vec<u8>, Payload)> {
    let (mut rng, mut file_key, mut nonce) = (system_rng()?, FileKey::new(&[0; _]), [0; _]);
    rng.fill_bytes(&mut file_key.0[..]);
    rng.fill_bytes(&mut nonce);
    let (mut stanzas, mut labels) = (Vec::new(), Vec::new());
    for Recipient { kind, user, .. } in recipients {
        let (own_stanzas, own_labels) = kind.wrap_key(&file_key, user)?;
        if let Err(error) = check(&own_stanzas) {
            let name = kind.type_name();
            return Err(Error::Foreign(format!("from a {name} recipient, {error}").into()));
        }
        stanzas.extend(own_stanzas);
        labels.push(own_labels);
        check_recipient_count(stanzas.len())?;
    }
    recipient::check_mix(&labels)?;
    // Each has passed alone, which leaves only this fault.
    check_company(&stanzas).map_err(|_| Error::MixedPassphrase)?;
    let mut bytes = authenticated(&stanzas);
    let mac = mac(&file_key, &bytes).finalize().into_bytes();
    bytes.extend_from_slice(format!(" {}\n", stanza::encode(&mac)).as_bytes());
    if bytes.len() > limits::HEADER_LEN {
        return Err(TOO_LONG);
    }
    bytes.extend_from_slice(&nonce);
    Ok((bytes, Payload::new(&file_key, &nonce)))
}

fn parse(input: &mut impl BufRead) -> Result<(Vec<Stanza>, [u8; 32])> {
    let mut first = Vec::new();
    input.take(MAX_VERSION_LEN).read_until(b'\n', &mut first).map_err(Error::reading)?;
    check_version(&first)?;
    let mut stanzas = Vec::new();
    loop {
        let line = stanza::read_line(input)?;
        if let Some(rest) = line.strip_prefix(MAC_MARK) {
            let mac = rest.strip_prefix(b" ").and_then(stanza::decode);
            let mac = mac.ok_or_else(|| Error::damaged_header("its MAC line is malformed"))?;
            return Ok((stanzas, mac));
        }
        check_recipient_count(stanzas.len() + 1)?;
        stanzas.push(Stanza::read_after(&line, input)?);
    }
}

/// After this, no key meets a malformed stanza.
fn check(stanzas: &[Stanza]) -> Result<()> {
    stanzas.iter().try_for_each(Stanza::check).and_then(|()| check_company(stanzas))
}

fn check_company(stanzas: &[Stanza]) -> Result<()> {
    match stanzas.len() {
        0 => Err(Error::damaged_header("it has no stanza")),
        2.. if stanzas.iter().any(|stanza| stanza.name() == scrypt::NAME) => {
            Err(Error::damaged_header("a passphrase's stanza is not the only one"))
        }
        _ => Ok(()),
    }
}

fn authenticated(stanzas: &[Stanza]) -> Vec<u8> {
    let mut bytes = VERSION_LINE.to_vec();
    stanzas.iter().for_each(|stanza| bytes.extend_from_slice(&stanza.to_bytes()));
    bytes.extend_from_slice(MAC_MARK);
    bytes
}

fn check_version(line: &[u8]) -> Result<()> {
    match line.strip_prefix(pem::FILE.magic) {
        Some(b"v1\n") => Ok(()),
        _ if VERSION_LINE.starts_with(line) => Err(Error::CutOff),
        Some([b'v', number @ ..])
            if matches!(number, [b'2'..=b'9', ..] | [b'1', b'0'..=b'9', ..]) =>
        {
            Err(Error::NewerVersion { what: "age file", version: excerpt(number.trim_ascii_end()) })
        }
        _ => Err(Error::damaged_header("its first line is not age-encryption.org/v1")),
    }
}

fn mac(file_key: &FileKey, header: &[u8]) -> Hmac<Sha256> {
    let key = hkdf(file_key.as_bytes(), &[], "header");
    Hmac::new_from_slice(&*key).expect("HMAC takes a key of any length").chain_update(header)
}
