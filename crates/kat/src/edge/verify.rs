//! Checks edge cases against this implementation.

use nieder_kem::{Ciphertext, ParameterSet, PreparedKey, SecretKey};
use nieder_reference::goppa::Code;
use nieder_reference::{bits, classic};
use nieder_stream::excerpt;

use super::cases::{Case, EdgeCases, KeyCases, Stated};
use crate::compare::{first_difference, slip_and_around};
use crate::error::{Error, Mismatch, Result};
use crate::kem::diagnose::{self, Pair};
use crate::kem::{Seed, Values};
use crate::sets::{Implementation, misfit};
use crate::summary::Summary;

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
            return Err(Error::Malformed(format!("{name} has no tests, so nothing was verified")));
        }
        let stated = stated.get(count..).unwrap_or_default();
        match own_keys(set, key, names, by) {
            Err(found) => wrong.push(found.within(&name).note("so its cases were not checked")),
            Ok(own) => {
                wrong.extend(public_key(key, &own, names).map(|found| found.within(&name)));
                if by == Implementation::Fast {
                    wrong.extend(other_forms(set, key, names).map(|found| found.within(&name)));
                }
                let pair = Pair::new(set, &own);
                for (i, case) in key.tests.iter().enumerate() {
                    let right = own.decapsulate(by, set, &case.ct);
                    let found = fault(&pair, case, right, stated.get(i), names);
                    wrong.extend(found.map(|found| in_case(case, found)));
                }
            }
        }
        count += key.tests.len();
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

/// The keys that the δ in `sk` gives, if `sk` is among them.
fn own_keys(
    set: ParameterSet,
    key: &KeyCases,
    [pk, sk, ..]: Names,
    by: Implementation,
) -> Result<Values, Box<Mismatch>> {
    for (field, value, len) in
        [(pk, &key.pk, set.public_key_len()), (sk, &key.sk, set.secret_key_len())]
    {
        if let Some(why) = misfit(value, set, len) {
            return Err(Mismatch::of_field(field, why).into());
        }
    }
    let own = Values::keys(by, set, 0, Seed::Delta(std::array::from_fn(|i| key.sk[i])));
    if own.sk != key.sk {
        let why = format!("is not the key of {set} that its own δ gives");
        return Err(Mismatch::of_field(sk, why).showing(sk, &own.sk, &key.sk).into());
    }
    Ok(own)
}

fn public_key(key: &KeyCases, own: &Values, [pk, sk, ..]: Names) -> Option<Mismatch> {
    let byte = first_difference(&key.pk, &own.pk)?;
    let why = format!("differs at byte {byte} from the public key of {sk}");
    Some(Mismatch::of_field(pk, why).noting(slip_and_around(pk, &own.pk, &key.pk)))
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
    Some(
        Mismatch::of_field(ss, format!("differs between the standard and the {form} key"))
            .in_this_build(),
    )
}

/// What is wrong with a case. `right` is its secret, unless its ciphertext is malformed.
fn fault(
    pair: &Pair,
    case: &Case,
    right: Option<[u8; 32]>,
    stated: Option<&Stated>,
    [_, sk, ct, ss]: Names,
) -> Option<Mismatch> {
    let set = pair.set;
    if let Some(why) = misfit(&case.ct, set, set.ciphertext_len()) {
        return Some(Mismatch::of_field(ct, why));
    }
    Some(match (case.ss, right) {
        (Some(_), None) => {
            Mismatch::of_field(ss, format!("is given, but {ct} has a padding bit set"))
        }
        (None, Some(_)) => {
            let (field, is) =
                if stated.is_none() { ("error", "given") } else { ("result", "invalid") };
            Mismatch::of_field(field, format!("is {is}, but {ct} has no padding bit set"))
        }
        (Some(found), Some(right)) if found != right => {
            Mismatch::of_field(ss, format!("is not what {set} decapsulates from {sk} and {ct}"))
                .noting(diagnose::decapsulation(pair, &case.ct, &right, &found))
        }
        _ => return misstated(pair, case, stated?),
    })
}

/// The first of the further fields of Wycheproof's form that is wrong. The case itself is right.
fn misstated(pair: &Pair, case: &Case, stated: &Stated) -> Option<Mismatch> {
    let Pair { p, key, .. } = pair;
    if stated.seed != key.delta {
        let wrong = Mismatch::of_field("seed", "is not the δ that dk starts with");
        return Some(wrong.showing("seed", &key.delta, &stated.seed));
    }
    let accepted = case.ss.is_some_and(|ss| ss != classic::Hash(0, &key.s, &case.ct));
    if stated.accepted != accepted {
        return Some(Mismatch::of_field("accepted", format!("must be {accepted}")));
    }
    let Some(errors) = &stated.errors else {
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
