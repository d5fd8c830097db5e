//! `nieder words`, seeded paper keys, and paper files on each back end.

mod crack;
mod sizes;

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use crate::common::{Run, Sandbox, random_bytes, text_variants, wait_until};
use nieder_reference::{bits, cover, niederreiter, ormrod};
use nieder_simd::Backend;

const CODECS: [&str; 3] = ["combinatorial", "linear", "pow2"];
const SEED: &str = "0707070707070707070707070707070707070707070707070707070707070707";

/// Makes `k.key` and `k.pub`, and returns a list of words for them.
fn key_and_words(sandbox: &Sandbox, size: &str, bytes: usize) -> String {
    sandbox.run(&format!("keygen --paper {size} --seed {SEED} -o k")).ok();
    let message = [random_bytes(4, bytes), vec![0; 200], vec![0xff; 200]].concat();
    sandbox.pipe(&format!("words encode --paper {size}"), &message).ok().text().to_owned()
}

fn positions(line: &str) -> Vec<usize> {
    line.split(' ').map(|position| position.parse().unwrap()).collect()
}

#[test]
fn words_match_the_pinned_vectors() {
    let sandbox = Sandbox::new();
    for line in include_str!("../../../../kat/constant-weight.jsonl").lines() {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let codec = row["codec"].as_str().unwrap();
        let options = format!("--paper {},{} --codec {codec}", row["n"], row["t"]);
        let input = hex::decode(row["input"].as_str().unwrap()).unwrap();
        let as_line = |word: &serde_json::Value| {
            word.to_string().replace(',', " ").replace('[', "").replace(']', "\n")
        };
        let list: String = row["words"].as_array().unwrap().iter().map(as_line).collect();
        assert_eq!(sandbox.pipe(&format!("words encode {options}"), &input).ok().text(), list);
        let decode = format!("words decode {options} --bytes {}", input.len());
        assert_eq!(sandbox.pipe(&decode, list.as_bytes()).ok().stdout, input);
    }
}

#[test]
fn long_and_empty_inputs_round_trip() {
    let sandbox = Sandbox::new();
    for (codec, len) in CODECS.into_iter().flat_map(|codec| [(codec, 0), (codec, 200_000)]) {
        let (input, options) = (random_bytes(1, len), format!("--paper 4096,9 --codec {codec}"));
        sandbox.write("in", &input);
        sandbox.run(&format!("words encode {options} --force -o list in")).ok();
        let exact = sandbox.run(&format!("words decode {options} --bytes {len} list")).ok();
        assert!(exact.stdout == input);
        let padded = sandbox.run(&format!("words decode {options} list")).ok().stdout;
        let padding = padded.strip_prefix(&input[..]).unwrap();
        assert!(padding.len() <= 12 && padding.iter().all(|&byte| byte == 0));
    }
}

#[test]
fn lists_are_read_as_people_save_them() {
    let (sandbox, input) = (Sandbox::new(), random_bytes(2, 40));
    let list = sandbox.pipe("words encode --paper 256,4", &input).ok().text().to_owned();
    let typed = format!("# a comment\n{}", list.replace(' ', ",\t"));
    for (name, bytes) in text_variants(&list).into_iter().chain([("typed", typed.into_bytes())]) {
        let run = sandbox.pipe("words decode --paper 256,4 --codec LINEAR --bytes 40", &bytes);
        assert_eq!(run.ok().stdout, input, "{name}");
    }
}

