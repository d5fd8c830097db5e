//! SSH keys as recipients and as identities.

use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::common::{Run, Sandbox, text_variants};

pub(crate) const FROZEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../kat/foreign");

/// Each form of a secret key, after the name of its public key.
pub(crate) const FORMS: [(&str, &[&str]); 4] = [
    ("ed25519", &["ed25519", "ed25519-pkcs8", "ed25519-pkcs8-v2", "ed25519-locked"]),
    ("rsa", &["rsa", "rsa-pkcs1", "rsa-pkcs8", "rsa-pkcs1-locked"]),
    ("rsa-2047", &["rsa-2047"]),
    ("rsa-3-primes", &["rsa-3-primes"]),
];

/// A sandbox with the files of `ssh/`, their passphrase in `pass`, and `k.key`.
pub(crate) fn with_ssh_keys() -> Sandbox {
    let dir = Sandbox::with_key();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/commands/keys/ssh");
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        dir.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    dir.write("pass", "sesame\n");
    dir
}

/// SSH's encoding, in which a field is a 32-bit length and that many bytes.
fn fields(fields: &[&[u8]]) -> Vec<u8> {
    fields.iter().flat_map(|field| [&(field.len() as u32).to_be_bytes(), *field].concat()).collect()
}

#[test]
fn each_form_of_a_key_opens_its_files_and_gives_its_public_key() {
    let dir = with_ssh_keys();
    for (name, forms) in FORMS {
        let public = dir.text(&format!("{name}.pub"));
        let file =
            Run::with_input(dir.command("encrypt -r").arg(public.trim()), b"text").ok().stdout;
        let report = dir.pipe("inspect --json", &file).ok().json();
        let kind = public.split(' ').next().unwrap();
        assert!(report["recipients"][0] == kind && report["post_quantum"] == false);
        for form in forms {
            let key = format!("-i {form} --passphrase-file pass");
            assert_eq!(dir.pipe(&format!("decrypt {key}"), &file).ok().text(), "text");
            assert_eq!(dir.run(&format!("pubkey {key}")).ok().text(), public.replace(" test", ""));
        }
    }
}

#[test]
fn the_rarer_keys_that_age_takes_are_read() {
    let dir = with_ssh_keys();
    let old_locks = ["des", "des3", "aes192", "aes256"].map(|cipher| format!("rsa-2047-{cipher}"));
    let others = [("ed25519-padded", "ed25519"), ("rsa-16384", "rsa-16384")];
    for (form, name) in old_locks.iter().map(|form| (&form[..], "rsa-2047")).chain(others) {
        let public = dir.text(&format!("{name}.pub")).replace(" test", "");
        let key = format!("-i {form} --passphrase-file pass");
        assert_eq!(dir.run(&format!("pubkey {key}")).ok().text(), public);
    }
    dir.run("encrypt -r ed25519.pub -o x").ok();
    dir.run("decrypt -i ed25519-padded --passphrase-file pass x").ok();
    dir.write("latin1", b"s\xe9same\n");
    dir.run("decrypt -i ed25519-latin1 --passphrase-file latin1 x").ok();
}

#[test]
#[ignore = "needs ssh-keygen"]
fn every_cipher_of_openssh_opens() {
    let dir = with_ssh_keys();
    dir.pipe("encrypt -r ed25519.pub -o x", b"text").ok();
    dir.write("wrong", "open barley");
    let ciphers = dir.shell("ssh -Q cipher").ok();
    assert!(ciphers.text().contains("chacha20") && ciphers.text().contains("3des"));
    for cipher in ciphers.text().lines() {
        let lock = format!("ssh-keygen -p -N sesame -a 1 -Z {cipher} -f key");
        dir.shell(&format!("cp ed25519 key && chmod 600 key && {lock}")).ok();
        assert_eq!(dir.run("decrypt -i key --passphrase-file pass x").ok().text(), "text");
        dir.run("decrypt -i key --passphrase-file wrong x").fails("wrong passphrase");
    }
}

/// The other direction takes half a minute without optimisation.
#[test]
#[ignore = "needs age on the PATH"]
fn age_opens_a_file_for_the_largest_rsa_key() {
    let dir = with_ssh_keys();
    dir.pipe("-R rsa-16384.pub -o ours", b"text").ok();
    assert_eq!(dir.shell("age -d -i rsa-16384 ours").ok().text(), "text");
}

