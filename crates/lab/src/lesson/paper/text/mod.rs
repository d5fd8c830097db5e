//! The text of a lesson: a function for each step.

mod decryption;
mod encryption;
mod keys;

use std::io::{self, Write};

use self::decryption::{bits_again, locator, message_again, roots};
use self::encryption::{codeword, errors, syndrome, word};
use self::keys::{code, field, public_key};
use super::trace::{Scheme, Trace};
use crate::Strength;
use crate::lesson::page::Page;

/// The longest code of which nothing is abridged.
const LONGEST_WHOLE: usize = 128;

/// Writes the lesson for people. Unless it is `full`, a long code's values are abridged.
pub fn text(trace: &Trace, full: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut page = Page::new(full || trace.key.code.n() <= LONGEST_WHOLE, out);
    let [encode, encrypt, decode]: [fn(&mut Page, &Trace); 3] = match trace.scheme {
        Scheme::Niederreiter => [word, syndrome, bits_again],
        Scheme::Mceliece => [codeword, errors, message_again],
    };
    let steps = [field, code, public_key, encode, encrypt, locator, roots, decode, strength];
    introduction(&mut page, trace);
    steps.iter().for_each(|step| step(&mut page, trace));
    page.finish()
}

fn introduction(page: &mut Page, trace: &Trace) {
    let key = &trace.key;
    let (n, t) = (key.code.n(), key.code.t());
    let name = if trace.scheme == Scheme::Mceliece { "McEliece" } else { "Niederreiter" };
    let origin = match key.seed {
        _ if key.is_paper_key() => "These are the keys of",
        Some(_) => "No key file can have this size. The code comes from",
        None => "The code is your own.",
    };
    page.say(format!(
        "{name}'s scheme, on a code of length n~=~{n} that corrects t~=~{t} errors. Steps 1 to \
         3 make the keys, 4 and 5 encrypt, and 6 to 8 decrypt. {origin}"
    ));
    if key.is_paper_key() {
        page.line(format_args!("nieder keygen --paper {n},{t} -o lesson \\"));
    }
    key.seed.iter().for_each(|seed| page.line(format_args!("  --seed {}", hex::encode(seed))));
    let weight = trace.word.len();
    if weight < t {
        page.say(format!(
            "The decoder finds any number of errors up to t, and you gave {weight}. Where steps \
             4 to 8 count ones or errors, read {weight} for t."
        ));
    }
    if !page.is_whole() {
        page.say(format!(
            "Long values are abridged with \"...\". With --full, or up to n~=~{LONGEST_WHOLE}, \
             none is, and --paper~16,2 is small enough to check by hand."
        ));
    }
}

fn strength(page: &mut Page, trace: &Trace) {
    page.step("Without the secret key");
    page.say(format!(
        "Anybody can pick {} columns of H at random, and solve for the syndrome in those. That \
         finds the t ones if they all lie there, and is Prange's algorithm. Stern's also \
         searches for a few ones in the other columns. The expected work is",
        trace.syndrome.len()
    ));
    page.line(trace.strength());
    page.say(Strength::CAVEAT.join(" "));
}
