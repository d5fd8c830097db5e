//! No message repeats an argument that may be a secret.

use base64::prelude::*;

use crate::common::{Run, Sandbox};

const SSH: &str = include_str!("keys/ssh/ed25519");

#[test]
fn a_key_is_not_repeated_in_any_place_or_wrapping() {
    let dir = Sandbox::with_key().with_old_key();
    dir.run("encrypt -r k.pub -o x.age").ok();
    let mut forms = Vec::new();
    for key in [SSH.to_owned(), dir.text("k.key"), dir.text("old.key")] {
        let body = key.lines().filter(|line| !line.starts_with(['#', '-'])).collect::<String>();
        let base64 = BASE64_STANDARD.encode(&key);
        let groups = body.as_bytes().chunks(5).map(String::from_utf8_lossy).collect::<Vec<_>>();
        forms.push(format!("{base64} # prod.key"));
        forms.extend([format!("{key:?}"), key.replace('\n', " "), base64, body.clone(), key]);
        forms.extend(body.starts_with("AGE").then(|| groups.join(" ")));
    }
    let places = [
        "decrypt -i @ x.age",
        "decrypt --identity=@ x.age",
        "-d -i @ x.age",
        "-d -j @ x.age",
        "decrypt -i k.key @",
        "decrypt -i k.key x.age @",
        "decrypt --offset @",
        "encrypt -R @",
        "reencrypt -i k.key -r k.pub -- @",
        "keys --remove=@",
        "@",
    ];
    for form in &forms {
        let secret: Vec<char> =
            form.chars().skip(if form.len() > 300 { 140 } else { 20 }).collect();
        for place in places {
            let args = place.split(' ').map(|word| word.replace('@', form));
            let run = Run::of(dir.command("").args(args));
            let piece = secret.windows(16).map(String::from_iter).find(|piece| {
                run.stderr.to_lowercase().contains(&piece.to_lowercase())
                    && !"-----END OPENSSH PRIVATE KEY-----".contains(piece)
            });
            assert!(run.status != Some(0) && piece.is_none(), "{place}: {}", run.stderr);
        }
    }
}

#[test]
fn a_passphrase_in_place_of_its_file_is_not_repeated_but_a_long_name_is() {
    let dir = Sandbox::with_key();
    let run = dir.run("encrypt --passphrase-file hunter2 k.pub").fails("the passphrase file");
    assert!(!run.stderr.contains("hunter2"));
    for args in ["passphrase -i k.key hunter2", "inspect AGE-SECRET-KEY-1GFPY hunter2"] {
        assert!(!dir.run(args).usage("").stderr.contains("hunter2"));
    }
    let name = format!("backups/{}.age", "5f".repeat(32));
    dir.run(&format!("decrypt -i k.key {name}")).fails(&name);
}
