//! A line for each of many files, and how many of them are post-quantum.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use nieder_file::{Contents, Decryptor, Format, KeyReader, Kind, Source};
use nieder_shell::output::{Content, Target};
use nieder_shell::terminal::{self, note, print, shown};
use nieder_shell::{Context, Result, keys};
use serde_json::Value;

use super::report::{Key, Report};
use crate::walk::{Outcome, Skip, Visit, Walk, Work};

const VERDICTS: [&str; 4] = ["post-quantum", "classical", "of unknown strength", "insecure"];

pub(super) fn run(paths: &[PathBuf], json: bool, cx: &Context) -> Result<()> {
    // Opened so that a closed stream is an error, and the output is never taken for an input.
    let output = cx.create(Target::stdout(Content::Text))?;
    let totals = VERDICTS.map(|_| AtomicU64::new(0));
    let (reader, key_files) = (keys::public_reader(cx), AtomicU64::new(0));
    let tally = Walk::new(paths, Work::Listing, cx).run("reading", |file| {
        // A reader keeps each key for the lists that name it, and each takes a megabyte.
        let is_full =
            key_files.fetch_add((file.kind == Kind::PublicKey).into(), Ordering::Relaxed) > 64;
        let reader =
            if is_full && is_named(file, "pub") { &keys::public_reader(cx) } else { &reader };
        let Some(contents) = read(file, reader, json)? else {
            return Ok(Outcome::Skipped(Skip::Neither));
        };
        let (verdict, words) = describe(&contents);
        verdict.inspect(|&verdict| _ = totals[verdict].fetch_add(1, Ordering::Relaxed));
        if json {
            let mut object = Value::Object(Report::of(&contents).fields);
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
fn read(file: &Visit<'_>, reader: &KeyReader, wants_len: bool) -> Result<Option<Contents>> {
    let is_meant = file.is_meant_as_encrypted() || is_named(file, "pub") || is_named(file, "key");
    let contents = match file.kind {
        // Only the end of armor tells its length.
        Kind::Binary | Kind::Armored if file.input.size() > Some(64 << 10) => {
            let encrypted = Decryptor::new(file.input)?;
            let info = encrypted.info().clone();
            let len = if wants_len && !info.armored { encrypted.plaintext_len()? } else { None };
            Ok(Contents::Encrypted(info, len))
        }
        Kind::PublicKey if is_named(file, "pub") && file.path != "-" => {
            reader.read_recipients(&[Source::List(file.path)]).map(Contents::Recipients)
        }
        Kind::Empty | Kind::Other | Kind::ArmorInText if !file.is_meant_as_encrypted() => {
            return Ok(None);
        }
        _ => reader.inspect(file.input, file.path),
    };
    Ok(if is_meant { Some(contents?) } else { contents.ok() })
}

fn is_named(file: &Visit<'_>, extension: &str) -> bool {
    file.path.extension().is_some_and(|end| end == extension)
}

/// For an encrypted file its place in [`VERDICTS`], and the words of its line.
fn describe(contents: &Contents) -> (Option<usize>, String) {
    let Contents::Encrypted(info, _) = contents else {
        let (what, keys) = Key::all_in(contents);
        let plural = if keys.len() > 1 { "s" } else { "" };
        let mark = |key: Key| marked(key.name, key.ours.map(|key| key.1.to_string()).or(key.tag));
        let kinds = Vec::from_iter(keys.into_iter().map(mark));
        return (None, format!("{what}{plural} ({})", kinds.join(", ")));
    };
    let kinds = info.recipients.iter().map(|each| marked(each.to_string(), each.tag.clone()));
    let (verdict, kinds) = match &info.format {
        Format::Age { .. } => {
            (info.is_post_quantum().map_or(2, |yes| usize::from(!yes)), kinds.collect())
        }
        Format::Paper { kind, .. } => (3, vec![kind.to_string()]),
    };
    (Some(verdict), format!("encrypted, {} ({})", VERDICTS[verdict], kinds.join(", ")))
}

/// A kind of key, with its fingerprint or tag if it has one.
fn marked(kind: String, mark: Option<String>) -> String {
    mark.into_iter().fold(kind, |kind, mark| format!("{kind} {mark}"))
}
