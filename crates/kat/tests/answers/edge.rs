//! Files of edge cases.

use nieder_kat::ParameterSet::McEliece348864f;
use nieder_kat::{EdgeCases, Verifier};
use serde_json::{Value, json};

use super::{SET, mismatch, says};

#[test]
fn any_wrong_value_among_the_edge_cases() {
    let (cases, mut text) = (EdgeCases::generate(McEliece348864f), Vec::new());
    cases.write(&mut text).unwrap();
    assert!(EdgeCases::read(&text[..]).unwrap() == cases);
    let good: Value = serde_json::from_slice(&text).unwrap();
    let with = |pointer: &str, new: &dyn Fn(&str) -> Value| {
        let mut file = good.clone();
        let value = file.pointer_mut(pointer).unwrap();
        *value = new(value.as_str().unwrap_or_default());
        file.to_string()
    };
    let flip =
        |hex: &str| json!(format!("{}{}", if hex.starts_with('0') { 1 } else { 0 }, &hex[1..]));
    let flip_last =
        |hex: &str| json!(format!("{}{}", &hex[..hex.len() - 1], u8::from(hex.ends_with('0'))));

    let total: usize = cases.keys.iter().map(|key| key.tests.len()).sum();
    for verifier in [Verifier::new(), Verifier::new().reference()] {
        assert_eq!(verifier.file(&text[..]).unwrap().count, total as u64);
        for (pointer, words) in [
            ("/pk", "the first key: pk differs"),
            ("/sk", "the first key: sk is not"),
            ("/tests/2/ss", "test 3 (weight t - 1): ss is not"),
        ] {
            says(mismatch(verifier, &with(pointer, &flip_last)), words);
        }
    }
    for (pointer, words) in [
        ("/sk", "sk is not"),
        ("/tests/0/ct", "test 1 (weight t): ss is not"),
        ("/more_keys/0/pk", "more_keys[0]: pk differs at byte 0"),
        ("/more_keys/0/tests/8/ss", &format!("test {total} (zero not in the support")),
    ] {
        says(mismatch(Verifier::new(), &with(pointer, &flip)), words);
    }

    let ct = &good["tests"][0]["ct"];
    let refused = json!({"id": 7, "ct": ct, "error": "padding"});
    for (pointer, value, words) in [
        ("/tests/0", refused, "ct has no padding bit set"),
        ("/tests/0", json!({"id": 7, "ct": ct}), "test 7: it must have either"),
        ("/tests/0", json!({"id": 7, "ct": ct, "error": "\x1b"}), "expected `padding`"),
        ("/tests/0/ss", ct.clone(), "ss has 96 bytes, not 32"),
        ("/tests/0/ct", json!("z".repeat(192)), "not hexadecimal"),
        ("/tests/0/ct", json!("00".repeat(97)), "ct has 97 bytes"),
        ("/tests/0/id", json!("x".repeat(1000)), "invalid type"),
        ("/tests", json!([]), "nothing was verified"),
        ("/set", json!("mceliece348864"), "sk is not the key of mceliece348864 "),
        ("/set", json!("mceliece460896"), "pk has 261120 bytes"),
        ("/set", json!("\x1b[2J"), "not the name of"),
    ] {
        let error = Verifier::new()
            .file(with(pointer, &|_| value.clone()).as_bytes())
            .unwrap_err()
            .to_string();
        assert!(error.len() < 200 && !error.contains('\x1b'));
        says(error, words);
    }
    for (key, misspelt) in [("more_keys", "morekeys"), ("comment", "note"), ("tests", "test")] {
        let file = good.to_string();
        let (before, after) = file.split_once(&format!("\"{key}\"")).unwrap();
        let error = Verifier::new().file(format!("{before}\"{misspelt}\"{after}").as_bytes());
        says(error.unwrap_err(), &format!("unknown field `{misspelt}`"));
    }
    says(Verifier::new().set(SET).file(&text[..]).unwrap_err(), "is for mceliece348864f, not");
    says(Verifier::new().file(&text[..text.len() - 9]).unwrap_err(), "cut off");
    says(Verifier::new().file(&text.repeat(2)[..]).unwrap_err(), "trailing characters");
}
