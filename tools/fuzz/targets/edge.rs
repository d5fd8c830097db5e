//! Edge cases in both forms of JSON. Verifying needs a whole key, so this only reads and writes them.
#![no_main]

use nieder_fuzz::{accepted, diagnosed, trickle, utf16, written};
use nieder_kat::EdgeCases;

nieder_fuzz::target!();

const KEY: &str = r#""pk": $, "sk": $, "tests": [
  {"id": 1, "comment": "weight t", "ct": $, "ss": $}, {"id": 2, "ct": $, "error": "padding"}]"#;

const WYCHEPROOF: &str = r#"{"algorithm": "Classic-McEliece", "schema": "", "numberOfTests": 1,
  "testGroups": [{"type": "", "source": {}, "parameterSet": "mceliece348864", "ek": $, "dk": $,
  "tests": [{"tcId": 1, "flags": [], "seed": $, "c": $, "K": $, "result": "valid",
  "accepted": true, "errorPositions": [1, 2]}]}]}"#;

fn seeds() -> Vec<Vec<u8>> {
    let [key, groups] =
        [KEY, WYCHEPROOF].map(|text| text.replace('$', &format!("{:?}", "0aF9".repeat(16))));
    let one = format!(r#"{{"set": "mceliece348864f", {key}}}"#);
    let two = format!(r#"{{"set": "mceliece6960119pc", {key}, "more_keys": [{{{key}}}]}}"#);
    let seeds =
        vec![utf16(one.as_bytes(), u16::to_le_bytes), one.into(), two.into(), groups.into()];
    assert!(seeds.iter().all(|seed| check(seed).is_some()), "the seeds must be read");
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let cases = accepted(EdgeCases::read(trickle(data, data.len() as u8)))?;
    let text = written(|out| cases.write(out)).unwrap();
    assert_eq!(EdgeCases::read(&text[..]).unwrap(), cases);
    diagnosed(nieder_kat::Verifier::new().file(data)).inspect(|_| panic!("no key is this short"));
    Some(())
}
