//! Checks edge cases against this implementation.

use nieder_kem::{Ciphertext, ParameterSet, PreparedKey, SecretKey};
use nieder_reference::goppa::Code;
use nieder_reference::{bits, classic};
use nieder_stream::excerpt;

use super::wycheproof::Stated;
use super::{Case, EdgeCases, KeyCases};
use crate::compare::{first_difference, slip_and_around};
use crate::error::{Mismatch, Result, refuse};
use crate::kem::Values;
use crate::kem::diagnose::{self, Pair};
use crate::sets::{Implementation, misfit};
use crate::verifier::Summary;

const UNCHECKED: &str = "so its cases were not checked";

/// The names of pk, sk, ct and ss in a form of JSON.
type Names = [&'static str; 4];

/// Reports every wrong case. `stated` has an entry for each case of Wycheproof's form, or is empty.
pub(crate) fn verify(cases: &EdgeCases, stated: &[Stated], by: Implementation) -> Result<Summary> {
    let (set, mut count, mut wrong) = (cases.set, 0, Vec::new());
    for (index, key) in cases.keys.iter().enumerate() {
        let (name, names) = match (stated, index) {
            ([], 0) => ("the first key".into(), ["pk", "sk", "ct", "ss"]),
            ([], _) => (format!("more_keys[{}]", index - 1), ["pk", "sk", "ct", "ss"]),
            _ => (format!("testGroups[{index}]"), ["ek", "dk", "c", "K"]),
        };
        if key.tests.is_empty() {
            refuse!("{name} has no tests, so nothing was verified");
        }
        let stated = stated.get(count..).unwrap_or_default();
        count += key.tests.len();
        let mut unchecked = |it: Mismatch| wrong.push(it.within(&name).note(UNCHECKED));
        let [pk, sk, ..] = names;
        if let Some(found) = misfit(set, pk, &key.pk).or(misfit(set, sk, &key.sk)) {
            unchecked(found);
            continue;
        }
        let own = Values::compute(by, set, key.sk[..32].into(), false);
        if own.sk != key.sk {
            let why = format!("is not the key of {set} that its own δ gives");
            unchecked(Mismatch::of_field(sk, why).showing(sk, &own.sk, &key.sk));
            continue;
        }
        if let Some(byte) = first_difference(&key.pk, &own.pk) {
            let why = format!("differs at byte {byte} from the public key of {sk}");
            let notes = slip_and_around(pk, &own.pk, &key.pk);
            wrong.push(Mismatch::of_field(pk, why).noting(notes).within(&name));
        }
        if by == Implementation::Fast {
            wrong.extend(other_forms(set, key, names).map(|found| found.within(&name)));
        }
        let pair = Pair::new(set, &own);
        for (i, case) in key.tests.iter().enumerate() {
            let found = fault(&pair, case, own.open(by, set, &case.ct), names);
            let found = found.or_else(|| misstated(&pair, case, stated.get(i)?));
            wrong.extend(found.map(|found| in_case(case, found)));
        }
    }
    let cases = Vec::from_iter(wrong.iter().filter_map(|mismatch| mismatch.record));
    let mut wrong = wrong.into_iter();
    let Some(mut first) = wrong.next() else {
        return Ok(Summary::of_sets(count as u64, "edge case", vec![set]));
    };
    for other in wrong {
        first.notes.push(other.message);
        first.notes.extend(other.notes.iter().map(|note| format!("  {note}")));
    }
    if cases.len() > 1 {
        first.notes.push(format!("{} of the {count} cases are wrong", cases.len()));
    }
    Err(Mismatch { set: Some(set), cases, ..first }.into())
}

/// Whether another form of the secret key gives other secrets, singly or in a batch.
fn other_forms(set: ParameterSet, key: &KeyCases, [.., ss]: Names) -> Option<Mismatch> {
    let sk = SecretKey::from_bytes(set, &key.sk).expect("it is one of our own");
    let all =
        Vec::from_iter(key.tests.iter().flat_map(|case| Ciphertext::from_bytes(set, &case.ct)));
    let right: Result<Vec<_>, _> = all.iter().map(|ct| sk.decapsulate(ct)).collect();
    let agrees = |key: &PreparedKey| {
        right == all.iter().map(|ct| key.decapsulate(ct)).collect()
            && right == key.decapsulate_batch(&all)
    };
    let forms = [("prepared", Ok(sk.prepare())), ("compact", sk.compact().prepare())];
    let (form, _) = forms.iter().find(|(_, key)| !key.as_ref().is_ok_and(agrees))?;
    let why = format!("differs between the standard and the {form} key");
    Some(Mismatch::of_field(ss, why).in_this_build())
}

/// What is wrong with a case. `right` is its secret, unless its ciphertext is malformed.
fn fault(pair: &Pair, case: &Case, right: Option<[u8; 32]>, names: Names) -> Option<Mismatch> {
    let (set, [_, sk, ct, ss]) = (pair.set, names);
    let (field, is) = if ss == "ss" { ("error", "given") } else { ("result", "invalid") };
    let wrong = |field, why: String| Some(Mismatch::of_field(field, why));
    misfit(set, ct, &case.ct).or_else(|| match (case.ss, right) {
        (Some(_), None) => wrong(ss, format!("is given, but {ct} has a padding bit set")),
        (None, Some(_)) => wrong(field, format!("is {is}, but {ct} has no padding bit set")),
        (Some(found), Some(right)) if found != right => {
            let why = format!("is not what {set} decapsulates from {sk} and {ct}");
            Some(wrong(ss, why)?.noting(diagnose::decapsulation(pair, &case.ct, &right, &found)))
        }
        _ => None,
    })
}

/// The first of the further fields of Wycheproof's form that is wrong. The case itself is right.
fn misstated(pair: &Pair, case: &Case, stated: &Stated) -> Option<Mismatch> {
    let Pair { p, key, .. } = pair;
    if stated.seed.0 != key.delta {
        let wrong = Mismatch::of_field("seed", "is not the δ that dk starts with");
        return Some(wrong.showing("seed", &key.delta, &stated.seed.0));
    }
    let accepted = case.ss.is_some_and(|ss| ss != classic::Hash(0, &key.s, &case.ct));
    if stated.accepted != accepted {
        return Some(Mismatch::of_field("accepted", format!("must be {accepted}")));
    }
    let Some(errors) = &stated.error_positions else {
        return accepted.then(|| Mismatch::of_field("errorPositions", "is missing"));
    };
    // Two vectors have the same syndrome if they differ by a codeword, here of the whole field's code.
    let mut sum = bits::from_bytes_lsb(&case.ct)[..p.mt()].to_vec();
    sum.resize(p.field.q(), false);
    let is_list = errors.is_sorted_by(|a, b| a < b)
        && errors.last().is_none_or(|&last| usize::from(last) < sum.len());
    if !is_list {
        return Some(Mismatch::of_field("errorPositions", "must ascend, and be below 2^m"));
    }
    errors.iter().for_each(|&i| sum[usize::from(i)] ^= true);
    let code = Code { support: key.alpha.clone(), ..key.code(p) };
    let is_codeword = code.syndrome_polynomial(&sum).degree().is_none();
    (!is_codeword).then(|| Mismatch::of_field("errorPositions", "do not give the syndrome in c"))
}

fn in_case(case: &Case, found: Mismatch) -> Mismatch {
    // Our own comments are longer than an excerpt, and differ at their ends.
    let comment = match case.comment.len() {
        ..=100 => nieder_stream::escape(&case.comment),
        _ => excerpt(&case.comment),
    };
    Mismatch { record: Some(case.id), ..found.within(&format!("test {} ({comment})", case.id)) }
}
