//! With no option given, no file is lost and nobody gains or loses access.

use crate::common::{Run, Sandbox, cheaply_locked, cheaply_locked_text};

const SSH: &str = include_str!("keys/ssh/ed25519");
const SSH_PUBLIC: &str = include_str!("keys/ssh/ed25519.pub");

/// The classical keys `old` and `ssh`.
fn with_two_keys() -> Sandbox {
    let dir = Sandbox::with_key().with_old_key();
    dir.write("ssh", SSH);
    dir.write("ssh.pub", SSH_PUBLIC);
    dir.write("plain", "secret");
    dir
}

#[test]
fn files_with_different_readers_are_not_given_to_all() {
    let dir = with_two_keys();
    let reset = || {
        dir.write("box/mine", dir.run("-r old.pub plain").ok().stdout);
        dir.write("box/ours", dir.run("-r old.pub -r ssh.pub plain").ok().stdout);
        ["box/mine", "box/ours"].map(|name| dir.read(name))
    };
    let (before, widen) = (reset(), "reencrypt -i old.key -r old.pub -r ssh.pub box");
    for args in ["", "--force", "--dry-run"] {
        dir.run(&format!("{widen} {args}")).fails("--same-readers").says("mine").says("ours");
    }
    assert!(before == ["box/mine", "box/ours"].map(|name| dir.read(name)));
    dir.run(&format!("{widen} --same-readers")).ok().says("2 moved");

    dir.write("box/.age-recipients", "a\nb\n");
    dir.write("box/sub/.age-recipients", "# the same\r\nb\r\na");
    dir.run(widen).ok();
    dir.write("box/sub/.age-recipients", "a\n");
    dir.run(widen).fails(".age-recipients");
    // As `box/*` names them, without the list that stands beside.
    dir.write("box/sub/x", dir.read("box/ours"));
    dir.run(&format!("{widen}/ours box/sub")).fails(".age-recipients");
    std::fs::remove_dir_all(dir.path("box/sub")).unwrap();

    reset();
    dir.run("reencrypt -i old.key -r old.pub box").ok().says("2 moved");
}

