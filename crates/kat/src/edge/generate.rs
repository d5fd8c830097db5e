//! Builds ciphertexts from chosen error vectors, and asks the reference what they give.
//!
//! A secret key orders all q elements of the field, and the support is the first n. So a position
//! here is any number below q, and one from n on is *outside the support*. A decoder that searches
//! the whole field finds an error there, and must still reject it.

use std::cmp::Ordering;
use std::iter::repeat_with;
use std::ops::Range;

use nieder_kem::ParameterSet;
use nieder_reference::bits;
use nieder_reference::classic::{
    Ciphertext, Decap, FieldOrdering, Hash, PRG, Parameters, PrivateKey,
};
use nieder_reference::field::Element;
use nieder_reference::goppa::Code;
use nieder_reference::matrix::Matrix;
use rand_core::Rng;

use super::{Case, EdgeCases, KeyCases, Kind, Origin};
use crate::drbg::{Drbg, SEED_LEN};
use crate::sets::parameters;

impl EdgeCases {
    /// The cases of this set, which are the same on every machine. It takes a second or two.
    pub fn generate(set: ParameterSet) -> Self {
        generate(set).0
    }
}

/// The cases, and the origin of each in the same order.
pub(crate) fn generate(set: ParameterSet) -> (EdgeCases, Vec<Origin>) {
    let (p, mut seed) = (parameters(set), [0; SEED_LEN]);
    seed[..set.name().len()].copy_from_slice(set.name().as_bytes());
    let rng = &mut Drbg::new(&seed);

    // The zero element keeps clear of the positions that have cases of their own. In an `f` set
    // some columns must have moved, or the key would be a plain set's.
    let mut first = Builder::search(set, &p, rng, p.mt() + 1..p.n - p.t, p.mu != 0);
    first.with_and_without_zero("");
    first.weights_and_places();
    first.sums();
    first.outside_the_support();
    first.other_syndromes();
    first.confirmations();
    first.padding();
    let (mut keys, mut origins) = (vec![first.cases], first.origins);

    // Where the support is the whole field, zero can still be among the syndrome's own bits.
    let (range, prefix) = match p.n == p.field.q() {
        true => (0..p.mt(), "zero among the first mt positions: "),
        false => (p.n..p.field.q(), "zero not in the support: "),
    };
    let mut second = Builder::search(set, &p, rng, range, false);
    second.with_and_without_zero(prefix);
    second.errors(&format!("{prefix}weight 0"), &[], 0);
    keys.push(second.cases);
    origins.extend(second.origins);

    keys.iter_mut().flat_map(|key| &mut key.tests).zip(1..).for_each(|(case, id)| case.id = id);
    (EdgeCases { set, keys }, origins)
}

struct Builder<'a> {
    p: &'a Parameters,
    rng: &'a mut Drbg,
    key: PrivateKey,
    /// (I | T), with a further column for each element outside the support.
    matrix: Matrix,
    /// The position of the field's zero.
    zero: usize,
    cases: KeyCases,
    origins: Vec<Origin>,
}

impl<'a> Builder<'a> {
    /// Draws keys until one has its zero element at one of `places`, and has swapped columns if it
    /// `must_swap`. The fast code makes them, since the search is long.
    fn search(
        set: ParameterSet,
        p: &'a Parameters,
        rng: &'a mut Drbg,
        places: Range<usize>,
        must_swap: bool,
    ) -> Self {
        let zero_in = |alpha: &[Element]| alpha.iter().position(|&a| a == 0);
        loop {
            let delta = rng.request();
            // An `f` set all but always keeps the first field ordering that it finds. So most keys
            // can be passed over before their matrix is reduced.
            let for_alpha = &PRG(&delta, p.n / 8 + 4 * p.field.q())[p.n / 8..];
            let foreseen = FieldOrdering(p, for_alpha).and_then(|alpha| zero_in(&alpha));
            if p.mu != 0 && foreseen.is_some_and(|zero| !places.contains(&zero)) {
                continue;
            }
            let (pk, sk) = nieder_kem::generate_from_seed(set, &delta);
            let key = PrivateKey::from_bytes(p, sk.as_bytes()).expect("the lengths agree");
            let zero = zero_in(&key.alpha).expect("α is the whole field");
            if places.contains(&zero) && (!must_swap || key.c >> p.mu != 0) {
                let mut matrix =
                    Code { support: key.alpha.clone(), ..key.code(p) }.parity_check_matrix();
                matrix.reduce();
                let cases =
                    KeyCases { pk: pk.into_bytes(), sk: sk.as_bytes().into(), tests: vec![] };
                return Self { p, rng, key, matrix, zero, cases, origins: vec![] };
            }
        }
    }