#[test]
fn a_bad_list_names_its_line_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    for (list, options, message) in [
        ("1 2 3\n\n4 5\n", "", "line 3: the word has 2 positions and must have 3"),
        ("1 2 256\n", "", "line 1: position 256 is out of range"),
        ("1 3 3\n", "", "line 1: position 3 follows 3"),
        ("1 -2 3\n", "", "line 1: \"-2\" is not a position"),
        ("1 2 4294967299\n", "", "\"4294967299\" is not a position"),
        ("9 77 200\n", "--bytes 1", "other than zero"),
        ("0 1 2\n0 1 2\n", "--bytes 1", "line 2: a word follows the end"),
        ("0 1 2\n", "--bytes 18446744073709551615", "fewer bytes"),
        (&"1".repeat(70_000), "", "line 1 is too long"),
    ] {
        sandbox.write("list", list);
        sandbox.run(&format!("words decode --paper 256,3 {options} -o out list")).fails(message);
        assert_eq!(sandbox.files(), ["list"]);
    }
    sandbox.run("words encode --paper 8,8").usage("below N");
}

#[test]
fn every_back_end_and_thread_count_gives_the_same_file() {
    let sandbox = Sandbox::new();
    let input = [random_bytes(3, 280_000), vec![0; 9000], vec![0xff; 9000]].concat();
    sandbox.write("in", &input);
    for size in ["2048,29", "4096,9", "1500,20"] {
        sandbox.run(&format!("keygen --paper {size} -o {size}")).ok();
        for codec in CODECS {
            let mut first = None;
            for (backend, threads) in Backend::available().into_iter().zip([1, 5, 2].repeat(9)) {
                let run = |args: String| {
                    let mut command = sandbox.command(&format!("{args} --threads {threads}"));
                    Run::of(command.env("NIEDER_BACKEND", backend.name())).ok().stdout
                };
                let file = run(format!("encrypt --insecure -r {size}.pub --codec {codec} in"));
                sandbox.write("file", &file);
                assert!(run(format!("decrypt -i {size}.key file")) == input);
                assert!(*first.get_or_insert(file.clone()) == file, "{size} {codec} {backend:?}");
            }
        }
    }
}

#[test]
fn a_seed_gives_the_same_paper_key_and_no_other_kind() {
    let sandbox = Sandbox::new();
    let pair = |name: &str, seed: &str| {
        sandbox.run(&format!("keygen --paper 100,3 --seed {seed} -o {name}")).ok();
        ["key", "pub"].map(|ending| sandbox.read(&format!("{name}.{ending}")))
    };
    let seed = "ab".repeat(32);
    let first = pair("a", &seed);
    assert_eq!(pair("b", &format!("0x{}", seed.to_uppercase())), first);
    assert_ne!(pair("c", SEED)[1], first[1]);

    sandbox.run(&format!("keygen -o d --seed {SEED}")).usage("paper keys only");
    sandbox.run(&format!("keygen -o d --seed {SEED} --set mceliece348864")).usage("paper keys");
    sandbox.run("keygen -o d --paper 100,3 --seed 07").usage("64 hex digits, not 2");
    sandbox.run(&format!("keygen -o d --paper 100,3 --seed {}", "é".repeat(32))).usage("a to f");
    assert_eq!(sandbox.files().len(), 6);
}

#[test]
fn syndromes_are_the_references_and_give_their_words_back() {
    // At 16,2 there are several batches of syndromes.
    for (m, n, t, bytes) in [(4, 16, 2, 8000), (7, 100, 3, 500), (11, 1100, 29, 500)] {
        let sandbox = Sandbox::new();
        let words = key_and_words(&sandbox, &format!("{n},{t}"), bytes);
        let (matrix, _) = niederreiter::keygen(m, n, t, &[7; 32]);
        let syndrome = |line| niederreiter::encrypt(&matrix, &positions(line));
        let as_line = |line| hex::encode(bits::to_bytes_msb(&syndrome(line))) + "\n";
        let syndromes: String = words.lines().map(as_line).collect();
        assert!(sandbox.pipe("words encrypt -r k.pub", words.as_bytes()).ok().text() == syndromes);
        assert!(sandbox.pipe("words decrypt -i k.key", syndromes.as_bytes()).ok().text() == words);
    }
}

