//! Ciphertexts and shared secrets, under a key that is right.

use nieder_reference::bits;
use nieder_reference::classic::FixedWeight;
use rand_core::Rng;

use super::hashes::{hash, slip};
use super::{DRAWN, Pair};
use crate::compare::{Slip, around, first_difference};
use crate::error::{Mismatch, Step};
use crate::kem::{Values, start};

/// A slip in packing keeps each position within one machine word.
const WORD_BITS: usize = 64;

/// Where `ct` or `ss` departs from `ours`, which has the same seed.
pub(super) fn departure(key: &Pair, ours: &Values, ct: &[u8], ss: &[u8]) -> Mismatch {
    let (right, (found, _)) = (key.split(&ours.ct).0, key.split(ct));
    // Only a faulty build makes a ciphertext that does not decode, and then no hash will fit.
    let errors = key.decode(right).unwrap_or_default();
    if right == found {
        return hashes(key, &errors, ct, ss);
    }
    Slip::find("ct", &ours.ct, ct)
        .map(|slip| Mismatch::at(Step::Encoding, slip))
        .or_else(|| Some(Mismatch::at(Step::Syndrome, Slip::find("the syndrome", right, found)?)))
        .or_else(|| Some(error_vector(key, &ours.seed, &errors, &key.decode(found)?)))
        .unwrap_or_else(|| undecodable(key, found))
        .showing("ct", &ours.ct, ct)
}

/// Why a ciphertext, whose error vector is its maker's own choice, does not open to `ss`.
pub(crate) fn own_encapsulation(key: &Pair, ct: &[u8], ss: &[u8]) -> Mismatch {
    let (syndrome, t) = (key.split(ct).0, key.p.t);
    match key.decode(syndrome) {
        Some(errors) if errors.len() == t => return hashes(key, &errors, ct, ss),
        Some(errors) => return wrong_weight(key, &errors),
        None => {}
    }
    let slip = Slip::ALL.into_iter().find_map(|slip| {
        let forms = [(Step::Encoding, "ct", ct), (Step::Syndrome, "the syndrome", syndrome)];
        forms[..1 + usize::from(key.p.pc)].iter().find_map(|&(step, name, found)| {
            let right = slip.apply(found);
            key.decode(key.split(&right).0)?;
            Some(Mismatch::at(step, slip.in_words(name)).showing("ct", &right, found))
        })
    });
    slip.unwrap_or_else(|| undecodable(key, syndrome))
}

/// Notes on a decapsulation of `ct` that gave `found`, which may be cut short too.
pub(crate) fn decapsulation(key: &Pair, ct: &[u8], expected: &[u8], found: &[u8]) -> Vec<String> {
    let (roots, _) = key.roots(key.split(ct).0);
    let e = key.pack(&roots);
    let gives = |prefix, e: &[u8]| hash(prefix, e, ct).starts_with(found);
    // A decoder that mistakes the weight gains or loses the root zero.
    let zero = key.pack(key.key.alpha.iter().position(|&alpha| alpha == 0).as_slice());
    let flipped = Vec::from_iter(e.iter().zip(zero).map(|(e, zero)| e ^ zero));

    let accepts =
        "it accepts a ciphertext that it must reject: ss is the hash of the decoded vector";
    let detail = if hash(0, key.s, ct) != expected {
        match gives(0, key.s) {
            true => Some("it rejects a ciphertext that it must accept".into()),
            false => slip(("ss", found), 1, ("e", &e), ct),
        }
    } else if gives(1, &e) {
        Some(format!("{accepts}, of weight {}", roots.len()))
    } else if gives(1, &flipped) {
        Some(format!("{accepts}, with the zero element's bit flipped"))
    } else if gives(0, &e) || gives(0, &flipped) {
        Some("it rejects the ciphertext, but hashes e in place of s".into())
    } else {
        slip(("the ss of a rejection", found), 0, ("s", key.s), ct)
    };
    detail.into_iter().chain(around("ss", expected, found)).collect()
}

fn undecodable(key: &Pair, syndrome: &[u8]) -> Mismatch {
    if key.has_padding(syndrome) {
        return Mismatch::at(Step::Syndrome, "the syndrome has a padding bit set");
    }
    Mismatch::at(Step::Syndrome, format!("no vector of weight {} has this syndrome", key.p.t))
}

fn wrong_weight(key: &Pair, errors: &[usize]) -> Mismatch {
    Mismatch::at(Step::ErrorVector, format!("its weight is {}, not {}", errors.len(), key.p.t))
}

