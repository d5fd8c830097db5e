//! `nieder bench`: the paper suite, and the options and layout of all.

use std::ops::RangeInclusive;

use crate::common::{Sandbox, random_bytes};
use serde_json::Value;

fn rows(sandbox: &Sandbox, args: &str) -> Vec<Value> {
    serde_json::from_value(sandbox.run(&format!("bench {args} --json")).ok().json()).unwrap()
}

fn figure(row: &Value, name: &str) -> f64 {
    row[name].as_f64().unwrap_or_else(|| panic!("{name} in {row}"))
}

/// The stated rule, for a figure with enough readings.
fn verdict(row: &Value, name: &str, bounds: RangeInclusive<f64>) -> &'static str {
    let range @ [low, _, high] =
        ["_min", "", "_max"].map(|end| figure(row, &format!("{name}{end}")));
    assert!(range.is_sorted(), "{row}");
    if bounds.contains(&low) && bounds.contains(&high) {
        "reproduced"
    } else if high < *bounds.start() || *bounds.end() < low {
        "not reproduced"
    } else {
        "inconclusive"
    }
}

#[test]
fn scaling_fits_exponents_and_counts_the_calls() {
    let sandbox = Sandbox::new();
    let found = rows(&sandbox, "scaling --size 0.024 --codec linear --plot growth.svg");
    let points =
        found.iter().map(|row| ["log2_binomial", "word_us"].map(|name| figure(row, name).ln()));
    let sum = |term: fn([f64; 2]) -> f64| points.clone().map(term).sum::<f64>();
    let (x, y, count) = (sum(|[x, _]| x), sum(|[_, y]| y), found.len() as f64);
    let slope = (count * sum(|[x, y]| x * y) - x * y) / (count * sum(|[x, _]| x * x) - x * x);
    for row in &found {
        assert!((figure(row, "exponent") - slope).abs() < 1e-9, "{row}");
        assert_eq!(row["verdict_exponent"], verdict(row, "exponent", 0.75..=1.25));
        assert!((figure(row, "calls_per_word") / figure(row, "t") - 2.0).abs() < 0.1, "{row}");
        assert_eq!(row["verdict_calls_over_t"], "reproduced");
    }
    assert!(sandbox.text("growth.svg").contains(&format!("linear: exponent {slope:.2}")));
    sandbox.run("bench scaling --paper 16,2").usage("for the paper suite only");
}

#[test]
fn the_benchmark_reproduces_the_papers_bits_and_sets_its_claims_beside_ours() {
    let rows = rows(&Sandbox::new(), "paper --size 0.2");
    assert_eq!(rows.len(), 12);
    for row in &rows {
        let figure = |name| figure(row, name);
        let paper = row["paper_bits_mean"].as_f64().unwrap_or(figure("log2_binomial"));
        assert!((figure("bits_mean") - paper).abs() < 0.2, "{row}");
        assert!(figure("bits_min") < paper && paper < figure("bits_max"), "{row}");
        assert!((0.98..1.001).contains(&figure("efficiency")), "{row}");
        assert!(figure("decrypt_mbit_s") > 0.0 && figure("plain_bytes") <= 2e5, "{row}");
        for (ratio, base) in [("speed_up", "paper_mbit_s"), ("speed_up_over_plain", "plain_mbit_s")]
        {
            let product = figure(ratio) * figure(base) / figure("encrypt_mbit_s");
            assert!((product - 1.0).abs() < 1e-9, "{row}");
        }
    }
    let (combinatorial, pow2) = (&rows[1], &rows[9]);
    assert_eq!(figure(combinatorial, "paper_coding_over_syndromes"), 35.0);
    assert_eq!(["paper_gain_overall", "paper_gain_coding"].map(|name| &pow2[name]), [14.2, 20.0]);
    let gain = figure(pow2, "plain_mbit_s") / figure(combinatorial, "plain_mbit_s");
    assert!((figure(pow2, "plain_gain_overall") / gain - 1.0).abs() < 1e-9);
}

