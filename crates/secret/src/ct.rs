//! Masks for constant-time code, and other care for secrets.
//!
//! An optimiser that knows a value to be all zeros or all ones may turn arithmetic on it back
//! into a branch. Every mask made here has passed a barrier that hides that fact.
#![allow(unsafe_code)]

/// `value`, with everything that the optimiser knew of it forgotten.
#[inline(always)]
pub fn opaque(value: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        let mut value = value;
        // SAFETY: the assembly is a comment; it leaves the register as it is.
        unsafe {
            core::arch::asm!("/* {} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
        }
        value
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    core::hint::black_box(value)
}

/// All ones if the lowest bit of `bit` is set, and otherwise zero.
#[inline(always)]
pub fn mask(bit: u64) -> u64 {
    opaque((bit & 1).wrapping_neg())
}

/// All ones if `value` is not zero, and otherwise zero.
#[inline(always)]
pub fn nonzero(value: u64) -> u64 {
    mask(opaque(value | value.wrapping_neg()) >> 63)
}

/// Runs `work`, and then overwrites the stack that it used, where spilled registers and hash
/// states remain. `DEPTH` bytes must cover the frames of an optimised build.
pub fn wiping_stack<const DEPTH: usize, T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn in_own_frame<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let result = in_own_frame(work);
    zeroize::zeroize_stack::<DEPTH>();
    result
}

/// Marks a value that came from secrets as public, so that code may branch on it. Each caller
/// says why it is public.
#[inline(always)]
pub fn declassify(value: u64) -> u64 {
    let mut bytes = value.to_ne_bytes();
    tell_memcheck(MAKE_DEFINED, &mut bytes);
    u64::from_ne_bytes(bytes)
}

/// Under Valgrind, makes every branch or address that depends on these bytes an error. It is for
/// `tools/constant-time`, and does nothing elsewhere.
pub fn classify(bytes: &mut [u8]) {
    tell_memcheck(MAKE_UNDEFINED, bytes);
}

const MAKE_UNDEFINED: usize = 0x4d43_0001;
const MAKE_DEFINED: usize = 0x4d43_0002;

/// A Valgrind client request. It is in every build, so the code that is checked is the code that
/// is shipped.
#[inline(always)]
fn tell_memcheck(request: usize, bytes: &mut [u8]) {
    let arguments = [request, bytes.as_mut_ptr().expose_provenance(), bytes.len(), 0, 0, 0];
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    // SAFETY: on a CPU the rotations add up to two full turns and the exchange does nothing, so
    // only the flags change. Valgrind reads the six arguments and writes its answer to rdx.
    unsafe {
        core::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") 0usize => _,
            options(nostack),
        );
    }
    let _ = arguments;
}