    /// A locator of degree t − 1, reversed as one of degree t, gains the root zero. So the zero
    /// element can make t − 1 errors look like t, and t look like t − 1.
    fn with_and_without_zero(&mut self, prefix: &str) {
        let (t, zero) = (self.p.t, self.zero);
        for (name, weight) in [("t", t), ("t - 1", t - 1), ("t + 1", t + 1), ("1", 1)] {
            self.errors(&format!("{prefix}weight {name}"), &[], weight);
            self.errors(&format!("{prefix}weight {name} with the zero element"), &[zero], weight);
        }
    }

    fn weights_and_places(&mut self) {
        let (n, t, mt) = (self.p.n, self.p.t, self.p.mt());
        let mut case = |name: &str, chosen: Range<usize>, weight| {
            self.errors(&format!("weight {name}"), &Vec::from_iter(chosen), weight);
        };
        let weights = [("0", 0), ("2", 2), ("t - 2", t - 2), ("t + 2", t + 2), ("2t", 2 * t)];
        weights.into_iter().for_each(|(name, weight)| case(name, 0..0, weight));
        for (end, place) in [("first", 0), ("last", n - 1)] {
            for (name, weight) in [("t with", t), ("1 at", 1), ("t + 1 with", t + 1)] {
                case(&format!("{name} the {end} position"), place..place + 1, weight);
            }
        }
        case("t in the first t positions", 0..t, t);
        case("t in the last t positions", n - t..n, t);
        // These hold the edge between I and T, and every column that an `f` set can have swapped.
        case("t around position mt", mt - 32..mt + 32, t);
    }

    /// Zeros where a decoder may not expect them: the locator's second coefficient is Σ α, and the
    /// first discrepancy of Berlekamp–Massey is Σ 1 / g(α)².
    fn sums(&mut self) {
        let (field, support) = (&self.p.field, &self.key.alpha[..self.p.n]);
        let inverses = support.iter().map(|&a| field.inverse(self.key.g.at(field, a))).collect();
        let terms: [(&str, Vec<Element>); 2] = [
            ("a zero coefficient in the locator", support.into()),
            ("a zero first power sum", inverses),
        ];
        for (name, terms) in terms {
            let positions = loop {
                let mut positions = self.draw(&[], self.p.t - 1);
                let sum = positions.iter().fold(0, |sum, &i| sum ^ terms[i]);
                let closes = |i: &usize| terms[*i] == sum && !positions.contains(i);
                if let Some(last) = (0..self.p.n).find(closes) {
                    positions.push(last);
                    break positions;
                }
            };
            self.errors(&format!("weight t with {name}"), &positions, self.p.t);
        }
    }

    fn outside_the_support(&mut self) {
        let (n, t, q) = (self.p.n, self.p.t, self.p.field.q());
        let cases = [
            ("t with the first element", vec![n], t),
            ("t with the middle element", vec![n.midpoint(q)], t),
            ("t with the last element", vec![q - 1], t),
            ("t with the zero element and one", vec![self.zero, n], t),
            ("t + 1 with one error", vec![n], t + 1),
            ("t with all errors", (n..n + t).collect(), t),
        ];
        for (name, chosen, weight) in cases.into_iter().filter(|_| n < q) {
            self.errors(&format!("weight {name} outside the support"), &chosen, weight);
        }
    }

