//! Round trips through `encrypt`, `decrypt` and `rekey`, and what `inspect` says of the files.

use crate::common::{Run, Sandbox, random_bytes, text_variants};

const CHUNK: usize = 64 * 1024;

/// The identity of 32 bytes of 0x42, and its recipient, from age's specification.
const AGE_KEY: &str = "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX";
const AGE_RECIPIENT: &str = "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj";

#[track_caller]
fn round_trip(dir: &Sandbox, encrypt: &str, decrypt: &str, len: usize) -> Vec<u8> {
    let plain = random_bytes(len as u64, len);
    let file = dir.pipe(&format!("encrypt {encrypt}"), &plain).ok().stdout;
    let back = dir.pipe(&format!("decrypt {decrypt}"), &file).ok();
    assert!(back.stdout == plain && back.stderr.is_empty(), "{encrypt}, {len} bytes");
    file
}

#[test]
fn lengths_around_chunks_and_batches() {
    let dir = Sandbox::with_key();
    for chunks in [1, 2, 3, 4, 8, 16] {
        for len in chunks * CHUNK - 1..=chunks * CHUNK + 1 {
            round_trip(&dir, "-r k.pub --threads 3", "-i k.key --threads 1", len);
            round_trip(&dir, "-r k.pub -a --threads 1", "-i k.key --threads 3", len);
        }
    }
}

#[test]
fn every_length_of_the_last_armor_line() {
    let dir = Sandbox::with_key();
    for len in 0..=49 {
        let file = round_trip(&dir, "-r k.pub -a", "-i k.key", len);
        assert!(file.split(|&byte| byte == b'\n').all(|line| line.len() <= 64 && line.is_ascii()));
    }
}

#[test]
fn an_empty_result_is_still_a_file() {
    let dir = Sandbox::with_key();
    dir.run("keygen --paper 1024,50 -o p").ok();
    for key in ["k", "p"] {
        dir.run(&format!("encrypt --insecure -r {key}.pub -o {key}.sealed -")).ok();
        dir.run(&format!("decrypt -i {key}.key -o {key}.back {key}.sealed")).ok();
        assert_eq!(dir.read(&format!("{key}.back")), b"");
    }
}

#[test]
fn check_writes_nothing() {
    let dir = Sandbox::with_key();
    dir.pipe("encrypt -r k.pub -o x.age", b"text").ok();
    assert!(dir.run("decrypt --check -i k.key x.age").ok().says("x.age: OK").stdout.is_empty());
    assert_eq!(dir.files(), ["k.key", "k.pub", "x.age"]);
}

#[test]
fn each_of_many_recipients_can_decrypt() {
    let dir = Sandbox::with_key();
    dir.run("keygen --set MCELIECE460896PCF -o a").ok();
    dir.run("keygen --set mceliece348864f -o b").ok();
    dir.write("team", format!("# the team\n{}", dir.run("import b.pub").ok().text()));
    for key in ["k", "a", "b"] {
        let file = round_trip(&dir, "-r k.pub -r a.pub -R team", &format!("-i {key}.key"), 100);
        let report = dir.pipe("inspect --json", &file).ok().json();
        assert_eq!(report["recipients"].as_array().unwrap().len(), 3);
        assert_eq!(report["plaintext_size"], 100);
        assert_eq!(report["post_quantum"], true);
    }
}

#[test]
fn the_keys_of_age_work_but_do_not_mix() {
    let dir = Sandbox::with_key();
    dir.write("age.txt", AGE_KEY);
    assert_eq!(dir.run("pubkey -i age.txt").ok().text().trim(), AGE_RECIPIENT);
    let file = round_trip(&dir, &format!("-r {AGE_RECIPIENT}"), "-i age.txt", 100);
    assert_eq!(dir.pipe("inspect --json", &file).ok().json()["post_quantum"], false);
    dir.run(&format!("encrypt -r k.pub -r {AGE_RECIPIENT} -o out")).fails("post-quantum");
    assert!(!dir.exists("out"));
}

#[test]
fn armor_as_people_have_it() {
    let dir = Sandbox::with_key();
    let armored = dir.pipe("encrypt -r k.pub -a", b"text").ok();
    for (name, file) in text_variants(armored.text()) {
        assert_eq!(dir.pipe("decrypt -i k.key", &file).stdout, b"text", "{name}");
    }
}

