//! Key generation, step by step.
//!
//! A wrong g or field ordering changes the matrix. An `f` set then has another c, and a plain set
//! accepts another attempt. So their g, ordering and s are first held against their own δ and c, and
//! those two are blamed only if nothing that comes before them differs.

use std::iter::{repeat_with, successors};

use nieder_kem::CompactKey;
use nieder_reference::bits;
use nieder_reference::classic::{FieldOrdering, Irreducible, PrivateKey, elements, reversed};
use nieder_reference::goppa::Code;

use super::{DRAWN, Expansion, Pair, control_bits, hashes};
use crate::compare::{Slip, first_difference};
use crate::error::{Mismatch, Step};
use crate::kem::{Values, nist_seed, start};

/// The columns that an `f` set may swap end at mt, and their number is the weight of c.
const MU: usize = 32;
/// Fewer than one seed in 10^9 needs more attempts at a key than this.
const ATTEMPTS: usize = 64;
/// A guess at another start is followed for fewer, which still covers 99 seeds in 100.
const GUESSED_ATTEMPTS: usize = 16;

/// Where their keys depart from ours, which are those of `record`.
pub(super) fn departure(record: &Values, theirs: &Pair, ours: &Pair) -> Option<Mismatch> {
    if theirs.sk == ours.sk {
        return (theirs.pk != ours.pk).then(|| public_key(theirs, ours));
    }
    let (first, expansion) = (start(&record.seed).0, theirs.expand(&theirs.key.delta));
    let (stored, accepted) = (attempt(theirs, &first, ATTEMPTS), attempt(ours, &first, ATTEMPTS));
    let attempts = stored.zip(accepted).filter(|(stored, accepted)| stored != accepted);
    let in_sk = |finding: Mismatch| finding.showing("sk", ours.sk, theirs.sk);
    Slip::find("sk", ours.sk, theirs.sk)
        .map(|slip| in_sk(Mismatch::at(Step::Encoding, slip)))
        .or_else(|| misstored(attempts, theirs, ours).map(in_sk))
        .or_else(|| prg(theirs, &expansion))
        .or_else(|| stored.is_none().then(|| in_sk(foreign(record, theirs, ours))))
        .or_else(|| own_attempt(theirs, ours, &expansion))
        .or_else(|| Some(in_sk(pivots(&first, attempts, theirs, ours))))
}

/// Their attempt at a key and ours, if both follow from the seed and they differ.
type Attempts = Option<(usize, usize)>;

/// Which attempt at a key, from 1 to `most`, has this pair's δ when the first has the start of `first`.
fn attempt(pair: &Pair, first: &[u8], most: usize) -> Option<usize> {
    let deltas = successors(first.first_chunk().copied(), |delta| Some(pair.expand(delta).next));
    deltas.take(most).position(|delta| delta == pair.key.delta).map(|index| index + 1)
}

/// Their key comes from our δ, but stores another.
fn misstored(attempts: Attempts, theirs: &Pair, ours: &Pair) -> Option<Mismatch> {
    let stored = attempts
        .map(|(stored, accepted)| format!("it has that of attempt {stored}, not {accepted}"))
        .or_else(|| Slip::find("δ", &ours.key.delta, &theirs.key.delta))
        .unwrap_or("it has another".into());
    let rule = "sk must start with the δ of the attempt that succeeded";
    let key = if theirs.sk[32..] == ours.sk[32..] { "is right" } else { "comes from the right δ" };
    (theirs.key.delta != ours.key.delta && (theirs.s == ours.s || theirs.g == ours.g))
        .then(|| Mismatch::at(Step::Delta, format!("the key {key}, but {rule}, and {stored}")))
}

