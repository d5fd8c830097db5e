//! The questions of `nieder kat test`, put to implementations that are right or wrong in one way.

use nieder_kat::internal::{Report, test};
use nieder_kem::{Ciphertext, PreparedKey, PublicKey, SecretKey};
use nieder_reference::bits;
use serde_json::{Value, json};

use super::*;

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

fn edit(value: &mut Value, change: impl FnOnce(&mut [u8])) {
    let mut bytes = bytes(value);
    change(&mut bytes);
    *value = faster_hex::hex_string(&bytes).into();
}

/// A right implementation.
fn answer(set: ParameterSet, request: &Value, rng: &mut Drbg) -> Result<Value, nieder_kem::Error> {
    Ok(match request["op"].as_str().unwrap() {
        "keygen" => {
            let seed = bytes(&request["seed"]).try_into().unwrap();
            let (pk, sk) = nieder_kem::generate_from_seed(set, &seed);
            json!({"pk": faster_hex::hex_string(pk.as_bytes()), "sk": faster_hex::hex_string(sk.as_bytes())})
        }
        "encap" => {
            let (ct, ss) = PublicKey::from_bytes(set, bytes(&request["pk"]))?.encapsulate(rng);
            json!({"ct": faster_hex::hex_string(ct.as_bytes()), "ss": faster_hex::hex_string(ss.as_bytes())})
        }
        _ => {
            let ct = Ciphertext::from_bytes(set, &bytes(&request["ct"]))?;
            let ss = SecretKey::from_bytes(set, &bytes(&request["sk"]))?.decapsulate(&ct)?;
            json!({"ss": faster_hex::hex_string(ss.as_bytes())})
        }
    })
}

