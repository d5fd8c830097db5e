//! Keys and shorthands for the tests of the standard scheme.

use std::fmt::Debug;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};

use base64::prelude::*;
use nieder_file::{
    Ask, Contents, Decryptor, Encryptor, Error, Identity, IdentityFile, KeyKind, KeyReader,
    ParameterSet, Passphrase, Problem, PublicKey, Recipient, SecretKey, Source,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sha3::{Digest, Sha3_256};

pub(crate) const CHUNK: usize = 64 << 10;
pub(crate) const SEALED: usize = CHUNK + 16;

/// The example identities of the age specification.
pub(crate) const X25519: &str =
    "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX";
pub(crate) const POST_QUANTUM: &str =
    "AGE-SECRET-KEY-PQ-1XX76JRALNLXDMEW0CRK45QMCCH4X06SE84UN3VPM33W6HWDX0H3SK3ZQFR";

pub(crate) fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub(crate) fn data(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng(len as u64).fill_bytes(&mut bytes);
    bytes
}

/// A key pair of the smallest set.
pub(crate) fn pair(seed: u64) -> (SecretKey, PublicKey) {
    let kind = KeyKind::Standard(ParameterSet::McEliece348864f);
    SecretKey::generate_with_rng(kind, &mut rng(seed)).unwrap()
}

/// Reads a public key file that has any contents under their true fingerprint.
pub(crate) fn read_fingerprinted(first_line: &str, key: &[u8]) -> Result<PublicKey, Error> {
    let mut bytes = [first_line.as_bytes(), b"\n", key].concat();
    bytes.extend(Sha3_256::digest(&bytes));
    let (label, body) = ("NIEDER PUBLIC KEY-----", BASE64_STANDARD.encode(bytes));
    read_public(format!("-----BEGIN {label}\n{body}\n-----END {label}").as_bytes())
}

pub(crate) fn read_identities(input: impl Read) -> Result<IdentityFile, Error> {
    KeyReader::default().identities_from(input, "k")
}

pub(crate) fn identities(text: impl AsRef<[u8]>) -> Vec<Identity> {
    read_identities(text.as_ref()).unwrap().keys().expect("the key is locked").identities.clone()
}

pub(crate) fn read_list(mut input: impl Read + Send) -> Result<Vec<Recipient>, Error> {
    KeyReader::default().recipients_from(any(&mut input), Path::new("-"))
}

pub(crate) fn read_public(input: impl Read + Send) -> Result<PublicKey, Error> {
    let [key] = &read_list(input)?[..] else { panic!("there are several keys") };
    Ok(PublicKey::of(key).unwrap())
}

pub(crate) fn read_argument(text: &str) -> Result<Vec<Recipient>, Error> {
    KeyReader::default().read_recipients(&[Source::Argument(text.as_ref())])
}

pub(crate) fn inspect(file: &[u8]) -> Result<Contents, Error> {
    KeyReader::default().inspect(Cursor::new(file), Path::new("-"))
}

pub(crate) fn problem<T>(result: &Result<T, Error>) -> Option<&Problem> {
    result.as_ref().err()?.detail()
}

/// Gives these passphrases in turn and then gives up, and records all that it hears.
pub(crate) struct Typist(pub(crate) &'static [&'static str], pub(crate) Mutex<Vec<String>>);

impl Ask for Typist {
    fn tell(&self, message: &str) {
        self.1.lock().unwrap().push(message.into());
    }

    fn passphrase(&self, name: &str, failures: u32) -> io::Result<Option<Passphrase>> {
        self.tell(&format!("{name} {failures}"));
        Ok(self.0.get(failures as usize).map(|&text| Passphrase::new(text).unwrap()))
    }
}

impl Typist {
    pub(crate) fn heard(&self) -> Vec<String> {
        self.1.lock().unwrap().clone()
    }
}

pub(crate) fn typing(passphrases: &'static [&'static str]) -> (KeyReader, Arc<Typist>) {
    let typist = Arc::new(Typist(passphrases, Mutex::default()));
    (KeyReader::default().asking(typist.clone()), typist)
}

pub(crate) fn recipient(key: &str) -> Recipient {
    identities(key)[0].recipient().unwrap()
}

pub(crate) fn encryptor(identities: &[Identity]) -> Encryptor {
    let recipients: Vec<_> = identities.iter().map(|key| key.recipient().unwrap()).collect();
    Encryptor::new(&recipients).unwrap()
}

/// What `write` writes.
pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

pub(crate) fn encrypt(encryptor: &Encryptor, plaintext: &[u8]) -> Vec<u8> {
    written(|file| encryptor.encrypt(plaintext, file))
}

/// One type of reader, so that the compiler makes one copy of the code that takes it.
pub(crate) fn any(reader: &mut (impl Read + Send)) -> &mut (dyn Read + Send) {
    reader
}

/// What was released, and how it ended.
pub(crate) fn decrypt(
    identities: &[Identity],
    mut file: impl Read + Send,
) -> (Vec<u8>, Result<(), Error>) {
    let mut plaintext = Vec::new();
    let result = Decryptor::new(any(&mut file))
        .and_then(|f| f.threads(3).decrypt(identities, &mut plaintext));
    (plaintext, result)
}

#[track_caller]
pub(crate) fn assert_opens(identities: &[Identity], file: impl Read + Send, plaintext: &[u8]) {
    let (released, result) = decrypt(identities, file);
    result.unwrap();
    assert!(released == plaintext, "the plaintext of {} bytes differs", plaintext.len());
}

#[track_caller]
pub(crate) fn assert_says<T: Debug>(result: Result<T, Error>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "expected {words:?} in {message:?}");
}

/// Delivers at most so many bytes a call, like a pipe.
pub(crate) struct Trickle<'a>(pub(crate) &'a [u8], pub(crate) usize);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.1);
        self.0.read(&mut out[..len])
    }
}

/// The same text over and over, without end.
pub(crate) struct Endless<'a>(pub(crate) &'a [u8], pub(crate) usize);

impl Read for Endless<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = (&self.0[self.1..]).read(out)?;
        self.1 = (self.1 + len) % self.0.len();
        Ok(len)
    }
}

pub(crate) fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// `text` as editors and shells save it.
pub(crate) fn saved_forms(text: &[u8]) -> Vec<Vec<u8>> {
    let text = str::from_utf8(text).unwrap();
    let mut forms: Vec<Vec<u8>> = ["\r\n", "\r", " \t\n", "\n\n", "\r\r\n"]
        .map(|ending| text.replace('\n', ending).into())
        .into();
    forms.push(format!("\u{feff}\n{}", text.trim_end()).into());
    forms.push(utf16(&text.replace('\n', "\r\n")));
    forms
}