    /// Syndromes that no chosen error vector has. A rejection puts s in the place of e, so in a `pc`
    /// set these carry the confirmation of s, which must not undo the rejection.
    fn other_syndromes(&mut self) {
        let random = repeat_with(|| self.rng.next_u32() & 1 == 1).take(self.p.mt()).collect();
        for (name, syndrome) in
            [("random syndrome", random), ("syndrome of all ones", vec![true; self.p.mt()])]
        {
            let confirmation = self.p.pc.then(|| Hash(2, &self.key.s, &[]));
            let ct = Ciphertext { C0: syndrome, C1: confirmation }.to_bytes();
            self.push(name, ct, Kind::OtherSyndrome, None);
        }
    }

    fn confirmations(&mut self) {
        if !self.p.pc {
            return;
        }
        let errors = self.draw(&[], self.p.t);
        let valid = self.encode(&errors);
        let (syndrome, right) = valid.split_last_chunk::<32>().expect("it has a confirmation");
        let flipped = |at, mask| std::array::from_fn(|i| right[i] ^ if i == at { mask } else { 0 });
        for (how, wrong) in [
            (" in its first bit", flipped(0, 1)),
            (" in its last bit", flipped(31, 0x80)),
            (", all zeros", [0; 32]),
            // Its differences cancel in a comparison that adds them up.
            (", its complement", right.map(|byte| !byte)),
            (", that of s", Hash(2, &self.key.s, &[])),
        ] {
            let ct = [syndrome, &wrong].concat();
            self.push(&format!("wrong confirmation{how}"), ct, Kind::Confirmation, Some(&errors));
        }
    }

    fn padding(&mut self) {
        let errors = self.draw(&[], self.p.t);
        let (valid, mt) = (self.encode(&errors), self.p.mt());
        for bit in mt..mt.next_multiple_of(8) {
            let mut ct = valid.clone();
            ct[bit / 8] |= 1 << (bit % 8);
            self.push("padding bit set", ct, Kind::Padding, Some(&errors));
        }
    }

    /// `chosen`, and random positions of the support other than zero's, up to this weight.
    fn draw(&mut self, chosen: &[usize], weight: usize) -> Vec<usize> {
        let mut positions = chosen.to_vec();
        while positions.len() < weight {
            let position = self.rng.next_u32() as usize % self.p.n;
            if position != self.zero && !positions.contains(&position) {
                positions.push(position);
            }
        }
        positions
    }

    /// The confirmation is right for the first n bits of e, so it never hides a decoder's mistake.
    fn encode(&self, positions: &[usize]) -> Vec<u8> {
        let e = bits::vector(self.p.field.q(), positions);
        let confirmation = self.p.pc.then(|| Hash(2, &e[..self.p.n], &[]));
        Ciphertext { C0: self.matrix.times(&e), C1: confirmation }.to_bytes()
    }

    fn errors(&mut self, comment: &str, chosen: &[usize], weight: usize) {
        let positions = self.draw(chosen, weight);
        let kind = match positions.len().cmp(&self.p.t) {
            _ if positions.iter().any(|&i| i >= self.p.n) => Kind::OutsideSupport,
            Ordering::Less => Kind::LowWeight,
            Ordering::Greater => Kind::HighWeight,
            Ordering::Equal if positions.contains(&self.zero) => Kind::ZeroElement,
            Ordering::Equal => Kind::WeightT,
        };
        self.push(comment, self.encode(&positions), kind, Some(&positions));
    }

    fn push(&mut self, comment: &str, ct: Vec<u8>, kind: Kind, errors: Option<&[usize]>) {
        let ss = Ciphertext::from_bytes(self.p, &ct).map(|ct| Decap(self.p, &ct, &self.key));
        self.cases.tests.push(Case { id: 0, comment: comment.into(), ct, ss });
        let mut errors = errors.map(Vec::from);
        errors.iter_mut().for_each(|errors| errors.sort());
        self.origins.push(Origin { kind, errors });
    }
}
