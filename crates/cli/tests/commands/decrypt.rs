//! `decrypt` on ranges and on mail, and keys and files that other age programs have touched.

use std::fs;

use crate::common::{Run, Sandbox, cheaply_locked, random_bytes};

const CHUNK: usize = 64 << 10;
const FOREIGN_KEY: &str = "AGE-PLUGIN-DEMO-1QQQSYQCYQ5RQWZQF\n";

fn quoted(text: &str) -> String {
    format!("Bob wrote:\n> {}\nThanks!\n", text.replace('\n', "\n> "))
}

/// The file with one more stanza, which its MAC does not cover.
fn with_stanza(file: &[u8], stanza: &str) -> Vec<u8> {
    let (version, rest) = file.split_at("age-encryption.org/v1\n".len());
    [version, stanza.as_bytes(), rest].concat()
}

#[test]
fn a_range_is_the_same_from_a_file_a_pipe_and_armor() {
    let (dir, plaintext) = (Sandbox::with_key(), random_bytes(1, 3 * CHUNK + 5));
    dir.pipe("encrypt -r k.pub -o binary", &plaintext).ok();
    dir.pipe("encrypt -r k.pub -a -o armored", &plaintext).ok();
    let end = plaintext.len();
    for (range, expected) in [
        ("--length 7", 0..7),
        ("--offset 65535 --length 2", 65535..65537),
        ("--offset 131072", 2 * CHUNK..end),
        ("--offset 196600 --length 18446744073709551615", 196_600..end),
        ("--offset 9 --length 0", 0..0),
        ("--offset 18446744073709551615 --length 9", 0..0),
    ] {
        let command = format!("decrypt -i k.key {range}");
        let from_files = ["binary", "armored"].map(|file| dir.run(&format!("{command} {file}")));
        for run in from_files.into_iter().chain([dir.pipe(&command, &dir.read("binary"))]) {
            assert!(run.ok().stdout == plaintext[expected.clone()], "{range}");
        }
    }
    dir.run("decrypt -i k.key --check --offset 1 binary").usage("cannot be used with");
}

#[test]
fn a_range_fails_where_it_meets_a_cut_or_damage() {
    let (dir, plaintext) = (Sandbox::with_key(), random_bytes(2, 3 * CHUNK));
    let mut file = dir.pipe("encrypt -r k.pub", &plaintext).ok().stdout;
    file.truncate(file.len() - CHUNK - 16);
    file[10_000] ^= 1;
    dir.write("file", &file);
    for how in ["file", "-"] {
        let run = |range| dir.pipe(&format!("decrypt -i k.key {range} {how}"), &file);
        assert_eq!(run("--offset 70000 --length 9").ok().stdout, plaintext[70_000..70_009]);
        assert!(run("--length 9").fails("chunk 0 does not verify").stdout.is_empty());
        run("--offset 131071 --length 2 -o out").fails("cut off").says("get the file again");
        run("--offset 999999 --length 1").fails("cut off");
        assert!(!dir.exists("out"));
    }
}

#[test]
fn only_a_range_that_reaches_a_cut_fails_in_any_form() {
    use base64::prelude::*;
    let (dir, plaintext) = (Sandbox::with_key(), random_bytes(3, 2 * CHUNK));
    let whole = dir.pipe("encrypt -r k.pub", &plaintext).ok().stdout;
    for into_next_chunk in [0, 5, 99] {
        let binary = &whole[..whole.len() - CHUNK - 16 + into_next_chunk];
        let lines = binary.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n");
        let armor = format!("-----BEGIN AGE ENCRYPTED FILE-----\n{}", String::from_iter(lines));
        dir.write("binary", binary);
        dir.write("armor", armor);
        for how in ["binary", "-", "armor", "--from-text armor"] {
            for end in [CHUNK - 1, CHUNK, CHUNK + 1] {
                let run = dir.pipe(&format!("decrypt -i k.key --length {end} {how}"), binary);
                if end < CHUNK + into_next_chunk.min(1) {
                    assert!(run.ok().stdout == plaintext[..end], "{how}");
                } else {
                    run.fails("cut off");
                }
            }
        }
    }
}

#[test]
fn a_costly_header_is_refused_before_any_prompt() {
    let dir = Sandbox::new();
    dir.write("pass", "words");
    dir.write("file", cheaply_locked("words", b"text"));
    dir.run("decrypt --max-work-factor 3 file").fails("limit of 3").says("--max-work-factor");
    let run = dir.run("decrypt --max-work-factor 4 --passphrase-file pass file");
    assert_eq!(run.ok().stdout, b"text");

    let file = dir.read("file");
    let at = file.windows(3).position(|part| part == b" 4\n").unwrap();
    dir.write("file", [&file[..at], b" 99", &file[at + 2..]].concat());
    dir.run("decrypt file").fails("limit of 22");
    dir.run("decrypt --max-work-factor 99 --passphrase-file pass file").fails("memory");
}

#[test]
fn a_key_and_a_file_come_by_mail() {
    let dir = Sandbox::with_key();
    dir.write("mail", quoted(&dir.text("k.pub")));
    assert_eq!(dir.run("import mail").ok().text(), dir.run("import k.pub").ok().text());
    let block = dir.pipe("encrypt -a -r mail", b"text").ok();
    dir.write("reply", dir.text("mail") + &quoted(block.text()));
    dir.run("decrypt -i k.key reply").fails("--from-text");
    assert_eq!(dir.run("decrypt -i k.key --from-text reply").ok().stdout, b"text");

    let damaged = quoted(&block.text().replacen("WdlL", "Wdl?", 1));
    let run = dir.pipe("decrypt -i k.key --from-text", damaged.as_bytes()).fails("line 3");
    assert!(!run.stderr.contains("--from-text"));
    let run = dir.pipe("decrypt -i k.key", b"Only words.").fails("not in a format");
    assert!(!run.stderr.contains("--from-text"));
}

