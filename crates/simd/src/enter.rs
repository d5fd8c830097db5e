//! Entering code that is compiled for a back end.

/// `dispatch!(|s| body)` evaluates `body` with `s` as the [`Simd`](crate::Simd) token of the
/// [current](crate::Backend::current) back end, compiled for its instructions.
///
/// `dispatch!(backend, |s| body)` is for data that one back end has prepared.
#[macro_export]
macro_rules! dispatch {
    ([$backend:expr, $s:ident, $body:expr] $($_:ident::$token:ident($target:meta) $needs:tt;)*) => {
        match $crate::Backend::token($backend) {
            $(#[cfg($target)] $crate::token::Any::$token($s) => $crate::enter!($s, $body),)*
        }
    };
    (|$s:ident| $body:expr) => {
        $crate::dispatch!($crate::Backend::current(), |$s| $body)
    };
    ($backend:expr, |$s:ident| $body:expr) => {
        $crate::back_ends!([$crate::dispatch] $backend, $s, $body)
    };
}

/// `enter!(s, body)` evaluates `body` in a function of its own, compiled for the back end of `s`.
///
/// The function is defined where the macro stands, so a profile names it after its caller, as in
/// `Fft::evaluate::avx2`.
#[macro_export]
macro_rules! enter {
    ([$s:expr, $body:expr] $($name:ident::$token:ident($target:meta) [$($feature:tt)*];)*) => {{
        $(#[cfg($target)]
        #[inline(never)]
        $(#[cfg_attr(target_arch = "x86_64", target_feature(enable = $feature))])*
        fn $name<R>(body: impl FnOnce() -> R) -> R {
            // An aligned local aligns the frame. Without one, spilled registers straddle cache
            // lines, and in some runs a page, which costs a tenth of a kernel's time.
            let anchor = ::core::mem::MaybeUninit::<$crate::Block>::uninit();
            $crate::through_memory(&anchor);
            body()
        })*

        // The condition is a constant, so `body` is compiled for one back end only.
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn choose<T: $crate::token::Token, R>(_: T, body: impl FnOnce() -> R) -> R {
            $(#[cfg($target)]
            if const { matches!(T::ID, $crate::token::Id::$token) } {
                // SAFETY: the token proves that the CPU has the features of its line in the list.
                return unsafe { $name(body) };
            })*
            unreachable!("only a back end of this target has a token")
        }
        choose($s, #[inline(always)] || $body)
    }};
    ($s:expr, $body:expr) => {
        $crate::back_ends!([$crate::enter] $s, $body)
    };
}
