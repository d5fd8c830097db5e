//! Damaged, cut-off and mistaken files: the right message, no output, and no unchecked byte.

use crate::common::{Run, Sandbox, random_bytes};

const CHUNK: usize = 64 * 1024;
const SEALED: usize = CHUNK + 16;

/// An encrypted file of three and a half chunks, with its key.
struct Sample {
    dir: Sandbox,
    plain: Vec<u8>,
    file: Vec<u8>,
}

impl Sample {
    fn standard(options: &str) -> Self {
        Self::new(Sandbox::with_key(), options)
    }

    fn paper(codec: &str) -> Self {
        let dir = Sandbox::new();
        dir.run("keygen --paper 2048,29 -o k").ok();
        Self::new(dir, &format!("--insecure --codec {codec}"))
    }

    fn new(dir: Sandbox, options: &str) -> Self {
        let plain = random_bytes(2, 7 * CHUNK / 2);
        let file = dir.pipe(&format!("encrypt -r k.pub {options}"), &plain).ok().stdout;
        Self { dir, plain, file }
    }

    fn after(&self, marker: &str) -> usize {
        let found = self.file.windows(marker.len()).position(|bytes| bytes == marker.as_bytes());
        found.unwrap() + marker.len()
    }

    /// Where a standard file's first chunk starts: after the MAC, a line feed and the nonce.
    fn payload(&self) -> usize {
        self.after("\n--- ") + 43 + 1 + 16
    }

    fn flipped(&self, at: usize) -> Vec<u8> {
        let mut file = self.file.clone();
        file[at] ^= 1;
        file
    }

    /// Asserts that `bad` fails in every mode with `words`, leaves no file, and releases a true
    /// prefix of at most `good_chunks` chunks.
    #[track_caller]
    fn refused(&self, bad: &[u8], words: &str, good_chunks: usize) -> Run {
        self.dir.write("bad", bad);
        self.dir.run("decrypt -i k.key -o out bad").fails("bad: ").says(words);
        self.dir.run("decrypt -i k.key --check bad").fails(words);
        self.dir.run("rekey -i k.key -r k.pub -o out bad").fails("");
        assert_eq!(self.dir.files(), ["bad", "k.key", "k.pub"]);
        let run = self.dir.pipe("decrypt -i k.key", bad).fails(words);
        assert!(run.stdout.len() <= good_chunks * CHUNK, "{} bytes left", run.stdout.len());
        assert!(self.plain.starts_with(&run.stdout));
        run
    }
}

#[test]
fn a_flipped_bit_in_the_header_releases_nothing() {
    let sample = Sample::standard("");
    let (stanza, mac) = (sample.after("-> nieder-v1 mceliece348864f "), sample.after("\n--- "));
    // Whether a flip spoils the base64 or the value depends on the character, so swap those.
    let swapped = |at: usize| {
        let mut file = sample.file.clone();
        file[at] = if file[at] == b'A' { b'B' } else { b'A' };
        file
    };
    let (mceliece, x_wing, wrapped_key) = (stanza + 5, stanza + 500, mac - 30);
    for at in [mceliece, x_wing, wrapped_key] {
        sample.refused(&swapped(at), "wrong key", 0);
    }
    sample.refused(&swapped(mac + 5), "header", 0);
    sample.refused(&sample.flipped(sample.payload() - 1), "damaged", 0);
    for at in (0..stanza).step_by(4).chain([
        mceliece,
        x_wing,
        wrapped_key,
        mac - 5,
        mac - 2,
        mac,
        mac + 43,
    ]) {
        sample.refused(&sample.flipped(at), "", 0);
    }
}

#[test]
fn a_flipped_bit_in_a_chunk_releases_only_the_chunks_before() {
    let sample = Sample::standard("");
    for chunk in 0..4 {
        let start = sample.payload() + chunk * SEALED;
        let last_of_tag = (start + SEALED).min(sample.file.len()) - 1;
        for at in [start, last_of_tag] {
            sample.refused(&sample.flipped(at), "damaged", chunk);
        }
    }
}

#[test]
fn a_failed_chunk_gives_its_place_and_the_way_past_it() {
    let sample = Sample::standard("");
    let start = sample.payload() + SEALED;
    let place = format!("byte offset {CHUNK} in the plaintext, and {start} in the file");
    let past = format!("--offset {}", 2 * CHUNK);
    sample.refused(&sample.flipped(start + 9), "does not verify", 1).says(&place).says("--salvage");
    let rest = sample.dir.run(&format!("decrypt -i k.key {past} bad")).ok();
    assert!(rest.stdout == sample.plain[2 * CHUNK..]);
}

