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
fn a_lottery_counts_from_one() {
    let run = |step, input: &str| {
        let args = format!("words {step} --paper 49,6 --order lex --from 1");
        Sandbox::new().pipe(&args, input.as_bytes())
    };
    let (words, ranks) = ("1 2 3 4 5 6\n1 2 3 4 5 7\n44 45 46 47 48 49\n", "1\n2\n13983816\n");
    assert_eq!(run("rank", words).ok().text(), ranks);
    assert_eq!(run("unrank", ranks).ok().text(), words);
    run("rank", "0 1 2 3 4 5").fails("position 0 is not from 1 to 49");
    run("rank", "1 2 3 4 5 50").fails("position 50 is not from 1 to 49");
    run("rank", "1 2 3 4 9 8").fails("position 8 follows 9");
    run("unrank", "0").fails("not from 1 to C(49,6)");
    run("unrank", "13983817").fails("not from 1 to C(49,6)");
    Sandbox::new().run("words rank --paper 49,6 --from 2").usage("--from");
}

#[test]
fn no_ones_and_all_ones_are_one_word_each() {
    for (size, word) in [("3,0", "\n"), ("3,3", "0 1 2\n")] {
        let run = |step, input: &str| {
            Sandbox::new().pipe(&format!("words {step} --paper {size}"), input.as_bytes())
        };
        assert_eq!(run("rank", &format!("# a note\n{word}{{{word}")).ok().text(), "0\n0\n");
        assert_eq!(run("unrank", "0\n\n0\n").ok().text(), word.repeat(2));
        run("unrank", "1").fails("not below");
        run("rank", "1").fails("has 1 positions");
    }
}

/// With one one, a word is its own rank.
#[test]
fn positions_of_every_length_are_printed_whole() {
    let powers = (0..10).flat_map(|k| [10u32.pow(k) - 1, 10u32.pow(k)]);
    let numbers = (0..20_000).map(|i| i * 5_003).chain(powers).chain([u32::MAX - 1]);
    let list = String::from_iter(numbers.map(|number| format!("{number}\n")));
    for step in ["rank", "unrank"] {
        let args = format!("words {step} --paper 4294967295,1");
        assert!(Sandbox::new().pipe(&args, list.as_bytes()).ok().text() == list);
    }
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
    sandbox.run("words encode --paper 5,0").usage("above 0");
    sandbox.run("words rank --paper 5,6").usage("at most N");
}
