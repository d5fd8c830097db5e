//! Files of edge cases.

use nieder_kat::ParameterSet::McEliece348864f;
use nieder_kat::internal::write_wycheproof;
use nieder_kat::{EdgeCases, Verifier};
use serde_json::{Value, json};

use super::{SET, mismatch, only, reference, says, shake};

#[test]
fn any_wrong_value_among_the_edge_cases() {
    let (cases, mut text) = (EdgeCases::generate(McEliece348864f), Vec::new());
    cases.write(&mut text).unwrap();
    // The file that version 0.1.0 writes.
    assert_eq!(hex::encode(shake::<8>(&[&text])), "a9e774cc1b0cb600");
    assert!(EdgeCases::read(&text[..]).unwrap() == cases);
    let good: Value = serde_json::from_slice(&text).unwrap();
    let with = |pointer: &str, new: &dyn Fn(&str) -> Value| {
        // What the change does not touch is cut short, since verifying goes on past a wrong value.
        let mut file = good.clone();
        file["tests"].as_array_mut().unwrap().truncate(3);
        if !pointer.starts_with("/more_keys") {
            file["more_keys"].take();
        }
        let value = file.pointer_mut(pointer).unwrap();
        *value = new(value.as_str().unwrap_or_default());
        file.to_string()
    };
    let flip =
        |hex: &str| json!(format!("{}{}", if hex.starts_with('0') { 1 } else { 0 }, &hex[1..]));
    let flip_last =
        |hex: &str| json!(format!("{}{}", &hex[..hex.len() - 1], u8::from(hex.ends_with('0'))));

    let total: usize = cases.keys.iter().map(|key| key.tests.len()).sum();
    for verifier in [Verifier::new(), reference()] {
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
        assert!(error.lines().all(|line| line.len() < 200) && !error.contains('\x1b'));
        says(error, words);
    }
    for (key, misspelt) in [("more_keys", "morekeys"), ("comment", "note"), ("tests", "test")] {
        let file = good.to_string();
        let (before, after) = file.split_once(&format!("\"{key}\"")).unwrap();
        let error = Verifier::new().file(format!("{before}\"{misspelt}\"{after}").as_bytes());
        says(error.unwrap_err(), &format!("unknown field `{misspelt}`"));
    }
    says(only(SET).file(&text[..]).unwrap_err(), "is for mceliece348864f, not");
    says(Verifier::new().file(&text[..text.len() - 9]).unwrap_err(), "cut off");
    says(Verifier::new().file(&text.repeat(2)[..]).unwrap_err(), "trailing characters");
}

#[test]
fn wycheproofs_form_is_checked_whole() {
    let mut text = Vec::new();
    write_wycheproof(SET, &mut text).unwrap();
    let mut file: Value = serde_json::from_slice(&text).unwrap();
    assert_eq!(Verifier::new().file(&text[..]).unwrap().count, file["numberOfTests"]);
    assert!(EdgeCases::read(&text[..]).unwrap() == EdgeCases::generate(SET));

    let schema = concat!(env!("CARGO_MANIFEST_DIR"), env!("KAT"), "mceliece_test_schema.json");
    let schema: Value = serde_json::from_slice(&std::fs::read(schema).unwrap()).unwrap();
    let (group, parts) = (&file["testGroups"][0], &schema["definitions"]);
    for (object, part) in
        [(&file, &schema), (group, &parts["group"]), (&group["tests"][0], &parts["test"])]
    {
        let [found, described] = [object, &part["properties"]].map(|o| o.as_object().unwrap());
        assert!(
            found.len() == described.len() && found.keys().all(|key| described.contains_key(key))
        );
    }

    for (pointer, value, words) in [
        ("/numberOfTests", json!(1), "numberOfTests is 1"),
        ("/testGroups/1/parameterSet", json!("mceliece348864"), "of one set"),
        ("/testGroups/0/tests/0/K", json!(""), "test 1: K is empty"),
        ("/testGroups/0/tests/0/result", json!("invalid"), "K must be empty"),
        ("/testGroups/0/tests/0", json!({"Key": 1}), "unknown field `Key`"),
    ] {
        let mut file = file.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        says(Verifier::new().file(file.to_string().as_bytes()).unwrap_err(), words);
    }

    let wrong = [
        ("K", json!("00".repeat(32))),
        ("accepted", json!(false)),
        ("errorPositions", json!([1, 2])),
        ("errorPositions", json!([4096])),
        ("seed", json!("00".repeat(32))),
    ];
    for (index, (field, value)) in wrong.iter().enumerate() {
        file["testGroups"][0]["tests"][index][field] = value.clone();
    }
    file["testGroups"][1]["tests"][8]["K"] = wrong[0].1.clone();
    let found = mismatch(Verifier::new(), &file.to_string());
    assert_eq!(json!(found.cases), json!([1, 2, 3, 4, 5, file["numberOfTests"]]));
    wrong.iter().for_each(|(field, _)| says(&found, &format!("): {field} ")));
}
