//! What the fuzz targets share. Each target is one file under `targets/`, with its seeds and checks.

pub mod age;

use std::fmt::Display;
use std::io::{self, Read};
use std::path::Path;
use std::{env, fs};

use base64::prelude::{BASE64_STANDARD, Engine};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// Declares the target of a file that has `fn seeds()` and `fn check(&[u8]) -> Option<()>`.
/// `check` returns `None` where an input goes no further, and panics on a fault.
#[macro_export]
macro_rules! target {
    () => {
        libfuzzer_sys::fuzz_target!(init: $crate::sow(seeds), |data: &[u8]| {
            check(data);
        });
    };
}

/// Writes the seeds to the folder `$NIEDER_FUZZ_SEED`, if that is set.
pub fn sow(seeds: fn() -> Vec<Vec<u8>>) {
    let Some(folder) = env::var_os("NIEDER_FUZZ_SEED") else { return };
    for (number, seed) in seeds().iter().enumerate() {
        fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).unwrap();
    }
}

/// A seed: the bytes that steer the target, then its data.
pub fn seed(head: &[u8], data: impl AsRef<[u8]>) -> Vec<u8> {
    [head, data.as_ref()].concat()
}

/// A frozen sample.
pub fn kat(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../kat").join(name)).unwrap()
}

pub fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(0)
}

/// The item that `byte` selects.
pub fn pick<T>(items: &[T], byte: u8) -> &T {
    &items[usize::from(byte) % items.len()]
}

/// `data` over and over, or zeros if there is none, so that a short input can stand for a long one.
pub fn stretched(data: &[u8], len: usize) -> Vec<u8> {
    let mut bytes = data.repeat(len.div_ceil(data.len().max(1)));
    bytes.resize(len, 0);
    bytes
}

/// What `write` writes, or its error.
pub fn written<T, E>(write: impl FnOnce(&mut Vec<u8>) -> Result<T, E>) -> Result<Vec<u8>, E> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|_| bytes)
}

/// Like `Result::ok`, but checks that an error has a message that is safe to print.
pub fn accepted<T>(result: Result<T, impl Display>) -> Option<T> {
    let check = |message: String| {
        assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
    };
    result.map_err(|error| check(error.to_string())).ok()
}

/// The same for a diagnosis of known answers, which has several lines.
pub fn diagnosed<T>(result: Result<T, impl Display>) -> Option<T> {
    accepted(result.map_err(|error| error.to_string().replace('\n', " ")))
}

pub fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}

pub fn utf16(text: &[u8], unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{}", String::from_utf8_lossy(text)).encode_utf16().flat_map(unit).collect()
}

pub fn pem(label: &str, bytes: &[u8]) -> Vec<u8> {
    let lines: String = bytes.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n").into()
}

/// Reads at most `1 + step` bytes at a time, as a pipe may.
pub fn trickle(bytes: &[u8], step: u8) -> impl Read + Send {
    struct Trickle<'a>(&'a [u8], usize);

    impl Read for Trickle<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            let len = out.len().min(self.1);
            self.0.read(&mut out[..len])
        }
    }

    Trickle(bytes, 1 + usize::from(step))
}

/// Puts a CRC-32 after each part, over all the parts so far. Paper files and coded integers do so.
pub fn chain_checksums<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let (mut file, mut checksum) = (Vec::new(), crc32fast::Hasher::new());
    for part in parts {
        checksum.update(part);
        file.extend(part);
        file.extend(checksum.clone().finalize().to_be_bytes());
    }
    file
}
