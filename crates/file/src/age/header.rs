//! The header: a version line, a stanza for each recipient, and a MAC under the file key.

use std::io::{BufRead, Read};

use hmac::{Hmac, KeyInit, Mac};
use nieder_secret::ct::wiping_stack;
use nieder_stream::{excerpt, fill};
use rand_core::Rng;
use sha2::Sha256;

use super::payload::{NONCE_LEN, Payload};
use super::wrap::scrypt::Scrypt;
use super::{FILE, FileKey, hkdf, identity, recipient, stanza};
use crate::buffer::KEM_STACK_LEN;
use crate::{Error, Identity, Recipient, Result, Stanza, StanzaKind, limits, random};

const VERSION_LINE: &[u8] = b"age-encryption.org/v1\n";
/// The MAC covers the header up to and including this mark.
const MAC_MARK: &[u8] = b"---";
const MAX_VERSION_LEN: u64 = 256;
const TOO_LONG: Error =
    Error::Limit { what: "the size of the header in bytes", limit: limits::HEADER_LEN };

/// All of a file that comes before its chunks.
pub(crate) struct Header {
    stanzas: Vec<Stanza>,
    pub(crate) kinds: Vec<StanzaKind>,
    /// Its length in the file, without the nonce.
    pub(crate) len: usize,
    mac: [u8; 32],
    nonce: [u8; NONCE_LEN],
}

impl Header {
    pub(crate) fn read(input: &mut dyn BufRead) -> Result<Self> {
        let mut bounded = input.take(limits::HEADER_LEN as u64);
        let (stanzas, mac) = parse(&mut bounded).map_err(|error| match error {
            Error::CutOff if bounded.limit() == 0 => TOO_LONG,
            error => error,
        })?;
        let len = limits::HEADER_LEN - bounded.limit() as usize;
        let (kinds, mut nonce) = (kinds(&stanzas)?, [0; NONCE_LEN]);
        match fill(input, &mut nonce).map_err(Error::reading)? {
            NONCE_LEN => Ok(Self { stanzas, kinds, len, mac, nonce }),
            _ => Err(Error::CutOff),
        }
    }

    /// The file key, from the first identity that fits, once it has vouched for the header.
    pub(crate) fn unlock(&self, identities: &[Identity], max_log_n: u8) -> Result<FileKey> {
        let has_passphrase = identities.iter().any(|each| each.as_kind::<Scrypt>().is_some());
        if has_passphrase {
            self.check_work_factor(max_log_n)?;
        }
        let Some(file_key) = identity::unwrap(identities, &self.stanzas)? else {
            return Err(match (&self.kinds[..], has_passphrase) {
                ([StanzaKind::Scrypt { .. }], true) => Error::WrongPassphrase,
                ([StanzaKind::Scrypt { .. }], false) => Error::PassphraseNeeded,
                _ => Error::WrongKey,
            });
        };
        // The syntax is canonical, so writing the stanzas again gives the bytes that were read.
        let verify = || mac(&file_key, &authenticated(&self.stanzas)).verify_slice(&self.mac);
        wiping_stack::<KEM_STACK_LEN, _>(verify).map(|()| file_key).map_err(|_| Error::HeaderMac)
    }

    pub(crate) fn check_work_factor(&self, max_log_n: u8) -> Result<()> {
        match self.kinds[..] {
            [StanzaKind::Scrypt { log_n }] if log_n > max_log_n => Err(Error::Limit {
                what: "the header's scrypt work factor",
                limit: max_log_n.into(),
            }),
            _ => Ok(()),
        }
    }

    pub(crate) fn payload(&self, file_key: &FileKey) -> Payload {
        Payload::new(file_key, &self.nonce)
    }

    /// The bytes of a header that gives the same payload to other recipients.
    pub(crate) fn rewrap(&self, file_key: &FileKey, recipients: &[Recipient]) -> Result<Vec<u8>> {
        wiping_stack::<KEM_STACK_LEN, _>(|| to_bytes(recipients, file_key, &self.nonce))
    }
}

/// Draws a file key and a nonce. Gives the bytes of their header, and the payload that follows it.
pub(crate) fn create(recipients: &[Recipient]) -> Result<(Vec<u8>, Payload)> {
    let (mut rng, mut file_key, mut nonce) = (random::system()?, FileKey::new(&[0; _]), [0; _]);
    rng.fill_bytes(&mut file_key.0[..]);
    rng.fill_bytes(&mut nonce);
    let bytes = wiping_stack::<KEM_STACK_LEN, _>(|| to_bytes(recipients, &file_key, &nonce))?;
    Ok((bytes, Payload::new(&file_key, &nonce)))
}

