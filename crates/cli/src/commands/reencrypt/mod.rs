//! `nieder reencrypt`.

mod lists;
mod plan;
mod readers;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;

use nieder_file::{Decryptor, Error as Fault, FileInfo, Format, Kind, Problem};
use nieder_os::FileId;
use nieder_shell::context::lock;
use nieder_shell::output::Content;
use nieder_shell::terminal::{note, print, shown};
use nieder_shell::{Context, Error, Result};

use crate::encrypted::{self, Opened, refuse_weakening};
use crate::keys::default::IfMissing;
use crate::keys::keyring::{IdentityArgs, Keyring};
use crate::keys::recipients::{RecipientArgs, refuse_public_keys};
use crate::walk::{Outcome, Skip, Visit, Walk, Work};
use plan::Plan;

const EXAMPLES: &str = "\
Each file is replaced by a new encryption under a fresh file key, for just the
recipients named here. Plaintext never reaches the disk. However the run ends,
each file is wholly old or wholly new, and running it again finishes the job.

Examples:
  nieder reencrypt -i old.key --self --dry-run box   see what would happen
  nieder reencrypt -i old.key --self box             move a folder to your key
  nieder reencrypt -R team.txt secrets               after a member has left
  nieder reencrypt --by-folder store                 to each folder's own list";

/// Encrypt files and folders again, in place, for new recipients
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    keys: IdentityArgs,

    #[command(flatten)]
    recipients: RecipientArgs,

    /// Give each file to the nearest .age-recipients at or above it, within the folder named
    #[arg(long, conflicts_with_all = ["recipients", "lists", "to_self"])]
    by_folder: bool,

    /// List what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,

    /// Skip files that are post-quantum already
    #[arg(long)]
    only_classical: bool,

    /// Give all files to the same recipients, even if their readers differ now
    #[arg(long)]
    same_readers: bool,

    /// Go on even if none of your keys could open the new files, or they would no longer be post-quantum
    #[arg(long)]
    force: bool,

    /// Encrypted files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    if !args.by_folder {
        args.recipients.check(false, "-R LIST for several")?;
    } else if let Some(path) = args.paths.iter().find(|path| path.exists() && !path.is_dir()) {
        return Err(Error::usage("--by-folder takes folders only").about(path.display()));
    }
    refuse_public_keys(args.paths.iter())?;
    let (mut recipients, mut keyring) = (args.recipients.read(cx)?, args.keys.keyring(cx)?);
    args.recipients.add_own(&mut recipients, IfMissing::Fail, &keyring.default_reader, cx)?;
    // A second run meets files that the first has moved already.
    keyring.add_default();

    let walk =
        Walk::new(&args.paths, if args.dry_run { Work::Rehearsing } else { Work::Rewriting }, cx);
    let plan = Plan::new(&args, recipients, &keyring, &walk, cx)?;
    let job = Job { args: &args, keyring, plan, linked: Mutex::default() };
    let mut tally = match args.dry_run {
        true => walk.run("checking", |file| job.list(file)),
        false => walk.run("moving", |file| job.reencrypt(file)),
    }?;
    for (name, _) in lock(&job.linked).values().filter(|(_, names_left)| *names_left > 0) {
        let error = Error::new("the old file has another hard link, which the run did not reach");
        tally.add(Err(error
            .about(name)
            .hint("its old readers can open that; name it too, or remove it")));
    }
    note(tally.summary(if args.dry_run { "would be moved" } else { "moved" }));
    if tally.done > 0 && !args.dry_run {
        note("Old copies, as in backups and version control, still open with the old keys.");
    }
    tally.status_if_any()
}

impl Args {
    /// Why a file that has this header is not to be moved.
    fn skip(&self, file: &Visit<'_>, info: &FileInfo) -> Option<Skip> {
        let is_done = self.only_classical && info.is_post_quantum() == Some(true);
        file.is_locked_key(info).then_some(Skip::LockedKey).or(is_done.then_some(Skip::PostQuantum))
    }
}

struct Job<'a> {
    args: &'a Args,
    keyring: Keyring,
    plan: Plan,
    /// Each old file with several hard links: one of its names, and how many still lead to it.
    linked: Mutex<HashMap<FileId, (String, u64)>>,
}

impl Job<'_> {
    fn list(&self, file: &Visit<'_>) -> Result<Outcome> {
        let (outcome, name) = (self.reencrypt(file)?, shown(&file.input.name()));
        match outcome {
            Outcome::Done if self.args.by_folder => {}
            Outcome::Done => print(format!("would move {name}"))?,
            Outcome::Skipped(Skip::NotEncrypted) => {}
            Outcome::Skipped(why) => print(format!("would skip {name}, which is {}", why.words()))?,
        }
        Ok(outcome)
    }

    fn reencrypt(&self, file: &Visit<'_>) -> Result<Outcome> {
        if !file.is_meant_as_encrypted() {
            return refuse_hidden_ciphertext(file).map(|()| Outcome::Skipped(Skip::NotEncrypted));
        }
        let old = Decryptor::new(encrypted::whole_if_pasted(file.input)?)?;
        if let Some(reason) = self.args.skip(file, old.info()) {
            return Ok(Outcome::Skipped(reason));
        } else if let Format::Paper { .. } = old.info().format {
            return Err(Error::new("it is a paper file, which cannot be encrypted again in place")
                .hint("decrypt it, and encrypt the result"));
        }
        let audience = self.plan.audience(file, old.info())?;
        // Replacing one of a file's hard links must not pass for a change to another.
        let (threads, _turn) =
            file.threads(old.info().needs_passphrase() || file.input.facts().links > 1);
        let old = Opened::new(old.threads(threads), file.input, &self.keyring)?;
        if old.holds_key {
            return Ok(Outcome::Skipped(Skip::LockedKey));
        } else if !self.args.force {
            refuse_weakening(&old.info, &audience.recipients)?;
        }
        let (armored, facts) = (old.info.armored, file.input.facts());
        // Before it is replaced, since that leaves its other names with fewer links.
        if facts.links > 1 {
            lock(&self.linked).entry(facts.id).or_insert((file.input.name(), facts.links));
        }
        let content = Content::Ciphertext { armored, under_passphrase: false };
        let to = audience.to.clone().armor(armored).threads(threads);
        file.rewrite(content, |output| old.reencrypt(to, output))?;
        lock(&self.linked).entry(facts.id).and_modify(|(_, left)| *left = left.saturating_sub(1));
        Ok(Outcome::Done)
    }
}

/// Fails for a file that is not encrypted, but holds something that is.
fn refuse_hidden_ciphertext(file: &Visit<'_>) -> Result<()> {
    let fault = Decryptor::from_text(file.input).err();
    match (fault.as_ref().map(Fault::cause), fault.as_ref().and_then(Fault::detail)) {
        (_, Some(Problem::WrongKind { .. } | Problem::Empty | Problem::CommentedOut(_)))
        | (_, Some(Problem::DamagedArmor | Problem::UnmarkedUtf16 | Problem::Base64Mail)) => Ok(()),
        // The very first letters of a header, or nothing but comments.
        (Some(Fault::CutOff), _) if file.input.size() < Some(64) => Ok(()),
        (Some(Fault::Limit { .. }), _) if file.kind == Kind::Empty => Ok(()),
        (Some(Fault::Read(_)), _) | (_, Some(Problem::Sops)) => {
            fault.map_or(Ok(()), |fault| Err(fault.into()))
        }
        _ => Err(Error::new("it holds encrypted data, which its old readers can still open")
            .hint("save that in a file of its own, where `reencrypt` can replace it")),
    }
}
