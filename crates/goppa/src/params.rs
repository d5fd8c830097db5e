use nieder_algebra::Field;

use crate::Error;

/// The size of a binary Goppa code: length `n`, over GF(2^`m`), correcting `t` errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Params {
    m: usize,
    n: usize,
    t: usize,
}

impl Params {
    /// The bound on `t` keeps the search for a Goppa polynomial within seconds.
    ///
    /// # Errors
    /// Unless 3 ≤ m ≤ 16, 2 ≤ t ≤ 256 and mt < n ≤ 2^m.
    pub fn new(m: usize, n: usize, t: usize) -> Result<Self, Error> {
        let valid = (3..=16).contains(&m) && (2..=256).contains(&t) && m * t < n && n <= 1 << m;
        if valid { Ok(Self { m, n, t }) } else { Err(Error::Params) }
    }

    /// The degree of the field.
    pub fn m(self) -> usize {
        self.m
    }

    /// The length of the code.
    pub fn n(self) -> usize {
        self.n
    }

    /// The weight of a word.
    pub fn t(self) -> usize {
        self.t
    }

    /// mt, the length of a syndrome.
    pub fn syndrome_bits(self) -> usize {
        self.m * self.t
    }

    /// n − mt, the dimension of the code and the length of a McEliece message.
    pub fn message_bits(self) -> usize {
        self.n - self.syndrome_bits()
    }

    /// The length of [`PublicKey::to_bytes`](crate::PublicKey::to_bytes).
    pub fn public_key_bytes(self) -> usize {
        self.message_bits() * self.syndrome_bits().div_ceil(8)
    }

    pub(crate) fn field(self) -> Field {
        Field::new(self.m)
    }
}
