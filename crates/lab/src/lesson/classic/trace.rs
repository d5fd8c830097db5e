//! One known answer from the reference, with every value kept.

use nieder_kem::ParameterSet;
use nieder_reference::classic::{self, Attempt, Ciphertext, Parameters, PrivateKey};
use nieder_reference::{bits, field::Element, goppa::Code, matrix::Matrix};

use crate::Result;
use crate::error::check;

/// The values of one lesson.
pub struct Trace {
    pub(super) set: ParameterSet,
    pub(super) p: Parameters,
    /// A record's 48 bytes, or a δ.
    pub(super) seed: Vec<u8>,
    /// The attempts at a key before the one that succeeded.
    pub(super) failures: Vec<Failure>,
    /// α as `FieldOrdering` gave it, before `MatGen`'s swaps.
    pub(super) ordering: Vec<Element>,
    pub(super) public: Matrix,
    pub(super) private: PrivateKey,
    pub(super) sk: Vec<u8>,
    pub(super) draws: Vec<Draw>,
    pub(super) e: Vec<bool>,
    pub(super) ciphertext: Ciphertext,
    pub(super) session_key: [u8; 32],
}

pub(super) struct Failure {
    pub(super) delta: [u8; 32],
    /// The algorithm that returned ⊥.
    pub(super) step: &'static str,
    pub(super) reason: String,
}

/// One round of `FixedWeight`.
pub(super) struct Draw {
    pub(super) bytes: Vec<u8>,
    /// The numbers d_j in those bytes.
    pub(super) d: Vec<usize>,
    pub(super) failure: Option<String>,
}

/// One call of `Hash`.
pub(super) struct Hashing {
    pub(super) name: &'static str,
    pub(super) purpose: &'static str,
    /// The pieces of SHAKE256's input, with their names.
    pub(super) input: Vec<(&'static str, Vec<u8>)>,
    pub(super) output: [u8; 32],
}

impl Trace {
    /// `random` serves key generation and then encapsulation, as for a known answer. A `seed` of 32
    /// bytes takes the place of the δ that it gives. Any other is only shown.
    pub fn new(set: ParameterSet, seed: &[u8], mut random: impl FnMut(&mut [u8])) -> Result<Self> {
        let p = Parameters::named(set.name()).expect("the reference has every set");
        let (mut drawn, mut failures) = ([0; 32], Vec::new());
        random(&mut drawn);
        let mut delta = seed.try_into().unwrap_or(drawn);
        let (ordering, (public, private)) = loop {
            let Attempt { alpha, g, keys, next_delta, .. } = Attempt::new(&p, delta);
            let (step, reason) = match (alpha, g, keys) {
                (Some(alpha), _, Some(keys)) => break (alpha, keys),
                (None, ..) => ("FieldOrdering", "two of its q numbers are equal".into()),
                (_, None, _) => ("Irreducible", "the minimal polynomial has degree below t".into()),
                (Some(alpha), Some(g), None) => {
                    let code = Code { field: p.field.clone(), g, support: alpha[..p.n].to_vec() };
                    ("MatGen", missing_pivot(&p, &code))
                }
            };
            failures.push(Failure { delta, step, reason });
            delta = next_delta;
        };

        let mut draws = Vec::new();
        let e = classic::FixedWeight(&p, |bytes| {
            random(bytes);
            draws.push(Draw::new(&p, bytes));
        });
        let (ciphertext, session_key) = classic::EncapWith(&p, &public, &e);
        let right = classic::Decap(&p, &ciphertext, &private) == session_key;
        check(right, "the reference did not decapsulate its own ciphertext, which is a bug")?;
        let (seed, sk) = (seed.to_vec(), private.to_bytes(&p));
        Ok(Self {
            set,
            p,
            seed,
            failures,
            ordering,
            public,
            private,
            sk,
            draws,
            e,
            ciphertext,
            session_key,
        })
    }

    /// π(i), which is α_i with its m bits reversed.
    pub(super) fn pi(&self, alpha: Element) -> usize {
        (alpha.reverse_bits() >> (16 - self.p.field.m())).into()
    }

    /// The columns c_(mt−μ) … c_(mt−1).
    pub(super) fn pivots(&self) -> Vec<usize> {
        let selected = (0..self.p.nu).filter(|j| self.private.c >> j & 1 == 1);
        selected.map(|j| self.p.mt() - self.p.mu + j).collect()
    }

    /// The parts of the private key's encoding, with their names.
    pub(super) fn sk_parts(&self) -> [(&'static str, &[u8]); 5] {
        let (delta, rest) = self.sk.split_at(32);
        let (c, rest) = rest.split_at(8);
        let (g, rest) = rest.split_at(2 * self.p.t);
        let (alpha, s) = rest.split_at(rest.len() - self.p.n / 8);
        [("delta", delta), ("c", c), ("g", g), ("control bits", alpha), ("s", s)]
    }

    /// The control bits of each layer, as the private key holds them.
    pub(super) fn layers(&self) -> impl Iterator<Item = &[u8]> {
        self.sk_parts()[3].1.chunks(self.p.field.q() / 16)
    }

    pub(super) fn hashes(&self) -> Vec<Hashing> {
        let hashing = |name, purpose, b, (v_name, v): (_, &[bool]), c: &[u8]| {
            let mut input = vec![("prefix", vec![b]), (v_name, bits::to_bytes_lsb(v))];
            input.extend((!c.is_empty()).then(|| ("C", c.to_vec())));
            Hashing { name, purpose, input, output: classic::Hash(b, v, c) }
        };
        let (e, s, c) =
            (("e", &self.e[..]), ("s", &self.private.s[..]), self.ciphertext.to_bytes());
        let confirmation = self.p.pc.then(|| hashing("Hash(2, e)", "C1", 2, e, &[]));
        let keys = [
            hashing("Hash(1, e, C)", "K", 1, e, &c),
            hashing("Hash(0, s, C)", "rejection", 0, s, &c),
        ];
        confirmation.into_iter().chain(keys).collect()
    }
}

/// Why `MatGen` refused this code.
fn missing_pivot(p: &Parameters, code: &Code) -> String {
    let (pivots, fixed) = (code.parity_check_matrix().reduce(), p.mt() - p.mu);
    if let Some(column) = (0..fixed).find(|&i| pivots.get(i) != Some(&i)) {
        return format!("column {column} has no pivot");
    }
    let found = pivots[fixed..].iter().filter(|&&column| column < fixed + p.nu).count();
    format!("the {} columns from {fixed} have only {found} pivots", p.nu)
}

impl Draw {
    fn new(p: &Parameters, bytes: &[u8]) -> Self {
        let number = |&pair| usize::from(u16::from_le_bytes(pair)) % p.field.q();
        let d: Vec<usize> = bytes.as_chunks().0.iter().map(number).collect();
        let a: Vec<usize> = d.iter().copied().filter(|&d_j| d_j < p.n).take(p.t).collect();
        let failure = match (0..a.len()).find(|&i| a[..i].contains(&a[i])) {
            _ if a.len() < p.t => Some(format!("only {} numbers are below n", a.len())),
            repeat => repeat.map(|i| format!("{} comes twice", a[i])),
        };
        Self { bytes: bytes.to_vec(), d, failure }
    }
}
