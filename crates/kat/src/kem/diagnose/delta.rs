//! Secret keys that start with another δ than ours.

use std::iter::{repeat_with, successors};

use super::DRAWN;
use super::pair::Pair;
use crate::compare::Slip;
use crate::drbg::{Drbg, nist_seed};
use crate::error::{Mismatch, Step};
use crate::kem::values::Seed;

/// Fewer than one seed in 10^9 needs more attempts at a key than this.
const ATTEMPTS: usize = 64;
/// A guess at another start is followed for fewer, which still covers 99 seeds in 100.
const GUESSED_ATTEMPTS: usize = 16;

/// Which attempt at a key, from 1, has this pair's δ when the first has `first`.
pub(super) fn attempt(pair: &Pair, first: [u8; 32]) -> Option<usize> {
    place(pair, chain(pair, first).take(ATTEMPTS))
}

fn chain(pair: &Pair, first: [u8; 32]) -> impl Iterator<Item = [u8; 32]> {
    successors(Some(first), |delta| Some(pair.expand(delta).next))
}

fn place(pair: &Pair, mut deltas: impl Iterator<Item = [u8; 32]>) -> Option<usize> {
    deltas.position(|delta| delta == pair.key.delta).map(|index| index + 1)
}

/// Their key comes from our δ, but stores another.
pub(super) fn misstored(seed: Seed, theirs: &Pair, ours: &Pair) -> Mismatch {
    let first = seed.first_delta();
    let stored = match attempt(theirs, first).zip(attempt(ours, first)) {
        Some((stored, accepted)) => format!("it has that of attempt {stored}, not {accepted}"),
        None => Slip::find("δ", &ours.key.delta, &theirs.key.delta)
            .unwrap_or_else(|| "it has another".into()),
    };
    let rule = "sk must start with the δ of the attempt that succeeded";
    let key = match theirs.sk[32..] == ours.sk[32..] {
        true => "the key is right",
        false => "the key comes from the right δ",
    };
    Mismatch::at(Step::Delta, format!("{key}, but {rule}, and {stored}"))
}

/// Their δ is that of no attempt which follows from the seed.
pub(super) fn foreign(count: u64, seed: Seed, theirs: &Pair, ours: &Pair) -> Mismatch {
    let first = seed.first_delta();
    let starts_from = |start: &[u8]| {
        let start = *start.first_chunk().expect("δ has 32 bytes");
        place(theirs, chain(theirs, start).take(GUESSED_ATTEMPTS)).is_some()
    };
    let next_rule = "the δ of the next attempt must be the last 32 bytes that the PRG gives";
    if let Some(slip) = Slip::ALL.into_iter().find(|slip| starts_from(&slip.apply(&first))) {
        return Mismatch::at(Step::Delta, slip.in_words("the first δ"));
    }
    let from_the_start = successors(Some(first), |d| theirs.expand(d).s.first_chunk().copied());
    if place(theirs, from_the_start.take(GUESSED_ATTEMPTS)).is_some() {
        return Mismatch::at(Step::Delta, format!("{next_rule}, and here it is the first 32"));
    }
    let Seed::Generator(seed) = seed else {
        return Mismatch::at(Step::Delta, "it does not follow from the seed");
    };

    let mut rng = Drbg::new(&seed);
    if place(theirs, repeat_with(|| rng.request()).take(ATTEMPTS)).is_some() {
        let detail = format!("it is a later request to the generator, but {next_rule}");
        return Mismatch::at(Step::Delta, detail).note(DRAWN);
    }
    let rule = "key generation must take it in one request of 32 bytes to the generator";
    if starts_from(&seed) {
        return Mismatch::at(Step::Delta, format!("it is cut from the seed itself, but {rule}"))
            .note(DRAWN);
    }
    let nist = nist_seed(count).filter(|nist| *nist != seed);
    if let Some(nist) = nist
        && attempt(theirs, Seed::Generator(nist).first_delta()).is_some()
    {
        let how = Slip::find("`seed`", &nist, &seed).unwrap_or_else(|| "`seed` is another".into());
        let detail = format!("the key comes from NIST's seed for this record, but {how}");
        return Mismatch::at(Step::Seeds, detail).showing("seed", &nist, &seed);
    }
    let finding = match nist {
        Some(nist) => Mismatch::at(
            Step::Seeds,
            "this seed is not NIST's and does not give the key, so the generator may not be \
             NIST's AES-256 CTR_DRBG",
        )
        .showing("seed", &nist, &seed),
        None => Mismatch::at(Step::Delta, format!("it does not follow from the seed; {rule}")),
    };
    // Where the first attempt fails, a slip in the way to the next δ would look the same.
    let is_their_seed = theirs.expand(&theirs.key.delta).s == theirs.s;
    match (is_their_seed, ours.key.delta == first) {
        (true, true) => finding.note(DRAWN),
        (true, false) => finding.note(next_rule),
        (false, _) => finding,
    }
}
