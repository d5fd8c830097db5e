//! The functions that `check.mjs` calls. It hands each its arguments through `take`, and gets the
//! results through `give`.

use std::convert::Infallible;

use nieder_constant_weight::Codec;
use rand_core::{TryCryptoRng, TryRng, utils};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the next argument, of at most `len` bytes, and returns its length.
    fn take(at: *mut u8, len: usize) -> usize;
    /// Reads `len` bytes.
    fn give(at: *const u8, len: usize);
    /// Writes `len` bytes from NIST's generator.
    fn random(at: *mut u8, len: usize);
}

fn argument() -> Vec<u8> {
    let mut bytes = vec![0; 1 << 16];
    // SAFETY: the host writes only within `bytes`.
    let len = unsafe { take(bytes.as_mut_ptr(), bytes.len()) };
    bytes.truncate(len);
    bytes
}

fn name() -> String {
    String::from_utf8(argument()).unwrap()
}

fn result(bytes: &[u8]) {
    // SAFETY: the host reads only within `bytes`.
    unsafe { give(bytes.as_ptr(), bytes.len()) }
}

struct HostRng;

impl TryRng for HostRng {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        // SAFETY: the host writes only within `bytes`.
        unsafe { random(bytes.as_mut_ptr(), bytes.len()) };
        Ok(())
    }
}

impl TryCryptoRng for HostRng {}

/// Gives the name of the back end in use.
#[unsafe(no_mangle)]
extern "C" fn backend() {
    result(nieder_simd::Backend::current().name().as_bytes());
}

/// Takes a set's name. Gives both keys, a ciphertext, and the secret as sent and as received.
#[unsafe(no_mangle)]
extern "C" fn record() {
    let (public, secret) = nieder_kem::generate(name().parse().unwrap(), &mut HostRng);
    let (ciphertext, sent) = public.encapsulate(&mut HostRng);
    result(public.as_bytes());
    result(secret.as_bytes());
    result(ciphertext.as_bytes());
    result(sent.as_bytes());
    result(secret.decapsulate(&ciphertext).unwrap().as_bytes());
}

/// Takes a codec's name and a message. Gives its words as JSON, and what they decode to.
#[unsafe(no_mangle)]
extern "C" fn words(n: u32, t: u32) {
    let codec = Codec::new(name().parse().unwrap(), n as usize, t as usize).unwrap();
    let message = argument();
    let words = codec.encode(&message);
    result(format!("{words:?}").as_bytes());
    result(&codec.decode(&words, message.len()).unwrap());
}
