//! `nieder kem`: Classic McEliece on raw files in the standard's encodings.

use std::io::Write;
use std::path::{Path, PathBuf};

use nieder_kem::{Ciphertext, CompactKey, Object, ParameterSet, PreparedKey, PublicKey, SecretKey};
use nieder_stream::Text;
use rand::{TryRng, rand_core::UnwrapErr, rngs::SysRng};
use zeroize::Zeroizing;

use nieder_shell::output::{Content, Output, Target};
use nieder_shell::{About, Context, Error, Result, arguments};

const EXAMPLES: &str = "\
Examples:
  nieder kem keygen --set mceliece6688128f pk sk
  nieder kem encap --set mceliece6688128f pk ct ss-sent
  nieder kem decap --set mceliece6688128f sk ct ss-received

These files hold the standard's bytes and nothing else, for use with other
implementations. To encrypt a file, use `nieder keygen` and `nieder encrypt`.";

/// Above the largest public key, so that a file given in the wrong place can be recognised.
const MAX_FILE_LEN: usize = 4 << 20;

/// Run Classic McEliece alone, on raw files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_subcommands = |command| command.after_help(EXAMPLES))]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a key pair
    Keygen {
        /// The parameter set
        #[arg(long, value_parser = arguments::set(), ignore_case = true)]
        set: ParameterSet,
        /// Derive the keys from these 64 hex digits. For tests: other users can see an argument
        #[arg(long, value_name = "HEX")]
        seed: Option<String>,
        /// Derive the keys from the 32 bytes or 64 hex digits in this file; `-` is standard input
        #[arg(long, value_name = "FILE", conflicts_with = "seed")]
        seed_file: Option<PathBuf>,
        /// Where to write the public key
        pk: PathBuf,
        /// Where to write the secret key
        sk: PathBuf,
    },
    /// Make a shared secret, and the ciphertext that carries it
    Encap {
        /// The parameter set
        #[arg(long, value_parser = arguments::set(), ignore_case = true)]
        set: ParameterSet,
        /// The public key
        pk: PathBuf,
        /// Where to write the ciphertext
        ct: PathBuf,
        /// Where to write the shared secret
        ss: PathBuf,
        /// Replace CT and SS if they exist
        #[arg(long)]
        force: bool,
    },
    /// Recover a shared secret. A forged ciphertext gives an unrelated secret, not an error
    Decap {
        /// The parameter set
        #[arg(long, value_parser = arguments::set(), ignore_case = true)]
        set: ParameterSet,
        /// The secret key, its first 40 bytes, or a secret key from NIST's round 2
        sk: PathBuf,
        /// The ciphertext
        ct: PathBuf,
        /// Where to write the shared secret
        ss: PathBuf,
        /// Replace SS if it exists
        #[arg(long)]
        force: bool,
    },
}

pub fn run(args: Args, cx: &Context) -> Result<()> {
    match args.command {
        Command::Keygen { set, seed: digits, seed_file, pk, sk } => {
            let mut seed = Zeroizing::new([0; 32]);
            match (digits.map(Zeroizing::new), seed_file) {
                // Not parsed by clap, whose message would repeat a mistyped seed.
                (Some(digits), _) => hex::decode_to_slice(digits.trim(), &mut *seed)
                    .map_err(|_| Error::usage("--seed takes exactly 64 hex digits"))?,
                (_, Some(path)) => read_seed(cx, &path, &mut seed)?,
                _ => SysRng.try_fill_bytes(&mut *seed)?,
            }
            let new =
                |path| binary(path).if_exists("keygen never replaces a key: choose a new name");
            let (sk, pk) = (cx.create(new(&sk).private())?, cx.create(new(&pk))?);
            let (public, secret) = nieder_kem::generate_from_seed(set, &seed);
            finish([(sk, secret.as_bytes()), (pk, public.as_bytes())])
        }
        Command::Encap { set, pk, ct, ss, force } => {
            let public = read(cx, &pk, Object::PublicKey, |bytes| {
                PublicKey::from_bytes(set, bytes.to_vec())
            })?;
            let ss = cx.create(binary(&ss).force(force).private())?;
            let ct = cx.create(binary(&ct).force(force))?;
            let (ciphertext, secret) = public.encapsulate(&mut UnwrapErr(SysRng));
            finish([(ss, secret.as_bytes()), (ct, ciphertext.as_bytes())])
        }
        Command::Decap { set, sk, ct, ss, force } => {
            let key = read(cx, &sk, Object::SecretKey, |bytes| prepare(set, bytes))?;
            let ct = read(cx, &ct, Object::Ciphertext, |bytes| Ciphertext::from_bytes(set, bytes))?;
            let ss = cx.create(binary(&ss).force(force).private())?;
            finish([(ss, key.decapsulate(&ct)?.as_bytes())])
        }
    }
}

