//! Inputs that are keys, or that misreport their size.
#![cfg(unix)]

use crate::common::Sandbox;

#[test]
fn a_locked_key_is_as_private_as_a_plain_one() {
    let dir = Sandbox::with_key();
    dir.write("pass", "words");
    let script = "umask 022; lock='encrypt --passphrase-file pass'
        cat k.key | $NIEDER $lock -o locked & $NIEDER $lock -o ordinary pass; wait $! &&
        $NIEDER rekey --passphrase-file pass -r k.pub -o rekeyed locked &&
        ls -l locked ordinary rekeyed | cut -c 1-10";
    assert_eq!(dir.shell(script).ok().text(), "-rw-------\n-rw-r--r--\n-rw-------\n");
}

#[test]
fn a_key_is_not_replaced_even_in_a_form_that_cannot_be_read() {
    let dir = Sandbox::with_key();
    let (own, ssh) = (dir.text("k.key"), include_str!("keys/ssh/ed25519"));
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let flowed = own.replace('\n', " ").replace("PLUGIN-", "PLUGIN-\n");
    dir.run("-r k.pub -o x.age").ok();
    for (old, is_alone) in [
        (utf16(&own), true),
        (utf16(ssh), true),
        (format!("{ssh:?}").into(), false),
        (format!("KEY=\"{ssh}\"").into(), false),
        (flowed.into(), false),
        (("NAME=value\n".repeat(7000) + "KEY=" + own.lines().last().unwrap()).into(), false),
        (("# comment\n".repeat(7000) + &own).into(), true),
        (own.lines().map(|line| format!("<div>{line}</div>")).collect::<String>().into(), false),
        (format!("{ssh:?}").replace('A', "\\/").replace("PRIV\\/TE", "PRIVATE").into(), false),
        (ssh.replace(' ', "\u{a0}").into(), false),
    ] {
        dir.write("old", &old);
        dir.run("-r k.pub -o old").fails("a key is never replaced");
        if is_alone {
            dir.run("-d -i k.key -o old x.age").fails("a key is never replaced");
        }
        assert_eq!(dir.read("old"), old);
    }
    dir.write("old", "It starts with -----BEGIN OPENSSH PRIVATE KEY-----.");
    dir.run("-r k.pub -o old").ok();
}

#[cfg(target_os = "linux")]
#[test]
fn files_that_misreport_their_size_are_read_whole() {
    let dir = Sandbox::with_key();
    for path in ["/proc/version", "/sys/devices/system/cpu/online"] {
        let encrypted = dir.run(&format!("encrypt -r k.pub {path}")).ok();
        assert_eq!(encrypted.stderr, "");
        let plain = dir.pipe("decrypt -i k.key", &encrypted.stdout).ok().stdout;
        assert_eq!(plain, std::fs::read(path).unwrap());
    }
}
