//! `nieder explain`, against the commands that do the same steps with the fast code.

mod classic;
mod own_code;

use crate::common::{Sandbox, random_bytes};
use nieder_file::hazmat::paper_secret_code;
use nieder_reference::bits::{from_bytes_msb, to_bytes_msb};
use nieder_reference::field::Field;
use serde_json::Value;

const SEED: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

fn numbers(value: &Value) -> Vec<u16> {
    serde_json::from_value(value.clone()).unwrap()
}

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

fn bits(value: &Value) -> Vec<bool> {
    value.as_str().unwrap().chars().map(|digit| digit == '1').collect()
}

/// The key that `keygen` makes from [`SEED`].
fn key(dir: &Sandbox, size: &str) -> nieder_file::SecretKey {
    dir.run(&format!("keygen --paper {size} --seed {SEED} -o {size}")).ok();
    let (n, t) = nieder_shell::arguments::paper(size).unwrap();
    let seed = nieder_shell::arguments::seed(SEED).unwrap();
    let (secret, mut text) =
        (nieder_file::SecretKey::paper_from_seed(n, t, &seed).unwrap().0, Vec::new());
    secret.write(&mut text).unwrap();
    assert_eq!(text, dir.read(&format!("{size}.key")));
    secret
}

fn assert_locator_vanishes_just_at_the_positions(json: &Value) {
    let field = Field::new(json["m"].as_u64().unwrap() as usize);
    let (support, locator) = (numbers(&json["support"]), numbers(&json["locator"]));
    assert_eq!(json["n"], support.len());
    let value = |x| locator.iter().rev().fold(0, |value, &c| field.mul(value, x) ^ c);
    let places = (0..=u16::MAX).zip(support).filter(|&(_, x)| value(x) == 0).map(|(i, _)| i);
    assert_eq!(places.collect::<Vec<_>>(), numbers(&json["positions"]));
}

#[test]
fn the_word_is_that_of_words_encode_and_the_key_that_of_keygen() {
    let dir = Sandbox::new();
    let input = random_bytes(1, 100);
    dir.write("in", &input);
    for size in ["16,2", "100,5", "1024,50", "2960,56"] {
        let secret = key(&dir, size);
        for codec in ["combinatorial", "linear", "pow2"] {
            let options = format!("--paper {size} --codec {codec} in");
            let json = dir.run(&format!("explain --json --seed {SEED} {options}")).ok().json();
            let words = dir.run(&format!("words encode {options}")).ok();
            let first =
                words.text().lines().next().unwrap().split(' ').map(|p| p.parse::<u32>().unwrap());
            let word: Vec<u32> = serde_json::from_value(json["positions"].clone()).unwrap();
            assert_eq!(word, first.collect::<Vec<u32>>(), "{options}");
            assert_eq!(
                paper_secret_code(&secret).unwrap().decode(&bytes(&json["syndrome"])).unwrap(),
                word
            );
            assert_locator_vanishes_just_at_the_positions(&json);

            let read = bits(&json["bits"]);
            assert!(
                from_bytes_msb(&input).starts_with(&read) && read == bits(&json["decoded_bits"])
            );
            let steps = json["steps"].as_array().unwrap().iter();
            let stepped: Vec<bool> = steps.flat_map(|step| bits(&step["bits"])).collect();
            assert_eq!(stepped, if codec == "combinatorial" { Vec::new() } else { read });
        }
    }
}

#[test]
fn the_fast_code_opens_the_mceliece_ciphertext() {
    let dir = Sandbox::new();
    for size in ["16,2", "1000,20"] {
        let args = format!("explain --scheme mceliece --paper {size} --seed {SEED} --json");
        let json = dir.pipe(&args, b"hello").ok().json();
        let message = to_bytes_msb(&bits(&json["bits"]));
        assert!(message.iter().zip(b"hello").all(|(found, sent)| found == sent));
        let secret = key(&dir, size);
        let opened =
            paper_secret_code(&secret).unwrap().decrypt_mceliece(&bytes(&json["ciphertext"]));
        assert_eq!(opened.unwrap(), message);
        assert_locator_vanishes_just_at_the_positions(&json);
    }
}

#[test]
fn every_lesson_fits_80_columns_and_large_ones_are_short() {
    let dir = Sandbox::new();
    let inputs = [vec![0xff; 3000], vec![0], b"\x1b[2J".repeat(999)];
    for (size, whole) in [("16,2", true), ("128,9", true), ("129,2", false), ("33000,40", false)] {
        let options = ["--codec linear", "--codec combinatorial", "--scheme mceliece"];
        for (options, input) in options.iter().zip(&inputs) {
            let run = dir.pipe(&format!("explain --paper {size} {options}"), input).ok();
            let fits =
                |line: &str| line.len() <= 80 && line.bytes().all(|b| (32..127).contains(&b));
            assert_eq!(run.text().lines().find(|line| !fits(line)), None, "{size} {options}");
            assert_eq!(run.text().contains(" ... "), !whole, "{size} {options}");
            assert!(whole || run.text().lines().count() < 250, "{size} {options}");
        }
    }
}

