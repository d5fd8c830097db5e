//! `nieder reencrypt`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use nieder_file::{Decryptor, Encryptor, FileInfo, FileKind, Format, Recipient};

use crate::walk::{LOCKED_KEY, NOT_ENCRYPTED, Outcome, Visit, Walk, Work};
use nieder_shell::input::{Input, copy_in_place};
use nieder_shell::keys::encrypted::{is_key, is_post_quantum, may_be_key};
use nieder_shell::keys::explain::{Explain, explain, explain_in};
use nieder_shell::keys::identities::IdentityArgs;
use nieder_shell::keys::keyring::Keyring;
use nieder_shell::keys::recipients::RecipientArgs;
use nieder_shell::output::{Content, Target};
use nieder_shell::system::has_other_names;
use nieder_shell::terminal::{note, print, shown};
use nieder_shell::{Context, Error, Result};

const EXAMPLES: &str = "\
Each file is replaced by a new encryption under a fresh file key, for just the
recipients named here. Plaintext never reaches the disk. However the run ends,
each file is wholly old or wholly new, and running it again finishes the job.

Examples:
  nieder reencrypt -i old.key --self --dry-run box   see what would happen
  nieder reencrypt -i old.key --self box             move a folder to your key
  nieder reencrypt -R team.txt secrets               after a member has left";

/// Encrypt files and folders again, in place, for new recipients
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    keys: IdentityArgs,

    #[command(flatten)]
    recipients: RecipientArgs,

    /// List what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,

    /// Skip files that are post-quantum already
    #[arg(long)]
    only_classical: bool,

    /// Go on even if none of your keys could open the new files
    #[arg(long)]
    force: bool,

    /// Encrypted files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &mut Context) -> Result<()> {
    args.recipients.check(false, "-R LIST for several")?;
    let mut recipients = args.recipients.read(cx)?;
    if !args.force && !recipients.is_empty() {
        args.paths.iter().try_for_each(|path| refuse_stray_key(path, &recipients))?;
    }
    let mut keyring = args.keys.keyring(cx)?;
    let key_to_come = args.dry_run && args.recipients.would_make_key();
    if key_to_come {
        note("A real run would make your default key.");
    } else {
        recipients.extend(args.recipients.own(Some(&mut keyring), cx)?);
    }
    // A second run meets files that the first has moved already.
    keyring.add_default(cx);
    let to = (!recipients.is_empty()).then(|| Encryptor::new(&recipients)).transpose();
    let to = to.map_err(explain)?;
    if to.as_ref().is_some_and(Encryptor::is_paper) {
        return Err(explain(nieder_file::Error::PaperUnsupported("used in re-encrypting")));
    }
    if !(args.force || key_to_come || keyring.can_open(&recipients)?) {
        return Err(Error::new(
            "none of your keys could open the new files, so nothing was changed",
        )
        .hint("add --self, or give a new recipient's secret key with -i, or add --force"));
    }

    let job = Job {
        keyring,
        to: to.filter(|_| !args.dry_run),
        only_classical: args.only_classical,
        recipients: recipients.len() + usize::from(key_to_come),
        had_more_recipients: 0.into(),
        had_other_names: 0.into(),
    };
    let walk = Walk::new(&args.paths, Work::Writing, cx);
    let tally = match args.dry_run {
        true => walk.rehearsal().run("checking", |file| job.list(file)),
        false => walk.run("moving", |file| job.reencrypt(file)),
    }?;
    note(tally.summary(if args.dry_run { "would be moved" } else { "moved" }));
    if let count @ 1.. = job.had_more_recipients.into_inner() {
        note(format!(
            "Of these, {count} had more recipients than the {} named now.",
            job.recipients
        ));
    }
    if let count @ 1.. = job.had_other_names.into_inner() {
        note(format!(
            "Of these, {count} had other hard links, which are not changed along with it."
        ));
    }
    if tally.done > 0 && !args.dry_run {
        note("Old copies, as in backups and version control, still open with the old keys.");
    }
    tally.status()
}

