//! `nieder decrypt`.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use nieder_file::{
    Decryptor, Error as Fault, FileInfo, FileKind, Format, Identity, Reader, internal, limits,
};

use crate::walk::{
    self, LOCKED_KEY, NOT_ENCRYPTED, Outcome, Visit, Walk, Work, is_named_as_encrypted,
};
use nieder_shell::input::copy_in_place;
use nieder_shell::keys::explain::{explain, explain_in};
use nieder_shell::keys::identities::{IdentityArgs, encrypted};
use nieder_shell::keys::keyring::Keyring;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::terminal::{note, shown};
use nieder_shell::{About, Context, Error, Result, arguments};

const EXAMPLES: &str = "\
Examples:
  nieder decrypt -o notes.txt notes.age      with your default key or passphrase
  nieder decrypt -i alice.key -o x x.age     with a key file
  nieder decrypt -i alice.key p.age | tar x  a folder
  nieder decrypt --check backups             see that each backup is whole
  nieder decrypt --each letters              FILE beside each FILE.age
  nieder decrypt --from-text mail.txt        an armored block in a mail
  nieder decrypt --offset 9 --length 4 f     4 bytes, without reading the rest";

/// Decrypt a file made by nieder or by age
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    keys: IdentityArgs,

    /// Verify whole files, and write nothing; takes several, and folders
    #[arg(long, conflicts_with_all = ["output", "force", "offset", "length"])]
    check: bool,

    /// Write FILE beside each FILE.age; takes several, and folders
    #[arg(long, requires = "inputs", conflicts_with_all = ["output", "check", "offset", "length"])]
    each: bool,

    /// Find the one armored block in other text, even if quoted or rewrapped
    #[arg(long)]
    from_text: bool,

    /// Start at byte N of the plaintext, counting from 0
    #[arg(long, value_name = "N")]
    offset: Option<u64>,

    /// Write at most N bytes
    #[arg(long, value_name = "N")]
    length: Option<u64>,

    /// Refuse a passphrase whose scrypt cost is over 2^N, which takes 2^N KiB
    #[arg(long, value_name = "N", default_value_t = limits::SCRYPT_LOG_N)]
    max_work_factor: u8,

    #[command(flatten)]
    out: OutputArgs,

    /// The file to decrypt, binary or armored [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    if args.each || (args.check && walk::is_many(&args.inputs)) {
        return args.many(cx);
    }
    let input = cx.open(arguments::only_input(&args.inputs, "--each or --check")?)?;
    let name = input.name();
    let decryptor = args.start(encrypted(&input)?, &name)?.threads(cx.threads_for(&input));
    let keyring = args.keys.keyring(cx)?;
    let target = args.out.target(Content::Unknown).private();
    let output = (!args.check).then(|| cx.create(target)).transpose()?;
    let identities = keyring.open(&decryptor, &name)?;

    let Some(mut output) = output else {
        input.start_bar("checking", None);
        return args.verify(decryptor, &identities, &name);
    };
    let info = decryptor.info().clone();
    let written = if args.offset.is_none() && args.length.is_none() {
        input.start_bar("decrypting", Some(&output));
        decryptor.decrypt(&identities, &mut output)
    } else {
        decryptor.reader(&identities).and_then(|reader| {
            let copied = args.copy_range(reader, &mut output);
            copied.map_err(|error| error.downcast().unwrap_or_else(Fault::Read))
        })
    };
    written.map_err(|fault| args.explain(fault, Some(&info), &name))?;
    output.finish()
}

/// The name of the file that `encrypt --each` made this one from.
fn plain_name(path: &Path) -> Result<PathBuf> {
    match is_named_as_encrypted(path) {
        true => Ok(path.with_extension("")),
        false => Err(Error::new("its name does not end in .age, so the output has no name")
            .hint("rename it, or decrypt it by itself with -o OUT")),
    }
}

