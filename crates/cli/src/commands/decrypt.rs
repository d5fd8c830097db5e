//! `nieder decrypt`.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use nieder_file::{Decryptor, Error as Fault, Format, Problem, Reader, Unlocked, limits};
use nieder_shell::input::Input;
use nieder_shell::output::{Content, OutputArgs};
use nieder_shell::terminal::{note, shown};
use nieder_shell::{About, Context, Error, Result, arguments};
use nieder_stream::Counted;

use crate::damage;
use crate::encrypted::{self, Encrypted, with_offsets};
use crate::keys::keyring::{IdentityArgs, Keyring};
use crate::walk::{self, Outcome, Skip, Visit, Walk, Work, is_named_as_encrypted};

const EXAMPLES: &str = "\
Examples:
  nieder decrypt -o notes.txt notes.age      with your default key or passphrase
  nieder decrypt -i alice.key -o x x.age     with a key file
  nieder decrypt -i alice.key p.age | tar x  a folder
  nieder decrypt --check backups             see that each backup is whole
  nieder decrypt --salvage -o x bad.age      what is left of a damaged file
  nieder decrypt --each letters              FILE beside each FILE.age
  nieder decrypt --from-text mail.txt        an armored block in a mail
  nieder decrypt --offset 9 --length 4 f     4 bytes, without reading the rest";

/// Decrypt a file made by nieder or by age
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    pub(crate) keys: IdentityArgs,

    /// Verify whole files, and write nothing; takes several, and folders
    #[arg(long, conflicts_with_all = ["output", "force", "offset", "length"])]
    pub(crate) check: bool,

    /// With --check, print only failures
    #[arg(short, long, requires = "check")]
    quiet: bool,

    /// Write every genuine chunk of a damaged file to a new file, and zeros in place of the others
    #[arg(long, conflicts_with_all = ["check", "each", "force", "offset", "length"])]
    pub(crate) salvage: bool,

    /// Write FILE beside each FILE.age; takes several, and folders
    #[arg(long, requires = "inputs", conflicts_with_all = ["output", "check", "offset", "length"])]
    pub(crate) each: bool,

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
    pub(crate) out: OutputArgs,

    /// The file to decrypt, binary or armored [default: standard input]
    #[arg(value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    if args.each || (args.check && walk::is_many(&args.inputs)) {
        let keyring = args.keys.keyring(cx)?;
        let (work, label, done) = match args.check {
            true => (Work::Checking, "checking", "OK"),
            false => (Work::Decrypting, "decrypting", "decrypted"),
        };
        let mut walk = Walk::new(&args.inputs, work, cx);
        (walk.one_at_a_time, walk.quiet) = (keyring.has_paper_key(), args.quiet);
        let tally = walk.run(label, |file| args.visit(file, &keyring))?;
        if !args.quiet {
            note(tally.summary(done));
        }
        return tally.status_if_any();
    }
    if args.salvage && args.out.output.is_none() {
        return Err(Error::usage("--salvage needs -o OUT, since what it writes is not whole"));
    }
    let input = cx.open(arguments::only_input(&args.inputs, "--each or --check")?)?;
    let (file, keyring) = (args.start(&input)?.threads(cx.thread_limit()), args.keys.keyring(cx)?);
    let target = args.out.target(Content::Plaintext);
    let target = if args.salvage { target.if_exists("choose another name") } else { target };
    let output = (!args.check).then(|| cx.create(target)).transpose()?;
    let file = keyring.unlock(file, &input.name())?;
    input.start_bar(if args.check { "checking" } else { "decrypting" }, output.as_ref());
    match output {
        Some(output) if args.salvage => damage::salvage(file, output).about(input.name()),
        Some(mut output) => args.write(file, &input, &mut output).and_then(|()| output.finish()),
        None => args.verify(file, &input),
    }
}