/// The syndrome is that of `errors`, but the confirmation or the shared secret is wrong.
fn hashes(key: &Pair, errors: &[usize], ct: &[u8], ss: &[u8]) -> Mismatch {
    let (e, parts) = (key.pack(errors), key.split(ct));
    let confirmation = hash(2, &e, &[]);
    if key.p.pc && confirmation != parts.1 {
        let rule = "the last 32 bytes of ct must be SHAKE256 of the byte 2 and e";
        let detail = slip(("the confirmation", parts.1), 2, ("e", &e), &[]).unwrap_or(rule.into());
        let right = [parts.0, &confirmation].concat();
        return Mismatch::at(Step::Confirmation, format!("the syndrome is right, but {detail}"))
            .showing("ct", &right, ct);
    }
    let detail = (hash(0, key.s, ct) == ss)
        .then(|| "ss is what a rejected ciphertext gives".into())
        .or_else(|| slip(("ss", ss), 1, ("e", &e), ct))
        .unwrap_or("ss must be SHAKE256 of the byte 1, e and the whole of ct".into());
    let finding = Mismatch::at(Step::SharedSecret, format!("ct is right, but {detail}"));
    finding.showing("ss", &hash(1, &e, ct), ss)
}

/// Their syndrome decodes to `found`, and ours to `expected`. Both lists ascend.
fn error_vector(key: &Pair, seed: &[u8], expected: &[usize], found: &[usize]) -> Mismatch {
    let (n, t) = (key.p.n, key.p.t);
    let at = first_difference(expected, found).unwrap_or_default();
    let listed = |finding: Mismatch| {
        let part = |list: &[usize]| Vec::from_iter(list.iter().copied().skip(at).take(8));
        finding
            .note(format!("e from its position number {at}, expected {:?}", part(expected)))
            .note(format!("e from its position number {at}, found    {:?}", part(found)))
    };
    if found.len() != t {
        return listed(wrong_weight(key, found));
    }
    let finding = |detail: String| listed(Mismatch::at(Step::ErrorVector, detail));
    if let Some(slip) = Slip::find("e", &key.pack(expected), &key.pack(found)) {
        return finding(format!("the positions are ours, but not their packing: {slip}"));
    }
    let is_moved_by = |d: &usize| expected.iter().all(|i| found.contains(&((i + d) % n)));
    if let Some(d) = expected.iter().map(|i| (found[0] + n - i) % n).find(is_moved_by) {
        let d = if d > n / 2 { d as isize - n as isize } else { d as isize };
        return finding(format!("the positions are ours, each moved by {d:+} modulo n"));
    }
    if let Some(slip) = misread_samples(key, seed, found) {
        return finding(format!("FixedWeight takes the right bytes, but {slip}"));
    }
    let shared = found.iter().filter(|i| expected.contains(i)).count();
    let overlap = format!("it has {shared} of our {t} positions");
    if shared >= t / 4 || expected.iter().zip(found).all(|(a, &b)| a.abs_diff(b) < WORD_BITS) {
        return finding(overlap);
    }
    let len = if n == key.p.field.q() { 2 * t } else { 4 * t };
    finding(format!(
        "{overlap}; FixedWeight must go on with the same generator, in one request of {len} bytes \
         for each attempt"
    ))
    .note(DRAWN)
}

/// A wrong way to make positions from the generator's 16-bit samples.
fn misread_samples(key: &Pair, seed: &[u8], found: &[usize]) -> Option<&'static str> {
    let (n, m, rng) = (key.p.n as u16, key.p.field.m(), start(seed).1?);
    let slips: [(&dyn Fn(u16) -> u16, _); 4] = [
        (&u16::swap_bytes, "reads each 16-bit sample as big-endian, the other endianness"),
        (&|sample| sample >> (16 - m), "keeps the high m bits of each sample, not the low ones"),
        (&|sample| sample % n, "reduces each sample modulo n"),
        (&|sample| sample % (1 << m) % n, "reduces a sample modulo n where it must skip it"),
    ];
    let fitting = slips.into_iter().find(|(slip, _)| {
        let mut rng = rng.clone();
        let e = FixedWeight(&key.p, |bytes| {
            rng.fill_bytes(bytes);
            for sample in bytes.as_chunks_mut().0 {
                *sample = slip(u16::from_le_bytes(*sample)).to_le_bytes();
            }
        });
        bits::ones(&e) == found
    });
    fitting.map(|(_, words)| words)
}
