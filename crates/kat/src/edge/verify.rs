//! Checks edge cases against this implementation.

use nieder_kem::{Ciphertext, ParameterSet, SecretKey, SharedSecret};
use nieder_reference::goppa::Code;
use nieder_reference::{bits, classic};
use nieder_stream::excerpt;

use super::cases::{Case, EdgeCases, KeyCases, Stated};
use crate::compare::{around, first_difference, slip_and_around};
use crate::error::{Error, Mismatch, Result};
use crate::kem::diagnose::{self, Pair};
use crate::sets::{Implementation, misfit, parameters};
use crate::summary::Summary;

/// The names of pk, sk, ct and ss in a form of JSON.
type Names = [&'static str; 4];

/// What an implementation makes of a key and its cases.
struct Outcome {
    /// The public key that belongs to the secret key.
    pk: Vec<u8>,
    /// Whether each ciphertext is well formed.
    read: Vec<bool>,
    /// The secrets of those that are, for each way of decapsulating.
    ways: Vec<(&'static str, Vec<[u8; 32]>)>,
}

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
        Check { set, name, names, key, wrong: &mut wrong }.run(stated, by);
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

/// The check of one key and its cases.
struct Check<'a> {
    set: ParameterSet,
    name: String,
    names: Names,
    key: &'a KeyCases,
    wrong: &'a mut Vec<Mismatch>,
}

impl Check<'_> {
    fn run(mut self, stated: &[Stated], by: Implementation) {
        let Self { set, key, names: [pk, sk, ct, ss], .. } = self;
        let unchecked = || vec!["so its cases were not checked".into()];
        for (field, value, len) in
            [(pk, &key.pk, set.public_key_len()), (sk, &key.sk, set.secret_key_len())]
        {
            if let Some(why) = misfit(value, set, len) {
                return self.in_key(field, &why, unchecked());
            }
        }
        let outcome = match by {
            Implementation::Fast => fast(set, key),
            Implementation::Reference => reference(set, key),
        };
        let Some(Outcome { pk: public, read, ways }) = outcome else {
            let own = nieder_kem::generate_from_seed(set, &std::array::from_fn(|i| key.sk[i])).1;
            let why = format!("is not the key of {set} that its own δ gives");
            return self.in_key(
                sk,
                &why,
                [around(sk, own.as_bytes(), &key.sk), unchecked()].concat(),
            );
        };
        if let Some(byte) = first_difference(&key.pk, &public) {
            let why = format!("differs at byte {byte} from the public key of {sk}");
            self.in_key(pk, &why, slip_and_around(pk, &public, &key.pk));
        }

        let (pair, mut index) = (Pair::of_keys(set, &public, &key.sk), 0);
        for (i, (case, is_read)) in key.tests.iter().zip(read).enumerate() {
            let secrets = Vec::from_iter(ways.iter().map(|(_, secrets)| secrets.get(index)));
            index += usize::from(is_read);
            let fault = match (misfit(&case.ct, set, set.ciphertext_len()), case.ss, is_read) {
                (Some(why), ..) => Some(in_case(case, ct, &why)),
                (_, Some(_), false) => {
                    Some(in_case(case, ss, &format!("is given, but {ct} has a padding bit set")))
                }
                (_, None, true) => {
                    let (field, is) =
                        if stated.is_empty() { ("error", "given") } else { ("result", "invalid") };
                    Some(in_case(case, field, &format!("is {is}, but {ct} has no padding bit set")))
                }
                (_, None, false) => None,
                (_, Some(found), true) if secrets.contains(&Some(&found)) => {
                    let way = secrets.iter().position(|&secret| secret != Some(&found));
                    let why = way.map(|way| format!("comes out wrong {}", ways[way].0));
                    why.map(|why| in_case(case, ss, &why).in_this_build())
                }
                (_, Some(found), true) => {
                    let explain = |right| diagnose::decapsulation(&pair, &case.ct, right, &found);
                    let why = format!("is not what {set} decapsulates from {sk} and {ct}");
                    let notes = secrets[0].map(explain).unwrap_or_default();
                    Some(Mismatch { notes, ..in_case(case, ss, &why) })
                }
            };
            self.wrong.extend(fault.or_else(|| misstated(&pair, case, stated.get(i)?)));
        }
    }

    fn in_key(&mut self, field: &'static str, why: &str, notes: Vec<String>) {
        let mismatch = Mismatch::new(format!("{}: {field} {why}", self.name));
        self.wrong.push(Mismatch { field: Some(field), notes, ..mismatch });
    }
}

