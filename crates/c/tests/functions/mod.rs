//! The exported functions, found by their names as a C program finds them.

use std::ffi::{c_int, c_void};

use nieder_c as _;
use nieder_kem::ParameterSet;

type Random = unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> c_int;

#[allow(dead_code, reason = "the benchmark has no use for nieder's own functions")]
pub(crate) struct Functions {
    pub(crate) set: ParameterSet,
    pub(crate) keypair: unsafe extern "C" fn(*mut u8, *mut u8),
    pub(crate) enc: unsafe extern "C" fn(*mut u8, *mut u8, *const u8) -> c_int,
    pub(crate) dec: unsafe extern "C" fn(*mut u8, *const u8, *const u8) -> c_int,
    pub(crate) keypair_from_seed: unsafe extern "C" fn(*mut u8, *mut u8, *const u8),
    pub(crate) enc_with_random:
        unsafe extern "C" fn(*mut u8, *mut u8, *const u8, Random, *mut c_void) -> c_int,
}

macro_rules! import {
    (@one $code:literal $variant:literal) => {{
        unsafe extern "C" {
            #[link_name = concat!("mceliece_kem_", $code, $variant, "_keypair")]
            fn keypair(pk: *mut u8, sk: *mut u8);
            #[link_name = concat!("mceliece_kem_", $code, $variant, "_enc")]
            fn enc(ct: *mut u8, k: *mut u8, pk: *const u8) -> c_int;
            #[link_name = concat!("mceliece_kem_", $code, $variant, "_dec")]
            fn dec(k: *mut u8, ct: *const u8, sk: *const u8) -> c_int;
            #[link_name = concat!("nieder_mceliece", $code, $variant, "_keypair_from_seed")]
            fn keypair_from_seed(pk: *mut u8, sk: *mut u8, seed: *const u8);
            #[link_name = concat!("nieder_mceliece", $code, $variant, "_enc_with_random")]
            fn enc_with_random(
                ct: *mut u8, k: *mut u8, pk: *const u8, random: Random, context: *mut c_void,
            ) -> c_int;
        }
        let set = concat!("mceliece", $code, $variant).parse().unwrap();
        Functions { set, keypair, enc, dec, keypair_from_seed, enc_with_random }
    }};
    ($($code:literal)*) => {
        [$(
            import!(@one $code ""), import!(@one $code "f"),
            import!(@one $code "pc"), import!(@one $code "pcf"),
        )*]
    };
}

pub(crate) fn all() -> [Functions; 20] {
    import!("348864" "460896" "6688128" "6960119" "8192128")
}