#[test]
fn a_sops_document_is_left_to_sops() {
    let Sample { dir, file, .. } = Sample::standard("-a");
    dir.write("doc", [b"a: ENC[AES256_GCM,data:AA]\nsops:\n  - enc: |\n", &file[..]].concat());
    for flag in ["", "--from-text"] {
        let run = dir.run(&format!("decrypt -i k.key -o out {flag} doc")).fails("sops decrypt");
        assert!(!run.stderr.contains("--from-text") && !dir.exists("out"));
    }
}

#[test]
fn a_cut_file_is_named() {
    let sample = Sample::standard("");
    let payload = sample.payload();
    sample.refused(&[], "empty", 0);
    for end in [10, 22, 100, payload - 40, payload - 16, payload - 1, payload] {
        sample.refused(&sample.file[..end], "cut off", 0);
    }
    for chunk in 0..4 {
        for extra in [0, 1, 16, 1000] {
            sample.refused(&sample.file[..payload + chunk * SEALED + extra], "cut off", chunk);
        }
    }
    sample.refused(&sample.file[..sample.file.len() - 1], "cut off", 3);
}

#[test]
fn chunks_cannot_be_moved_repeated_or_appended() {
    let sample = Sample::standard("");
    let (header, payload) = sample.file.split_at(sample.payload());
    let chunks: Vec<&[u8]> = payload.chunks(SEALED).collect();
    for (order, good) in [
        (&[1, 0, 2, 3][..], 0),
        (&[0, 2, 1, 3], 1),
        (&[0, 0, 1, 2, 3], 1),
        (&[0, 1, 3], 2),
        (&[0, 1, 2, 3, 3], 3),
        (&[0, 1, 2, 3, 0], 3),
    ] {
        let parts: Vec<&[u8]> = order.iter().map(|&index| chunks[index]).collect();
        sample.refused(&[header, &parts.concat()].concat(), "damaged", good);
    }
    sample.refused(&[&sample.file[..], b"\n"].concat(), "extra data after its end", 3);

    let full = sample.dir.pipe("encrypt -r k.pub", &sample.plain[..CHUNK]).ok().stdout;
    sample.refused(&[&full[..], chunks[1]].concat(), "after", 1);
}

#[test]
fn damaged_armor_is_named() {
    let sample = Sample::standard("-a");
    let text = String::from_utf8(sample.file.clone()).unwrap();
    let end = text.find("-----END").unwrap();
    sample.refused(&sample.file[..end], "cut off", 4);
    sample.refused(&sample.file[..35 + 65 * 1500], "cut off", 1);
    sample.refused(format!("{}*{}", &text[..5000], &text[5001..]).as_bytes(), "armor", 0);
    sample.refused(format!("{text}regards, Bob\n").as_bytes(), "armor", 4);
}

#[test]
fn a_header_past_its_limits_is_refused() {
    let sample = Sample::standard("");
    let version = "age-encryption.org/v1\n";
    let many = format!("{version}{}--- {}\n", "-> x\n\n".repeat(200_000), "A".repeat(43));
    let long_line = format!("{version}-> {}", "x".repeat(20 << 20));
    let long_body = format!("{version}-> x\n{}", format!("{}\n", "A".repeat(64)).repeat(300_000));
    for header in [many, long_line, long_body] {
        sample.refused(header.as_bytes(), "limit", 0);
    }
    let (salt, body) = ("A".repeat(22), "A".repeat(43));
    let costly = format!("{version}-> scrypt {salt} 40\n{body}\n--- {body}\n{}", "x".repeat(32));
    sample.dir.write("pass", "words");
    sample.dir.pipe("decrypt --passphrase-file pass", costly.as_bytes()).fails("limit");
}

#[test]
fn a_newer_format_is_named() {
    let sample = Sample::standard("");
    let mut file = sample.file.clone();
    file[sample.after("age-encryption.org/v")] = b'2';
    sample.refused(&file, "newer", 0).says("upgrade");

    let mut file = sample.file.clone();
    file[sample.after("-> nieder-v")] = b'2';
    sample.refused(&file, "newer kind of recipient, nieder-v2", 0).says("upgrade");
}

#[test]
fn a_file_mangled_by_powershell_is_named() {
    for sample in [Sample::standard(""), Sample::paper("linear")] {
        let as_text = String::from_utf8_lossy(&sample.file).replace('\n', "\r\n");
        let utf16 = format!("\u{feff}{as_text}");
        let utf16: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for mangled in [&utf16, as_text.as_bytes()] {
            sample.refused(mangled, "PowerShell", 0).says("-o");
        }
    }
}

