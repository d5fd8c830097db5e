//! `nieder kem`, `nieder kat` and `nieder bench kem`.

#[cfg(unix)]
mod programs;

use std::collections::BTreeSet;

use crate::common::{Run, Sandbox, text_variants};
use nieder_kem::ParameterSet;
use nieder_simd::Backend;
use sha2::{Digest, Sha256};

const SET: &str = "--set mceliece348864f";

fn with_keys() -> Sandbox {
    let dir = Sandbox::new();
    dir.run(&format!("kem keygen {SET} pk sk")).ok();
    dir.run(&format!("kem encap {SET} pk ct ss")).ok();
    dir
}

#[test]
fn a_secret_goes_there_and_back() {
    let dir = with_keys();
    dir.run("kem decap --set MCELIECE348864F sk ct back").ok();
    assert_eq!(dir.read("back"), dir.read("ss"));
    assert_eq!(["pk", "sk", "ct", "ss"].map(|name| dir.read(name).len()), [261120, 6492, 96, 32]);
    #[cfg(unix)]
    for name in ["sk", "ss", "back"] {
        use std::os::unix::fs::MetadataExt;
        assert_eq!(dir.path(name).metadata().unwrap().mode() & 0o777, 0o600, "{name}");
    }

    let mut ct = dir.read("ct");
    let decap = |ct: &[u8]| dir.pipe(&format!("kem decap {SET} sk - -"), ct).ok().stdout;
    assert_eq!(decap(&ct), dir.read("ss"));
    ct[0] ^= 1;
    assert_ne!(decap(&ct), dir.read("ss"));
}

#[test]
fn a_seed_fixes_the_keys_and_is_never_echoed() {
    let dir = Sandbox::new();
    dir.run(&format!("kem keygen {SET} --seed {} pk sk", "aB".repeat(32))).ok();
    let (pk, sk) = nieder_kem::generate_from_seed(ParameterSet::McEliece348864f, &[0xab; 32]);
    assert!(dir.read("pk") == pk.as_bytes() && dir.read("sk") == sk.as_bytes());
    for seed in ["ab".repeat(31), "ab".repeat(31) + "zz"] {
        let run = dir.run(&format!("kem keygen {SET} --seed {seed} a b")).usage("64 hex digits");
        assert!(!run.stderr.contains("abab"));
    }
}

#[test]
fn a_seed_comes_from_a_file_or_standard_input() {
    let (_, sk) = nieder_kem::generate_from_seed(ParameterSet::McEliece348864f, &[0xab; 32]);
    let (dir, digits) = (Sandbox::new(), "aB".repeat(32) + "\n");
    let raw = ("raw", vec![0xab; 32]);
    for (index, (name, bytes)) in text_variants(&digits).into_iter().chain([raw]).enumerate() {
        dir.pipe(&format!("kem keygen {SET} --seed-file - pk{index} sk{index}"), &bytes).ok();
        assert!(dir.read(&format!("sk{index}")) == sk.as_bytes(), "{name}");
    }
    for bad in ["", &digits[..32], &digits[1..], &digits.repeat(2)] {
        dir.write("seed", bad);
        let run = dir.run(&format!("kem keygen {SET} --seed-file seed a b"));
        assert!(!run.fails("seed: a seed is exactly 32 bytes").stderr.contains("aBaB"));
    }
    dir.run(&format!("kem keygen {SET} --seed-file seed --seed 00 a b")).usage("cannot be used");
    assert!(!dir.exists("a") && !dir.exists("b"));
}

#[test]
fn nothing_is_overwritten_by_accident() {
    let dir = with_keys();
    let before = ["pk", "sk", "ct", "ss"].map(|name| dir.read(name));
    dir.run(&format!("kem keygen {SET} new sk")).fails("never replaces a key");
    dir.run(&format!("kem keygen {SET} pk new")).fails("never replaces a key");
    dir.run(&format!("kem keygen {SET} new new")).fails("same file");
    dir.run(&format!("kem encap {SET} pk ct new")).fails("--force");
    dir.run(&format!("kem encap {SET} --force pk pk new")).fails("same file");
    dir.run(&format!("kem decap {SET} --force sk ct sk")).fails("same file");
    assert_eq!(dir.files(), ["ct", "pk", "sk", "ss"]);
    assert!(before == ["pk", "sk", "ct", "ss"].map(|name| dir.read(name)));
    dir.run(&format!("kem encap {SET} --force pk ct ss")).ok();
    assert_ne!(dir.read("ss"), before[3]);
}

