//! Words of sizes that no Goppa code has.

use super::CODECS;
use crate::common::{Sandbox, random_bytes};

#[test]
fn lex_is_the_order_of_nested_loops() {
    let pairs = |a| (a + 1..6).flat_map(move |b| (b + 1..6).map(move |c| format!("{a} {b} {c}\n")));
    let words: String = (0..6).flat_map(pairs).collect();
    let ranks: String = (0..20).map(|rank| format!("{rank}\n")).collect();
    let run = |step, input: &str| {
        Sandbox::new().pipe(&format!("words {step} --paper 6,3 --order lex"), input.as_bytes())
    };
    assert_eq!(run("rank", &words).ok().text(), ranks);
    assert_eq!(run("unrank", &ranks).ok().text(), words);
    run("unrank", "20").fails("not below");
    run("unrank", &"9".repeat(60_000)).fails("not below");
}

#[test]
fn any_weight_below_the_length_carries_bytes() {
    let (sandbox, input) = (Sandbox::new(), random_bytes(5, 400));
    let sizes = ["2,1", "5,4", "3000,1500", "70000,69999", "4294967295,3"];
    let all = sizes.into_iter().flat_map(|size| CODECS.map(|codec| (size, codec)));
    for (size, codec) in all.chain([("1000000,100000", "linear")]) {
        let input = &input[..if size == "70000,69999" { 3 } else { input.len() }];
        let options = format!("--paper {size} --codec {codec}");
        let words = sandbox.pipe(&format!("words encode {options}"), input).ok().stdout;
        let decode = format!("words decode {options} --bytes {}", input.len());
        assert_eq!(sandbox.pipe(&decode, &words).ok().stdout, input, "{options}");
    }
}

#[test]
fn a_size_past_the_limit_of_cost_is_refused() {
    let sandbox = Sandbox::new();
    for step in ["rank", "unrank", "encode --codec combinatorial"] {
        sandbox.run(&format!("words {step} --paper 1000000,100000")).usage("10^13");
    }
    for size in ["4294967296,1", "4000000000,100000"] {
        sandbox.run(&format!("words encode --paper {size}")).usage("10^12");
    }
    sandbox.run("words rank --paper 5,0").usage("above 0");
}
