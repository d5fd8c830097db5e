//! Keys and stanzas for the targets that speak age.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use bech32::{Bech32, ByteIterExt, Fe32IterExt, Hrp};
use nieder_file::{
    Contents, Error, Identity, KeyKind, KeyReader, ParameterSet, SecretKey, run_age_plugin,
};

use crate::{rng, written};

/// The file key in every stanza that we make, so that a target can repair MACs and tags.
pub const FILE_KEY: [u8; 16] = [7; 16];

/// A secret key of each type, as its line in a key file.
pub static KEY_LINES: LazyLock<[String; 3]> = LazyLock::new(|| {
    let kind = KeyKind::Standard(ParameterSet::McEliece348864f);
    let (key, _) = SecretKey::generate_with_rng(kind, &mut rng()).unwrap();
    let text = String::from_utf8(written(|out| key.write(out)).unwrap()).unwrap();
    let [classical, hybrid] = ["age-secret-key-", "age-secret-key-pq-"]
        .map(|prefix| bech32(prefix, &[1; 32]).to_uppercase());
    [classical, hybrid, text.lines().last().unwrap().to_owned()]
});

pub fn identities(text: &[u8]) -> Vec<Identity> {
    reader().identities_from(text, "keys").unwrap().identities()
}

/// A reader that opens no file, whatever path a list may name.
pub fn reader() -> KeyReader {
    KeyReader::default().threads(1).opener(|_| Err(std::io::ErrorKind::NotFound.into()))
}

/// Describes a file as if it came from standard input.
pub fn inspect(file: &[u8]) -> Result<Contents, Error> {
    reader().inspect(std::io::Cursor::new(file), "-".as_ref())
}

/// Bech32 of any length, from an implementation that is not ours.
pub fn bech32(prefix: &str, bytes: &[u8]) -> String {
    let prefix = Hrp::parse(prefix).unwrap();
    bytes.iter().copied().bytes_to_fes().with_checksum::<Bech32>(&prefix).chars().collect()
}

pub fn base64(bytes: &[u8]) -> String {
    BASE64_STANDARD_NO_PAD.encode(bytes)
}

/// A plugin session: `commands`, `done`, and an answer for each of a few replies.
pub fn session(commands: &str) -> String {
    format!("{commands}-> done\n\n{}", "-> ok\n\n".repeat(4))
}

pub fn wrap_command() -> String {
    format!("-> wrap-file-key\n{}\n", base64(&FILE_KEY))
}

/// A stanza, without its arrow, that wraps [`FILE_KEY`] for the secret key `line`.
pub fn stanza(line: &str) -> String {
    let input = session(&format!("-> add-identity {line}\n\n{}", wrap_command()));
    let output = written(|out| run_age_plugin("recipient-v1", None, input.as_bytes(), out));
    let output = String::from_utf8(output.unwrap()).unwrap();
    let stanza = output.strip_prefix("-> recipient-stanza 0 ").unwrap();
    stanza.strip_suffix("-> done\n\n").unwrap().to_owned()
}
