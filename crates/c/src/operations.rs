//! The operations, on the caller's buffers.
//!
//! C allows an output to be uninitialised, and to overlap an input. So an output never becomes a
//! reference, and is written only after the last use of each input.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::{fmt, process, slice};

use chacha20::ChaCha20Rng;
use nieder_kem::{Ciphertext, Error, ParameterSet, PublicKey, SecretKey, SharedSecret};
use nieder_secret::ct::wiping_stack;
use rand_core::SeedableRng;

use crate::generator::{Generator, Random};

const SHARED_SECRET_LEN: usize = 32;
const MALFORMED: c_int = -1;
const BAD_GENERATOR: c_int = -2;
/// The stack that holds a seed and its generator. The KEM wipes what it uses below that.
const SEED_FRAMES: usize = 4 << 10;

/// # Safety
/// Each pointer is null, or valid for writing as many bytes as `set` gives its object.
pub(crate) unsafe fn keypair(set: ParameterSet, pk: *mut u8, sk: *mut u8) {
    // SAFETY: the contract is the same, and the seed has 32 bytes.
    with_seed(|seed| unsafe { keypair_from_seed(set, pk, sk, seed.as_ptr()) });
}

/// # Safety
/// As for [`keypair`]. `seed` is null, or 32 initialised bytes that no other thread changes meanwhile.
pub(crate) unsafe fn keypair_from_seed(
    set: ParameterSet,
    pk: *mut u8,
    sk: *mut u8,
    seed: *const u8,
) {
    refuse_null(&[pk, sk, seed]);
    // SAFETY: the buffer has this length, and this statement is the reference's last use.
    let (public, secret) = nieder_kem::generate_from_seed(set, unsafe { &*seed.cast() });
    // SAFETY: the buffers have these lengths, and the sources are our own.
    unsafe {
        write(pk, public.as_bytes());
        write(sk, secret.as_bytes());
    }
}

/// # Safety
/// Each pointer is null, or valid for as many bytes as `set` gives its object. `pk` is initialised,
/// and no other thread changes it meanwhile.
pub(crate) unsafe fn enc(set: ParameterSet, ct: *mut u8, k: *mut u8, pk: *const u8) -> c_int {
    let work = |public: PublicKey<&[u8]>| {
        Some(with_seed(|seed| public.encapsulate(&mut ChaCha20Rng::from_seed(*seed))))
    };
    // SAFETY: the contract is the same.
    unsafe { encapsulate(set, ct, k, pk, work) }
}

/// # Safety
/// As for [`enc`] and [`Generator::new`]. `random` does not change `pk`.
pub(crate) unsafe fn enc_with_random(
    set: ParameterSet,
    ct: *mut u8,
    k: *mut u8,
    pk: *const u8,
    random: Option<Random>,
    context: *mut c_void,
) -> c_int {
    let Some(random) = random else { abort(format_args!("the generator is a null pointer")) };
    // SAFETY: the contract includes this call's.
    let mut generator = unsafe { Generator::new(random, context) };
    let work = |public: PublicKey<&[u8]>| {
        Some(public.encapsulate(&mut generator)).filter(|_| !generator.has_failed())
    };
    // SAFETY: the contract includes this call's.
    unsafe { encapsulate(set, ct, k, pk, work) }
}

/// `work` gives `None` if its generator fails.
///
/// # Safety
/// As for [`enc`].
unsafe fn encapsulate(
    set: ParameterSet,
    ct: *mut u8,
    k: *mut u8,
    pk: *const u8,
    work: impl FnOnce(PublicKey<&[u8]>) -> Option<(Ciphertext, SharedSecret)>,
) -> c_int {
    refuse_null(&[ct, k, pk]);
    // SAFETY: the buffer has this length, and the next statement is the slice's last use.
    let pk = unsafe { slice::from_raw_parts(pk, set.public_key_len()) };
    let result = PublicKey::from_bytes(set, pk).map(work);
    // SAFETY: the buffers have these lengths, and the sources are our own.
    unsafe {
        let Ok(Some((ciphertext, secret))) = &result else {
            ct.write_bytes(0, set.ciphertext_len());
            k.write_bytes(0, SHARED_SECRET_LEN);
            return if result.is_ok() { BAD_GENERATOR } else { MALFORMED };
        };
        write(ct, ciphertext.as_bytes());
        write(k, secret.as_bytes());
    }
    0
}

/// # Safety
/// Each pointer is null, or valid for as many bytes as `set` gives its object. `ct` and `sk` are
/// initialised, and no other thread changes them meanwhile.
pub(crate) unsafe fn dec(set: ParameterSet, k: *mut u8, ct: *const u8, sk: *const u8) -> c_int {
    let open = |ct: &[u8], sk: &[u8]| {
        SecretKey::from_bytes(set, sk)?.decapsulate(&Ciphertext::from_bytes(set, ct)?)
    };
    // SAFETY: the contract is the same.
    unsafe { decapsulate(k, (ct, set.ciphertext_len()), (sk, set.secret_key_len()), open) }
}

/// `open` fails if the ciphertext or the key is malformed.
///
/// # Safety
/// As for [`dec`], with the length that stands beside each input.
pub(crate) unsafe fn decapsulate(
    k: *mut u8,
    (ct, ct_len): (*const u8, usize),
    (sk, sk_len): (*const u8, usize),
    open: impl FnOnce(&[u8], &[u8]) -> Result<SharedSecret, Error>,
) -> c_int {
    refuse_null(&[k, ct, sk]);
    // SAFETY: the buffers have these lengths, and the slices do not outlive this statement.
    let result =
        unsafe { open(slice::from_raw_parts(ct, ct_len), slice::from_raw_parts(sk, sk_len)) };
    // SAFETY: the buffer has this length, and the source is our own.
    unsafe {
        let Ok(secret) = result else {
            k.write_bytes(0xff, SHARED_SECRET_LEN);
            return MALFORMED;
        };
        write(k, secret.as_bytes());
    }
    0
}

/// # Safety
/// `out` is valid for writing as many bytes as `bytes` has, and does not overlap them.
unsafe fn write(out: *mut u8, bytes: &[u8]) {
    // SAFETY: that is the contract, and bytes need no alignment.
    unsafe { out.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
}

/// Runs `work` on a fresh seed from the system, and wipes the seed's copies.
///
/// No generator outlives a call, so threads share nothing, and neither `fork` nor a snapshot taken
/// between calls can repeat a secret. `enc` expands one seed because the system is several times
/// slower than ChaCha20 at the kilobyte that an error vector can take.
fn with_seed<T>(work: impl FnOnce(&[u8; 32]) -> T) -> T {
    wiping_stack::<SEED_FRAMES, _>(|| {
        let mut seed = [0; 32];
        if let Err(error) = getrandom::fill(&mut seed) {
            abort(format_args!("the system gave no random bytes: {error}"));
        }
        work(&seed)
    })
}

fn refuse_null(pointers: &[*const u8]) {
    if pointers.iter().any(|pointer| pointer.is_null()) {
        abort(format_args!("a buffer is a null pointer"));
    }
}

/// For a failure that the interface cannot report. `keypair` returns nothing, and libmceliece
/// promises 0 for most sets, so a caller would go on with a key that is no secret.
#[cold]
fn abort(cause: fmt::Arguments<'_>) -> ! {
    // There is nowhere else to say it if this fails.
    let _ = writeln!(io::stderr(), "libnieder_c: {cause}");
    process::abort()
}
