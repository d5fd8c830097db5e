//! Passphrases, from the terminal or from a file and never from an argument.

use std::io;
use std::path::Path;
use std::sync::Mutex;

use nieder_file::Passphrase;
use zeroize::Zeroizing;

use crate::context::Context;
use crate::error::{About, Error, Result};
use crate::prompt::Prompt;
use crate::terminal::shown;

/// The usual option for a passphrase from a file.
pub const FROM_FILE: &str = "--passphrase-file";

/// Reads the file that `--passphrase-file` names, if it was given. A terminal would show the
/// passphrase, so it counts as no file, and the caller asks.
pub fn from_file(path: Option<&Path>, cx: &Context) -> Result<Option<Passphrase>> {
    let Some(path) = path else { return Ok(None) };
    // A name that opens no file may be the passphrase itself.
    let role = "the passphrase file";
    let unnamed = |error: Error| if path.exists() { error } else { error.renamed(role) };
    let input = cx.open_as(Some(path), role).map_err(unnamed)?;
    if input.is_terminal() {
        return Ok(None);
    }
    nieder_file::passphrase::read(&input).about(input.name()).map(Some)
}

/// The same for a passphrase to encrypt with, which is never left out if a file was named.
pub fn new_from_file(path: Option<&Path>, cx: &Context) -> Result<Option<Passphrase>> {
    match from_file(path, cx)? {
        None if path.is_some() => ask_new("the new file", FROM_FILE).map(Some),
        given => Ok(given),
    }
}

/// Asks once for the passphrase of the file `name`.
pub fn ask_existing(name: &str) -> Result<Passphrase> {
    let question = format!("Passphrase for {}: ", shown(name));
    let answer = in_turn(|| ask(&mut open(FROM_FILE)?, &question)).about(name)?;
    nieder_file::passphrase::typed(&answer).about(name)
}

/// Asks twice for the passphrase of the new file `name`, since a slip would lock it for good. An
/// empty answer makes one up. The option `flag` would name its file.
pub fn ask_new(name: &str, flag: &str) -> Result<Passphrase> {
    let (mut prompt, name) = (open(flag)?, shown(name));
    let answer = ask(&mut prompt, &format!("New passphrase for {name} (empty to generate one): "))?;
    if answer.is_empty() {
        let words = generate()?;
        for text in ["Keep this passphrase, which is shown only once:\n", &words, "\n"] {
            prompt.show(text).map_err(terminal_failed)?;
        }
        return Ok(Passphrase::new(words.as_bytes())?);
    }
    let passphrase = Passphrase::new(&answer[..])?;
    let again = ask(&mut prompt, &format!("The same again, for {name}: "))?;
    if !Passphrase::new(&again[..]).is_ok_and(|again| again == passphrase) {
        return Err(Error::new("the two passphrases differ").hint("nothing was written; try again"));
    }
    Ok(passphrase)
}

/// Ten of BIP 39's 2048 English words, as age makes it: 110 bits.
fn generate() -> Result<Zeroizing<String>> {
    const WORDS: usize = 10;
    const LONGEST_WORD: usize = 8;
    let list: &[&str; 2048] = bip39::Language::English.word_list();
    let mut words = Zeroizing::new(String::with_capacity(WORDS * (LONGEST_WORD + 1)));
    for _ in 0..WORDS {
        let random = getrandom::u32().about("the system's random number generator")?;
        words.extend([list[random as usize % list.len()], "-"]);
    }
    words.pop();
    Ok(words)
}

/// Runs one thread's question at a time.
pub(super) fn in_turn<T>(ask: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    ask()
}

fn open(flag: &str) -> Result<Prompt> {
    let error = Error::new("a passphrase is needed, and there is no terminal to ask on");
    Prompt::open().map_err(|_| error.hint(use_a_file(flag)))
}

fn use_a_file(flag: &str) -> String {
    format!("put the passphrase in a file, and name that with {flag}")
}

fn ask(prompt: &mut Prompt, question: &str) -> Result<Zeroizing<Vec<u8>>> {
    let answer = prompt.ask(question).map_err(terminal_failed)?;
    answer.ok_or_else(|| Error::new("no passphrase was given"))
}

fn terminal_failed(error: io::Error) -> Error {
    Error::from(error).about("the terminal").better_hint(use_a_file(FROM_FILE))
}