#[test]
fn a_wrong_file_is_named_for_what_it_is() {
    let dir = with_keys();
    dir.run(&format!("kem encap {SET} sk a b")).fails("length of a secret key");
    dir.run(&format!("kem decap {SET} pk ct a")).fails("length of a public key");
    dir.run("kem encap --set mceliece460896 pk a b").fails("mceliece348864pcf: check --set");
    dir.run("kem encap --set mceliece1 pk a b").usage("mceliece8192128pcf");
    for (bytes, words) in
        [(&b""[..], "empty"), (b"\xff\xfea\0", "PowerShell"), (b"\x80", "cut off")]
    {
        dir.write("bad", bytes);
        dir.run(&format!("kem decap {SET} sk bad a")).fails(words).says("bad: ");
    }
    dir.write("bad", vec![0xff; ParameterSet::McEliece6960119.public_key_len()]);
    dir.run("kem encap --set mceliece6960119 bad a b").fails("padding bit");
    assert!(!dir.exists("a") && !dir.exists("b"));
}

#[test]
fn a_compact_key_decapsulates_and_is_checked() {
    let dir = with_keys();
    let mut compact = dir.read("sk")[..40].to_vec();
    let decap = |set: &str, key: &[u8]| dir.pipe(&format!("kem decap {set} - ct -"), key);
    assert_eq!(decap(SET, &compact).ok().stdout, dir.read("ss"));
    // This c has the form of a true one, but no δ is likely to give it.
    compact[32..].copy_from_slice(&(u64::MAX << 32).to_le_bytes());
    decap(SET, &compact).fails("compact secret key, but is none for this set");
}

#[test]
fn a_round_2_key_decapsulates_and_a_key_that_is_cut_off_does_not() {
    let dir = with_keys();
    dir.run("kem encap --set mceliece348864pc pk long sent").ok();
    let sk = dir.read("sk");
    dir.write("old", [&sk[6056..], &sk[40..6056]].concat());
    assert_eq!(
        dir.run("kem decap --set mceliece348864pc old long -").ok().stdout,
        dir.read("sent")
    );
    dir.run("kem decap --set mceliece348864 old long a").fails("of mceliece348864pc,");
    dir.run("kem decap --set mceliece460896pc old long a").fails("round 2 secret key of");
    dir.pipe(&format!("kem decap {SET} - ct a"), &sk[..6452])
        .fails("round 2 secret key, but is none");
}

#[test]
fn another_encoding_is_named_and_not_called_damaged() {
    let dir = with_keys();
    let sk = dir.read("sk");
    let der =
        [&[0x30, 0x82], &(sk.len() as u16 + 3).to_be_bytes(), &b"\x02\x01\0"[..], &sk].concat();
    for (bytes, words) in
        [(&sk[..32], "bare seed"), (&der, "DER"), (b"-----BEGIN PRIVATE KEY-----\n", "PEM")]
    {
        let run = dir.pipe(&format!("kem decap {SET} - ct a"), bytes).fails(words);
        assert!(!run.stderr.contains("damaged") && !run.stderr.contains("cut off"));
    }
}

/// Checks `kat generate` against a column of the pinned digests.
fn check_digests(backend: Backend, count: usize, column: usize) {
    let table = include_str!("../../../../kat/classic-mceliece.tsv");
    assert_eq!(table.lines().count(), 1 + ParameterSet::ALL.len());
    for row in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let dir = Sandbox::new();
        let mut command = dir.command(&format!("kat generate --set {} --count {count}", row[0]));
        let run = Run::of(command.env("NIEDER_BACKEND", backend.name())).ok();
        let lines = run.text().split_inclusive('\n').filter(|line| !line.starts_with(['#', '\n']));
        let digest = hex::encode(Sha256::digest(lines.collect::<String>()));
        assert_eq!(digest, row[column], "{} on {backend:?}", row[0]);
    }
}

#[test]
fn the_first_known_answer_of_every_set_on_every_back_end() {
    Backend::available().into_iter().for_each(|backend| check_digests(backend, 1, 1));
}

#[test]
#[ignore = "slow without --release"]
fn all_ten_known_answers_of_every_set_on_every_back_end() {
    Backend::available().into_iter().for_each(|backend| check_digests(backend, 10, 2));
    let run = Sandbox::new().run("kat verify").ok();
    assert!(run.text().contains("X-Wing, payload): 3 files match\nAll match, on the "));
    assert!(run.text().contains("rejections: ") && !run.text().contains("Left out"));
}

#[test]
fn the_built_in_answers_of_one_set() {
    let run = Sandbox::new().run(&format!("kat verify {SET}")).ok();
    assert!(run.text().starts_with("mceliece348864f: 10 records match\nAll match"));
    let run = Sandbox::new().run(&format!("kat verify --reference {SET}")).ok();
    assert!(run.text().ends_with("in the reference. Left out: all but mceliece348864f.\n"));
}

