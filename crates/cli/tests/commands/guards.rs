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
