//! Runs the real binary in a scratch folder with a configuration folder of its own.
//!
//! ```ignore
//! let dir = Sandbox::new();
//! dir.write("in", b"text");
//! dir.run("compress -o out in").ok();
//! dir.run("compress -o out in").fails("already exists");
//! assert_eq!(dir.pipe("compress -d", &dir.read("out")).ok().stdout, b"text");
//! ```
#![allow(unreachable_pub, reason = "all of it is for the other modules")]
#![cfg_attr(not(unix), allow(dead_code, reason = "the tests that need Unix use the rest"))]

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use base64::prelude::*;
use chacha20poly1305::aead::Aead;
use chacha20poly1305::{ChaCha20Poly1305, KeyInit};
use nieder_file::{Ask, Encryptor, Error, FileKey, Labels, Recipient, Stanza, Wrap};
use rand::{Rng, SeedableRng};
use tempfile::TempDir;

pub const NIEDER: &str = env!("CARGO_BIN_EXE_nieder");

/// A variable that spares scrypt a quarter of its time.
pub const HUGE_PAGES: (&str, &str) = ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");

pub struct Sandbox {
    work: TempDir,
    home: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { work: TempDir::new().unwrap(), home: TempDir::new().unwrap() }
    }

    /// A sandbox with the standard key `k.key` and `k.pub`, of the smallest set. It is made once.
    pub fn with_key() -> Self {
        static KEY: OnceLock<[Vec<u8>; 2]> = OnceLock::new();
        let [secret, public] = KEY.get_or_init(|| {
            let dir = Self::new();
            dir.run("keygen --set mceliece348864f -o k").ok();
            ["k.key", "k.pub"].map(|name| dir.read(name))
        });
        let dir = Self::new();
        dir.write("k.key", secret);
        dir.write("k.pub", public);
        dir
    }

    /// Adds `old.key` and `old.pub`: the classical key that the age specification gives as its example.
    pub fn with_old_key(self) -> Self {
        let key = "AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX";
        self.write("old.key", key);
        self.write("old.pub", "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj");
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    /// `NIEDER_HOME`, which does not exist at first.
    pub fn home(&self) -> PathBuf {
        self.home.path().join("nieder")
    }

    /// Makes the folders on the way too.
    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn exists(&self, name: &str) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    /// The sorted names in the folder, hidden ones too.
    pub fn files(&self) -> Vec<String> {
        let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
        let entries = fs::read_dir(self.work.path()).unwrap();
        let mut names: Vec<String> = entries.map(|entry| name(entry.unwrap())).collect();
        names.sort();
        names
    }

    /// Any program, set to run in the sandbox with its output captured.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.work.path()).env("NIEDER_HOME", self.home());
        command.envs([HUGE_PAGES]);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `nieder` with `args` split at white space, to adjust and then give to [`Run::of`].
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(NIEDER);
        command.args(args.split_whitespace());
        command
    }

    /// Runs `nieder` with empty standard input.
    pub fn run(&self, args: &str) -> Run {
        Run::of(&mut self.command(args))
    }

    /// Runs `nieder` with `input` on a pipe.
    pub fn pipe(&self, args: &str, input: &[u8]) -> Run {
        Run::with_input(&mut self.command(args), input)
    }

    /// Runs a line of `sh`, in which `$NIEDER` is the binary.
    pub fn shell(&self, line: &str) -> Run {
        Run::of(self.program("sh").args(["-c", line]).env("NIEDER", NIEDER))
    }
}

/// A finished run.
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    pub fn with_input(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A run that fails early closes the pipe, which is no fault of the test.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap().into()
        })
    }

    /// Asserts success.
    #[track_caller]
    pub fn ok(self) -> Self {
        self.ends(0, "")
    }

    /// Asserts exit status 1 and a message that holds `words`.
    #[track_caller]
    pub fn fails(self, words: &str) -> Self {
        self.ends(1, words)
    }

    /// Asserts exit status 2 and a message that holds `words`.
    #[track_caller]
    pub fn usage(self, words: &str) -> Self {
        self.ends(2, words)
    }

    /// Asserts that standard error holds `words`.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "expected {words:?} in:\n{}", self.stderr);
        self
    }

    /// Standard output as text.
    #[track_caller]
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    #[track_caller]
    fn ends(self, status: i32, words: &str) -> Self {
        assert_eq!(self.status, Some(status), "standard error:\n{}", self.stderr);
        self.says(words)
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self { status: output.status.code(), stdout: output.stdout, stderr }
    }
}

/// Waits until `ready`, and fails in place of hanging if it never is.
#[track_caller]
pub fn wait_until(mut ready: impl FnMut() -> bool) {
    for _ in 0..30_000 {
        if ready() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    panic!("the awaited state never came");
}

/// `plain` under a passphrase, for tests that only open such a file. Its cost is far below the second
/// or so that ours has.
pub fn cheaply_locked(passphrase: &str, plain: &[u8]) -> Vec<u8> {
    let (recipient, mut file) = (Recipient::new(CheapScrypt(passphrase.into())), Vec::new());
    Encryptor::new(&[recipient]).unwrap().encrypt(plain, &mut file).unwrap();
    file
}

struct CheapScrypt(String);

impl Wrap for CheapScrypt {
    fn wrap_key(&self, key: &FileKey, _: &Arc<dyn Ask>) -> Result<(Vec<Stanza>, Labels), Error> {
        let (salt, mut wrap_key) = (rand::random::<[u8; 16]>(), [0; 32]);
        let labelled = [&b"age-encryption.org/v1/scrypt"[..], &salt].concat();
        let cost = scrypt::Params::new(4, 8, 1).unwrap();
        scrypt::scrypt(self.0.as_bytes(), &labelled, &cost, &mut wrap_key).unwrap();
        let cipher = ChaCha20Poly1305::new(&wrap_key.into());
        let body = cipher.encrypt(&Default::default(), &key.as_bytes()[..]).unwrap();
        let stanza = Stanza::new("scrypt", &[&BASE64_STANDARD_NO_PAD.encode(salt), "4"], &body)?;
        Ok((vec![stanza], Labels::new()))
    }

    fn type_name(&self) -> String {
        "scrypt".into()
    }
}

/// [`cheaply_locked`] in armor, as `keygen --passphrase` writes a key.
pub fn cheaply_locked_text(passphrase: &str, plain: &[u8]) -> String {
    let (file, label) = (cheaply_locked(passphrase, plain), "AGE ENCRYPTED FILE-----\n");
    let lines: String = file.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN {label}{lines}-----END {label}")
}

/// The same `len` random bytes for the same `seed`.
pub fn random_bytes(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rand_chacha::ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// `text` as people's editors and shells save it, each form with a name for messages.
pub fn text_variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let crlf = text.replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{crlf}").encode_utf16().flat_map(bytes).collect()
    };
    vec![
        ("CRLF", crlf.clone().into()),
        ("BOM", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        ("blank lines", format!("\n{}\n", text.replace('\n', "\n\n")).into()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("no last line feed", text.trim_end().into()),
    ]
}
