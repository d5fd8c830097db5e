#![doc = include_str!("../README.md")]
#![allow(unsafe_code, reason = "this crate is the boundary with C")]

mod generator;
mod operations;

use std::ffi::{c_int, c_void};

use nieder_kem::{Ciphertext, Error, ParameterSet, PreparedKey};

/// The set of this name. Any other name stops the build.
const fn named(name: &str) -> ParameterSet {
    let mut i = 0;
    while !ParameterSet::ALL[i].name().eq_ignore_ascii_case(name) {
        i += 1;
    }
    ParameterSet::ALL[i]
}

/// The functions of `include/mceliece.h`. A panic cannot leave an `extern "C"` function: it aborts.
macro_rules! export {
    ($($name:literal)*) => {$(const _: () = {
        const SET: ParameterSet = named(concat!("mceliece", $name));

        #[unsafe(export_name = concat!("mceliece_kem_", $name, "_keypair"))]
        unsafe extern "C" fn keypair(pk: *mut u8, sk: *mut u8) {
            // SAFETY: the header asks for buffers of this set's sizes.
            unsafe { operations::keypair(SET, pk, sk) }
        }

        #[unsafe(export_name = concat!("mceliece_kem_", $name, "_enc"))]
        unsafe extern "C" fn enc(ct: *mut u8, k: *mut u8, pk: *const u8) -> c_int {
            // SAFETY: the header asks for buffers of this set's sizes.
            unsafe { operations::enc(SET, ct, k, pk) }
        }

        #[unsafe(export_name = concat!("mceliece_kem_", $name, "_dec"))]
        unsafe extern "C" fn dec(k: *mut u8, ct: *const u8, sk: *const u8) -> c_int {
            // SAFETY: the header asks for buffers of this set's sizes.
            unsafe { operations::dec(SET, k, ct, sk) }
        }

        #[unsafe(export_name = concat!("nieder_mceliece", $name, "_keypair_from_seed"))]
        unsafe extern "C" fn keypair_from_seed(pk: *mut u8, sk: *mut u8, seed: *const u8) {
            // SAFETY: the header asks for buffers of this set's sizes, and a seed of 32 bytes.
            unsafe { operations::keypair_from_seed(SET, pk, sk, seed) }
        }

        #[unsafe(export_name = concat!("nieder_mceliece", $name, "_enc_with_random"))]
        unsafe extern "C" fn enc_with_random(
            ct: *mut u8,
            k: *mut u8,
            pk: *const u8,
            random: Option<generator::Random>,
            context: *mut c_void,
        ) -> c_int {
            // SAFETY: the header asks for buffers of this set's sizes, and for such a generator.
            unsafe { operations::enc_with_random(SET, ct, k, pk, random, context) }
        }
    };)*};
}

#[unsafe(no_mangle)]
unsafe extern "C" fn nieder_mceliece_round2_dec(
    k: *mut u8,
    ct: *const u8,
    ct_len: usize,
    sk: *const u8,
    sk_len: usize,
) -> c_int {
    // The lengths leave a set and its `f` variant, which decapsulate alike.
    let fits =
        |set: &&ParameterSet| (set.ciphertext_len(), set.round2_key_len()) == (ct_len, sk_len);
    let open = |ct: &[u8], sk: &[u8]| {
        let set = *ParameterSet::ALL.iter().find(fits).ok_or(Error::UnknownSet)?;
        PreparedKey::from_round2(set, sk)?.decapsulate(&Ciphertext::from_bytes(set, ct)?)
    };
    // SAFETY: the header asks for buffers of these lengths.
    unsafe { operations::decapsulate(k, (ct, ct_len), (sk, sk_len), open) }
}

export! {
    "348864"  "348864f"  "348864pc"  "348864pcf"
    "460896"  "460896f"  "460896pc"  "460896pcf"
    "6688128" "6688128f" "6688128pc" "6688128pcf"
    "6960119" "6960119f" "6960119pc" "6960119pcf"
    "8192128" "8192128f" "8192128pc" "8192128pcf"
}