#[test]
fn an_rsa_key_over_the_limit_is_refused_in_every_format() {
    let dir = with_ssh_keys();
    dir.run("encrypt -r rsa-16384.pub -o x").ok();
    let over = "size in bits is over the limit of 16384";
    let public = fields(&[b"ssh-rsa", &[1, 0, 1], &[1; 2049]]);
    dir.write("list", format!("ssh-rsa {}", BASE64_STANDARD.encode(&public)));
    dir.run("encrypt -R list").fails(over);

    let start = [&b"openssh-key-v1\0"[..], &fields(&[b"none", b"none", b""]), &[0, 0, 0, 1]];
    let openssh = [start.concat(), fields(&[&public, b""])].concat();
    // A sequence of a version, a modulus and four more numbers.
    let pkcs1 =
        [&b"\x30\x82\x08\x14\x02\x01\x00\x02\x82\x08\x01"[..], &[1; 2049], &[2, 1, 3].repeat(4)];
    let lock = "Proc-Type: 4,ENCRYPTED\nDEK-Info: DES-CBC,0011223344556677\n\n";
    for (label, headers, bytes) in
        [("OPENSSH", "", openssh), ("RSA", "", pkcs1.concat()), ("RSA", lock, vec![0; 12000])]
    {
        let (end, body) = (format!("{label} PRIVATE KEY-----\n"), BASE64_STANDARD.encode(bytes));
        dir.write("key", format!("-----BEGIN {end}{headers}{body}\n-----END {end}"));
        dir.run("decrypt -i key x").fails(over);
    }
}

#[test]
fn a_damaged_stanza_for_the_key_is_reported() {
    let dir = with_ssh_keys();
    for name in ["ed25519", "rsa"] {
        let file = dir.run(&format!("encrypt -r {name}.pub")).ok().stdout;
        let tag_end = format!("age-encryption.org/v1\n-> ssh-{name} 123456").len();
        let mut altered = file.clone();
        altered[tag_end + 9] = if file[tag_end + 9] == b'A' { b'B' } else { b'A' };
        for file in [altered, [&file[..tag_end], b" more", &file[tag_end..]].concat()] {
            dir.pipe(&format!("decrypt -i {name}"), &file).fails("does not open with it");
        }
    }
}

#[test]
fn the_files_of_an_earlier_release_open() {
    let dir = Sandbox::new();
    for name in ["ssh-ed25519", "ssh-rsa"] {
        let [key, file] = ["key", "age"].map(|end| format!("{FROZEN}/{name}.{end}"));
        let run = Run::of(dir.command("decrypt -i").args([key, file]));
        assert_eq!(run.ok().text(), "A frozen sample.\n");
    }
}

#[test]
fn other_commands_take_them_too() {
    let dir = with_ssh_keys();
    // The public key of a locked file is in the clear.
    dir.pipe("-e -i ed25519-locked -o old", b"text").ok();
    dir.run("rekey -i ed25519 -r k.pub -o new old").ok();
    assert_eq!(dir.run("decrypt -i k.key new").ok().text(), "text");
    dir.run("encrypt -r ed25519.pub -r k.pub").fails("cannot be mixed");
    for (file, what) in [("ed25519.pub", "public-key"), ("ed25519-locked", "secret-key")] {
        let report = dir.run(&format!("inspect --json {file}")).ok().json();
        assert!(report["type"] == what && report["kind"] == "ssh-ed25519", "{report}");
    }
    dir.run("import ed25519.pub").fails("needs no import");
    dir.run("passphrase -i ed25519 --new-passphrase-file pass").fails("ssh-keygen -p");
}

#[test]
fn a_locked_key_is_opened_only_for_a_file_that_needs_it() {
    let dir = with_ssh_keys();
    dir.write("wrong", "open barley");
    dir.run("encrypt -r ed25519.pub -o x").ok();
    dir.run("encrypt -r rsa.pub -o y").ok();
    let decrypt = |rest: &str| dir.run(&format!("decrypt --passphrase-file wrong {rest}"));
    decrypt("-i ed25519-locked x").fails("ed25519-locked: wrong passphrase");
    decrypt("-i rsa-pkcs1-locked y").fails("rsa-pkcs1-locked: wrong passphrase");
    decrypt("-i ed25519-locked -i ed25519 x").ok();
    decrypt("-i ed25519-locked y").fails("encrypted to ssh-rsa, and no key given is of that kind");

    let mut for_another = dir.read("x");
    let tag = &mut for_another["age-encryption.org/v1\n-> ssh-ed25519 ".len()];
    *tag = if *tag == b'A' { b'B' } else { b'A' };
    dir.write("z", for_another);
    decrypt("-i ed25519-locked z").fails("z: wrong key");
}