impl Args {
    fn visit(&self, visit: &Visit<'_>, keyring: &Keyring) -> Result<Outcome> {
        if !visit.is_meant_as_encrypted() {
            return Ok(Outcome::Skipped(Skip::NotEncrypted));
        }
        let file = self.start(visit.input)?;
        if !visit.named && visit.is_locked_key(file.info()) {
            return Ok(Outcome::Skipped(Skip::LockedKey));
        }
        let is_paper = matches!(file.info().format, Format::Paper { .. });
        let (threads, _turn) = visit.threads(is_paper || file.info().needs_passphrase());
        let unlock = || keyring.unlock(file.threads(threads), &visit.input.name());
        if self.check {
            self.verify(unlock()?, visit.input)?;
        } else if is_named_as_encrypted(visit.path) {
            let (rename, target) =
                (|path: &Path| path.with_extension(""), self.out.target(Content::Plaintext));
            visit.write_beside(rename, target, |output| {
                self.write(unlock()?, visit.input, output)
            })?;
        } else {
            return Err(Error::new("its name does not end in .age, so the output has no name")
                .hint("rename it, or decrypt it by itself with -o OUT"));
        }
        Ok(Outcome::Done)
    }

    /// Reads the header.
    fn start<'a>(&self, input: &'a Input) -> Result<Decryptor<Encrypted<'a>>> {
        let open = if self.from_text { Decryptor::from_text } else { Decryptor::new };
        let mut source = encrypted::whole_if_pasted(input)?;
        if self.check || self.salvage {
            source = Box::new(damage::PastBadSectors { source, has_reported: false });
        }
        let file = open(source).map_err(|fault| self.error(fault, Error::from));
        Ok(file.about(input.name())?.max_work_factor(self.max_work_factor))
    }

    fn write(
        &self,
        file: Unlocked<Encrypted<'_>>,
        input: &Input,
        output: impl Write + Send,
    ) -> Result<()> {
        let info = file.info().clone();
        let written = match (self.offset, self.length) {
            (None, None) => file.decrypt(output),
            _ => file
                .reader()
                .and_then(|reader| self.copy_range(reader, output).map_err(Fault::reading)),
        };
        written
            .map_err(|fault| self.error(fault, |fault| with_offsets(fault, &info)))
            .about(input.name())
    }

    fn verify(&self, file: Unlocked<Encrypted<'_>>, input: &Input) -> Result<()> {
        let verdict = match file.info().format {
            Format::Age { .. } => {
                let found =
                    file.salvage(io::sink()).map_err(|fault| self.error(fault, Error::from));
                let len = found.and_then(|found| damage::whole_len(&found)).about(input.name())?;
                format!("{len} bytes, whole and authenticated")
            }
            Format::Paper { .. } => {
                let mut counter = Counted(io::sink(), 0);
                self.write(file, input, &mut counter)?;
                format!(
                    "{} bytes; the checksums match, but a paper file is not authenticated",
                    counter.1
                )
            }
        };
        if !self.quiet {
            note(format!("{}: OK, {verdict}", shown(&input.name())));
        }
        Ok(())
    }

    fn copy_range(
        &self,
        mut reader: Reader<impl Read + Seek>,
        mut output: impl Write,
    ) -> io::Result<()> {
        let offset = self.offset.unwrap_or(0);
        match reader.seek(SeekFrom::Start(offset)) {
            Err(error) if error.kind() == ErrorKind::NotSeekable => reader.skip(offset),
            sought => drop(sought?),
        }
        let mut range = reader.take(self.length.unwrap_or(u64::MAX));
        // Straight from the reader's own buffer, which is wiped.
        while let bytes @ [_, ..] = range.fill_buf()? {
            output.write_all(bytes)?;
            let len = bytes.len();
            range.consume(len);
        }
        range.into_inner().check_not_at_cut()
    }

    /// The usual fix for damaged armor is the flag that may have been given already.
    fn error(&self, fault: Fault, convert: impl FnOnce(Fault) -> Error) -> Error {
        let is_of_armor =
            matches!(fault, Fault::Armor { .. }) || fault.detail() == Some(&Problem::DamagedArmor);
        match self.from_text && is_of_armor {
            true => convert(fault)
                .better_hint("copy the text again, from its BEGIN line to its END line"),
            false if is_of_armor && self.salvage => convert(fault).better_hint(damage::MEND_ARMOR),
            false => convert(fault),
        }
    }
}
