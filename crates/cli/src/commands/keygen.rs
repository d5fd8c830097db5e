//! `nieder keygen`.

use std::path::{self, Path, PathBuf};

use nieder_file::{KeyKind, ParameterSet, PublicKey, SecretKey};
use nieder_shell::keys::{passphrase, spoken};
use nieder_shell::output::Output;
use nieder_shell::terminal::{note, quoted};
use nieder_shell::{Context, Error, Result, arguments};

use crate::keys::default::DefaultKey;
use crate::keys::pair::{NEVER_REPLACED, Pair, write_new};

const EXAMPLES: &str = "\
The sets are mceliece348864, 460896, 6688128, 6960119 and 8192128, each plain or
followed by f, pc or pcf. A paper key has N from 16 to 65536 and T from 2 to
128, with mT at most N/2, where m is log2 N rounded up.

Examples:
  nieder keygen                        your default key, for `encrypt --self`
  nieder keygen -o alice               alice.key to keep, alice.pub to give out
  nieder keygen -o alice --passphrase  with a passphrase on alice.key
  nieder keygen --paper 2048,29 -o k   an insecure key, to study the paper";

/// Make a secret key and its public key
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write NAME.key and NAME.pub [default: the default key, in the configuration folder]
    #[arg(short, long, value_name = "NAME")]
    output: Option<PathBuf>,

    /// The Classic McEliece parameter set. Keep the default unless you must match another system: smaller sets have smaller keys, but less margin against attacks [default: mceliece6688128f]
    #[arg(long, value_name = "SET", value_parser = arguments::set(), ignore_case = true, hide_possible_values = true)]
    set: Option<ParameterSet>,

    /// Make a paper key, which is not safe for real files: words of N bits, T of them ones
    #[arg(long, value_name = "N,T", value_parser = arguments::paper, conflicts_with = "set")]
    paper: Option<(usize, usize)>,

    /// Make the paper key from these 32 bytes, and so the same key each time
    #[arg(long, value_name = "HEX", value_parser = arguments::seed)]
    seed: Option<[u8; 32]>,

    /// Ask for a passphrase, and lock the secret key with it
    #[arg(long)]
    passphrase: bool,

    /// The same, with the passphrase read from F
    #[arg(long, value_name = "F", conflicts_with = "passphrase")]
    passphrase_file: Option<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    if args.seed.is_some() && args.paper.is_none() {
        return Err(Error::usage("--seed is for paper keys only: other users can see an argument")
            .hint("add --paper N,T for a key to study, or leave --seed out for a real one"));
    }
    let (secret_path, public_path) = match &args.output {
        Some(name) => paths(name)?,
        None => DefaultKey::new().map(|key| (key.secret, key.public))?,
    };
    // Naming the files is what really decides this; asking now spares a prompt and a long wait.
    if let Some(taken) = [&secret_path, &public_path].iter().find(|p| p.symlink_metadata().is_ok())
    {
        let error = Error::new("the file already exists").about(taken.display());
        return Err(error.hint(NEVER_REPLACED));
    }
    let lock = match args.passphrase {
        true => Some(passphrase::ask_new(&secret_path.to_string_lossy(), passphrase::FROM_FILE)?),
        false => passphrase::new_from_file(args.passphrase_file.as_deref(), cx)?,
    };

    let paper = args.paper.map(|(n, t)| KeyKind::Paper { n, t });
    let kind = paper.or(args.set.map(KeyKind::Standard)).unwrap_or_default();
    let (secret, public) = match args.paper.zip(args.seed) {
        Some(((n, t), seed)) => SecretKey::paper_from_seed(n, t, &seed),
        None => SecretKey::generate(kind),
    }?;
    let announce = || report(&public, &secret_path, &public_path, args.output.is_none());
    if args.output.is_none() {
        return DefaultKey::new()?.save((&secret, &public), lock.as_ref(), announce);
    }
    let pair = Pair::checked(&secret, &public, lock.as_ref())?;
    Output::finish_all([
        write_new(&secret_path, &pair.secret, true, cx)?,
        write_new(&public_path, &pair.public, false, cx)?,
    ])?;
    announce();
    Ok(())
}

fn paths(name: &Path) -> Result<(PathBuf, PathBuf)> {
    let text = name.to_string_lossy();
    if text == "-" || matches!(text.rsplit(path::is_separator).next(), Some("" | "." | "..")) {
        return Err(Error::usage("keygen writes two files, so -o needs a name for them")
            .hint("-o alice writes alice.key and alice.pub"));
    }
    let names_a_half = name.extension().is_some_and(|end| end == "key" || end == "pub");
    let stem = if names_a_half { &name.with_extension("") } else { name };
    Ok((stem.with_added_extension("key"), stem.with_added_extension("pub")))
}

fn report(key: &PublicKey, secret: &Path, public: &Path, is_default: bool) {
    let (secret, public) = (quoted(secret), quoted(public));
    note(format!("Secret key:   {secret}  (keep it private, and back it up)"));
    note(format!("Public key:   {public}"));
    note(format!("Kind:         {}", key.kind()));
    note(format!("Fingerprint:  {}", key.fingerprint()));
    note(format!("In words:     {}", spoken::words(key.fingerprint())));
    let mut recipient = if is_default { "--self".to_owned() } else { format!("-r {public}") };
    let mut output = "FILE.age";
    if let KeyKind::Paper { .. } = key.kind() {
        note("This key is for studying the paper. It does not protect real files.");
        #[cfg(feature = "lab")]
        if let KeyKind::Paper { n, t } = key.kind() {
            use nieder_lab::Strength;
            note(format!("Strength:     {}", Strength::of_paper_key(n, t)));
            Strength::CAVEAT.iter().for_each(|line| note(format!("{:14}{line}", "")));
        }
        (recipient, output) = (format!("--insecure {recipient}"), "FILE.nie");
    }
    note(format!("Next:         nieder encrypt {recipient} -o {output} FILE"));
}
