//! age's command line, without a subcommand.
#![cfg(unix)]

use std::path::Path;

use crate::common::{NIEDER, Run, Sandbox, random_bytes};

/// Each makes `x` from `plain`. `$R` is the recipient of `key`, and `list` holds it too.
const ENCRYPT: [&str; 16] = [
    "-r $R -o x plain",
    "-e -r $R -r $R plain > x",
    "-r $R < plain > x",
    "-r $R -o - - < plain > x",
    "-r $R -o y -o x -- -plain",
    "-r $R -o -x plain && mv -- -x x",
    "-a -a -R list -o x plain",
    "-R - -o x plain < list",
    "--encrypt --armor --recipient $R --output x plain",
    "--recipient=$R --recipients-file=list --output=x plain",
    "-r=$R -o=x plain",
    "-encrypt -recipient $R --o x plain",
    "-d=false --armor=true -r $R -o x plain",
    "-e -i key -o x plain",
    "--identity=key --encrypt -R list -o x plain",
    "-e -i - -o x plain < key",
];

/// Each makes `back` from `x`.
const DECRYPT: [&str; 6] = [
    "-d -i key -o back x",
    "-d -i key < x > back",
    "--decrypt --identity other --identity=key --output=back x",
    "-i key -d -o - - < x > back",
    "-d -i - -o back x < key",
    "-decrypt -identity key -output back -- x",
];

/// Each is refused, and ours says this.
const REFUSED: [(&str, &str); 16] = [
    ("-e plain", "no recipient"),
    ("-i key plain", "add -d"),
    ("-e -d -i key x", "-e cannot go with -d"),
    ("-d -a -i key x", "-a cannot go with -d"),
    ("-d -p x", "-p cannot go with -d"),
    ("-d -r $R x", "-i KEY"),
    ("-d -R list x", "-i KEY"),
    ("-p -r $R plain", "only recipient"),
    ("-e -p -i key plain", "only recipient"),
    ("-r $R plain list", "unexpected argument"),
    ("-r $R --unheard-of plain", "unexpected argument"),
    ("-d -i", "needs a value"),
    ("-d=maybe -i key x", "true or false"),
    ("-d -i - < x", "standard input cannot be both"),
    ("-d -j missing x", "age-plugin-missing was not found"),
    ("-j missing plain", "add -d"),
];

/// Runs a line of `sh` that starts with `program`, with our plugin on the PATH.
fn run(dir: &Sandbox, program: &str, line: &str) -> Run {
    let folder = Path::new(NIEDER).parent().unwrap().display();
    dir.shell(&format!("PATH='{folder}':$PATH; R=$(cat list); {program} {line}"))
}

fn with_our_keys() -> Sandbox {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f -o o").ok();
    dir.shell("mv k.key key; mv o.key other; $NIEDER import k.pub > list").ok();
    dir
}

/// Runs every line of the tables, with `reader` opening what `writer` wrote.
fn run_tables(dir: &Sandbox, writer: &str, reader: &str) {
    let plain = random_bytes(1, 70_000);
    dir.write("plain", &plain);
    dir.write("-plain", &plain);
    for (encrypt, decrypt) in ENCRYPT.iter().zip(DECRYPT.iter().cycle()) {
        dir.write("x", "old");
        dir.write("back", "old");
        run(dir, writer, encrypt).ok();
        let armored = encrypt.contains("-a");
        assert_eq!(dir.read("x").starts_with(b"-----BEGIN"), armored, "{writer} {encrypt}");
        run(dir, reader, decrypt).ok();
        assert!(dir.read("back") == plain, "{writer} {encrypt}; {reader} {decrypt}");
    }
    assert!(!dir.exists("y"));
    for (line, words) in REFUSED {
        let refused = run(dir, writer, line);
        assert!(refused.status != Some(0) && refused.stdout.is_empty(), "{writer} {line}");
        if writer == "nieder" {
            refused.says(words);
        }
    }
}

#[test]
fn each_line_of_age_works() {
    run_tables(&with_our_keys(), "nieder", "nieder");
}

#[test]
#[ignore = "needs age on the PATH"]
fn each_program_reads_what_the_other_wrote() {
    let theirs = Sandbox::new();
    theirs.shell("age-keygen -o key && age-keygen -o other && age-keygen -y key > list").ok();
    for dir in [theirs, with_our_keys()] {
        run_tables(&dir, "nieder", "age");
        run_tables(&dir, "age", "nieder");
    }
}

