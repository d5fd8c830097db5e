//! A line for each of many files, and how many of them are post-quantum.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use nieder_file::{Contents, FileKind, Format, Identity, Recipient};

use super::report::Report;
use crate::walk::{NEITHER, Outcome, Visit, Walk, Work};
use nieder_shell::keys::encrypted::is_post_quantum;
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{self, note, print, shown};
use nieder_shell::{Context, Result};

const VERDICTS: [&str; 4] = ["post-quantum", "classical", "of unknown strength", "insecure"];

pub(super) fn run(paths: &[PathBuf], json: bool, cx: &mut Context) -> Result<()> {
    // Opened so that a closed stream is an error, and the output is never taken for an input.
    let output = cx.create(Target::stdout(Content::Text))?;
    let totals = VERDICTS.map(|_| AtomicU64::new(0));
    let tally = Walk::new(paths, Work::Listing, cx).run("reading", |file| {
        let Some(contents) = read(file)? else {
            return Ok(Outcome::Skipped(NEITHER));
        };
        let (verdict, words) = describe(&contents);
        verdict.inspect(|&verdict| _ = totals[verdict].fetch_add(1, Ordering::Relaxed));
        if json {
            let mut object = Report::of(&contents).into_json();
            object["path"] = file.path.to_string_lossy().into();
            print(terminal::json(&object, false))?;
        } else {
            print(format!("{}: {words}", shown(&file.input.name())))?;
        }
        Ok(Outcome::Done)
    })?;

    let totals = totals.map(AtomicU64::into_inner);
    let shown = totals.iter().zip(VERDICTS).enumerate().filter(|(i, (n, _))| *i < 2 || **n > 0);
    let parts: Vec<_> = shown.map(|(_, (count, verdict))| format!("{count} {verdict}")).collect();
    let (all, weak): (u64, u64) = (totals.iter().sum(), totals[1..].iter().sum());
    let totals = format!(
        "{}\nEncrypted files: {all} ({}). Not known to be post-quantum: {weak}.",
        tally.summary("described"),
        parts.join(", ")
    );
    if json {
        note(totals)
    } else {
        print(totals)?
    }
    output.finish()?;
    tally.status()
}

/// A folder holds all sorts of text, so there a file that only resembles a key is passed over.
fn read(file: &Visit<'_>) -> Result<Option<Contents>> {
    let contents = || super::contents(file.contents(), &file.input.name(), Some(file.path));
    let is_meant = file.path.extension().is_some_and(|end| end == "pub" || end == "key");
    match file.kind() {
        kind if file.named || kind == FileKind::Encrypted => contents().map(Some),
        FileKind::PublicKey | FileKind::SecretKey if is_meant => contents().map(Some),
        FileKind::PublicKey | FileKind::SecretKey => Ok(contents().ok()),
        _ => Ok(None),
    }
}

/// For an encrypted file its place in [`VERDICTS`], and the words of its line.
fn describe(contents: &Contents) -> (Option<usize>, String) {
    let keys = |what: &str, kinds: Vec<String>| {
        (None, format!("{what}{} ({})", if kinds.len() > 1 { "s" } else { "" }, kinds.join(", ")))
    };
    let (verdict, kinds) = match contents {
        Contents::Recipients(all) => {
            return keys("public key", all.iter().map(Recipient::type_name).collect());
        }
        Contents::Identities(all) => {
            return keys("secret key", all.iter().map(Identity::type_name).collect());
        }
        Contents::Encrypted { info, .. } => match &info.format {
            Format::Age { stanzas, .. } => {
                let verdict = is_post_quantum(stanzas).map_or(2, |yes| usize::from(!yes));
                (verdict, stanzas.iter().map(ToString::to_string).collect())
            }
            Format::Paper { kind, .. } => (3, vec![kind.to_string()]),
            _ => (2, Vec::new()),
        },
        _ => return (None, "unknown".into()),
    };
    (Some(verdict), format!("encrypted, {} ({})", VERDICTS[verdict], kinds.join(", ")))
}