#[test]
fn another_plugins_key_is_mentioned_only_if_no_key_fits() {
    let dir = Sandbox::with_key();
    dir.write("foreign.key", FOREIGN_KEY);
    dir.write("mixed.key", FOREIGN_KEY.to_owned() + &dir.text("k.key"));
    dir.run("keygen --set mceliece348864f -o other").ok();
    dir.pipe("encrypt -r k.pub -o ours", b"text").ok();
    dir.pipe("encrypt -r other.pub -o theirs", b"text").ok();
    for keys in ["-i mixed.key", "-i foreign.key -i k.key"] {
        let run = dir.run(&format!("decrypt {keys} ours")).ok();
        assert_eq!((run.text(), &run.stderr[..]), ("text", ""));
        dir.run(&format!("decrypt {keys} theirs")).fails("AGE-PLUGIN-DEMO");
    }
    dir.run("decrypt -i foreign.key ours").fails("not supported");
    assert_eq!(dir.run("pubkey -i mixed.key").ok().stdout, dir.read("k.pub"));
    let report = dir.run("inspect --json mixed.key").ok().json();
    assert!(report["type"] == "secret-key" && report["passed_over"][0].is_string());
}

#[test]
fn grease_is_no_recipient() {
    let dir = Sandbox::with_key();
    let file = dir.pipe("encrypt -r k.pub", b"").ok().stdout;
    let report = |stanza: &str| dir.pipe("inspect --json", &with_stanza(&file, stanza)).ok().json();
    let greased = report("-> &4X-grease a }b\nAAAA\n");
    assert_eq!(greased["recipients"], serde_json::json!(["nieder-v1 mceliece348864f"]));
    assert_eq!(greased["post_quantum"], true);
    let unknown = report(&format!("-> other {}\n\n", "A".repeat(30_000)));
    assert!(unknown["recipients"][0] == "other" && unknown["post_quantum"].is_null());
}

/// Runs the plugin, and gives the first line and the body of its first reply.
fn plugin(dir: &Sandbox, home: Option<&str>, machine: &str, commands: &str) -> (String, String) {
    use base64::prelude::*;
    let mut command = dir.program(env!("CARGO_BIN_EXE_age-plugin-nieder"));
    command.arg(format!("--age-plugin={machine}")).envs(home.map(|home| ("NIEDER_HOME", home)));
    let run =
        Run::with_input(&mut command, format!("{commands}-> done\n\n-> ok\n\n").as_bytes()).ok();
    let reply = run.text().strip_suffix("-> done\n\n").unwrap();
    let (line, body) = reply.split_once('\n').unwrap();
    let body = BASE64_STANDARD_NO_PAD.decode(body.replace('\n', "")).unwrap();
    (line.into(), String::from_utf8_lossy(&body).into())
}

#[test]
fn the_default_keys_short_name_needs_no_import() {
    let dir = Sandbox::new();
    dir.run("keygen --set mceliece348864f").ok();
    let public = dir.home().join("default.pub");
    let report = dir.pipe("inspect --json", &fs::read(&public).unwrap()).ok().json();
    let name = report["short_name"].as_str().unwrap();
    Run::of(dir.command(&format!("encrypt -r {name} --force -o")).arg(&public)).fails("same file");

    let wrap = format!("-> add-recipient {name}\n\n-> wrap-file-key\nAAAAAAAAAAAAAAAAAAAAAA\n");
    let works = || {
        let file = dir.pipe(&format!("encrypt -r {name}"), b"text").ok().stdout;
        assert_eq!(dir.pipe("decrypt", &file).ok().stdout, b"text");
        assert!(plugin(&dir, None, "recipient-v1", &wrap).0.starts_with("-> recipient-stanza 0"));
    };
    works();
    fs::remove_file(public).unwrap();
    works();

    let (line, message) = plugin(&dir, Some("keys"), "recipient-v1", &wrap);
    assert_eq!(line, "-> error recipient 0");
    assert!(message.contains("NIEDER_HOME must be an absolute path"), "{message}");
}

#[test]
fn only_the_headers_limit_stops_the_plugin_and_it_says_so() {
    let dir = Sandbox::with_key();
    let file = dir.pipe("encrypt -r k.pub", b"").ok().stdout;
    let lines: Vec<_> = String::from_utf8_lossy(&file).lines().map(str::to_owned).collect();
    let ours = format!("-> recipient-stanza 0 {}\n{}\n", &lines[1][3..], lines[2]);
    let key = dir.text("k.key");
    let unwrap = |others: String| {
        let key = key.lines().last().unwrap();
        plugin(&dir, None, "identity-v1", &format!("-> add-identity {key}\n\n{others}{ours}"))
    };
    let stanza = |len| format!("-> recipient-stanza 0 x {}\n\n", "A".repeat(len));
    for others in [stanza(30_000), stanza(4_000_000), stanza(1).repeat(400_000)] {
        assert_eq!(unwrap(others).0, "-> file-key 0");
    }
    for others in [stanza(9 << 20), stanza(1 << 20).repeat(10)] {
        let (line, message) = unwrap(others);
        assert!(line == "-> error internal" && message.contains("over the limit"), "{message}");
    }
}