#[test]
fn runs_give_a_spread_and_each_claim_a_verdict() {
    let sandbox = Sandbox::new();
    let found = rows(&sandbox, "--size 0.008 --paper 2048,29 --runs 3");
    for (row, rate) in
        found.iter().flat_map(|row| ["encrypt", "plain", "decrypt"].map(|rate| (row, rate)))
    {
        let spread = ["_min", "", "_max"].map(|end| figure(row, &format!("{rate}_mbit_s{end}")));
        assert!(spread.is_sorted() && row["runs"] == 3, "{row}");
    }
    let (combinatorial, linear, pow2) = (&found[0], &found[1], &found[2]);
    for (row, claim, range) in [
        (combinatorial, "coding_over_syndromes", 26.25..=43.75),
        (pow2, "gain_overall", 10.65..=17.75),
        (pow2, "gain_coding", 20.0..=f64::MAX),
    ] {
        let name = format!("verdict_{claim}");
        assert_eq!(row[&name], verdict(row, &format!("plain_{claim}"), range));
        assert!(linear[&name].is_null());
    }
    // Both gains come from the same times, so the syndromes' share links them.
    let whole = |row| 1.0 + 1.0 / figure(row, "plain_coding_over_syndromes");
    let overall = figure(pow2, "plain_gain_coding") * whole(combinatorial) / whole(pow2);
    assert!((overall / figure(pow2, "plain_gain_overall") - 1.0).abs() < 1e-9);

    sandbox.run("bench --runs 0").usage("--runs");
    sandbox.run("bench codes --runs 2").usage("times nothing");
}

#[test]
fn options_choose_the_rows() {
    let sandbox = Sandbox::new();
    let sizes = "--paper 2960,56 --paper 16,2 --paper 2960,56";
    let chosen = rows(&sandbox, &format!("--size 0.01 {sizes} --codec pow2 --codec LINEAR"));
    let names = chosen.iter().map(|row| format!("{} {},{}", row["codec"], row["n"], row["t"]));
    let expected = ["pow2 2960,56", "pow2 16,2", "linear 2960,56", "linear 16,2"];
    assert_eq!(names.map(|name| name.replace('"', "")).collect::<Vec<_>>(), expected);
    for name in ["paper_mbit_s", "speed_up", "paper_bits_mean", "plain_gain_overall"] {
        assert_eq!(chosen[0].get(name), Some(&Value::Null), "{name}");
    }
    let sets = rows(&sandbox, "kem --set mceliece348864f");
    assert_eq!(sets.iter().map(|row| &row["set"]).collect::<Vec<_>>(), ["mceliece348864f"]);
    assert!(
        ["keygen_q1_us", "keygen_us", "keygen_q3_us"]
            .map(|name| figure(&sets[0], name))
            .is_sorted()
    );

    sandbox.run("bench --set mceliece348864f").usage("nieder bench kem --set");
    for option in ["--paper 16,2", "--codec pow2", "--input x", "--plot x.svg"] {
        sandbox.run(&format!("bench kem {option}")).usage("is for the paper ");
    }
    sandbox.run("bench --json --csv").usage("--csv");
}

/// Each row fails unless the plain method and the libraries agree on the start of the data.
#[test]
fn the_input_is_the_data_whatever_it_holds() {
    let sandbox = Sandbox::new();
    let sizes = "--paper 16,2 --paper 1024,51 --paper 40000,3";
    let data = [vec![0; 600], vec![0xff; 600], random_bytes(1, 600), b"\0\0\0\x01".repeat(150)];
    sandbox.write("mixed", data.concat());
    for row in rows(&sandbox, &format!("{sizes} --input mixed")) {
        assert_eq!((&row["bytes"], &row["input"]), (&2400.into(), &"mixed".into()));
    }

    // Zeros spell the first word, whose bits `words decode` gives.
    sandbox.write("zeros", vec![0; 3000]);
    let options = "--paper 256,2 --codec pow2";
    let cut = sandbox.run(&format!("bench {options} --input zeros --size 0.002 --json")).ok();
    let row = &cut.says("the first 0.002 MB").json()[0];
    let eight = sandbox.pipe(&format!("words decode {options}"), &b"0 1\n".repeat(8)).ok();
    assert_eq!(figure(row, "bits_mean"), eight.stdout.len() as f64);
    assert_eq!(row["bytes"], 2000);

    sandbox.pipe("bench --input -", b"").fails("standard input: there is no data");
    sandbox.pipe("bench --input -", b"a").fails("too short to fill one word");
    sandbox.run("bench --input absent").fails("absent: no such file");
}

