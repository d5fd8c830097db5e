//! A shell expands `*` to every name in the folder, so a stranger's file named `--recipient=…` or
//! `-r` would become an option. We cannot see what was typed, but we can see that file.

use std::ffi::OsString;
use std::fs;

use nieder_shell::error::{Error, Result};

/// The long options that choose a key or lift a guard, by how their names start.
const LONG: &str =
    "recipient identity plugin passphrase-file new-passphrase-file by-folder same-readers force";

/// Refuses such an option, if it is also the name of a file in the working folder.
pub(crate) fn check(words: &[OsString]) -> Result<()> {
    let mut options = words.iter().take_while(|word| *word != "--");
    let is_planted = |word: &&OsString| {
        chooses_key(&word.to_string_lossy()) && fs::symlink_metadata(word).is_ok()
    };
    let Some(word) = options.find(is_planted) else { return Ok(()) };
    Err(Error::usage(
        "this option chooses a key or lifts a guard, and is also the name of a file in this folder",
    )
    .about(word.display())
    .hint("a wildcard may have put it there; write ./* in place of *, or move the file away"))
}

/// In age's flags a name follows one dash or two, and short ones may be joined, as in `-ar`.
fn chooses_key(word: &str) -> bool {
    let name = word.trim_start_matches('-');
    let letters = name.split('=').next().unwrap_or_default();
    let short = (!word.starts_with("--") || letters.len() <= 4)
        && name.trim_start_matches(['a', 'd', 'e', 'p']).starts_with(['r', 'R', 'i', 'j']);
    word.starts_with('-') && (short || LONG.split(' ').any(|long| name.starts_with(long)))
}