#[test]
fn ranks_are_the_references_and_give_their_words_back() {
    for (n, t) in [(16, 2), (300, 12)] {
        let sandbox = Sandbox::new();
        let words = key_and_words(&sandbox, &format!("{n},{t}"), 300);
        let list = |rank: &dyn Fn(&[usize]) -> String| -> String {
            words.lines().map(|line| rank(&positions(line)) + "\n").collect()
        };
        let covers = list(&|word| cover::rank(word).to_string());
        let ormrods = list(&|word| ormrod::E(n, word).to_string());
        for (order, ranks) in
            [("", &covers), ("--order cover", &covers), ("--order ormrod", &ormrods)]
        {
            let run = |step: &str, input: &str| {
                sandbox
                    .pipe(&format!("words {step} --paper {n},{t} {order}"), input.as_bytes())
                    .ok()
            };
            assert_eq!(run("rank", &words).text(), ranks, "{order}");
            assert_eq!(run("unrank", ranks).text(), words, "{order}");
        }
    }
}

#[test]
fn syndromes_and_ranks_are_read_as_people_save_them() {
    let sandbox = Sandbox::new();
    let words = key_and_words(&sandbox, "300,5", 40);
    for (there, back) in
        [("encrypt -r k.pub", "decrypt -i k.key"), ("rank --paper 300,5", "unrank --paper 300,5")]
    {
        let run = |step: &str, input: &[u8]| sandbox.pipe(&format!("words {step}"), input).ok();
        let list = run(there, words.as_bytes()).text().to_owned();
        for (step, input, expected) in [(there, &words, &list), (back, &list, &words)] {
            let each =
                |form: fn(&str) -> String| input.lines().map(form).collect::<String>().into();
            let typed = [
                ("comments", each(|line| format!("# caf\u{e9}\n{} # so\n", line.to_uppercase()))),
                ("CSV", each(|line| format!("\"{}\";\n;;\n", line.replace(' ', "\";\"")))),
                ("JSON", each(|line| format!("[{}],\n", line.replace(' ', ", ")))),
                ("tuples", each(|line| format!("({})\n####\n", line.replace(' ', ", ")))),
                (
                    "sets",
                    each(|line| format!("{{{}}}\n", Vec::from_iter(line.rsplit(' ')).join(", "))),
                ),
                ("pasted", each(|line| format!("\u{feff}{}\n", line.replace(' ', "\u{a0}")))),
            ];
            for (name, bytes) in text_variants(input).into_iter().chain(typed) {
                assert_eq!(run(step, &bytes).text(), expected, "{step}: {name}");
            }
            assert_eq!(run(step, b"").text(), "");
        }
    }
}

#[test]
fn a_bad_syndrome_rank_or_word_names_its_line_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    // Syndromes have 21 bits. As H begins with the identity, e00000 is that of the word 0 1 2.
    key_and_words(&sandbox, "100,3", 0);
    let (encrypt, decrypt) = ("encrypt -r k.pub", "decrypt -i k.key");
    let (rank, unrank) = ("rank --paper 100,3 --order ormrod", "unrank --paper 100,3");
    for (step, list, message) in [
        (encrypt, "0 1 2\n\n0 1\n", "line 3: the word has 2 positions"),
        (encrypt, "0 1 65538\n", "line 1: position 65538 is out of range"),
        (encrypt, "2 1 0\n", "line 1: position 1 follows 2"),
        (rank, "0 1 2\n0 1 100\n", "line 2: position 100 is out of range"),
        (rank, "0 1 2 3\n", "line 1: the word has 4 positions"),
        (rank, "0 1 2.5\n", "line 1: \"2.5\" is not a position"),
        (decrypt, "0xe00000\ne000\n", "line 2: the syndrome has 4 hex digits and must have 6"),
        (decrypt, "e0\x1b000\n", "line 1: \"e0\\u{1b}000\" is not hex"),
        (decrypt, "e00004\n", "line 1: a bit is set after the 21"),
        (decrypt, "e00000\n# two ones\nc00000\nzz\n", "line 3: no word has this syndrome"),
        (decrypt, &("e00000\n".repeat(5000) + "000000"), "line 5001: no word"),
        (unrank, "161699\n161700\n", "line 2: the rank is not below"),
        (unrank, "5\n#NUM!\n", "line 2: \"#NUM!\" is not a rank"),
        (unrank, "5\n#NV\n", "line 2: \"#NV\" is not a rank"),
        (rank, "0 1 2\n#ЗНАЧ!;1;2\n", "a spreadsheet's error"),
        (unrank, "-1\n", "line 1: \"-1\" is not a rank"),
        (unrank, "1_0\n", "line 1: \"1_0\" is not a rank"),
        (unrank, "1.2E+4\n", "line 1: \"1.2E+4\" is not a rank"),
        (unrank, "12,345\n", "line 1: expected one rank, but found 2"),
    ] {
        sandbox.write("list", list);
        sandbox.run(&format!("words {step} -o out list")).fails(message);
        assert_eq!(sandbox.files(), ["k.key", "k.pub", "list"]);
    }
}

