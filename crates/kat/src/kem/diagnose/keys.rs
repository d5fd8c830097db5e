//! Key generation, step by step.
//!
//! A wrong g or field ordering changes the matrix. An `f` set then has another c, and a plain set
//! accepts another attempt. So their g, ordering and s are first held against their own δ and c, and
//! those two are blamed only if nothing that comes before them differs.

use nieder_kem::CompactKey;
use nieder_reference::bits;
use nieder_reference::classic::{FieldOrdering, Irreducible, PrivateKey, elements, reversed};
use nieder_reference::goppa::Code;

use super::pair::{Expansion, Pair};
use super::{control_bits, delta, hashes};
use crate::compare::{Slip, first_difference};
use crate::error::{Mismatch, Step};
use crate::kem::values::Seed;

/// The columns that an `f` set may swap end at mt, and their number is the weight of c.
const MU: usize = 32;

/// Where their keys depart from ours, which come from `seed`. `count` is the record's.
pub(super) fn key_generation(
    count: u64,
    seed: Seed,
    theirs: &Pair,
    ours: &Pair,
) -> Option<Mismatch> {
    match (theirs.sk == ours.sk, theirs.pk == ours.pk) {
        (true, true) => None,
        (true, false) => Some(public_key(theirs, ours).showing("pk", ours.pk, theirs.pk)),
        (false, _) => Some(secret_key(count, seed, theirs, ours)),
    }
}

fn secret_key(count: u64, seed: Seed, theirs: &Pair, ours: &Pair) -> Mismatch {
    let in_sk = |finding: Mismatch| finding.showing("sk", ours.sk, theirs.sk);
    if let Some(slip) = Slip::find("sk", ours.sk, theirs.sk) {
        return in_sk(Mismatch::at(Step::Encoding, slip));
    }
    if theirs.key.delta != ours.key.delta && (theirs.s == ours.s || theirs.g == ours.g) {
        return in_sk(delta::misstored(seed, theirs, ours));
    }
    let expansion = theirs.expand(&theirs.key.delta);
    if let Some(finding) = prg(theirs, &expansion) {
        return finding;
    }
    let Some(attempt) = delta::attempt(theirs, seed.first_delta()) else {
        return in_sk(delta::foreign(count, seed, theirs, ours));
    };
    own_attempt(theirs, ours, &expansion)
        .unwrap_or_else(|| in_sk(pivots(seed, attempt, theirs, ours)))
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
    let g = match same_delta {
        true => ours.key.g.clone(),
        false => Irreducible(p, &expansion.for_g)?,
    };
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
    let sk = match same_delta && same_c {
        true => ours.sk.to_vec(),
        false => {
            PrivateKey { delta, c, g, alpha, s: bits::from_bytes_lsb(&expansion.s) }.to_bytes(p)
        }
    };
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
fn pivots(seed: Seed, attempt: usize, theirs: &Pair, ours: &Pair) -> Mismatch {
    let (set, first) = (ours.set, seed.first_delta());
    let other = set.name().strip_suffix('f').map_or(format!("{set}f"), String::from);
    let other = other.parse().expect("every set has an f variant, or is one");
    if CompactKey::from_seed(other, &first).0.as_bytes() == theirs.pk {
        let rule = "an f set swaps columns where a plain set starts again";
        return Mismatch::at(Step::ColumnSelection, format!("this is the key of {other}; {rule}"));
    }
    unreversed_support(theirs).unwrap_or_else(|| match delta::attempt(ours, first) {
        Some(accepted) if accepted != attempt => Mismatch::at(
            Step::Delta,
            format!("this key accepts attempt {attempt}, where {set} accepts attempt {accepted}"),
        ),
        _ => selection(theirs, ours).note("g and the field ordering are right"),
    })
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
    let slip = Slip::find("pk", expected, found).or_else(in_rows).or_else(|| {
        is_transposed().then(|| "pk has T transposed: column by column, not row by row".into())
    });
    let sk_is_right = |how| Mismatch::at(Step::PublicMatrix, format!("sk is right, but {how}"));
    if let Some(slip) = slip {
        return sk_is_right(slip);
    }
    // Another support changes every row, and trying one costs a matrix reduction.
    if rows().all(|(a, b)| a != b)
        && let Some(finding) = unreversed_support(theirs)
    {
        return finding;
    }
    let byte = first_difference(expected, found).unwrap_or_default();
    let column = 8 * (byte % row_len) + (expected[byte] ^ found[byte]).trailing_zeros() as usize;
    sk_is_right(match column < k {
        true => format!("T first differs in row {}, column {column}", byte / row_len),
        false => format!("row {} has a padding bit set", byte / row_len),
    })
}
