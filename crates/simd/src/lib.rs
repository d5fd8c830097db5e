#![doc = include_str!("../README.md")]
//!
//! An algorithm is written once, generic over [`Simd`], and entered with [`dispatch!`]. A value
//! of a `Simd` type is a token: only CPU detection makes one, so its methods are safe.
//!
//! Code is compiled for the back end's instructions only where it is inlined into `dispatch!` or
//! [`enter!`]. So mark generic functions and their closures `#[inline(always)]`, and give a
//! large function an `enter!` of its own.
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[macro_use]
mod vector;

mod avx2;
mod avx512;
mod portable;
mod v128;

/// The list of back ends, slowest first, which it passes to the macro `$then`.
///
/// Each line has a back end's folder, its token, the targets that have it, and the features that an
/// x86-64 CPU needs for it. Other targets fix their features at compile time. Detection,
/// [`dispatch!`] and [`enter!`] are all made from this list.
#[macro_export]
macro_rules! back_ends {
    ([$($then:tt)*] $($arguments:tt)*) => {
        $($then)*! {
            [$($arguments)*]
            portable::Portable(all()) [];
            v128::V128(any(
                target_arch = "x86_64",
                all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
                all(target_arch = "wasm32", target_feature = "simd128")
            )) ["ssse3" "sse4.1" "sse4.2" "popcnt"];
            avx2::Avx2(target_arch = "x86_64") ["avx2" "bmi1" "bmi2" "lzcnt" "popcnt" "fma"];
            avx512::Avx512(target_arch = "x86_64") [
                "avx2" "bmi1" "bmi2" "lzcnt" "popcnt" "fma" "avx512f" "avx512bw" "avx512cd"
                "avx512dq" "avx512vl" "avx512vbmi" "avx512vbmi2" "avx512vpopcntdq" "gfni"
            ];
        }
    };
}

mod backend;
mod bits;
mod block;
mod enter;
mod hint;
mod lanes;
mod sort;
pub mod token;

pub use backend::{Backend, BackendError};
pub use bits::{Bits, transpose_8x8};
pub use block::Block;
pub use hint::{prefetch, through_memory};
pub use lanes::{Lanes, Mask, U32s};
pub use sort::Sort;

/// Everything that a back end provides.
pub trait Simd: Bits + Lanes + Sort {}

impl<S: Bits + Lanes + Sort> Simd for S {}