#[test]
fn a_passphrase_alone() {
    let dir = Sandbox::new();
    dir.write("pass", "correct hörse \n");
    dir.write("windows", "\u{feff}correct hörse \r\n");
    dir.write("wrong", "correct hörse\n");
    dir.write("blank", "\n");
    let file = round_trip(&dir, "--passphrase-file pass", "--passphrase-file windows", 100);
    assert_eq!(dir.pipe("inspect --json", &file).ok().json()["work_factor"], 18);
    dir.pipe("decrypt --passphrase-file wrong -o out", &file).fails("wrong passphrase");
    dir.run("encrypt --passphrase-file blank -o out").fails("blank: ").says("empty");
    assert!(!dir.exists("out") && !dir.home().exists());
}

#[test]
fn rekey_changes_the_recipients_and_the_payload() {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f -o new").ok();
    let plain = random_bytes(3, 5 * CHUNK);
    let old = dir.pipe("encrypt -r k.pub", &plain).ok().stdout;
    let new = dir.pipe("rekey -i k.key -r new.pub", &old).ok().stdout;
    let payload = 16 + 5 * (CHUNK + 16);
    assert!(old[old.len() - payload..] != new[new.len() - payload..]);
    assert_eq!(dir.pipe("decrypt -i new.key", &new).ok().stdout, plain);
    dir.pipe("decrypt -i k.key", &new).fails("wrong key");
    assert!(dir.pipe("rekey -i k.key -r k.pub", &new).fails("wrong key").stdout.is_empty());

    let armored = dir.pipe("rekey -i new.key -r k.pub -a", &new).ok().stdout;
    dir.write("pass", "words");
    let locked = dir.pipe("rekey -i k.key --new-passphrase-file pass", &armored).ok().stdout;
    assert!(locked.starts_with(b"-----BEGIN AGE"));
    assert_eq!(dir.pipe("decrypt --passphrase-file pass", &locked).ok().stdout, plain);
}

#[test]
fn paper_keys_with_every_codec() {
    let dir = Sandbox::new();
    for pair in ["16,2", "256,2", "1024,50", "2048,29", "2960,56", "4096,9", "65536,9"] {
        dir.run(&format!("keygen --paper {pair} -o {pair}")).ok().says("--insecure");
        for codec in ["combinatorial", "linear", "POW2"] {
            let encrypt = format!("--insecure -r {pair}.pub --codec {codec}");
            let file = round_trip(&dir, &encrypt, &format!("-i {pair}.key"), 5000);
            let report = dir.pipe("inspect --json", &file).ok().json();
            assert_eq!(report["codec"], codec.to_lowercase());
            assert_eq!(report["kind"], format!("paper-{}", pair.replace(',', "-")));
        }
    }
    let file = round_trip(&dir, "--insecure -r 2048,29.pub", "-i 2048,29.key", 1_500_001);
    let report = dir.pipe("inspect", &file).ok();
    assert!(report.text().contains("linear") && report.text().contains("not safe"));
}

#[test]
fn paper_keys_are_gated_and_kept_apart() {
    let dir = Sandbox::with_key();
    dir.run("keygen --paper 1024,50 -o p").ok();
    dir.run("encrypt -r p.pub -o out").fails("--insecure").says("deterministic");
    dir.run("encrypt --insecure -r p.pub -r k.pub -o out").fails("paper key");
    dir.run("encrypt --insecure -r p.pub -o p.nie").ok();
    dir.run("encrypt -r k.pub -o k.age").ok();
    dir.run("rekey -i p.key -r k.pub -o out p.nie").fails("paper");
    dir.run("rekey -i k.key -r p.pub -o out k.age").fails("paper");
    assert!(!dir.exists("out"));
}

#[test]
fn every_back_end_and_thread_count_gives_the_same_paper_file() {
    let dir = Sandbox::new();
    dir.run("keygen --paper 2048,29 -o p").ok();
    let plain = random_bytes(4, 300_000);
    let expected = dir.pipe("encrypt --insecure -r p.pub --threads 1", &plain).ok().stdout;
    for backend in nieder_simd::Backend::available() {
        let run = |args, input| {
            Run::with_input(dir.command(args).env("NIEDER_BACKEND", backend.name()), input)
                .ok()
                .stdout
        };
        assert!(run("encrypt --insecure -r p.pub --threads 3", &plain) == expected);
        assert!(run("decrypt -i p.key", &expected) == plain);
    }
}
