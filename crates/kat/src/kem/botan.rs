//! Botan's `.vec` files. A line such as `[348864f]` names the set of the records that follow.
//!
//! A record of `cmce_kat_hashed.vec` is one of NIST's, with 64 bytes of SHAKE256 in place of each key.
//! One of `cmce_negative.vec` has ciphertexts that the key of its seed must reject.

use std::io::Read;

use nieder_kem::ParameterSet;
use nieder_stream::excerpt;
use shake::Shake256;

use super::Values;
use super::diagnose::{self, Pair};
use crate::compare::Slip;
use crate::error::{Error, Mismatch, Result, refuse};
use crate::rsp::{self, Fields, Lines};
use crate::sets::{Implementation, misfit};
use crate::verifier::{Summary, Verifier};

const FIELDS: &[&str] =
    &["seed", "ss", "pk", "sk", "ct", "ct_invalid", "ss_invalid", "ct_invalid_c1", "ss_invalid_c1"];
const KNOWN_ANSWER: [&str; 4] = ["pk", "sk", "ct", "ss"];
const REJECTIONS: [[&str; 2]; 2] =
    [["ct_invalid", "ss_invalid"], ["ct_invalid_c1", "ss_invalid_c1"]];

/// Recomputes every record, or those of the set that is asked for. They are counted from 0.
pub(crate) fn verify(mut lines: Lines<impl Read>, how: &Verifier) -> Result<Summary> {
    let (mut section, mut sets, mut verified, mut left_out) = (None, Vec::new(), 0, 0);
    loop {
        while let Some(name) = lines.section()? {
            section = Some(set_of(&name)?);
        }
        let (Some(set), Some(count)) = (section, lines.uncounted()?) else { break };
        let fields = lines.fields(FIELDS)?;
        let seed = fields.value("seed", rsp::fixed::<48>)?;
        if how.set.is_some_and(|asked| asked != set) {
            left_out += 1;
            continue;
        }
        let ours = Values { count, ..Values::compute(how.implementation, set, seed.into(), true) };
        check(&fields, set, &ours, how.implementation)?;
        sets.extend(Some(set).filter(|set| !sets.contains(set)));
        verified += 1;
    }
    let of = match (&sets[..], how.set) {
        ([], Some(set)) => return Err(Mismatch::new(format!("no record is for {set}")).into()),
        ([], None) => return Err(rsp::no_records()),
        ([set], _) => format!(" of {set}"),
        _ => format!(" of {} sets", sets.len()),
    };
    let others = format!("not checked: the records of other sets ({left_out})");
    let notes = lines.unchecked_fields().into_iter().chain((left_out > 0).then_some(others));
    Ok(Summary { sets, notes: notes.collect(), ..Summary::new(verified, "Botan record", &of) })
}

fn set_of(section: &[u8]) -> Result<ParameterSet> {
    let name = String::from_utf8_lossy(section);
    name.parse().or_else(|_| format!("mceliece{name}").parse()).or_else(|_| {
        let name = excerpt(section);
        refuse!("this has sections as Botan's .vec files do, but `[{name}]` is no set of Classic McEliece")
    })
}

fn check(fields: &Fields, set: ParameterSet, ours: &Values, by: Implementation) -> Result<()> {
    let wrong = |found: Mismatch| Mismatch { set: Some(set), ..found.in_record(ours.count) }.into();
    let ciphertext = |name| {
        let ct = fields.value(name, rsp::bytes)?;
        misfit(set, name, &ct).map_or(Ok(ct), |found| Err::<_, Error>(wrong(found)))
    };
    let digest = |key: &[u8]| diagnose::shake::<Shake256, 64>(&[key]);
    let has_any = |names: &[&str]| names.iter().any(|name| fields.has(name));

    if has_any(&KNOWN_ANSWER) || !has_any(REJECTIONS.as_flattened()) {
        for (field, key) in [("pk", &ours.pk), ("sk", &ours.sk)] {
            let found: [u8; 64] = fields.value(field, rsp::fixed)?;
            if found != digest(key) {
                let slip = Slip::ALL.iter().find(|slip| digest(&slip.apply(key)) == found);
                let why = format!("is not the hash of the key that {set} gives for this seed");
                let why = Mismatch::of_field(field, why).noting(slip.map(|it| it.in_words(field)));
                return Err(wrong(why.showing(field, &digest(key), &found)));
            }
        }
        let (ct, ss) = (ciphertext("ct")?, fields.value("ss", rsp::fixed::<32>)?.into());
        let theirs = Values { ct, ss, ..ours.clone() };
        if theirs != *ours {
            return Err(wrong(diagnose::explain(set, &theirs, ours)));
        }
        ours.check_decapsulation(by, set)?;
    }
    for [ct_field, ss_field] in REJECTIONS.into_iter().filter(|names| has_any(names)) {
        let (ct, found) = (ciphertext(ct_field)?, fields.value(ss_field, rsp::fixed::<32>)?);
        let padded = || wrong(Mismatch::of_field(ct_field, "has a padding bit set"));
        let expected = ours.open(by, set, &ct).ok_or_else(padded)?;
        if found != expected {
            let notes = diagnose::decapsulation(&Pair::new(set, ours), &ct, &expected, &found);
            let why = format!("is not what {set} gives for this seed");
            return Err(wrong(Mismatch::of_field(ss_field, why).noting(notes)));
        }
    }
    Ok(())
}