#[test]
fn any_code_with_fewer_checks_than_places_has_a_lesson() {
    let dir = Sandbox::new();
    for size in ["3,1", "7,1", "7,2", "8,2", "9,2", "16,3", "32,5", "32,6", "128,18", "1024,102"] {
        for scheme in ["niederreiter", "mceliece"] {
            let args = format!("explain --paper {size} --scheme {scheme}");
            assert_locator_vanishes_just_at_the_positions(
                &dir.run(&format!("{args} --json")).ok().json(),
            );
            assert!(!dir.run(&args).ok().text().contains("keygen"), "{size}");
        }
    }
    for size in ["8,3", "6,2", "16,4", "8,1", "2,1", "65536,18446744073709551615"] {
        dir.run(&format!("explain --paper {size}")).usage("no such code");
    }
    dir.run("explain --paper 65536,257").usage("the limit is 4096");
    dir.run("explain --paper 16,0").usage("at least 1");
    dir.run("explain").usage("--paper");
}

#[test]
fn a_key_file_gives_the_lesson_of_its_seed() {
    let dir = Sandbox::with_key();
    key(&dir, "100,5");
    for form in ["", "--json"] {
        let seeded = dir.run(&format!("explain --paper 100,5 --seed {SEED} {form}")).ok();
        assert_eq!(dir.run(&format!("explain -i 100,5.key {form}")).ok().text(), seeded.text());
    }
    assert!(dir.run("explain -i k.key").fails("needs a paper key").stdout.is_empty());
    dir.run(&format!("explain -i 100,5.key --seed {SEED}")).usage("--seed");
}

#[test]
fn full_leaves_nothing_out() {
    let dir = Sandbox::new();
    for options in ["--codec linear", "--codec combinatorial", "--scheme mceliece"] {
        let run = dir.pipe(&format!("explain --paper 300,25 --full {options}"), &[0xa5; 99]).ok();
        let is_wrong = |line: &&str| line.contains("...") || line.len() > 80;
        assert_eq!(run.text().lines().find(is_wrong), None, "{options}");
    }
    let h =
        |full| dir.run(&format!("explain --paper 32768,9 --json {full}")).ok().json()["h"].take();
    assert!(h("").is_null());
    assert_eq!(h("--full").as_array().unwrap().len(), 15 * 9);
}

#[test]
fn mcelieces_message_is_shown_where_it_is_in_view() {
    let run = Sandbox::new().pipe("explain --paper 4096,9 --scheme mceliece", b"hello").ok();
    let starts =
        |label| run.text().lines().find(|line| line.trim_start().starts_with(label)).unwrap();
    assert!(starts("ciphertext ").contains("... 0110100001100101"));
    assert!(starts("as bytes").ends_with("\"hello\""));
}

#[test]
fn a_lesson_gives_the_codes_strength() {
    let dir = Sandbox::new();
    let strength = dir.run("explain --paper 256,8 --json").ok().json()["strength"].take();
    assert_eq!(strength["prange_iterations"], 16.5);
    assert!((strength["stern"].as_f64().unwrap() - 27.5).abs() < 2.0);
    assert!(dir.run("explain --paper 256,8").ok().text().contains("upper bounds on security"));
}

#[test]
fn no_input_is_a_built_in_message_but_an_empty_file_is_an_error() {
    let dir = Sandbox::new();
    assert!(dir.run("explain --paper 256,4").ok().text().contains("built-in"));
    assert!(!dir.pipe("explain --paper 256,4", b"x").ok().text().contains("built-in"));
    dir.write("empty", b"");
    dir.run("explain --paper 256,4 empty").fails("no first word");
    dir.run("explain --paper 256,4 --seed 12").usage("32 bytes");
}

#[test]
#[ignore = "reads docs/, which a published crate lacks"]
fn the_manual_quotes_the_real_output() {
    let manual = std::fs::read_to_string("../../docs/explain.md").unwrap();
    let run = Sandbox::new().run("explain --paper 16,2").ok();
    let quotes: Vec<_> =
        manual.split("```").filter_map(|part| part.strip_prefix("text\n")).collect();
    assert!(!quotes.is_empty() && quotes.iter().all(|quote| run.text().contains(quote)));
}

#[test]
#[cfg(unix)]
#[ignore = "reads docs/, and needs python3"]
fn the_manuals_python_runs() {
    let manual = std::fs::read_to_string("../../docs/explain.md").unwrap();
    let block =
        |language| manual.split("```").find_map(|part| part.strip_prefix(language)).unwrap();
    let dir = Sandbox::new();
    dir.write("textbook.json", block("json\n"));
    dir.write("load.py", block("python\n"));
    let run = dir.shell(r#"PATH="${NIEDER%/*}:$PATH" python3 load.py"#).ok();
    assert_eq!(run.text(), block("output\n"));
}