fn in_case(case: &Case, field: &'static str, why: &str) -> Mismatch {
    let message = format!("test {} ({}): {field} {why}", case.id, excerpt_of(case));
    Mismatch { record: Some(case.id), field: Some(field), ..Mismatch::new(message) }
}

/// The first of the further fields of Wycheproof's form that is wrong. The case itself is right.
fn misstated(pair: &Pair, case: &Case, stated: &Stated) -> Option<Mismatch> {
    let Pair { p, key, .. } = pair;
    if stated.seed != key.delta {
        let notes = around("seed", &key.delta, &stated.seed);
        return Some(Mismatch {
            notes,
            ..in_case(case, "seed", "is not the δ that dk starts with")
        });
    }
    let accepted = case.ss.is_some_and(|ss| ss != classic::Hash(0, &key.s, &case.ct));
    if stated.accepted != accepted {
        return Some(in_case(case, "accepted", &format!("must be {accepted}")));
    }
    let Some(errors) = &stated.errors else {
        return accepted.then(|| in_case(case, "errorPositions", "is missing"));
    };
    // Two vectors have the same syndrome if they differ by a codeword, here of the whole field's code.
    let mut sum = bits::from_bytes_lsb(&case.ct)[..p.mt()].to_vec();
    sum.resize(p.field.q(), false);
    let is_list = errors.is_sorted_by(|a, b| a < b)
        && errors.last().is_none_or(|&last| usize::from(last) < sum.len());
    if !is_list {
        return Some(in_case(case, "errorPositions", "must ascend, and be below 2^m"));
    }
    errors.iter().for_each(|&i| sum[usize::from(i)] ^= true);
    let code = Code { support: key.alpha.clone(), ..key.code(p) };
    let is_codeword = code.syndrome_polynomial(&sum).degree().is_none();
    (!is_codeword).then(|| in_case(case, "errorPositions", "do not give the syndrome in c"))
}

fn excerpt_of(case: &Case) -> String {
    // Our own comments are longer than an excerpt, and differ at their ends.
    match case.comment.len() {
        ..=100 => nieder_stream::escape(&case.comment),
        _ => excerpt(&case.comment),
    }
}

/// `None` unless the secret key is what its δ gives.
fn fast(set: ParameterSet, key: &KeyCases) -> Option<Outcome> {
    let sk = SecretKey::from_bytes(set, &key.sk).ok()?;
    let pk = sk.public_key().ok()?.into_bytes();
    let (prepared, compact) = (sk.prepare(), sk.compact().prepare().ok()?);
    let parsed = Vec::from_iter(key.tests.iter().map(|case| Ciphertext::from_bytes(set, &case.ct)));
    let read = parsed.iter().map(Result::is_ok).collect();
    let all = Vec::from_iter(parsed.into_iter().flatten());
    let ways: [(_, Result<Vec<SharedSecret>, _>); 5] = [
        ("with the standard key", all.iter().map(|ct| sk.decapsulate(ct)).collect()),
        ("with a prepared key", all.iter().map(|ct| prepared.decapsulate(ct)).collect()),
        ("with a compact key", all.iter().map(|ct| compact.decapsulate(ct)).collect()),
        ("in a batch with a prepared key", prepared.decapsulate_batch(&all)),
        ("in a batch with a compact key", compact.decapsulate_batch(&all)),
    ];
    // A way that fails has no secrets, and so matches no case.
    let ways = ways
        .map(|(way, secrets)| (way, secrets.iter().flatten().map(|ss| *ss.as_bytes()).collect()));
    Some(Outcome { pk, read, ways: ways.into() })
}

/// `None` unless the secret key is what its δ gives.
fn reference(set: ParameterSet, key: &KeyCases) -> Option<Outcome> {
    let p = parameters(set);
    let (pk, sk) = classic::SeededKeyGen(&p, *key.sk.first_chunk()?);
    let parsed =
        Vec::from_iter(key.tests.iter().map(|case| classic::Ciphertext::from_bytes(&p, &case.ct)));
    (sk.to_bytes(&p) == key.sk).then(|| Outcome {
        pk: classic::public_key_to_bytes(&pk),
        read: parsed.iter().map(Option::is_some).collect(),
        ways: vec![(
            "in the reference",
            parsed.iter().flatten().map(|ct| classic::Decap(&p, ct, &sk)).collect(),
        )],
    })
}
