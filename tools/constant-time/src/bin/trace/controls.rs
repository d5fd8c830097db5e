//! Deliberate leaks, which the tracer must catch and name.

use std::arch::asm;
use std::hint::black_box;

use nieder_constant_time::leak;
use nieder_simd::{Backend, Bits, dispatch};

use crate::watch::Kind;

/// It takes 64 secret bytes.
pub type Control = (&'static str, Kind, fn(&[u8]));

/// Leaks a byte that went through a vector register, from code compiled for the back end.
macro_rules! in_kernel {
    (|$byte:ident| $leak:expr) => {
        |secret| {
            dispatch!(|s| {
                let $byte = s.first_byte(s.shift_bytes_down(black_box(s.load(secret))));
                black_box($leak);
            })
        }
    };
}

/// Loads `ymm0` with the secret and `ymm1` with zeros, and runs instructions that may access 1 KiB
/// at `rdi`. Assembly, because the compiler might turn an intrinsic into something harmless.
macro_rules! assembly {
    ($($line:literal),*) => {
        |secret| {
            let (secret, mut table) = (&secret[..64], [0u8; 1024]);
            // SAFETY: `all` offers a control only where the back end proves its instructions. They
            // stay within the two arrays, and change only registers that a call may change.
            unsafe {
                asm!(
                    "vmovdqu ymm0, [rsi]", "vpxor xmm1, xmm1, xmm1", $($line,)* "vzeroupper",
                    in("rsi") secret.as_ptr(), in("rdi") table.as_mut_ptr(), clobber_abi("C"),
                    options(raw),
                );
            }
        }
    };
}

const EVERYWHERE: &[Control] = &[
    ("branch", Kind::Branch, leak::branch),
    ("look-up", Kind::Address, leak::address),
    ("dividend", Kind::Division, leak::division),
    ("branch in a kernel", Kind::Branch, in_kernel!(|byte| (byte & 1 == 1).then(|| black_box(0)))),
    (
        "look-up in a kernel",
        Kind::Address,
        in_kernel!(|byte| black_box(&[0u8; 256])[byte as usize]),
    ),
    ("divisor in a kernel", Kind::Division, in_kernel!(|byte| u32::MAX / (u32::from(byte) + 1))),
];

#[rustfmt::skip]
const AVX2: &[Control] = &[
    ("divisor in memory", Kind::Division,
        assembly!("mov eax, 1", "xor edx, edx", "div dword ptr [rsi]")),
    ("prefetch", Kind::Address, assembly!("movzx eax, byte ptr [rsi]", "prefetcht0 [rdi + rax]")),
    ("length of a fill", Kind::Address, assembly!("movzx ecx, byte ptr [rsi]", "rep stosb")),
    ("AVX2 gather", Kind::Index, assembly!(
        "vpsrld ymm0, ymm0, 24", "vpcmpeqd ymm2, ymm2, ymm2", "vpgatherdd ymm1, [rdi + ymm0], ymm2")),
    ("AVX2 gather's mask", Kind::Mask, assembly!("vpgatherdd ymm2, [rdi + ymm1], ymm0")),
    ("AVX2 masked load", Kind::Mask, assembly!("vpmaskmovd ymm1, ymm0, [rdi]")),
    ("AVX2 masked store", Kind::Mask, assembly!("vpmaskmovd [rdi], ymm0, ymm1")),
];

#[rustfmt::skip]
const AVX512: &[Control] = &[
    // Only the upper half of the indices is secret.
    ("gather", Kind::Index, assembly!(
        "vinserti64x4 zmm3, zmm1, ymm0, 1", "vpsrld zmm3, zmm3, 24", "kxnorw k1, k1, k1",
        "vpgatherdd zmm2 {k1}, [rdi + zmm3]")),
    ("scatter", Kind::Index, assembly!(
        "vpsrld zmm0, zmm0, 24", "kxnorw k1, k1, k1", "vpscatterdd [rdi + zmm0] {k1}, zmm1")),
    ("gather's mask", Kind::Mask,
        assembly!("kmovw k1, [rsi]", "vpgatherdd zmm2 {k1}, [rdi + zmm1]")),
    ("masked load", Kind::Mask, assembly!("kmovq k2, [rsi]", "vmovdqu8 zmm1 {k2}, [rdi]")),
    ("masked store", Kind::Mask, assembly!("kmovq k2, [rsi]", "vmovdqu8 [rdi] {k2}, zmm1")),
];

/// Those that the back end in use can run.
pub fn all() -> Vec<Control> {
    match Backend::current().name() {
        "avx512" => [EVERYWHERE, AVX2, AVX512].concat(),
        "avx2" => [EVERYWHERE, AVX2].concat(),
        _ => EVERYWHERE.to_vec(),
    }
}