/// Their δ is that of no attempt which follows from the seed.
fn foreign(record: &Values, theirs: &Pair, ours: &Pair) -> Mismatch {
    let (seed, (first, rng), delta) = (&record.seed, start(&record.seed), theirs.key.delta);
    let starts_from = |start: &[u8]| attempt(theirs, start, GUESSED_ATTEMPTS).is_some();
    let at_delta = |detail: String| Mismatch::at(Step::Delta, detail);
    let next_rule = "the δ of the next attempt must be the last 32 bytes that the PRG gives";
    if let Some(slip) = Slip::ALL.into_iter().find(|slip| starts_from(&slip.apply(&first))) {
        return at_delta(slip.in_words("the first δ"));
    }
    let from_the_start = successors(Some(first), |d| theirs.expand(d).s.first_chunk().copied());
    if from_the_start.take(GUESSED_ATTEMPTS).any(|other| other == delta) {
        return at_delta(format!("{next_rule}, and here it is the first 32"));
    }
    let Some(mut rng) = rng else { return at_delta("it does not follow from the seed".into()) };
    if repeat_with(|| rng.request::<32>()).take(ATTEMPTS).any(|other| other == delta) {
        return at_delta(format!("it is a later request to the generator, but {next_rule}"))
            .note(DRAWN);
    }
    let rule = "key generation must take it in one request of 32 bytes to the generator";
    if starts_from(seed) {
        return at_delta(format!("it is cut from the seed itself, but {rule}")).note(DRAWN);
    }
    // Where the first attempt fails, a slip in the way to the next δ would look the same.
    let cause = if ours.key.delta == first { DRAWN } else { next_rule };
    let cause = (theirs.expand(&delta).s == theirs.s).then(|| cause.to_owned());
    let Some(nist) = nist_seed(record) else {
        return at_delta(format!("it does not follow from the seed; {rule}")).noting(cause);
    };
    let at_seeds = |detail: &str| Mismatch::at(Step::Seeds, detail).showing("seed", &nist, seed);
    if attempt(theirs, &start(&nist).0, ATTEMPTS).is_some() {
        let how = Slip::find("`seed`", &nist, seed).unwrap_or_else(|| "`seed` is another".into());
        return at_seeds(&format!("the key comes from NIST's seed for this record, but {how}"));
    }
    let detail = "this seed is not NIST's and does not give the key, so the generator may not be \
                  NIST's AES-256 CTR_DRBG";
    at_seeds(detail).noting(cause)
}

/// s is the start of the PRG's output, so it shows how the PRG was called.
fn prg(theirs: &Pair, expansion: &Expansion) -> Option<Mismatch> {
    let s = theirs.s;
    if s[..32] == expansion.s[..32] || Slip::find("s", &expansion.s, s).is_some() {
        return None;
    }
    let slip = hashes::slip(("the PRG's output", &s[..32]), 64, ("δ", &theirs.key.delta), &[])?;
    Some(Mismatch::at(Step::Prg, slip).showing("s", &expansion.s, s))
}

/// The first of g, c, the control bits and s that is not what their own δ and c give.
fn own_attempt(theirs: &Pair, ours: &Pair, expansion: &Expansion) -> Option<Mismatch> {
    let (p, delta, c) = (&ours.p, theirs.key.delta, theirs.key.c);
    let (same_delta, same_c) = (delta == ours.key.delta, c == ours.key.c);
    let unswapped = FieldOrdering(p, &expansion.for_alpha)?;
    let g = if same_delta { ours.key.g.clone() } else { Irreducible(p, &expansion.for_g)? };
    let g_bytes = Vec::from_iter((0..p.t).flat_map(|i| g.coefficient(i).to_le_bytes()));
    if g_bytes != theirs.g {
        return Some(polynomial(theirs, &g_bytes, expansion));
    }
    let is_misstored =
        same_delta && !same_c && (theirs.control_bits == ours.control_bits || theirs.pk == ours.pk);
    if is_misstored || c.count_ones() as usize != MU {
        return Some(selection(theirs, ours));
    }

    let mut alpha = unswapped.clone();
    let pivots = bits::ones(&bits::from_bytes_lsb(&c.to_le_bytes()));
    pivots.iter().enumerate().for_each(|(i, j)| alpha.swap(p.mt() - MU + i, p.mt() - MU + j));
    let key = PrivateKey { delta, c, g, alpha, s: bits::from_bytes_lsb(&expansion.s) };
    let sk = if same_delta && same_c { ours.sk.to_vec() } else { key.to_bytes(p) };
    let expected = Pair::of_keys(ours.set, ours.pk, &sk);
    let s = theirs.s;
    control_bits::departure(theirs, &expected, &unswapped, expansion).or_else(|| {
        let rule = || format!("it must be the first {} bytes that the PRG gives", s.len());
        let detail = Slip::find("s", &expansion.s, s).unwrap_or_else(rule);
        let finding = Mismatch::at(Step::RejectionString, detail);
        (s != expansion.s).then(|| finding.showing("s", &expansion.s, s))
    })
}

