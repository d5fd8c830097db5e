//! Each stated limit, just inside and just past it. The figures are those of the manual, on purpose
//! not those of the code. `tools/limits` has the cases that need much time or memory.

use crate::common::{Run, Sandbox};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// The example key of the age specification, and its recipient.
const IDENTITY: &str =
    "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX\n";
const RECIPIENT: &str = "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj\n";

/// `command` must take the input that `make` gives for `limit`, and refuse the next with `words`.
#[track_caller]
fn edge<T: AsRef<[u8]>>(command: &str, limit: usize, words: &str, make: impl Fn(usize) -> T) {
    let dir = Sandbox::new();
    dir.write("k.key", IDENTITY);
    dir.pipe(command, make(limit).as_ref()).ok();
    dir.pipe(command, make(limit + 1).as_ref()).fails(words);
}

/// `text`, then comments up to `len` bytes in all.
fn padded(text: &str, len: usize) -> String {
    let line = "#".repeat(KIB - 1) + "\n";
    (text.to_owned() + &line.repeat(len / KIB + 1))[..len].to_owned()
}

/// An age file with these stanzas, which `inspect` reads though nothing opens it.
fn age_file(stanzas: &str) -> String {
    format!("age-encryption.org/v1\n{stanzas}--- {}\n{}", "A".repeat(43), "x".repeat(32))
}

fn scrypt_file(cost: u32) -> String {
    age_file(&format!("-> scrypt {} {cost}\n{}\n", "A".repeat(22), "A".repeat(43)))
}

#[test]
fn header() {
    edge("inspect -", 1024, "number of recipients", |count| age_file(&"-> x\n\n".repeat(count)));
    // A line has no limit but the header's.
    edge("inspect -", 4 * MIB, "size of the header", |len| {
        let fixed = age_file("-> x \n\n").len() - 32;
        age_file(&format!("-> x {}\n\n", "x".repeat(len - fixed)))
    });
    edge("inspect -", 4 * MIB, "size of the header", |len| {
        let body = ("A".repeat(64) + "\n").repeat(64_500);
        let fixed = age_file(&format!("-> \n{body}\n")).len() - 32;
        age_file(&format!("-> {}\n{body}\n", "x".repeat(len - fixed)))
    });
}

#[test]
fn key_files() {
    for key in [IDENTITY, RECIPIENT] {
        edge("inspect -", 1024, "number of keys", |count| key.repeat(count));
        edge("inspect -", 16 * KIB, "length of the line", |len| key.to_owned() + &"#".repeat(len));
        let after = |len| Sandbox::new().pipe("inspect -", (padded("", len) + key).as_bytes());
        after(63 * KIB).ok();
        after(64 * KIB).fails("before the first key");
    }
    edge("pubkey -i -", MIB, "size of the key file", |len| padded(IDENTITY, len));
    edge("inspect -", 64 * MIB, "size of the key file", |len| padded(RECIPIENT, len));
}

#[test]
fn recipients_are_counted_over_all_lists() {
    let dir = Sandbox::new();
    dir.write("k.key", IDENTITY);
    dir.write("half", RECIPIENT.repeat(512));
    let file = dir.pipe("encrypt -R half -R half", b"text").ok().stdout;
    assert_eq!(dir.pipe("decrypt -i k.key", &file).ok().stdout, b"text");
    dir.run(&format!("encrypt -R half -R half -r {RECIPIENT}")).fails("number of recipients");
}

#[test]
fn passphrase() {
    let dir = Sandbox::new();
    let run = |cost: u32, passphrase: String| {
        dir.write("file", scrypt_file(cost));
        dir.pipe("decrypt --passphrase-file - file", passphrase.as_bytes())
    };
    run(1, "x".repeat(16 * KIB) + "\r\n").fails("wrong");
    run(1, "x".repeat(16 * KIB + 1)).fails("length of the passphrase");
    run(1, "x".repeat(16 * KIB) + "\r\nx").fails("length of the passphrase");
    for cost in [23, 64, 255] {
        run(cost, "x".into()).fails("work factor");
    }
}

#[test]
fn blank_lines_around_armor() {
    let run = Sandbox::new().pipe(&format!("encrypt -a -r {RECIPIENT}"), b"text").ok();
    edge("decrypt -i k.key", 1024, "blank lines", |count| "\n".repeat(count) + run.text());
    edge("decrypt -i k.key", 1024, "blank lines", |count| {
        run.text().to_owned() + &"\n".repeat(count)
    });
}

#[test]
fn lines_of_lists() {
    edge("words decode --paper 256,2", 64 * KIB + 2 * 16, "too long", |len| {
        " ".repeat(len - 3) + "0 1\n"
    });
    let dir = Sandbox::new();
    dir.pipe("kat verify -", "#".repeat(4 * MIB).as_bytes()).fails("no records");
    dir.pipe("kat verify -", "#".repeat(4 * MIB + 1).as_bytes()).fails("too long");
    // An integer list has no limit on a line, only on a run with no white space.
    let list = format!("{}#{}\n1", " ".repeat(5 * MIB), " -".repeat(MIB));
    let code = dir.pipe("code encode --scheme elias-gamma --bits", list.as_bytes()).ok();
    assert_eq!(code.text(), "1\n");
}

#[test]
fn options() {
    let dir = Sandbox::new();
    // A size that is taken gets as far as the name, and so no key has to be made.
    dir.write("taken.key", "");
    let paper = |pair: &str| dir.run(&format!("keygen -o taken --paper {pair}"));
    for pair in ["16,2", "20,2", "257,14", "256,16", "2048,93", "4096,128", "65536,2", "65536,128"]
    {
        paper(pair).fails("already exists");
        dir.pipe(&format!("words encode --paper {pair}"), b"text").ok();
    }
    for pair in
        ["15,2", "19,2", "257,15", "65537,2", "256,1", "256,17", "2048,94", "65536,129", "0,0"]
    {
        paper(pair).usage("must be");
    }

    let threads = |count: u32| dir.run(&format!("compress --threads {count}"));
    threads(1).ok();
    threads(1024).ok();
    threads(0).usage("1 to 1024");
    threads(1025).usage("1 to 1024");

    for count in [0, 1u64 << 32] {
        dir.run(&format!("kat generate --set mceliece348864 --count {count}")).usage("--count");
    }
    for size in ["0", "0.0009", "4000.1", "nan", "inf"] {
        dir.run(&format!("bench --size {size}")).usage("0.001 to 4000");
    }
    let bytes = |len: u128| -> Run {
        dir.pipe(&format!("words decode --paper 256,2 --bytes {len}"), b"0 1\n")
    };
    for len in [1 << 61, u64::MAX.into()] {
        bytes(len).fails("cut off");
    }
    bytes(1 << 64).usage("--bytes");
}

#[cfg(target_os = "linux")]
#[test]
fn what_does_not_fit_in_memory_is_an_error() {
    let dir = Sandbox::new();
    let capped = |args: &str| dir.shell(&format!("ulimit -d 500000 && \"$NIEDER\" {args}"));
    capped("bench paper --size 4000").fails("not enough memory");
    capped("bench codes --size 4000").fails("not enough memory");
    dir.shell("ulimit -d 30000 && $NIEDER import - < /dev/zero").fails("not in a format");
    dir.write("file", scrypt_file(22));
    capped("decrypt --passphrase-file file file").fails("4096 MiB of memory");
}