#[test]
fn the_lines_before_a_bad_one_are_answered() {
    let sandbox = Sandbox::new();
    key_and_words(&sandbox, "100,3", 0);
    for bad in ["c00000", "zz"] {
        let list = format!("e00000\n{bad}\ne00000\n");
        let run = sandbox.pipe("words decrypt -i k.key", list.as_bytes()).fails("line 2: ");
        assert_eq!(run.text(), "0 1 2\n");
    }
}

#[test]
fn each_line_is_answered_before_the_next_is_written() {
    let sandbox = Sandbox::new();
    key_and_words(&sandbox, "100,3", 0);
    for (step, question, answer) in [
        ("encrypt -r k.pub", "0 1 2", "e00000\n"),
        ("decrypt -i k.key", "e00000", "0 1 2\n"),
        ("rank --paper 100,3", "0 1 2", "0\n"),
        ("unrank --paper 100,3", "0", "0 1 2\n"),
    ] {
        let out = File::create(sandbox.path("out")).unwrap();
        let mut command = sandbox.command(&format!("words {step}"));
        let mut child = command.stdin(Stdio::piped()).stdout(out).spawn().unwrap();
        for count in 1..=3 {
            writeln!(child.stdin.as_ref().unwrap(), "{question}").unwrap();
            wait_until(|| sandbox.text("out") == answer.repeat(count));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_batch_that_fills_a_buffer_is_answered_too() {
    let sandbox = Sandbox::new();
    let out = File::create(sandbox.path("out")).unwrap();
    let mut command = sandbox.command("words unrank --paper 16,2");
    let mut child = command.stdin(Stdio::piped()).stdout(out).spawn().unwrap();
    let mut asked = 0;
    for lines in [1024, 1, 8192, 16384] {
        child.stdin.as_ref().unwrap().write_all(&b"100\n".repeat(lines)).unwrap();
        asked += lines;
        wait_until(|| sandbox.text("out").lines().count() == asked);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn syndromes_take_one_paper_key_and_no_other() {
    let sandbox = Sandbox::with_key();
    sandbox.run("words encrypt -r k.pub").fails("k.pub: this needs a paper key");
    sandbox.run("words decrypt -i k.key").fails("k.key: this needs a paper key");
    let short_name = sandbox.run("import k.pub").ok();
    sandbox.run(&format!("words encrypt -r {}", short_name.text())).fails("needs a paper key");

    sandbox.write("two.key", include_str!("../../../../kat/paper/v2.key").repeat(2));
    sandbox.run("words decrypt -i two.key").fails("it holds 2 keys");
    sandbox.run("keygen --paper 16,2 -o p").ok();
    sandbox.run("words encrypt -r p").fails("did you mean p.pub");
    sandbox.run("words encrypt -r p.key").fails("secret key");
    sandbox.run("words decrypt -i p.key --force -o p.key").fails("same file");
}