fn polynomial(theirs: &Pair, expected: &[u8], expansion: &Expansion) -> Mismatch {
    let (found, field, m) = (theirs.g, &theirs.p.field, theirs.p.field.m());
    let (right, wrong) = (elements(field, expected), elements(field, found));
    let i = first_difference(expected, found).unwrap_or_default() / 2;
    let detail = Slip::find("g", expected, found).unwrap_or_else(|| {
        if right == wrong {
            format!("it is right, but the coefficient of x^{i} has a bit set above its {m}")
        } else if right.iter().rev().eq(&wrong) {
            "its coefficients are in reverse order; that of x^0 must come first".into()
        } else if right.iter().map(|&x| reversed(field, x)).eq(wrong.iter().copied()) {
            format!("each coefficient has its {m} bits in reverse order")
        } else if elements(field, &expansion.for_g) == wrong {
            "it is β itself, where Irreducible must return the minimal polynomial of β".into()
        } else {
            format!("the first coefficient that differs is that of x^{i}")
        }
    });
    Mismatch::at(Step::GoppaPolynomial, detail).showing("g", expected, found)
}

fn selection(theirs: &Pair, ours: &Pair) -> Mismatch {
    let (expected, found) = (ours.key.c.to_le_bytes(), theirs.key.c.to_le_bytes());
    let detail = format!("c is {:#018x}, not {:#018x}", theirs.key.c, ours.key.c);
    let slip = Slip::find("c", &expected, &found);
    Mismatch::at(Step::ColumnSelection, detail).noting(slip).showing("c", &expected, &found)
}

/// Their secret key fits its δ and c, so these differ from ours by what the matrix reduction found.
fn pivots(first: &[u8; 32], attempts: Attempts, theirs: &Pair, ours: &Pair) -> Mismatch {
    let set = ours.set;
    let other = set.name().strip_suffix('f').map_or(format!("{set}f"), String::from);
    let other = other.parse().expect("every set has an f variant, or is one");
    if CompactKey::from_seed(other, first).0.as_bytes() == theirs.pk {
        let rule = "an f set swaps columns where a plain set starts again";
        return Mismatch::at(Step::ColumnSelection, format!("this is the key of {other}; {rule}"));
    }
    let accepts = attempts.map(|(stored, accepted)| {
        format!("this key accepts attempt {stored}, where {set} accepts attempt {accepted}")
    });
    unreversed_support(theirs)
        .or(accepts.map(|detail| Mismatch::at(Step::Delta, detail)))
        .unwrap_or_else(|| selection(theirs, ours).note("g and the field ordering are right"))
}

fn unreversed_support(theirs: &Pair) -> Option<Mismatch> {
    let code = theirs.key.code(&theirs.p);
    let support = code.support.iter().map(|&alpha| reversed(&code.field, alpha)).collect();
    let detail = "its support is π in place of α; α_i must be π(i) with its m bits reversed";
    let fits = theirs.is_public_key_of(&Code { support, ..code });
    fits.then(|| Mismatch::at(Step::PublicMatrix, detail))
}

/// The secret keys are the same.
fn public_key(theirs: &Pair, ours: &Pair) -> Mismatch {
    let (found, expected, mt, k) = (theirs.pk, ours.pk, ours.p.mt(), ours.p.k());
    let row_len = k.div_ceil(8);
    let rows = || expected.chunks(row_len).zip(found.chunks(row_len));
    let in_rows = || {
        let slip = Slip::ALL.into_iter().find(|slip| rows().all(|(a, b)| slip.fits(a, b)))?;
        Some(slip.in_words("each row of pk"))
    };
    let bit = |bytes: &[u8], at: usize| bytes[at / 8] >> (at % 8) & 1;
    let is_transposed =
        || (0..mt * k).all(|at| bit(found, at) == bit(expected, at % mt * 8 * row_len + at / mt));
    let transposed = "pk has T transposed: column by column, not row by row";
    let byte = first_difference(expected, found).unwrap_or_default();
    let column = 8 * (byte % row_len) + (expected[byte] ^ found[byte]).trailing_zeros() as usize;
    let place = match column < k {
        true => format!("T first differs in row {}, column {column}", byte / row_len),
        false => format!("row {} has a padding bit set", byte / row_len),
    };
    let sk_is_right = |how| Mismatch::at(Step::PublicMatrix, format!("sk is right, but {how}"));
    Slip::find("pk", expected, found)
        .or_else(in_rows)
        .or_else(|| is_transposed().then(|| transposed.into()))
        .map(sk_is_right)
        // Another support changes every row, and trying one costs a matrix reduction.
        .or_else(|| rows().all(|(a, b)| a != b).then(|| unreversed_support(theirs))?)
        .unwrap_or_else(|| sk_is_right(place))
}