#[test]
fn the_wrong_key_is_named() {
    let (standard, paper) = (Sample::standard(""), Sample::paper("linear"));
    for sample in [&standard, &paper] {
        for kind in ["--set mceliece348864f -o a", "--paper 2048,29 -o b", "--paper 256,4 -o c"] {
            sample.dir.run(&format!("keygen {kind}")).ok();
            let key = format!("{}.key", &kind[kind.len() - 1..]);
            let run = sample.dir.pipe(&format!("decrypt -i {key} -o out"), &sample.file);
            run.fails("wrong key").says(&format!("tried {key}"));
            assert!(!sample.dir.exists("out"));
        }
        let all = sample.dir.pipe("decrypt -i a.key -i b.key -i k.key -i c.key", &sample.file);
        assert_eq!(all.ok().stdout, sample.plain);
    }
}

#[test]
fn files_in_the_wrong_place_are_named() {
    let Sample { dir, file, .. } = Sample::standard("");
    dir.write("x.age", file);
    dir.write("notes", "Dear diary\n");
    dir.write("empty", "");
    dir.run("decrypt -i k.pub x.age").fails("k.pub: ").says("public key").says(".key file");
    for command in ["encrypt -r", "encrypt -R", "import"] {
        dir.run(&format!("{command} k.key")).fails("k.key: ").says("secret key").says("pubkey");
        dir.run(&format!("{command} x.age")).fails("encrypted");
        dir.run(&format!("{command} empty")).fails("empty: the file is empty");
    }
    dir.run("decrypt -i k.key k.key").fails("secret key").says("-i");
    dir.run("decrypt -i k.key notes").fails("notes: ").says("decrypted already");
    dir.run("decrypt -i x.age x.age").fails("encrypted");
    dir.run("decrypt -i empty x.age").fails("empty: the file is empty");
    dir.run("decrypt -i k x.age").fails("did you mean k.key?");
    dir.run("encrypt -r k").fails("did you mean k.pub?");
    dir.run("inspect notes").fails("notes: ");
    dir.run("inspect empty").fails("empty: the file is empty");
}

#[test]
fn a_damaged_key_is_named() {
    for Sample { dir, file, .. } in [Sample::standard(""), Sample::paper("linear")] {
        let retyped = |text: &[u8], at: usize| {
            let at = at + usize::from(text[at] == b'\n');
            [&text[..at], if text[at] == b'Q' { b"P" } else { b"Q" }, &text[at + 1..]].concat()
        };
        let public = dir.read("k.pub");
        let line_dropped = [&public[..1000], &public[1065..]].concat();
        let bad_keys = [70, public.len() / 2, public.len() - 50].map(|at| retyped(&public, at));
        for bad in bad_keys.iter().chain([&line_dropped]) {
            dir.write("bad.pub", bad);
            for command in ["encrypt --insecure -o out -r", "import", "inspect"] {
                dir.run(&format!("{command} bad.pub")).fails("bad.pub: ").says("damaged");
            }
        }
        dir.write("bad.pub", &public[..public.len() / 2]);
        dir.run("encrypt --insecure -o out -r bad.pub").fails("cut off");

        let secret = dir.read("k.key");
        for bad in [&retyped(&secret, secret.len() - 20), &secret[..secret.len() - 20]] {
            dir.write("bad.key", bad);
            let run = dir.pipe("decrypt -i bad.key -o out", &file).fails("bad.key: ");
            let intact = String::from_utf8_lossy(&secret[secret.len() - 60..][..30]);
            assert!(!run.says("damaged").stderr.contains(&*intact));
        }
        assert!(!dir.exists("out") && !dir.home().exists());
    }
}

#[test]
fn a_damaged_or_cut_paper_file_gives_no_output() {
    for codec in ["combinatorial", "linear", "pow2"] {
        let sample = Sample::paper(codec);
        let len = sample.file.len();
        for at in [len / 3, len - 30] {
            sample.refused(&sample.flipped(at), "damaged", 4);
        }
        for end in [30, len / 2, len - 1] {
            sample.refused(&sample.file[..end], "cut off", 4);
        }
        sample.refused(&[&sample.file[..], b"x"].concat(), "after", 4);
    }
    let sample = Sample::paper("linear");
    for at in (0..100).step_by(7).chain([sample.file.len() - 1]) {
        sample.refused(&sample.flipped(at), "", 4);
    }
}