#[test]
fn a_list_may_be_an_authorized_keys_file() {
    let dir = with_ssh_keys();
    let [ed25519, rsa, ecdsa, small] =
        ["ed25519", "rsa", "ecdsa", "rsa-1024"].map(|name| dir.text(&format!("{name}.pub")));
    let options = r#"command="echo \"a # b\"",no-pty"#;
    dir.write(
        "list",
        format!("# Keys\n{ecdsa}{options} {ed25519}{small}{}", rsa.replace(' ', "\t")),
    );
    dir.run("encrypt -R list").fails("list: line 2");
    let run = dir.run("-R list").ok().says("list: line 2 is left out").says("line 4");
    let report = dir.pipe("inspect --json", &run.stdout).ok().json();
    assert_eq!(report["recipients"], serde_json::json!(["ssh-ed25519", "ssh-rsa"]));

    // A key that was asked for by name is never left out, nor is a whole list.
    dir.run("encrypt -r ed25519.pub -r ecdsa.pub").fails("ecdsa-sha2-nistp256 is not supported");
    dir.run("encrypt -r rsa-1024.pub").fails("under 2048 bits");
    dir.run("encrypt -r ed25519.pub -R ecdsa.pub").fails("ecdsa.pub");
    dir.write("list", format!("{rsa}{}", &ed25519[..60]));
    dir.run("encrypt -R list").fails("list: line 2: the SSH key is malformed");
}

#[test]
fn keys_as_people_have_them() {
    let dir = with_ssh_keys();
    dir.pipe("encrypt -r ed25519.pub -o x", b"text").ok();
    for (form, key) in text_variants(&dir.text("ed25519")) {
        assert_eq!(dir.pipe("decrypt -i - x", &key).stdout, b"text", "{form}");
    }
    for (form, key) in text_variants(&dir.text("ed25519.pub")) {
        assert_eq!(dir.pipe("inspect --json", &key).ok().json()["kind"], "ssh-ed25519", "{form}");
    }
}

#[test]
fn a_bad_key_is_refused() {
    let dir = with_ssh_keys();
    let public = |parts: &[&[u8]]| {
        let bytes = BASE64_STANDARD.encode(fields(parts));
        dir.write("list", format!("{} {bytes}", str::from_utf8(parts[0]).unwrap()));
        dir.run("encrypt -R list")
    };
    let zero = public(&[b"ssh-rsa", &[0], &[0x7f; 257]]).fails("malformed");
    assert!(!zero.stderr.contains("panic"));
    let neutral = [&[1][..], &[0; 31]].concat();
    public(&[b"ssh-ed25519", &neutral]).fails("low order");

    dir.run("encrypt -r ed25519.pub -o x").ok();
    dir.run("decrypt -i ecdsa x").fails("ecdsa-sha2-nistp256 is not supported");
    let text = dir.text("ed25519-locked");
    let lines: Vec<&str> = text.lines().collect();
    let [begin, body @ .., end] = &lines[..] else { unreachable!() };
    let mut bytes = BASE64_STANDARD.decode(body.concat()).unwrap();
    let secret = |bytes: &[u8]| {
        dir.write("bad", format!("{begin}\n{}\n{end}\n", BASE64_STANDARD.encode(bytes)));
        dir.run("decrypt --passphrase-file pass -i bad x")
    };
    secret(&bytes[..bytes.len() - 9]).fails("malformed");
    // After the magic, the names of the cipher and the KDF, and the salt.
    let rounds = 15 + 14 + 10 + 4 + 20;
    bytes[rounds + 2] = 0x80;
    secret(&bytes).fails("bcrypt rounds");
    bytes[rounds] = 0xff;
    secret(&bytes).fails("bcrypt rounds");
    bytes[15 + 4] = b'x';
    secret(&bytes).fails("not supported: xes256-ctr");

    dir.write("bad", dir.text("rsa-pkcs1-locked").replace("AES-128", "CAMELLIA-128"));
    dir.run("decrypt -i bad x").fails("CAMELLIA-128-CBC").says("ssh-keygen -p");
    dir.run("decrypt -i bad -i ecdsa -i ed25519 x").ok();

    // This character of the fifth line is part of the seed.
    let mut text = dir.read("ed25519");
    let at =
        text.split_inclusive(|&byte| byte == b'\n').take(4).map(<[u8]>::len).sum::<usize>() + 20;
    text[at] = if text[at] == b'A' { b'B' } else { b'A' };
    dir.write("bad", text);
    dir.run("inspect bad").fails("malformed");
    dir.run("-e -i bad").fails("malformed");
}
