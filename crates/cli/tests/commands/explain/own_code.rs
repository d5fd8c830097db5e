//! `explain --code`.

use serde_json::{Value, json};

use super::{SEED, numbers};
use crate::common::{Run, Sandbox, text_variants};

fn textbook() -> Value {
    json!({ "modulus": 11, "g": [1, 1, 1], "support": [0, 1, 2, 4, 3, 6, 7, 5], "positions": [2, 5] })
}

fn explain(code: &Value, options: &str) -> Run {
    Sandbox::new().pipe(&format!("explain --code - {options}"), code.to_string().as_bytes())
}

#[test]
fn the_textbooks_code_has_the_textbooks_matrix() {
    let json = explain(&textbook(), "--json").ok().json();
    // Row 0 is the lowest bit of 1/g(a), which is set only for a = 0 and a = 1.
    let rows = json["parity_check"].as_array().unwrap();
    assert_eq!((rows.len(), &rows[0]), (6, &json!("c0")));
    // (x + 2)(x + 6) = x^2 + 4x + 7.
    assert_eq!(numbers(&json["locator"]), [7, 4, 1]);
    assert_eq!(numbers(&json["decoded_positions"]), [2, 5]);
    assert!(explain(&textbook(), "").ok().text().contains("f(z) = z^3 + z + 1"));

    let dir = Sandbox::new();
    for (name, bytes) in text_variants(&format!("{:#}\n", textbook())) {
        dir.write("code.json", bytes);
        assert_eq!(dir.run("explain --code code.json --json").ok().json(), json, "{name}");
    }
    dir.run("explain --code code.json code.json").usage("takes no input");
}

#[test]
fn g_may_have_factors_and_the_identity_may_lie_anywhere() {
    // x^2 + x has the roots 0 and 1. x^3 + 1 has three roots, and gives dependent checks.
    let split = json!({ "modulus": 25, "g": [0, 1, 1], "support": Vec::from_iter(2..16) });
    let support = Vec::from_iter((0..16).filter(|a| ![1, 6, 7].contains(a)));
    let dependent = json!({ "modulus": 19, "g": [1, 0, 0, 1], "support": support });
    // The textbook's first six places hold a codeword. This g is twice its own.
    let mut scattered = textbook();
    scattered["g"] = json!([2.0, 2.0, 2.0]);
    let (mut has_scattered, mut has_fewer_rows) = (false, false);
    for mut code in [split, dependent, scattered] {
        let (n, t) = (numbers(&code["support"]).len(), code["g"].as_array().unwrap().len() - 1);
        for positions in [Vec::from_iter((0..t).rev()), Vec::from_iter(n - t..n)] {
            code["positions"] = json!(positions);
            for scheme in ["--scheme niederreiter", "--scheme mceliece"] {
                let json = explain(&code, &format!("{scheme} --json")).ok().json();
                let found = numbers(&json["decoded_positions"]);
                assert!(found.len() == t && found.iter().all(|&p| positions.contains(&p.into())));
                let pivots = numbers(&json["pivots"]);
                has_scattered |= pivots.iter().zip(0..).any(|(&pivot, i)| pivot != i);
                has_fewer_rows |= pivots.len() < json["parity_check"].as_array().unwrap().len();
                assert!(explain(&code, scheme).ok().text().lines().all(|line| line.len() <= 80));
            }
        }
    }
    assert!(has_scattered && has_fewer_rows);
}

#[test]
fn fewer_than_t_errors_are_found_too() {
    for positions in [json!([]), json!([0]), json!([7])] {
        let mut code = textbook();
        code["positions"] = positions.clone();
        for options in ["--scheme mceliece", "--codec pow2", "--codec combinatorial"] {
            let json = explain(&code, &format!("{options} --json")).ok().json();
            assert_eq!(json["decoded_positions"], positions);
            assert!(explain(&code, options).ok().text().contains("errors up to t"));
        }
    }
}

#[test]
fn a_lessons_own_json_gives_the_same_lesson() {
    let args = format!("explain --paper 100,5 --seed {SEED} --json");
    let first = Sandbox::new().run(&args).ok().json();
    let again = explain(&first, "--json").ok();
    assert_eq!(again.stderr, "");
    for name in ["h", "bits", "steps", "syndrome", "locator", "strength"] {
        assert_eq!(again.json()[name], first[name], "{name}");
    }
}

#[test]
fn what_is_no_code_is_refused_with_its_fault() {
    for (name, value, message) in [
        ("modulus", json!(9), "9 is z^3 + 1, which has the factor z + 1"),
        ("modulus", json!(21), "the factor z^2 + z + 1"),
        ("modulus", json!(1 << 17), "degree 2 to 16"),
        ("modulus", json!("11"), "as a number"),
        ("g", json!([1, 1, 0, 1]), "support[2] is 2, which is a root of g"),
        // (2x^2 + 2x + 2)^2, and (x^2 + x + 1)^3.
        ("g", json!([4, 0, 4, 0, 4]), "square of [2, 2, 2]. Its code is that of this root"),
        ("g", json!([1, 1, 0, 1, 0, 1, 1]), "has a repeated factor"),
        ("g", json!([1, 0]), "degree 1 or more"),
        ("g", json!([1, 8, 1]), "g[1] is not an element of GF(2^3)"),
        ("g", json!(vec![1; 2000]), "the limit is 4096"),
        (
            "support",
            json!([0, 1, 2, 4, 3, 6, 7, 2]),
            "2 is repeated: it is both support[2] and support[7]",
        ),
        ("support", json!([0, 1, 2]), "the only codeword is zero"),
        ("support", json!([]), "the only codeword is zero"),
        ("support", json!([0, -1]), "support[1] is not"),
        ("support", json!(7), "must be an array"),
        ("unused", json!(vec![json!({ "": 0 }); 60_000]), "the limit is 120000 commas"),
        ("positions", json!([2, 8]), "positions[1] is not"),
        ("positions", json!([2, 2]), "2 is repeated"),
        ("positions", json!([2, 3, 4]), "the degree of g, 2, not 3"),
    ] {
        let mut code = textbook();
        code[name] = value;
        explain(&code, "").fails(message);
    }
    explain(&json!({ "modulus": 11 }), "").fails("\"g\" is missing");
    explain(&json!([]), "").fails("not an object");
    Sandbox::new().pipe("explain --code -", b"{").fails("not JSON");
    let mut code = textbook();
    code["position\x1b"] = json!([1, 2]);
    explain(&code, "").ok().says(r"not used: position\u{1b}");
}