#[test]
fn a_stored_public_key_serves_its_secret_key_only_with_the_same_fingerprint() {
    let dir = Sandbox::with_key();
    dir.run("keygen --set mceliece348864f -o o").ok();
    dir.write("plain", "text");
    for beside in
        ["cp k.pub own.pub", "cp o.pub k.pub", "echo junk > k.pub", "$NIEDER import own.pub"]
    {
        dir.shell(beside).ok();
        dir.run("-e -i k.key -o x plain").ok();
        assert_eq!(dir.run("-d -i k.key x").ok().stdout, b"text");
        dir.run("-d -i o.key x").fails("wrong key");
    }
}

#[test]
fn nieders_own_options_go_with_them() {
    let dir = Sandbox::with_key();
    dir.write("plain", "text");
    dir.run("--threads 1 -ar k.pub plain --force -o x").ok();
    dir.run("-d --check -i k.key x").ok().says("OK");
    assert_eq!(dir.run("--threads=2 -di k.key x").ok().stdout, b"text");
    assert_eq!(dir.run("-version").ok().stdout, dir.run("-V").ok().stdout);
    assert_eq!(dir.run("--help encrypt -r x").ok().stdout, dir.run("--help").ok().stdout);
    dir.run("--threads 1 encrypt -r k.pub -o x plain").fails("already exists");
}

#[test]
fn only_a_success_replaces_a_file_and_never_an_input_or_a_key() {
    let dir = Sandbox::with_key();
    dir.write("plain", "text");
    dir.run("-r k.pub -o x plain").ok();
    dir.write("cut", &dir.read("x")[..dir.read("x").len() - 1]);
    let before = ["plain", "k.key", "k.pub"].map(|name| dir.read(name));
    dir.run("-d -i k.key -o plain cut").fails("cut off");
    dir.run("-r k.pub -o plain plain").fails("same file");
    dir.run("-r k.pub -o k.pub plain").fails("same file");
    dir.run("-e -i k.key -o k.key plain").fails("secret key");
    dir.run("-r k.pub -o k.key plain").fails("secret key");
    assert!(before == ["plain", "k.key", "k.pub"].map(|name| dir.read(name)));
}

#[test]
fn a_mistyped_command_is_never_a_file() {
    let dir = Sandbox::with_key();
    dir.run("-r k.pub encrpyt").fails("`encrypt`, put that first");
    dir.run("-i k.key -d decrypt x").fails("`decrypt`, put that first");
    dir.write("encrpyt", "text");
    for args in ["encrpyt", "encrpyt -r k.pub", "--threads 1 encrpyt -r k.pub -o out"] {
        assert!(dir.run(args).usage("'encrypt'").stdout.is_empty());
    }
    assert!(!dir.exists("out"));
}

#[test]
fn a_foreign_key_that_is_of_no_use_is_named() {
    let dir = Sandbox::with_key();
    dir.run("-r k.pub -o x").ok();
    let ssh = format!("ssh-ed25519 {}", "A".repeat(68));
    Run::of(dir.command("-r").arg(&ssh)).fails("SSH key is malformed");
    dir.write("list", &ssh);
    dir.run("-R list").fails("SSH key is malformed");
    dir.write(
        "ssh",
        "-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n-----END OPENSSH PRIVATE KEY-----\n",
    );
    dir.write("plugin", format!("AGE-PLUGIN-DEMO-1{}\n", "Q".repeat(40)));
    for (key, words) in [("ssh", "SSH key is malformed"), ("plugin", "AGE-PLUGIN-DEMO")] {
        dir.run(&format!("-d -i {key} x")).fails(words);
        dir.run(&format!("-e -i {key}")).fails(words);
    }
    // A recipient is never left out in silence.
    dir.write("both", dir.text("k.key") + &dir.text("plugin"));
    dir.run("-e -i both").fails("not supported");
}

#[test]
fn a_passphrase_given_as_an_argument_is_not_repeated() {
    let dir = Sandbox::new();
    for args in ["-p hunter2", "-p=hunter2", "--passphrase=hunter2", "-p two hunter2"] {
        let run = dir.run(args).says("--passphrase-file");
        assert!(run.status != Some(0) && !run.stderr.contains("hunter2"), "{args}");
    }
}
