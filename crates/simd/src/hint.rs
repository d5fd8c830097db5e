//! Hints for speed, to the optimiser and to the cache.
#![allow(unsafe_code)]

/// Makes the optimiser store what `reference` points to, and load it again where it is next used.
///
/// This is for speed alone, where the compiler would keep too much in registers. It hides no secret.
#[inline(always)]
pub fn through_memory<T>(reference: T) -> T {
    core::hint::black_box(reference)
}

/// Starts to bring `value` into the cache, where the processor has such a hint.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it neither faults nor writes.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(core::ptr::from_ref(value).cast());
    }
    let _ = value;
}
