//! The 20 parameter sets, and the sizes that follow from them.

use core::fmt;

use nieder_secret::Buffer;

/// Bytes in a seed δ, a hash and a shared secret: the specification's ℓ / 8.
pub(crate) const SEED_LEN: usize = 32;
/// Bytes in the column selection c.
const SELECTION_LEN: usize = 8;
/// Bytes in δ and c together, from which the rest of a secret key follows.
pub(crate) const COMPACT_LEN: usize = SEED_LEN + SELECTION_LEN;

/// The code that a set shares with its `f`, `pc` and `pcf` variants.
pub(crate) struct Code {
    /// The field has q = 2^m elements.
    pub(crate) m: usize,
    /// The length of the code, a multiple of 8.
    pub(crate) n: usize,
    /// The number of errors, and the degree of the Goppa polynomial.
    pub(crate) t: usize,
    /// The terms of F(y) below y^t, as (exponent, coefficient).
    pub(crate) modulus: &'static [(usize, u16)],
}

impl Code {
    const fn new(m: usize, n: usize, t: usize, modulus: &'static [(usize, u16)]) -> Self {
        Self { m, n, t, modulus }
    }

    pub(crate) const fn q(&self) -> usize {
        1 << self.m
    }

    /// The rows of the parity-check matrix, which is also the bits in a syndrome.
    pub(crate) const fn rows(&self) -> usize {
        self.m * self.t
    }

    /// The columns of the public matrix T.
    pub(crate) const fn k(&self) -> usize {
        self.n - self.rows()
    }

    pub(crate) const fn row_len(&self) -> usize {
        self.k().div_ceil(8)
    }

    pub(crate) const fn syndrome_len(&self) -> usize {
        self.rows().div_ceil(8)
    }

    /// Bytes in an error vector, and in the rejection string s.
    pub(crate) const fn error_len(&self) -> usize {
        self.n / 8
    }

    /// A Beneš network has 2m − 1 layers of q / 2 switches.
    pub(crate) const fn control_bits_len(&self) -> usize {
        (2 * self.m - 1) * self.q() / 16
    }

    /// Reads t field elements of two bytes each. The bits above m are ignored.
    pub(crate) fn read_polynomial(&self, bytes: &[u8]) -> Buffer<u16> {
        let mut coefficients = Buffer::new(self.t);
        for (coefficient, &bytes) in coefficients.iter_mut().zip(bytes.as_chunks().0) {
            *coefficient = u16::from_le_bytes(bytes) & (self.q() - 1) as u16;
        }
        coefficients
    }
}

/// The unused high bits in the last byte of a string of `bits` bits.
pub(crate) const fn padding_mask(bits: usize) -> u8 {
    if bits.is_multiple_of(8) { 0 } else { 0xff << (bits % 8) }
}

const N3488: Code = Code::new(12, 3488, 64, &[(3, 1), (1, 1), (0, 2)]);
const N4608: Code = Code::new(13, 4608, 96, &[(10, 1), (9, 1), (6, 1), (0, 1)]);
const N6688: Code = Code::new(13, 6688, 128, &[(7, 1), (2, 1), (1, 1), (0, 1)]);
const N6960: Code = Code::new(13, 6960, 119, &[(8, 1), (0, 1)]);
const N8192: Code = Code::new(13, 8192, 128, &[(7, 1), (2, 1), (1, 1), (0, 1)]);

macro_rules! parameter_sets {
    ($($set:ident $name:literal $code:ident pc: $pc:literal f: $f:literal;)*) => {
        /// A standard parameter set.
        ///
        /// The digits are the code's length and its number of errors. An `f` set generates keys
        /// faster than the plain set, and is otherwise the same. A `pc` set adds a 32-byte
        /// confirmation of the error vector to each ciphertext. Sets sort as [`ALL`](Self::ALL) lists
        /// them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum ParameterSet {
            $(#[doc = concat!("`", $name, "`")] $set,)*
        }

        impl ParameterSet {
            /// Every set, from the smallest code to the largest.
            pub const ALL: &[Self] = &[$(Self::$set),*];

            /// The standard's name, such as `mceliece6688128f`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$set => $name,)* }
            }

            pub(crate) const fn code(self) -> &'static Code {
                match self { $(Self::$set => &$code,)* }
            }

            pub(crate) const fn has_confirmation(self) -> bool {
                match self { $(Self::$set => $pc,)* }
            }

            /// Whether (μ, ν) is (32, 64) rather than (0, 0).
            pub(crate) const fn is_semi_systematic(self) -> bool {
                match self { $(Self::$set => $f,)* }
            }
        }
    };
}

parameter_sets! {
    McEliece348864     "mceliece348864"     N3488 pc: false f: false;
    McEliece348864f    "mceliece348864f"    N3488 pc: false f: true;
    McEliece348864pc   "mceliece348864pc"   N3488 pc: true  f: false;
    McEliece348864pcf  "mceliece348864pcf"  N3488 pc: true  f: true;
    McEliece460896     "mceliece460896"     N4608 pc: false f: false;
    McEliece460896f    "mceliece460896f"    N4608 pc: false f: true;
    McEliece460896pc   "mceliece460896pc"   N4608 pc: true  f: false;
    McEliece460896pcf  "mceliece460896pcf"  N4608 pc: true  f: true;
    McEliece6688128    "mceliece6688128"    N6688 pc: false f: false;
    McEliece6688128f   "mceliece6688128f"   N6688 pc: false f: true;
    McEliece6688128pc  "mceliece6688128pc"  N6688 pc: true  f: false;
    McEliece6688128pcf "mceliece6688128pcf" N6688 pc: true  f: true;
    McEliece6960119    "mceliece6960119"    N6960 pc: false f: false;
    McEliece6960119f   "mceliece6960119f"   N6960 pc: false f: true;
    McEliece6960119pc  "mceliece6960119pc"  N6960 pc: true  f: false;
    McEliece6960119pcf "mceliece6960119pcf" N6960 pc: true  f: true;
    McEliece8192128    "mceliece8192128"    N8192 pc: false f: false;
    McEliece8192128f   "mceliece8192128f"   N8192 pc: false f: true;
    McEliece8192128pc  "mceliece8192128pc"  N8192 pc: true  f: false;
    McEliece8192128pcf "mceliece8192128pcf" N8192 pc: true  f: true;
}

impl ParameterSet {
    /// Bytes in a public key.
    pub const fn public_key_len(self) -> usize {
        self.code().rows() * self.code().row_len()
    }

    /// Bytes in a secret key in the standard's encoding.
    pub const fn secret_key_len(self) -> usize {
        COMPACT_LEN + self.round2_key_len()
    }

    /// Bytes in a secret key from round 2 of NIST's process, which lacks δ and c.
    pub const fn round2_key_len(self) -> usize {
        let code = self.code();
        2 * code.t + code.control_bits_len() + code.error_len()
    }

    /// Bytes in a ciphertext.
    pub const fn ciphertext_len(self) -> usize {
        self.code().syndrome_len() + if self.has_confirmation() { SEED_LEN } else { 0 }
    }

    /// `Debug` for a key of this set, whose bytes are either secret or a megabyte.
    pub(crate) fn debug_key(self, f: &mut fmt::Formatter<'_>, name: &str) -> fmt::Result {
        f.debug_struct(name).field("set", &self).finish_non_exhaustive()
    }
}

impl fmt::Display for ParameterSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