/// Any kind of recipient may make the stanzas, so what could not be read again is refused.
fn to_bytes(to: &[Recipient], file_key: &FileKey, nonce: &[u8; NONCE_LEN]) -> Result<Vec<u8>> {
    let (mut stanzas, mut labels) = (Vec::new(), Vec::new());
    for recipient in to {
        let (own_stanzas, own_labels) = recipient.wrap(file_key)?;
        if let Err(error) = kinds(&own_stanzas) {
            let name = recipient.type_name();
            return Err(Error::Foreign(format!("from a {name} recipient, {error}").into()));
        }
        stanzas.extend(own_stanzas);
        labels.push(own_labels);
        check_recipient_count(stanzas.len())?;
    }
    recipient::check_mix(&labels)?;
    // Each has passed alone, which leaves only this fault.
    kinds(&stanzas).map_err(|_| Error::MixedPassphrase)?;
    let mut bytes = authenticated(&stanzas);
    let mac = mac(file_key, &bytes).finalize().into_bytes();
    bytes.extend_from_slice(format!(" {}\n", stanza::encode(&mac)).as_bytes());
    if bytes.len() > limits::HEADER_LEN {
        return Err(TOO_LONG);
    }
    bytes.extend_from_slice(nonce);
    Ok(bytes)
}

fn parse(input: &mut impl BufRead) -> Result<(Vec<Stanza>, [u8; 32])> {
    // A conversion may have left the file no line feed at all.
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
        stanzas.push(Stanza::read(&line, input)?);
    }
}

/// Checks the form of every stanza of a known type, so that no key ever meets a malformed one.
fn kinds(stanzas: &[Stanza]) -> Result<Vec<StanzaKind>> {
    // rage adds a stanza of random bytes, so that readers keep passing over unknown ones.
    let real = stanzas.iter().filter(|stanza| !stanza.name().ends_with("-grease"));
    let kinds = real.map(StanzaKind::of).collect::<Result<Vec<_>>>()?;
    match stanzas.len() {
        0 => Err(Error::damaged_header("it has no stanza")),
        2.. if kinds.iter().any(|kind| matches!(kind, StanzaKind::Scrypt { .. })) => {
            Err(Error::damaged_header("a passphrase's stanza is not the only one"))
        }
        _ => Ok(kinds),
    }
}

fn authenticated(stanzas: &[Stanza]) -> Vec<u8> {
    let mut bytes = VERSION_LINE.to_vec();
    stanzas.iter().for_each(|stanza| bytes.extend_from_slice(&stanza.to_bytes()));
    bytes.extend_from_slice(MAC_MARK);
    bytes
}

/// Refuses more recipients than one file may have.
pub fn check_recipient_count(count: usize) -> Result<()> {
    Error::check_limit("the number of recipients", count, limits::RECIPIENTS)
}

fn check_version(line: &[u8]) -> Result<()> {
    match line.strip_prefix(FILE.magic) {
        Some(b"v1\n") => Ok(()),
        _ if VERSION_LINE.starts_with(line) => Err(Error::CutOff),
        Some([b'v', b'1', rest @ ..]) if is_changed_line_feed(rest) => Err(Error::Mangled),
        Some([b'v', number @ ..])
            if matches!(number, [b'2'..=b'9', ..] | [b'1', b'0'..=b'9', ..]) =>
        {
            Err(Error::NewerVersion { what: "age file", version: excerpt(number.trim_ascii_end()) })
        }
        _ => Err(Error::damaged_header("its first line is not age-encryption.org/v1")),
    }
}

fn is_changed_line_feed(rest: &[u8]) -> bool {
    [&b"\r"[..], b" -> ", b"-> ", b"\\n", b"\\r", b"=0A"].iter().any(|form| rest.starts_with(form))
}

fn mac(file_key: &FileKey, header: &[u8]) -> Hmac<Sha256> {
    let key = hkdf(file_key.as_bytes(), &[], "header");
    Hmac::new_from_slice(&*key).expect("HMAC takes a key of any length").chain_update(header)
}
