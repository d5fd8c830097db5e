//! `explain --set`, against the fast code's known answers, and the control-bit vectors.

use nieder_kat::{ParameterSet, Record};
use nieder_reference::bits::{from_bytes_lsb, ones, to_bytes_lsb};
use nieder_reference::classic::{control_bits, permutation};
use serde_json::Value;

use super::{bits, bytes, numbers};
use crate::common::Sandbox;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn assert_is_the_record(json: &Value, record: &Record) {
    let fields = ["pk", "sk", "ct", "ss"].map(|name| bytes(&json[name]));
    assert!(fields.iter().eq([&record.pk, &record.sk, &record.ct, &record.ss]));

    let g = numbers(&json["g"]).into_iter().take(64).flat_map(u16::to_le_bytes).collect();
    let layers: Vec<u8> = list(&json["control_bits"]).iter().flat_map(bytes).collect();
    let pi = permutation(12, &from_bytes_lsb(&layers));
    assert!(numbers(&json["pi"]).into_iter().map(usize::from).eq(pi));
    let [delta, c, s] = ["delta", "column_selection", "s"].map(|name| bytes(&json[name]));
    assert!([delta, c, g, layers, s].concat() == record.sk);

    let e = bytes(&json["e"]);
    assert!(numbers(&json["positions"]).into_iter().map(usize::from).eq(ones(&from_bytes_lsb(&e))));
    let hash = list(&json["hashes"]).iter().find(|hash| hash["output"] == json["ss"]).unwrap();
    assert_eq!(bytes(&hash["input"]), [&[1], &e[..], &record.ct].concat());
    for (rounds, why) in [("attempts", "failed"), ("draws", "reason")] {
        let (last, before) = list(&json[rounds]).split_last().unwrap();
        assert!(last[why].is_null() && before.iter().all(|round| round[why].is_string()));
    }
}

#[test]
fn the_default_is_record_0_and_its_delta_gives_it_too() {
    let dir = Sandbox::new();
    let record = Record::sequence(ParameterSet::McEliece348864).next().unwrap().unwrap();
    let json = dir.run("explain --set mceliece348864 --json").ok().json();
    assert_is_the_record(&json, &record);
    assert_eq!(json["attempts"][0]["failed"], "MatGen");

    let delta = json["delta"].as_str().unwrap();
    let again = dir.run(&format!("explain --set mceliece348864 --json --seed {delta}")).ok().json();
    assert_is_the_record(&again, &record);
    assert_eq!(list(&again["attempts"]).len(), 1);
}

#[test]
fn a_records_seed_gives_that_record_in_json_and_in_text() {
    let dir = Sandbox::new();
    let record = Record::sequence(ParameterSet::McEliece348864pcf).nth(1).unwrap().unwrap();
    let args = format!("explain --set mceliece348864pcf --seed {}", hex::encode_upper(record.seed));
    assert_is_the_record(&dir.run(&format!("{args} --json")).ok().json(), &record);
    let run = dir.run(&args).ok();
    assert!(run.text().contains(&hex::encode(&record.ss)) && run.text().contains("layer 22"));
    assert!(run.text().lines().all(|line| line.len() <= 80 && line.is_ascii()));

    dir.run("explain --set mceliece348864 --seed 00").usage("48 bytes");
    dir.run("explain --set mceliece348864 --codec pow2").usage("--codec");
    dir.run(&format!("explain --paper 16,2 --seed {}", "00".repeat(48))).usage("32 bytes");
}

#[test]
fn the_control_bit_vectors_are_the_references() {
    let mut sizes = Vec::new();
    for line in include_str!("../../../../../kat/control-bits.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let pi: Vec<usize> = numbers(&row["pi"]).into_iter().map(usize::from).collect();
        let layers: Vec<Vec<bool>> = list(&row["layers"]).iter().map(bits).collect();
        assert!(layers.iter().all(|layer| 2 * layer.len() == pi.len()), "{line}");
        assert_eq!(control_bits(&pi), layers.concat(), "{line}");
        assert_eq!(permutation(pi.len().ilog2() as usize, &layers.concat()), pi, "{line}");
        assert_eq!(bytes(&row["bytes"]), to_bytes_lsb(&layers.concat()), "{line}");
        sizes.push(pi.len());
    }
    sizes.dedup();
    assert_eq!(sizes, [2, 4, 8, 16, 32, 64]);
}