#[test]
fn csv_has_the_fields_of_json() {
    let sandbox = Sandbox::new();
    let name = if cfg!(windows) { "a,b" } else { "a,\"b\"" };
    sandbox.write(name, random_bytes(2, 2000));
    for args in [&format!("--paper 16,2 --paper 1024,50 --input {name}"), "codes --size 0.001"] {
        let (json, text) = (rows(&sandbox, args), sandbox.run(&format!("bench {args} --csv")).ok());
        let mut table = csv::Reader::from_reader(&text.stdout[..]);
        let names = table.headers().unwrap().clone();
        let records: Vec<_> = table.records().map(Result::unwrap).collect();
        assert_eq!(records.len(), json.len());
        for (record, row) in records.iter().zip(&json) {
            assert!(row.as_object().unwrap().keys().all(|key| names.iter().any(|n| n == key)));
            for (name, cell) in names.iter().zip(record) {
                match &row[name] {
                    Value::Null => assert_eq!(cell, "", "{name}"),
                    Value::String(text) => assert_eq!(cell, text),
                    Value::Number(number) if !number.is_f64() && name != "plain_bytes" => {
                        assert_eq!(cell, number.to_string());
                    }
                    _ => assert!(cell.parse::<f64>().unwrap().is_finite(), "{name}"),
                }
            }
        }
    }
}

#[test]
#[cfg(unix)]
fn a_files_name_stays_text_in_csv_and_json() {
    let sandbox = Sandbox::new();
    for (name, cell) in [
        ("=1+1", "'=1+1"),
        ("@a;+b", "'@a;'+b"),
        ("a\x1b[2J\u{9b}\u{202e}", r"a\u{1b}[2J\u{9b}\u{202e}"),
    ] {
        sandbox.write(name, random_bytes(2, 100));
        let run = |form| sandbox.run(&format!("bench --paper 16,2 --input {name} {form}")).ok();
        assert!(run("--csv").text().contains(&format!(",{cell},")), "{name:?}");
        let json = run("--json");
        assert!(!json.text().contains(['\x1b', '\u{9b}', '\u{202e}']));
        assert_eq!(json.json()[0]["input"], name);
    }
}

#[test]
fn tables_fit_80_columns() {
    let sandbox = Sandbox::new();
    let claims =
        ["(35)", "(14.2)", "(20)", "input and output", "  inconclusive", "median of 2 runs"];
    for (args, parts) in [
        ("--size 0.001", &["Table I: combinatorial", "(282.4)", "(39.5)", "back end"][..]),
        ("--size 0.001 --paper 2048,29 --paper 10000,128 --runs 2", &claims),
        ("scaling --size 0.001", &["65536, 512", "quadratic", "  inconclusive"]),
        ("kem --set mceliece460896pcf", &["keygen", "upper quartile"]),
        ("codes --size 0.001", &["1-1000"]),
    ] {
        let run = sandbox.run(&format!("bench {args}")).ok();
        assert!(parts.iter().all(|part| run.text().contains(part)), "{}", run.text());
        assert!(run.text().lines().all(|line| line.chars().count() <= 80), "{}", run.text());
    }
}

#[test]
fn the_plot_shows_each_rate_and_replaces_no_file_unasked() {
    let sandbox = Sandbox::new();
    let args = "--size 0.001 --paper 2048,29 --paper 100,3 --codec linear --plot rates.svg";
    let row = &rows(&sandbox, args)[0];
    let svg = sandbox.text("rates.svg");
    assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"));
    // The slower the machine, the more decimals a rate has.
    let decimals = |rate| [99.95, 0.995, 0.0995].into_iter().filter(|&bound| rate < bound).count();
    let rate = |name| format!("{:.*}", decimals(figure(row, name)), figure(row, name));
    let rates = ["paper_mbit_s", "plain_mbit_s", "encrypt_mbit_s", "decrypt_mbit_s"].map(rate);
    let efficiency = format!("{:.4}", figure(row, "efficiency"));
    for label in rates.iter().map(String::as_str).chain([
        &efficiency,
        "0.9957",
        "17.3",
        "100, 3",
        "Table II: linear",
    ]) {
        assert!(svg.lines().any(|line| line == label), "{label}");
    }

    sandbox.run(&format!("bench {args}")).fails("already exists");
    sandbox.run(&format!("bench {args} --force --input rates.svg")).fails("same file");
    sandbox.pipe(&format!("bench {args} --force --input -"), b"a").fails("too short");
    assert_eq!(sandbox.text("rates.svg"), svg);
    sandbox.run(&format!("bench {args} --force")).ok();
    sandbox.run("bench --plot rates.png").usage("ends in .svg");
    assert_eq!(sandbox.files(), ["rates.svg"]);
}