/// `-r keys/*.pub box` makes every key but the first a path, which would lock their owners out.
fn refuse_stray_key(path: &Path, recipients: &[Recipient]) -> Result<()> {
    let is_named_as_key = path.extension().is_some_and(|extension| extension == "pub");
    let input = is_named_as_key.then(|| Input::open_regular(path).ok()).flatten();
    let name = |key: &Recipient| match key.public_key() {
        Some(ours) => ours.fingerprint().to_string(),
        None => key.to_string(),
    };
    let is_recipient = |key| recipients.iter().any(|other| name(other) == name(key));
    match input.and_then(|input| Recipient::read_all(input, None).ok()) {
        Some(keys) if !keys.iter().all(is_recipient) => {
            Err(Error::usage("this is a public key, but it is not among the recipients")
                .about(path.display())
                .hint("put -r before each key, or give their folder with -R, or add --force"))
        }
        _ => Ok(()),
    }
}

struct Job {
    keyring: Keyring,
    /// `None` in a dry run.
    to: Option<Encryptor>,
    only_classical: bool,
    recipients: usize,
    had_more_recipients: AtomicU64,
    had_other_names: AtomicU64,
}

impl Job {
    fn list(&self, file: &Visit<'_>) -> Result<Outcome> {
        let (outcome, name) = (self.reencrypt(file)?, shown(&file.input.name()));
        match outcome {
            Outcome::Done => print(format!("would move {name}"))?,
            Outcome::Skipped(NOT_ENCRYPTED) => {}
            Outcome::Skipped(reason) => print(format!("would skip {name}, which is {reason}"))?,
        }
        Ok(outcome)
    }

    fn reencrypt(&self, file: &Visit<'_>) -> Result<Outcome> {
        if file.kind() != FileKind::Encrypted {
            return Ok(Outcome::Skipped(NOT_ENCRYPTED));
        }
        let name = file.input.name();
        let old = Decryptor::new(file.contents()).explain(&name)?;
        let info = old.info().clone();
        let Format::Age { stanzas, .. } = &info.format else {
            return Ok(Outcome::Skipped("a paper file"));
        };
        if file.is_locked_key(&info, &self.keyring) {
            return Ok(LOCKED_KEY);
        }
        if self.only_classical && is_post_quantum(stanzas) == Some(true) {
            return Ok(Outcome::Skipped("post-quantum already"));
        }

        let (threads, _turn) = file.threads(info.needs_passphrase());
        let identities = self.keyring.open(&old, &name)?;
        let (old, had_other_names) = (old.threads(threads), has_other_names(file.input.file()));
        let to = self.to.clone().map(|to| to.armor(info.armored).threads(threads));
        if file.input.size().is_some_and(|size| may_be_key(&info, size)) {
            // Only the plaintext tells, and this way scrypt runs once.
            let mut plain = old.reader(&identities).explain(&name)?;
            if is_key(&mut plain)? {
                return Ok(LOCKED_KEY);
            }
            match to {
                Some(to) => replace(file, &info, |output| to.encrypt(plain, output))?,
                None => copy_in_place(plain, io::sink())?,
            }
        } else {
            match to {
                Some(to) => replace(file, &info, |output| old.reencrypt(&identities, &to, output))?,
                None => old
                    .decrypt(&identities, io::sink())
                    .map_err(|fault| explain_in(fault, &info).about(&name))?,
            }
        }
        self.had_more_recipients
            .fetch_add((stanzas.len() > self.recipients).into(), Ordering::Relaxed);
        self.had_other_names.fetch_add(had_other_names.into(), Ordering::Relaxed);
        Ok(Outcome::Done)
    }
}

/// Puts what `write` makes in the file's place, if that loses nothing.
fn replace(
    file: &Visit<'_>,
    info: &FileInfo,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), nieder_file::Error>,
) -> Result<()> {
    let mut output = file.create(Target::file(file.path, Content::Binary).rewriting())?;
    write(&mut output).map_err(|fault| explain_in(fault, info))?;
    let output = output.close()?;
    if !output.keeps_access() {
        return Err(Error::new("a new file could not keep its owner, permissions and attributes")
            .hint("it is left as it is; run the command as its owner or as root"));
    }
    if !file.input.is_still_at(file.path) {
        return Err(Error::new("it changed while it was being encrypted again")
            .hint("it is left as it is; run the command again when nothing else writes to it"));
    }
    file.publish(output)
}
