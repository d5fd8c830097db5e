//! `nieder compress` on the real binary.

use crate::common::{Sandbox, random_bytes, text_variants};

const PROSE: &str = include_str!("../../../../kat/compress/prose.txt");

/// A sandbox with `text` and its compressed form `packed`.
fn sandbox() -> Sandbox {
    let dir = Sandbox::new();
    dir.write("text", PROSE);
    dir.run("compress -o packed text").ok();
    dir
}

#[test]
fn files_and_pipes_give_the_same_bytes_and_return() {
    let dir = sandbox();
    let packed = dir.read("packed");
    assert!(packed.len() < PROSE.len() / 2);
    assert_eq!(dir.pipe("compress --threads 1024 -", PROSE.as_bytes()).ok().stdout, packed);
    assert_eq!(dir.pipe("compress -d", &packed).ok().text(), PROSE);
    dir.run("compress --decompress -o back packed").ok();
    assert_eq!(dir.text("back"), PROSE);
}

#[test]
fn any_bytes_return_unchanged() {
    let dir = Sandbox::new();
    let others = [("empty", Vec::new()), ("two blocks of noise", random_bytes(1, (4 << 20) + 9))];
    for (name, bytes) in text_variants(PROSE).into_iter().chain(others) {
        let packed = dir.pipe("compress", &bytes).ok().stdout;
        assert!(packed.len() <= bytes.len() + 31, "{name}");
        dir.pipe("compress -d --force -o back", &packed).ok();
        assert!(dir.read("back") == bytes, "{name}");
    }
}

#[test]
fn a_bad_file_is_named_with_its_fault_and_leaves_no_output() {
    let dir = sandbox();
    let packed = dir.read("packed");
    let changed = |at: usize, by: u8| {
        let mut bytes = packed.clone();
        bytes[at] ^= by;
        bytes
    };
    let redirected = String::from_utf8_lossy(&packed);
    let redirected = "\u{feff}".encode_utf16().chain(redirected.encode_utf16());
    for (bytes, words) in [
        (Vec::new(), "bad: the file is empty"),
        (PROSE.into(), "leave out -d"),
        (packed[..100].to_vec(), "bad: the compressed file is cut off"),
        (changed(100, 1), "damaged in the block at byte 5"),
        (changed(4, 3), "format version 2"),
        ([&packed[..], b"\r\n"].concat(), "other data follows"),
        (redirected.flat_map(u16::to_le_bytes).collect(), "PowerShell"),
    ] {
        dir.write("bad", bytes);
        dir.run("compress -d -o out bad").fails(words);
        assert_eq!(dir.files(), ["bad", "packed", "text"]);
    }
}

#[test]
fn nothing_is_overwritten_by_accident() {
    let dir = sandbox();
    dir.run("compress -o packed text").fails("already exists");
    dir.run("compress --force -o text text").fails("same file");
    dir.write("cut", &dir.read("packed")[..100]);
    dir.run("compress -d --force -o text cut").fails("cut off");
    assert_eq!(dir.text("text"), PROSE);
}

#[cfg(unix)]
#[test]
fn outputs_are_private() {
    use std::os::unix::fs::PermissionsExt;

    let dir = sandbox();
    dir.run("compress -d -o back packed").ok();
    for name in ["packed", "back"] {
        assert_eq!(dir.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_blamed_on_the_output_and_a_closed_pipe_is_quiet() {
    let dir = sandbox();
    dir.shell("$NIEDER compress text > /dev/full").fails("standard output: no space");
    dir.shell("$NIEDER compress -d packed > /dev/full").fails("standard output: no space");

    dir.pipe("compress -o long", &vec![b'a'; 1 << 20]).ok();
    let run = dir.shell("$NIEDER compress -d long | head -c 3").ok();
    assert_eq!((run.text(), run.stderr.as_str()), ("aaa", ""));
}

#[cfg(unix)]
#[test]
fn it_pipes_into_and_out_of_encryption() {
    let dir = sandbox();
    dir.shell("$NIEDER compress text | $NIEDER encrypt --self --make-key -o sealed").ok();
    assert_eq!(dir.shell("$NIEDER decrypt sealed | $NIEDER compress -d").ok().text(), PROSE);
    dir.run("compress -d sealed").fails("decrypt it first");
}
