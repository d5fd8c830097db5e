//! Botan's `.vec` files. A line such as `[348864f]` names the set of the records that follow.
//!
//! A record of `cmce_kat_hashed.vec` is one of NIST's, with 64 bytes of SHAKE256 in place of each key.
//! One of `cmce_negative.vec` has ciphertexts that the key of its seed must reject.

use std::io::Read;

use nieder_kem::ParameterSet;
use nieder_stream::excerpt;
use shake::{ExtendableOutput, Shake256, Update};

use super::diagnose::{self, Pair};
use super::values::Values;
use crate::compare::Slip;
use crate::error::{Error, Mismatch, Result};
use crate::rsp::{self, Fields, Lines};
use crate::sets::{Implementation, misfit};
use crate::summary::Summary;

const FIELDS: &[&str] =
    &["seed", "ss", "pk", "sk", "ct", "ct_invalid", "ss_invalid", "ct_invalid_c1", "ss_invalid_c1"];
const KNOWN_ANSWER: [&str; 4] = ["pk", "sk", "ct", "ss"];
const REJECTIONS: [[&str; 2]; 2] =
    [["ct_invalid", "ss_invalid"], ["ct_invalid_c1", "ss_invalid_c1"]];

/// Recomputes every record, or those of the set that is `asked` for. They are counted from 0.
pub(crate) fn verify(
    mut lines: Lines<impl Read>,
    asked: Option<ParameterSet>,
    by: Implementation,
) -> Result<Summary> {
    let (mut section, mut sets, mut verified, mut left_out) = (None, Vec::new(), 0, 0);
    loop {
        while let Some(name) = lines.section()? {
            section = Some(set_of(&name)?);
        }
        let (Some(set), Some(count)) = (section, lines.uncounted()?) else { break };
        let fields = lines.fields(FIELDS)?;
        let seed = fields.value("seed", rsp::fixed)?;
        if asked.is_some_and(|asked| asked != set) {
            left_out += 1;
            continue;
        }
        check(&fields, set, &Values::whole(by, set, count, seed), by)?;
        sets.extend(Some(set).filter(|set| !sets.contains(set)));
        verified += 1;
    }
    let mut summary = match (&sets[..], asked) {
        ([], Some(set)) => return Err(Mismatch::new(format!("no record is for {set}")).into()),
        ([], None) => return Err(rsp::no_records()),
        ([set], _) => Summary::new(verified, "Botan record", &format!(" of {set}")),
        _ => Summary::new(verified, "Botan record", &format!(" of {} sets", sets.len())),
    };
    summary.sets = sets;
    summary.notes.extend(lines.unchecked_fields());
    if left_out > 0 {
        summary.notes.push(format!("not checked: the records of other sets ({left_out})"));
    }
    Ok(summary)
}

fn set_of(section: &[u8]) -> Result<ParameterSet> {
    let name = String::from_utf8_lossy(section);
    name.parse().or_else(|_| format!("mceliece{name}").parse()).map_err(|_| {
        let name = excerpt(section);
        Error::Malformed(format!(
            "this has sections as Botan's .vec files do, but `[{name}]` is no set of Classic McEliece"
        ))
    })
}

fn check(fields: &Fields, set: ParameterSet, ours: &Values, by: Implementation) -> Result<()> {
    let wrong = |field, why: &str| Mismatch {
        set: Some(set),
        ..Mismatch::of_field(field, why).in_record(ours.count)
    };
    let differs = format!("is not what {set} gives for this seed");
    let ciphertext = |digits: &[u8]| {
        let ct = rsp::bytes(digits)?;
        misfit(&ct, set, set.ciphertext_len()).map_or(Ok(ct), Err)
    };
    let has_any = |names: &[&str]| names.iter().any(|name| fields.has(name));

    if has_any(&KNOWN_ANSWER) || !has_any(REJECTIONS.as_flattened()) {
        for (field, key) in [("pk", &ours.pk), ("sk", &ours.sk)] {
            let found: [u8; 64] = fields.value(field, rsp::fixed)?;
            if found != digest(key) {
                let slip = Slip::ALL.iter().find(|slip| digest(&slip.apply(key)) == found);
                let why = format!("is not the hash of the key that {set} gives for this seed");
                let wrong = wrong(field, &why).noting(slip.map(|slip| slip.in_words(field)));
                return Err(wrong.showing(field, &digest(key), &found).into());
            }
        }
        let (ct, ss) = (fields.value("ct", ciphertext)?, fields.value("ss", rsp::fixed::<32>)?);
        if ct != ours.ct || ss[..] != ours.ss {
            let Mismatch { step, notes, .. } =
                diagnose::known_encapsulation(&Pair::new(set, ours), ours, &ct, &ss);
            let field = if ct == ours.ct { "ss" } else { "ct" };
            return Err(Mismatch { step, notes, ..wrong(field, &differs) }.into());
        }
        ours.check_decapsulation(by, set)?;
    }
    for [ct_field, ss_field] in REJECTIONS.into_iter().filter(|names| has_any(names)) {
        let ct = fields.value(ct_field, ciphertext)?;
        let found: [u8; 32] = fields.value(ss_field, rsp::fixed)?;
        let Some(expected) = ours.decapsulate(by, set, &ct) else {
            return Err(wrong(ct_field, "has a padding bit set").into());
        };
        if found != expected {
            let notes = diagnose::decapsulation(&Pair::new(set, ours), &ct, &expected, &found);
            return Err(wrong(ss_field, &differs).noting(notes).into());
        }
    }
    Ok(())
}

fn digest(key: &[u8]) -> [u8; 64] {
    let mut digest = [0; 64];
    Shake256::default().chain(key).finalize_xof_into(&mut digest);
    digest
}