fn prepare(set: ParameterSet, bytes: &[u8]) -> Result<PreparedKey, nieder_kem::Error> {
    if bytes.len() == set.round2_key_len() {
        return PreparedKey::from_round2(set, bytes);
    }
    if bytes.len() != CompactKey::LEN {
        return Ok(SecretKey::from_bytes(set, bytes)?.prepare());
    }
    // Almost any 32 bytes expand to some key. Only key generation shows that c belongs to them, and
    // without that a wrong --set would give a wrong secret in silence.
    let key = CompactKey::from_bytes(set, bytes)?;
    key.public_key().and_then(|_| key.prepare())
}

fn read_seed(cx: &Context, path: &Path, seed: &mut [u8; 32]) -> Result<()> {
    let input = cx.open_as(Some(path), "the seed")?;
    let bytes = input.read_all(MAX_FILE_LEN, "a seed")?;
    // A file of 32 hex digits is half a seed.
    if bytes.len() == seed.len() && !bytes.trim_ascii().iter().all(u8::is_ascii_hexdigit) {
        seed.copy_from_slice(&bytes);
        return Ok(());
    }
    let mut text = Text::new(&bytes[..]);
    let digits = text.next_token(MAX_FILE_LEN).ok().flatten();
    let is_read = digits.is_some_and(|digits| hex::decode_to_slice(digits.trimmed(), seed).is_ok());
    let is_all = is_read && matches!(text.next_token(MAX_FILE_LEN), Ok(None));
    crate::check(is_all, "a seed is exactly 32 bytes, or 64 hex digits").about(input.name())
}

fn binary(path: &Path) -> Target<'_> {
    Target::new(Some(path), Content::Binary)
}

fn finish<const N: usize>(mut files: [(Output, &[u8]); N]) -> Result<()> {
    for (output, bytes) in &mut files {
        output.write_all(bytes)?;
    }
    Output::finish_all(files.map(|(output, _)| output))
}

fn read<T>(
    cx: &Context,
    path: &Path,
    object: Object,
    parse: impl FnOnce(&[u8]) -> Result<T, nieder_kem::Error>,
) -> Result<T> {
    let input = cx.open_as(Some(path), &format!("the {object}"))?;
    let bytes = input.read_all(MAX_FILE_LEN, &format!("a {object}"))?;
    let parsed = parse(&bytes).map_err(|error| match error {
        nieder_kem::Error::Length { set, .. } => Error::new(error).hint(diagnose(set, &bytes)),
        nieder_kem::Error::InvalidSecretKey => {
            let form =
                if bytes.len() == CompactKey::LEN { Object::CompactKey } else { Object::Round2Key };
            Error::new(format!("this has the length of a {form}, but is none for this set"))
                .hint("check --set; if that is right, the file is damaged or holds something else")
        }
        _ => Error::new(error),
    });
    parsed.about(input.name())
}

/// Guesses what a file of the wrong length is.
fn diagnose(given: ParameterSet, bytes: &[u8]) -> String {
    type Length = fn(ParameterSet) -> usize;
    let objects: [(Object, Length); 5] = [
        (Object::PublicKey, ParameterSet::public_key_len),
        (Object::SecretKey, ParameterSet::secret_key_len),
        (Object::Round2Key, ParameterSet::round2_key_len),
        (Object::Ciphertext, ParameterSet::ciphertext_len),
        (Object::CompactKey, |_| CompactKey::LEN),
    ];
    for (object, len) in objects {
        if len(given) == bytes.len() {
            return format!("that is the length of a {object}: check the order of the arguments");
        }
        let sets = ParameterSet::ALL.iter().filter(|&&set| len(set) == bytes.len());
        let sets = Vec::from_iter(sets.map(|set| set.name())).join(", ");
        if !sets.is_empty() {
            return format!("that is the length of a {object} of {sets}: check --set");
        }
    }
    match bytes {
        [] => "the file is empty",
        // A SEQUENCE and its length. A public key goes on with the SEQUENCE of its algorithm, and a
        // secret one with a version.
        [0x30, ..=0x7f, 0x02, ..] | [0x30, 0x81, _, 0x02, ..]
        | [0x30, 0x82, _, _, 0x30 | 0x02, ..] | [0x30, 0x83, _, _, _, 0x30 | 0x02, ..] => {
            "this is DER (ASN.1), as Bouncy Castle and others wrap keys for X.509 and PKCS #8, but \
             `nieder kem` takes the raw key; Bouncy Castle's getPublicKey() and getPrivateKey() give it"
        }
        [0xff, 0xfe, _, 0, ..] => "PowerShell redirection has turned the file into UTF-16 text",
        _ if bytes.trim_ascii_start().starts_with(b"-----BEGIN") => {
            "this is PEM text, but `nieder kem` takes raw bytes"
        }
        _ if bytes.len() == 32 => {
            "that is the length of a bare seed δ, or of a shared secret; `nieder kem keygen \
             --seed-file` expands a seed to its keys"
        }
        _ if bytes.is_ascii() => "this is text, but `nieder kem` takes raw bytes",
        _ => "nieder knows no encoding of this length, so the file may be cut off",
    }
    .to_owned()
}
