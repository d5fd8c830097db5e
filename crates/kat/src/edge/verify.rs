//! Checks edge cases against this implementation.

use nieder_kem::{Ciphertext, ParameterSet, SecretKey, SharedSecret};
use nieder_reference::classic;
use nieder_stream::excerpt;

use super::cases::{Case, EdgeCases, KeyCases};
use crate::error::{Error, Mismatch, Result, first_difference};
use crate::sets::{Implementation, parameters};
use crate::summary::Summary;

/// What an implementation makes of a key and its cases.
struct Outcome {
    /// The public key that belongs to the secret key.
    pk: Vec<u8>,
    /// Whether each ciphertext is well formed.
    read: Vec<bool>,
    /// The secrets of those that are, for each way of decapsulating.
    ways: Vec<(&'static str, Vec<[u8; 32]>)>,
}

pub(crate) fn verify(cases: &EdgeCases, implementation: Implementation) -> Result<Summary> {
    let (set, mut count) = (cases.set, 0);
    for (index, key) in cases.keys.iter().enumerate() {
        let name =
            index.checked_sub(1).map_or("the first key".into(), |i| format!("more_keys[{i}]"));
        if key.tests.is_empty() {
            return Err(Error::Malformed(format!("{name} has no tests, so nothing was verified")));
        }
        verify_key(set, &name, key, implementation)
            .map_err(|mismatch| Mismatch { set: Some(set), ..*mismatch })?;
        count += key.tests.len() as u64;
    }
    Ok(Summary::of_sets(count, "edge case", vec![set]))
}

fn verify_key(
    set: ParameterSet,
    name: &str,
    key: &KeyCases,
    implementation: Implementation,
) -> Result<(), Box<Mismatch>> {
    let in_key = |field, why: String| {
        Box::new(Mismatch { field: Some(field), ..Mismatch::new(format!("{name}: {field} {why}")) })
    };
    let in_case = |case: &Case, field, why: String| {
        let message = format!("test {} ({}): {field} {why}", case.id, excerpt_of(case));
        Box::new(Mismatch { record: Some(case.id), field: Some(field), ..Mismatch::new(message) })
    };
    let length = |value: &[u8], len| format!("has {} bytes, where {set} has {len}", value.len());
    for (field, value, len) in
        [("pk", &key.pk, set.public_key_len()), ("sk", &key.sk, set.secret_key_len())]
    {
        if value.len() != len {
            return Err(in_key(field, length(value, len)));
        }
    }
    if let Some(case) = key.tests.iter().find(|case| case.ct.len() != set.ciphertext_len()) {
        return Err(in_case(case, "ct", length(&case.ct, set.ciphertext_len())));
    }

    let outcome = match implementation {
        Implementation::Fast => fast(set, key),
        Implementation::Reference => reference(set, key),
    };
    let Some(Outcome { pk, read, ways }) = outcome else {
        return Err(in_key("sk", format!("is not the key of {set} that its own δ gives")));
    };
    if let Some(byte) = first_difference(&key.pk, &pk) {
        return Err(in_key("pk", format!("differs at byte {byte} from the public key of sk")));
    }
    for (case, read) in key.tests.iter().zip(read) {
        match (case.ss.is_some(), read) {
            (true, false) => {
                return Err(in_case(case, "ss", "is given, but ct has a padding bit set".into()));
            }
            (false, true) => {
                return Err(in_case(
                    case,
                    "error",
                    "is given, but ct has no padding bit set".into(),
                ));
            }
            _ => {}
        }
    }
    for (index, (case, ss)) in
        key.tests.iter().filter_map(|case| Some((case, case.ss?))).enumerate()
    {
        let wrong =
            Vec::from_iter(ways.iter().filter(|(_, secrets)| secrets.get(index) != Some(&ss)));
        if wrong.len() == ways.len() {
            return Err(in_case(
                case,
                "ss",
                format!("is not what {set} decapsulates from sk and ct"),
            ));
        }
        if let Some((way, _)) = wrong.first() {
            return Err(Box::new(
                in_case(case, "ss", format!("comes out wrong {way}")).in_this_build(),
            ));
        }
    }
    Ok(())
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