#[test]
fn rekey_draws_a_fresh_file_key() {
    let dir = with_two_keys();
    dir.run("encrypt -r old.pub -r ssh.pub -o before plain").ok();
    assert_eq!(dir.run("rekey -i old.key -r old.pub -o after before").ok().stderr, "");
    let header_len =
        |name| dir.run(&format!("inspect --json {name}")).json()["header_size"].as_u64();
    let [before, after] = ["before", "after"].map(|name| header_len(name).unwrap() as usize);
    let spliced = [&dir.read("before")[..before], &dir.read("after")[after..]].concat();
    dir.pipe("decrypt -i ssh", &spliced).fails("does not verify");
    assert_eq!(dir.run("decrypt -i old.key after").ok().stdout, b"secret");
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_terminal_a_key_is_made_only_on_request() {
    let dir = with_two_keys();
    dir.run("encrypt -r old.pub -o x plain").ok();
    for args in
        ["encrypt --self plain", "reencrypt -i old.key --self x", "rekey -i old.key --self x"]
    {
        dir.shell(&format!("setsid -w $NIEDER {args}")).fails("no default key");
        assert!(!dir.home().exists());
    }
    dir.run("encrypt --self --make-key -o y plain").ok().says("Made your default key");
    assert_eq!(dir.run("encrypt --self --make-key plain").ok().stderr, "");
    assert_eq!(dir.run("decrypt y").ok().stdout, b"secret");
}

#[test]
#[cfg(target_os = "linux")]
fn files_move_only_to_a_key_that_has_been_unlocked() {
    let dir = with_two_keys();
    dir.write("pass", "words");
    dir.run("keygen --set mceliece348864f --passphrase-file pass").ok();
    dir.run("encrypt -r old.pub -o x plain").ok();
    dir.shell("setsid -w $NIEDER reencrypt -i old.key --self x").fails("passphrase");
    dir.run("decrypt -i old.key x").ok();
    dir.run("reencrypt -i old.key --self --passphrase-file pass x").ok().says("1 moved");
}

#[test]
fn a_post_quantum_file_stays_so_unless_forced() {
    let dir = with_two_keys();
    dir.run("encrypt -r k.pub -o x plain").ok();
    dir.run("rekey -i k.key -r old.pub x").fails("post-quantum").says("--force");
    dir.run("reencrypt -i k.key -i old.key -r old.pub x").fails("post-quantum").says("--force");
    dir.run("decrypt -i k.key x").ok();
    dir.run("reencrypt -i k.key -r old.pub --force x").ok();
    dir.run("decrypt -i old.key x").ok();
}

#[test]
fn an_empty_pipe_replaces_nothing_that_holds_something() {
    let dir = with_two_keys();
    dir.run("encrypt -r old.pub -o x plain").ok();
    for args in ["-r old.pub -o x", "encrypt -r old.pub --force -o x -"] {
        dir.pipe(args, b"").fails("standard input was empty");
        assert_eq!(dir.run("decrypt -i old.key x").ok().stdout, b"secret");
    }
    // As from a variable that is not set.
    Run::of(dir.command("-r old.pub -o x").arg("")).usage("");
    Run::of(dir.command("-d -i old.key x -o").arg("")).usage("needs a name");
    dir.run("-r old.pub -o x").ok();
    for name in ["x", "new"] {
        dir.pipe(&format!("-r old.pub -o {name}"), b"").ok();
    }
}

#[test]
fn a_second_key_from_a_wildcard_is_no_input() {
    let dir = with_two_keys();
    dir.write("ecdsa.pub", include_str!("keys/ssh/ecdsa.pub"));
    dir.write("table", "age1,age2\n30,40\n");
    dir.write("elsewhere/far.pub", SSH_PUBLIC);
    dir.run("encrypt -r old.pub -o x table").ok();
    for key in ["k.pub", "ssh.pub", "ecdsa.pub"] {
        for args in [
            "-r old.pub @",
            "encrypt -R old.pub --force @",
            "encrypt -r old.pub @ --each elsewhere",
            "encrypt -r old.pub @ plain",
            "rekey -i old.key -r old.pub @",
            "reencrypt -i old.key -r old.pub @ x",
        ] {
            dir.run(&args.replace('@', key)).usage(&format!("{key}: this is a public key"));
        }
    }
    dir.pipe("-r old.pub", &dir.read("k.pub")).ok();
    assert_eq!(dir.run("-r old.pub elsewhere/far.pub").ok().stderr, "");
}

#[test]
fn only_a_decrypted_private_key_replaces_another() {
    let dir = with_two_keys();
    let tls = include_str!("keys/ssh/rsa-pkcs8");
    dir.pipe("-r old.pub -o tls.age", tls.as_bytes()).ok();
    dir.run("-r old.pub -o notes.age plain").ok();
    dir.write("laptop", cheaply_locked_text("words", &dir.read("k.key")));
    dir.write("laptop.age", cheaply_locked("words", &dir.read("old.key")));
    dir.write("cut", &dir.read("laptop")[..400]);
    dir.write("der", [0x30, 0x2e, 2, 1, 0, 0x30, 5]);
    dir.write("env", format!("SOPS_AGE_KEY={}\n", dir.text("old.key")));
    dir.run("-r ssh.pub -o env plain").fails("is a secret key");
    for name in ["laptop", "laptop.age", "ssh", "cut", "der"] {
        let before = dir.read(name);
        for args in ["-r ssh.pub plain", "-d -i old.key notes.age", "pubkey -i old.key --force"] {
            dir.run(&format!("{args} -o {name}")).fails("key");
        }
        assert!(dir.read(name) == before);
    }
    dir.run("-d -i old.key -o laptop tls.age").fails("key");
    dir.run("-d -i old.key -o ssh tls.age").ok();
    assert_eq!(dir.text("ssh"), tls);
}

#[test]
fn the_same_passphrase_shows_whether_the_old_file_is_a_key() {
    let dir = with_two_keys();
    dir.write("pass", "words");
    dir.write("laptop", cheaply_locked("words", &dir.read("old.key")));
    dir.write("other", cheaply_locked("other words", &[b'x'; 200]));
    dir.write("notes", cheaply_locked("words", &[b'x'; 200]));
    let args = "encrypt --passphrase-file pass --force plain -o";
    dir.run(&format!("{args} laptop")).fails("is a secret key");
    dir.run(&format!("{args} other")).fails("may be a locked key");
    dir.run(&format!("{args} notes")).ok();
}

#[test]
fn every_guard_holds_for_every_command_and_the_whole_run() {
    let dir = with_two_keys();
    let key = dir.read("old.key");
    dir.run("passphrase -i old.key --new-passphrase-file ./old.key").fails("same file");
    assert_eq!(dir.read("old.key"), key);

    dir.write("box/x.age", dir.pipe("-r old.pub", b"one").ok().stdout);
    dir.write("box/x.nie", dir.pipe("-r old.pub", b"two").ok().stdout);
    dir.run("decrypt --each --force -i old.key box").fails("another output").says("1 decrypted");

    dir.write("box/pass", "words");
    dir.write("box/pass.age", dir.read("box/x.age"));
    dir.run("decrypt --each --force -i old.key --passphrase-file box/pass box/pass.age")
        .fails("the passphrase file");
}

#[test]
fn passphrase_drops_no_text_around_a_locked_key() {
    let dir = with_two_keys();
    dir.write("pass", "words");
    let text = format!("# laptop\n{}", cheaply_locked_text("words", &dir.read("old.key")));
    dir.write("both.key", &text);
    dir.run("passphrase -i both.key --passphrase-file pass --remove").fails("other text");
    assert_eq!(dir.text("both.key"), text);
}

#[test]
fn no_key_of_a_list_or_folder_goes_unused_and_none_is_revived() {
    let dir = with_two_keys();
    let (ecdsa, old) = (include_str!("keys/ssh/ecdsa.pub"), dir.text("old.pub"));
    dir.write("list", format!("{old}\n{ecdsa}"));
    dir.run("encrypt -R list plain").fails("line 2");
    dir.run("-R list plain").ok().says("line 2");
    dir.write("team/a.pub", &old);
    dir.write("team/README", "The team's keys.");
    dir.run("encrypt -R team plain").ok();
    dir.write("team/b.pub.txt", SSH_PUBLIC);
    dir.run("encrypt -R team plain").fails("b.pub.txt");
    dir.write("team/b.pub.txt", format!("Public key: {old}"));
    dir.run("encrypt -R team plain").fails("b.pub.txt");
    for line in [
        format!("# gone\r{SSH_PUBLIC}"),
        format!("; {SSH_PUBLIC}"),
        format!("expiry-time=\"20200101\" {SSH_PUBLIC}"),
    ] {
        dir.write("list", format!("{old}\n{line}"));
        let run = dir.run("encrypt -R list plain");
        assert_ne!(dir.pipe("decrypt -i ssh", &run.stdout).status, Some(0), "{line}");
    }
}
