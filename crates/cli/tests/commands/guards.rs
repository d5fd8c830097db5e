//! Inputs that are keys, or that change while they are read.

use std::fs::File;
use std::io::Read;

use crate::common::{Run, Sandbox};

#[cfg(unix)]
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
fn a_private_key_of_another_program_is_replaced_like_any_file() {
    let dir = Sandbox::with_key();
    for label in ["PRIVATE KEY", "OPENSSH PRIVATE KEY"] {
        let pem = format!("-----BEGIN {label}-----\nAAAA\n-----END {label}-----\n");
        dir.pipe("-r k.pub -o tls.age", pem.as_bytes()).ok();
        for name in ["tls.pem", "tls.pem", "tls.key", "tls.key"] {
            dir.run(&format!("-d -i k.key -o {name} tls.age")).ok();
            assert_eq!(dir.text(name), pem);
        }
    }
}

#[test]
fn a_public_key_as_the_input_gets_a_note() {
    let dir = Sandbox::with_key().with_old_key();
    dir.write("table", "age1,age2\n30,40\n");
    for key in ["k.pub", "old.pub", "--each k.pub"] {
        dir.run(&format!("encrypt -r k.pub {key}")).ok().says("the input is a public key");
    }
    assert_eq!(dir.run("encrypt -r k.pub table").ok().stderr, "");
}

#[test]
fn rekey_says_that_a_classical_file_stays_so() {
    let dir = Sandbox::with_key().with_old_key();
    dir.run("encrypt -r old.pub -o old.age").ok();
    dir.run("rekey -i old.key -r k.pub -o new.age old.age").ok().says("quantum computer");
    assert!(!dir.run("rekey -i k.key -r k.pub new.age").ok().stderr.contains("quantum"));
}

/// Gives the input a new length while the command waits for its output to be read.
fn resized_midway(dir: &Sandbox, len: u64) -> Run {
    let file = File::create(dir.path("log")).unwrap();
    file.set_len(16 << 20).unwrap();
    let mut child = dir.command("encrypt --threads 1 -r k.pub log").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100_000]).unwrap();
    file.set_len(len).unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn an_input_that_shrinks_is_an_error_and_one_that_grows_gets_a_note() {
    let dir = Sandbox::with_key();
    for len in [0, 15 << 20] {
        resized_midway(&dir, len).fails("log: it shrank");
    }
    resized_midway(&dir, 17 << 20).ok().says("log: it grew");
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