impl Args {
    fn many(&self, cx: &mut Context) -> Result<()> {
        let keyring = self.keys.keyring(cx)?;
        let (work, label, done) = match self.check {
            true => (Work::Reading, "checking", "OK"),
            false => (Work::Writing, "decrypting", "decrypted"),
        };
        let tally =
            Walk::new(&self.inputs, work, cx).run(label, |file| self.visit(file, &keyring))?;
        note(tally.summary(done));
        tally.status()?;
        match tally.done {
            0 => {
                Err(Error::new("no encrypted file was found").hint("check the name of the folder"))
            }
            _ => Ok(()),
        }
    }

    fn visit(&self, file: &Visit<'_>, keyring: &Keyring) -> Result<Outcome> {
        let is_encrypted = |kind| kind == FileKind::Encrypted;
        if !file.named && !is_encrypted(file.kind()) && !file.looks_wiped() {
            return Ok(Outcome::Skipped(NOT_ENCRYPTED));
        }
        let name = file.input.name();
        let decryptor = self.start(file.contents(), &name)?;
        if !file.named && file.is_locked_key(decryptor.info(), keyring) {
            return Ok(LOCKED_KEY);
        }
        let create = || {
            let path = plain_name(file.path)?;
            file.create_beside(&path, self.out.target_at(&path).private(), is_encrypted)
        };
        let output = self.each.then(create).transpose()?;
        let (threads, _turn) = file.threads(decryptor.info().needs_passphrase());
        let identities = keyring.open(&decryptor, &name)?;
        let decryptor = decryptor.threads(threads);
        match output {
            Some(mut output) => {
                let info = decryptor.info().clone();
                let written = decryptor.decrypt(&identities, &mut output);
                written.map_err(|fault| self.explain(fault, Some(&info), &name))?;
                file.publish(output.close()?)?;
            }
            None => self.verify(decryptor, &identities, &name)?,
        }
        Ok(Outcome::Done)
    }

    /// Reads the header.
    fn start<R: Read>(&self, input: R, name: &str) -> Result<Decryptor<R>> {
        let open = if self.from_text { Decryptor::from_text } else { Decryptor::new };
        let decryptor = open(input).map_err(|fault| self.explain(fault, None, name))?;
        (decryptor.max_work_factor(self.max_work_factor).about(name))
            .hint("if you trust the file and have the memory, raise --max-work-factor")
    }

    fn verify(
        &self,
        file: Decryptor<impl Read + Send>,
        keys: &[Identity],
        name: &str,
    ) -> Result<()> {
        let info = file.info().clone();
        let verdict = match info.format {
            Format::Paper { .. } => "the checksums match; a paper file is not authenticated",
            _ => "whole and authenticated",
        };
        file.decrypt(keys, io::sink()).map_err(|fault| self.explain(fault, Some(&info), name))?;
        note(format!("{}: OK, {verdict}", shown(name)));
        Ok(())
    }

    fn copy_range(
        &self,
        mut reader: Reader<impl Read + Seek>,
        output: impl Write,
    ) -> io::Result<()> {
        let offset = self.offset.unwrap_or(0);
        match reader.seek(SeekFrom::Start(offset)) {
            Err(error) if error.kind() == ErrorKind::NotSeekable => reader.skip(offset),
            sought => drop(sought?),
        }
        let mut range = reader.take(self.length.unwrap_or(u64::MAX));
        copy_in_place(&mut range, output)?;
        internal::check_not_at_cut(&mut range.into_inner())
    }

    /// The usual fix for damaged armor is the flag that may have been given already.
    fn explain(&self, fault: Fault, info: Option<&FileInfo>, name: &str) -> Error {
        let tried_flag = self.from_text && matches!(fault, Fault::Armor(_));
        let error = match info {
            Some(info) => explain_in(fault, info).about(name),
            None => explain(fault).about(name),
        };
        if tried_flag {
            return error.better_hint("copy the text again, from its BEGIN line to its END line");
        }
        error
    }
}