/// Tests a program that supports `ops`, and whose `fault` changes each right answer to a request.
fn run(set: ParameterSet, ops: &str, mut fault: impl FnMut(&Value, &mut Value)) -> Report {
    let mut rng = Drbg::new(&[1; 48]);
    test(set, &mut |line| {
        let request: Value = serde_json::from_str(&line).unwrap();
        assert!(request["set"] == set.name() && line.ends_with("}\n"));
        if !ops.contains(request["op"].as_str().unwrap()) {
            return Ok(br#"{"unsupported": true}"#.into());
        }
        let answer = answer(set, &request, &mut rng);
        let mut answer = answer.unwrap_or_else(|error| json!({"error": error.to_string()}));
        fault(&request, &mut answer);
        Ok(answer.to_string().into())
    })
}

/// The operation and the kind of each group with a failure.
fn failed(report: &Report) -> Vec<String> {
    assert!(report.stop.is_none());
    let groups = report.groups.iter().filter(|group| !group.failures.is_empty());
    groups.map(|group| format!("{} {}", group.op, group.kind)).collect()
}

#[track_caller]
fn every_failure_says(report: &Report, words: &str) {
    assert!(!failed(report).is_empty());
    report.groups.iter().flat_map(|group| &group.failures).for_each(|found| says(found, words));
}

#[test]
fn a_right_program_passes_with_keys_of_its_own() {
    let report = run(SET, "keygen encap decap", |request, right| {
        if request["op"] == "keygen" {
            let request = json!({"op": "keygen", "seed": "07".repeat(32)});
            *right = answer(SET, &request, &mut Drbg::new(&[0; 48])).unwrap();
            right["seeded"] = false.into();
        }
    });
    assert_eq!(failed(&report), [""; 0]);
    assert_eq!(report.groups.iter().filter(|group| group.passed > 0).count(), 12);
    says(&report.notes[0], "only checked to belong together");
}

#[test]
fn keys_are_held_against_their_seed_or_each_other() {
    for seeded in [true, false] {
        let report = run(McEliece348864, "keygen", |_, answer| {
            edit(&mut answer["pk"], reverse_bits);
            answer["seeded"] = seeded.into();
        });
        assert_eq!(report.groups[0].failures.len(), 2);
        every_failure_says(&report, "each byte of pk has its bits in reverse order");
        assert!(report.groups[1..].iter().all(|group| group.unsupported == 1));
    }
    let without_delta = |seeded: bool| {
        run(SET, "keygen", |_, answer| {
            edit(&mut answer["sk"], |sk| sk[..C].fill(0));
            answer["seeded"] = seeded.into();
        })
    };
    every_failure_says(&without_delta(true), "must start with the δ");
    let report = without_delta(false);
    assert!(failed(&report).is_empty() && report.notes[1].contains("not the one that the δ"));
}

#[test]
fn a_wrong_encapsulation_is_diagnosed() {
    for (field, words) in [("ct", "each byte of ct has"), ("ss", "each byte of ss has")] {
        let report = run(SET, "encap", |_, answer| edit(&mut answer[field], reverse_bits));
        every_failure_says(&report, words);
    }
    every_failure_says(&run(SET, "encap", |_, answer| answer["ct"] = "00".into()), "has 1 bytes");
    let report = run(SET, "encap", |_, answer| *answer = json!({"error": "no\x1b"}));
    every_failure_says(&report, r"the answer is an error: no\u{1b}");
}

#[test]
fn a_decoder_that_takes_any_low_weight_fails_just_those_cases() {
    let p = Parameters::named("mceliece348864f").unwrap();
    let report = run(McEliece348864f, "decap", |request, answer| {
        let code = PrivateKey::from_bytes(&p, &bytes(&request["sk"])).unwrap().code(&p);
        let ct = bytes(&request["ct"]);
        let syndrome = code.syndrome_polynomial(&bits::from_bytes_lsb(&ct));
        let e = bits::vector(p.n, &code.roots(&code.locator(&syndrome)));
        if code.syndrome_polynomial(&e) == syndrome {
            answer["ss"] =
                faster_hex::hex_string(&shake::<32>(&[&[1], &bits::to_bytes_lsb(&e), &ct])).into();
        }
    });
    assert_eq!(failed(&report), ["decap weight below t"]);
    every_failure_says(&report, "it accepts a ciphertext that it must reject");
}

#[test]
fn a_secret_that_is_cut_short_fails_once_and_hides_no_decoder_that_checks_nothing() {
    let p = Parameters::named("mceliece348864f").unwrap();
    let report = run(McEliece348864f, "encap decap", |request, answer| {
        let mut ss = bytes(&answer["ss"]);
        if request["op"] == "decap" {
            let code = PrivateKey::from_bytes(&p, &bytes(&request["sk"])).unwrap().code(&p);
            let ct = bytes(&request["ct"]);
            let syndrome = code.syndrome_polynomial(&bits::from_bytes_lsb(&ct));
            let e = bits::vector(p.n, &code.roots(&code.locator(&syndrome)));
            ss = shake::<32>(&[&[1], &bits::to_bytes_lsb(&e), &ct]).into();
        }
        answer["ss"] = hex::encode(&ss[..16]).into();
    });
    let lengths = ["encap length of the secret", "decap length of the secret"];
    let kinds =
        ["weight below t", "weight above t", "errors outside the support", "arbitrary syndromes"];
    assert_eq!(failed(&report)[..2], lengths);
    assert_eq!(failed(&report)[2..], kinds.map(|kind| format!("decap {kind}")));
    for group in &report.groups {
        match &group.failures[..] {
            [cut] if group.kind == "length of the secret" => says(cut, "only cut short"),
            all => all.iter().for_each(|found| says(found, "the hash of the decoded vector, of")),
        }
    }
}

#[test]
fn a_program_of_an_earlier_round_fails_once_under_its_old_name() {
    for round in [2, 3] {
        let report = run(McEliece348864f, "keygen encap decap", |request, right| {
            *right = answer(SET, request, &mut Drbg::new(&[0; 48])).unwrap();
            if round == 2 && request["op"] == "keygen" {
                right["sk"] = round_2(&right["sk"]);
            }
        });
        let failures = Vec::from_iter(report.groups.iter().flat_map(|group| &group.failures));
        assert!(failures.len() == 1 && failures[0].round == Some(round));
        says(failures[0], &format!("round {round}, whose mceliece348864f is"));
        says(failures[0], "give --set mceliece348864pcf");
    }
}

fn round_2(sk: &Value) -> Value {
    hex::encode([&bytes(sk)[S..], &bytes(sk)[G..S]].concat()).into()
}

#[test]
fn a_program_of_round_2_is_tested_with_keys_in_its_own_form() {
    let program = |request: &Value, answer: &mut Value| {
        if request["op"] == "keygen" {
            answer["sk"] = round_2(&answer["sk"]);
        } else if request["op"] == "decap" {
            let key = PreparedKey::from_round2(SET, &bytes(&request["sk"])).unwrap();
            let ss = key.decapsulate(&Ciphertext::from_bytes(SET, &bytes(&request["ct"])).unwrap());
            *answer = json!({"ss": hex::encode(ss.unwrap().as_bytes())});
        }
    };
    let report = run(SET, "keygen decap", program);
    assert_eq!(failed(&report), [""; 0]);
    assert_eq!(report.groups.iter().filter(|group| group.passed > 0).count(), 10);
    says(&report.notes[0], "round 2");

    let report = run(SET, "keygen", |request, answer| {
        program(request, answer);
        edit(&mut answer["pk"], |pk| pk[0] ^= 1);
    });
    every_failure_says(&report, "do not belong together");
}

#[test]
fn a_wrong_rejection_is_told_from_a_rejection_with_the_wrong_prefix() {
    let report = run(McEliece348864f, "decap", |request, answer| {
        let (sk, ct) = (bytes(&request["sk"]), bytes(&request["ct"]));
        let is_rejected = bytes(&answer["ss"]) == shake::<32>(&[&[0], &sk[S..], &ct]);
        answer["ss"] =
            faster_hex::hex_string(&shake::<32>(&[&[u8::from(is_rejected)], &sk[S..], &ct])).into();
    });
    let decaps = Vec::from_iter(report.groups.iter().filter(|group| group.op == "decap"));
    assert!(decaps.len() == 7 && decaps.iter().all(|group| group.passed == 0));
    for (index, group) in decaps.iter().enumerate() {
        let words = match index {
            ..3 => "it rejects a ciphertext that it must accept",
            _ => "the ss of a rejection is hashed with the wrong prefix 1",
        };
        group.failures.iter().for_each(|found| says(found, words));
    }
}

#[test]
#[ignore = "a large set; tools/adapters/check has the passing case"]
fn padding_that_is_ignored_fails() {
    let report = run(McEliece6960119f, "encap decap", |request, answer| {
        if answer["error"].is_string() {
            let ss = if request["op"] == "decap" { "ff".repeat(32) } else { "0123".repeat(16) };
            *answer = json!({"ct": "00".repeat(194), "ss": ss});
        }
    });
    for group in report.groups.iter().filter(|group| !group.failures.is_empty()) {
        let words =
            if group.op == "decap" { "the constant ffffffff" } else { "gives ss = 01230123" };
        group.failures.iter().for_each(|found| says(found, words));
    }
    let kinds = ["decap padding bits of the ciphertext", "encap padding bits of the public key"];
    assert_eq!(failed(&report), kinds);
    every_failure_says(&report, "the answer must be an error");
}

#[test]
fn what_is_no_answer_stops_the_test() {
    for (line, words) in [
        ("ready\x1b", r"not the JSON of an answer: ready\u{1b}"),
        ("\n", "an empty line"),
        ("[true, null, null, null, null, null, null]", "not the JSON"),
        (r#"{"pk": "00"}"#, "without `sk`"),
        (r#"{"pk": "0x00", "sk": ""}"#, "`pk` that is not bytes in hex"),
    ] {
        let stop = test(SET, &mut |_| Ok(line.into())).stop.unwrap();
        says(stop.cause, words);
        says(stop.request, r#"{"op": "keygen", "set": "mceliece348864pcf", "seed": "7c9935a0"#);
    }
}