fn answers(dir: &Sandbox, set: &str, count: usize) -> String {
    dir.run(&format!("kat generate --set {set} --count {count}")).ok().text().to_owned()
}

#[test]
fn verify_finds_the_set_without_a_header() {
    let dir = Sandbox::new();
    for set in ["mceliece348864", "mceliece348864f", "mceliece460896pcf"] {
        let text = answers(&dir, set, 2);
        let run = dir.pipe("kat verify -", text.split_once('\n').unwrap().1.as_bytes()).ok();
        assert_eq!(run.text(), format!("standard input: 2 records of {set} match\n"));
    }
}

#[test]
fn verify_reads_files_as_people_save_them() {
    let dir = Sandbox::new();
    let text = answers(&dir, "mceliece348864f", 1);
    let lower = ("lower case", text.to_lowercase().into_bytes());
    for (name, bytes) in text_variants(&text).into_iter().chain([lower]) {
        let run = dir.pipe("kat verify -", &bytes).ok();
        assert!(run.text().ends_with("1 record of mceliece348864f matches\n"), "{name}");
    }
}

#[test]
fn verify_names_the_record_and_the_field() {
    let dir = Sandbox::new();
    let text = answers(&dir, "mceliece348864f", 2);
    let headless = text.split_once('\n').unwrap().1;
    for (field, blamed) in [("seed", "pk"), ("pk", "pk"), ("sk", "sk"), ("ct", "ct"), ("ss", "ss")]
    {
        let prefix = format!("\n{field} = ");
        for (record, start) in [(0, headless.find(&prefix)), (1, headless.rfind(&prefix))] {
            let mut bytes = headless.as_bytes().to_vec();
            let digit = &mut bytes[start.unwrap() + prefix.len() + 20];
            *digit = if *digit == b'0' { b'1' } else { b'0' };
            dir.pipe("kat verify -", &bytes).fails(&format!("record {record}: {blamed} differs"));
        }
    }
    dir.pipe("kat verify --set mceliece348864 -", text.as_bytes()).fails("record 0: pk differs");
    let longer = headless.replace("pk = ", "pk = 00");
    dir.pipe("kat verify -", longer.as_bytes()).fails("record 0: pk has 261121 bytes");
}

#[test]
fn verify_fails_on_what_is_no_answer() {
    let dir = Sandbox::new();
    let text = answers(&dir, "mceliece348864f", 1);
    let start = format!("count = 0\nseed = {}\n", "00".repeat(48));
    let foreign = format!("{start}pk = 00\nsk = 00\nct = 00\nss = 00\n");
    for (input, words) in [
        ("", "no records"),
        ("# kem/mceliece348864\n\n", "no records"),
        (&text[..text.find("ss =").unwrap()], "record 0: the file is cut off before ss"),
        (&text[..text.len() - 3], "odd number of digits"),
        (&text.replace("ct = ", "ct = zz"), "line 7: ct is not hexadecimal"),
        (&text.replace("seed = ", "seed = 00"), "seed has 49 bytes"),
        (&text.replace("count = 0", "count = x"), "count is not a number"),
        (&format!("{start}pk =\n"), ".req file"),
        ("count = 0\nm\x1bsg = 00\n", "expected `seed =`"),
        (&foreign, "no Classic McEliece set"),
        (&"A".repeat(5 << 20), "too long"),
    ] {
        assert!(!dir.pipe("kat verify -", input.as_bytes()).fails(words).stderr.contains('\x1b'));
    }
    dir.write("good", &text);
    let run = dir.run("kat verify missing good").fails("1 of 2 files failed").says("missing: ");
    assert!(run.text().starts_with("good: 1 record"));

    let (_, closed) = std::io::pipe().unwrap();
    crate::common::Run::of(dir.command("kat verify good missing").stdout(closed))
        .fails("1 of 2 files");
}

#[test]
fn verify_explains_to_people_and_to_scripts() {
    let dir = Sandbox::new();
    let text = answers(&dir, "mceliece348864pcf", 1).replace("pcf", "f");
    let explanation = "round 3 called mceliece348864f is mceliece348864pcf today";
    dir.write("old", &text);
    assert!(dir.run("kat verify old").ok().text().contains(explanation));
    dir.run(&format!("kat verify {SET} old")).fails(explanation);

    dir.write("bad", format!("{}ss = {}\n", text.split_once("ss =").unwrap().0, "00".repeat(32)));
    let run = dir.run("kat verify --json old bad missing").fails("departs is the shared secret");
    let all = run.json();
    let [old, bad, missing] = [0, 1, 2].map(|index| &all["checks"][index]);
    assert!(all["ok"] == false && old["ok"] == true && bad["ok"] == false);
    assert!(old["round"] == 3 && old["sets"][0] == "mceliece348864pcf" && old["count"] == 1);
    assert!(bad["step"] == "shared-secret" && bad["consistent"] == false && bad["record"] == 0);
    assert!(missing["name"] == "missing" && missing["ok"] == false);
    assert_eq!(dir.run("kat verify --json old").ok().json()["ok"], true);
}

