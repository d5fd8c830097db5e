//! Standard streams as parents and shells leave them.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use super::prepared;
use crate::common::{Run, wait_until};

/// Our end and the child's of a non-blocking socket, which is what Node.js hands over.
fn socket() -> (UnixStream, OwnedFd) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    (ours, theirs.into())
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let dir = prepared(4 << 20);
    for args in ["decrypt -i k.key", "decrypt -i k.key --threads 1 -o /dev/stdout /dev/stdin"] {
        let ((mut input, stdin), (mut output, stdout)) = (socket(), socket());
        let child = dir.command(args).stdin(stdin).stdout(stdout).spawn().unwrap();
        let stat = format!("/proc/{}/stat", child.id());
        let has_stopped_running = || {
            let stat = std::fs::read_to_string(&stat).unwrap();
            stat.contains(") S ") || stat.contains(") Z ")
        };
        wait_until(has_stopped_running);
        let (encrypted, mut plain) = (dir.read("plain.age"), vec![0]);
        let writer = std::thread::spawn(move || input.write_all(&encrypted));
        output.read_exact(&mut plain).unwrap();
        wait_until(has_stopped_running);
        output.read_to_end(&mut plain).unwrap();
        Run::from(child.wait_with_output().unwrap()).ok();
        writer.join().unwrap().unwrap();
        assert!(plain == dir.read("plain"));
    }
}

#[test]
fn a_closed_stream_is_no_empty_one() {
    let dir = prepared(10);
    for args in ["encrypt -r k.pub plain", "inspect k.pub", "--version"] {
        dir.shell(&format!("$NIEDER {args} >&-")).fails("standard output: it is closed");
        dir.shell(&format!("$NIEDER {args} 1< /dev/null")).fails("not open for writing");
    }
    dir.shell("$NIEDER encrypt -r k.pub -o out <&-").fails("standard input: it is closed");
    dir.shell("$NIEDER encrypt -r k.pub -o out plain <&- >&- 2>&-").ok();
    assert_eq!(dir.run("decrypt -i k.key out").ok().stdout, dir.read("plain"));
}

#[test]
fn a_file_that_the_shell_has_emptied_is_named() {
    let dir = prepared(10);
    for line in [
        "encrypt -r k.pub g > g",
        "encrypt -r k.pub < g > g",
        "encrypt -r g plain > g",
        "decrypt -i k.key g > g",
        "decrypt -i g plain.age > g",
        "compress -d g > ./g",
    ] {
        dir.write("g", "gone");
        dir.shell(&format!("$NIEDER {line}")).fails("same file").says("shell has already emptied");
    }
    let appended = dir.shell("$NIEDER encrypt -r k.pub g >> g").fails("same file");
    assert!(!appended.stderr.contains("emptied"));
}

#[test]
fn a_closed_pipe_is_a_failure_if_it_costs_a_file() {
    let dir = prepared(10);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = dir.command("kem keygen --set mceliece348864f - sk");
    assert_eq!(Run::of(command.stdout(writer)).status, Some(1));
    assert!(!dir.exists("sk"));
}