#[test]
fn edge_cases_are_the_same_on_every_back_end_and_verify() {
    let dir = Sandbox::new();
    let args = format!("kat generate --edge-cases {SET}");
    let run = dir.run(&args).ok();
    assert!(
        Run::of(dir.command(&args).env("NIEDER_BACKEND", "portable")).ok().stdout == run.stdout
    );
    let mut file = run.json();
    let tests = file["tests"].as_array().unwrap().iter().filter(|test| test["ss"].is_string());
    assert!(BTreeSet::from_iter(tests.map(|test| test["comment"].as_str().unwrap())).len() >= 12);
    let run = dir.pipe("kat verify -", &run.stdout).ok();
    assert!(run.text().ends_with(": 41 edge cases of mceliece348864f match\n"));

    // One key and two cases show as well as all that the text is read.
    file["more_keys"].take();
    file["tests"].as_array_mut().unwrap().truncate(2);
    for (name, bytes) in text_variants(&format!("{file:#}\n")) {
        let run = dir.pipe("kat verify -", &bytes).ok();
        assert!(run.text().ends_with(": 2 edge cases of mceliece348864f match\n"), "{name}");
    }
    dir.pipe("kat verify -", &[b"{".as_slice(), &vec![b' '; 32 << 20]].concat()).fails("32 MiB");
}

#[test]
fn the_flags_for_other_projects_forms() {
    let dir = Sandbox::new();
    let text = answers(&dir, "mceliece348864f", 1);
    let (named, keys) = (text.split_once("pk =").unwrap().0, text.split_once("ct =").unwrap().0);
    let nists = format!("{}pk =\nsk =\nct =\nss =\n", named.split_once('\n').unwrap().1);
    let answer = |set: &str, file: &str| {
        dir.pipe(&format!("kat generate {set} --request -"), file.as_bytes())
    };
    assert!(answer(SET, &nists).ok().text() == text && answer("", named).ok().text() == text);
    answer("", &nists).usage("--set");

    dir.write("keys", keys);
    dir.run("kat verify keys").fails("--keys-only");
    assert!(dir.run("kat verify --keys-only keys").ok().text().contains("not checked: ct and ss"));
    dir.run("kat verify --keys-only").usage("FILE");

    let mut file =
        dir.run(&format!("kat generate {SET} --edge-cases --format wycheproof")).ok().json();
    for index in [1, 4] {
        file["testGroups"][0]["tests"][index]["K"] = "00".repeat(32).into();
    }
    let run = dir.pipe("kat verify --json -", file.to_string().as_bytes()).fails("test 5 (");
    assert_eq!(run.json()["checks"][0]["cases"], serde_json::json!([2, 5]));
    dir.run(&format!("kat generate {SET} --format wycheproof")).usage("--edge-cases");
}

#[test]
fn answers_for_the_papers_scheme_verify() {
    let dir = Sandbox::new();
    let run = dir.run("kat generate --paper 256,4 --codec pow2 --count 3").ok();
    for (name, bytes) in text_variants(run.text()) {
        let run = dir.pipe("kat verify -", &bytes).ok();
        assert!(run.text().ends_with("3 records of paper-256-4 with pow2 match\n"), "{name}");
    }
    dir.run("kat generate").usage("--set");
    dir.run("kat generate --paper 256,4 --edge-cases").usage("--edge-cases");
    for other in ["--paper 256,4", "--codec pow2", "--edge-cases --count 2"] {
        dir.run(&format!("kat generate {SET} {other}")).usage("cannot be used with");
    }
}

#[test]
#[ignore = "slow without --release"]
fn the_benchmark_has_a_row_for_each_set() {
    let rows = Sandbox::new().run("bench kem --json").ok().json();
    for (index, set) in ParameterSet::ALL.iter().copied().enumerate() {
        assert_eq!(rows[index]["set"], set.name());
        for figure in ["keygen_us", "encap_us", "decap_us"] {
            assert!(rows[index][figure].as_f64().unwrap() > 0.0);
        }
    }
}
