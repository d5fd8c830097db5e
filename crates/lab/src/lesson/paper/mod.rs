//! One word's way through Niederreiter's scheme or McEliece's, on any binary Goppa code.

mod encryption;
mod key;
mod own_code;

use std::io::Write;

use nieder_file::CodecKind as Codec;
use nieder_reference::{bits, matrix::Matrix};
use serde_json::{Value, json};

pub use self::encryption::{Message, Scheme, Trace};
pub use self::key::{Key, check_size};
pub use self::own_code::OwnCode;
use super::notation::{digits, in_hex};
use super::{is_printed, page::Page};
use crate::{Result, Strength, check, extend};

/// The longest code of which nothing is abridged.
const LONGEST_WHOLE: usize = 128;

/// Writes the lesson for people, or with no `text` its matrices as JSON too. It returns the values as
/// `docs/explain.md` lists them. Unless it is `full`, a long code's values are abridged.
pub fn lesson(trace: &Trace, full: bool, text: Option<&mut dyn Write>) -> Result<Value> {
    let (Key { code, public, pivots, seed }, word) = (&trace.key, &trace.word);
    let has_matrices = text.is_none() && is_printed(public, full);
    let is_whole = text.is_some() && (full || code.n() <= LONGEST_WHOLE);
    let mut page = Page::new(is_whole, text);
    introduction(&mut page, trace);
    let checks = trace.key.explain(&mut page);
    let mut json = trace.explain(&mut page);
    extend(&mut json, decrypt(&mut page, trace)?);
    let strength = Strength::new(code.n(), pivots.len(), code.t());
    page.step("Without the secret key");
    page.say(format!(
        "Anybody can pick {} columns of H at random, and solve for the syndrome in those. That \
         finds the t ones if they all lie there, and is Prange's algorithm. Stern's also \
         searches for a few ones in the other columns. The expected work is",
        trace.syndrome.len()
    ));
    page.line(strength);
    page.say(Strength::CAVEAT.join(" "));

    let rows =
        |matrix: &Matrix| (0..matrix.height()).map(|i| in_hex(&matrix.row(i))).collect::<Value>();
    let values = json!({
        "n": code.n(),
        "t": code.t(),
        "m": code.field.m(),
        "codec": trace.codec.name(),
        "seed": seed.map(hex::encode),
        "strength": strength.json(),
        "modulus": code.field.modulus(),
        "g": code.g.coefficients(),
        "support": code.support,
        "parity_check": has_matrices.then(|| rows(&checks)),
        "h": has_matrices.then(|| rows(public)),
        "pivots": pivots,
        "input": hex::encode(&trace.input),
        "bits": digits(&trace.message),
        "positions": word,
        "columns": word.iter().map(|&j| in_hex(&public.column(j))).collect::<Vec<_>>(),
        "syndrome": in_hex(&trace.syndrome),
    });
    extend(&mut json, values);
    Ok(page.written.map(|()| json)?)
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
    if !page.whole {
        page.say(format!(
            "Long values are abridged with \"...\". With --full, or up to n~=~{LONGEST_WHOLE}, \
             none is, and --paper~16,2 is small enough to check by hand."
        ));
    }
}

/// Steps 6 to 8.
fn decrypt(page: &mut Page, trace: &Trace) -> Result<Value> {
    let code = &trace.key.code;
    let sum = code.syndrome_polynomial(&trace.received);
    let locator = code.locator(&sum);
    page.step("The locator");
    let vector = match trace.key.is_systematic() {
        true => "H begins with I, so the syndrome followed by zeros",
        false => "The syndrome in the places of I, with zeros in the others,",
    };
    page.say(match trace.scheme {
        Scheme::Niederreiter => format!(
            "{vector} is a vector v with that same syndrome. It differs from the word by a \
             codeword: v is a codeword with t errors."
        ),
        Scheme::Mceliece => "The ciphertext is a codeword with t errors. Call it v.".into(),
    });
    page.bits("v", &trace.received);
    page.say(
        "With the secret key, add up 1/(x~-~a_i) over the ones of v, modulo g^2. In a binary \
         code a codeword's sum is zero modulo g^2 as well, so only the errors count.",
    );
    page.polynomial("S", &sum);
    page.say(
        "Let the locator L be the product of the (x~-~a_i) over the errors. Then S~=~L'/L, \
         modulo g^2. Euclid's algorithm on g^2 and S finds that fraction, when it is stopped \
         at the first remainder of degree below t.",
    );
    page.polynomial("L", &locator);

    page.step("Its roots");
    page.say("Try each element of the support. The errors are where L is zero.");
    page.across(&["i", "a_i", "L(a_i)"], code.n(), |i| {
        vec![i, code.support[i].into(), locator.at(&code.field, code.support[i]).into()]
    });
    let found = code.roots(&locator);
    let roots = Vec::from_iter(found.iter().map(|&i| code.support[i]));
    page.list("roots", &roots);
    page.list("their places", &found);

    let (decrypted, more) = if trace.scheme == Scheme::Niederreiter {
        page.step("The bits again");
        page.say(match trace.codec {
            Codec::Combinatorial => {
                "Those are the ones of the word. Their C(p,j) add up to its rank, and f_d of that \
             is what was read."
            }
            _ => {
                "Those are the ones of the word. Sendrier's CWtoB meets the same n, t and d as \
             step 4 did, and writes the bits that were read there."
            }
        });
        let more = "A file goes on with the next word, from the next bit.";
        (encryption::plain(trace.codec).bits(code.n(), &found), more)
    } else {
        page.step("The message again");
        let place = if trace.key.is_systematic() {
            "the end"
        } else {
            "the part, outside the places of I,"
        };
        page.say(format!("Flip those bits back. The message is {place} of the codeword."));
        let codeword = bits::add(&trace.received, &bits::vector(code.n(), &found));
        page.bits("codeword", &codeword);
        (trace.key.message_in(&codeword), "")
    };
    let right = found == trace.word && decrypted == trace.message;
    check(right, "the reference did not decrypt its own message, which is a bug")?;
    page.bits("bits", &decrypted);
    trace.quote(page, "whole bytes", &decrypted);
    page.say(format!("They are the {} bits of step 4. {more}", decrypted.len()));
    Ok(json!({
        "syndrome_polynomial": sum.coefficients(),
        "locator": locator.coefficients(),
        "roots": roots,
        "decoded_positions": found,
        "decoded_bits": digits(&decrypted),
    }))
}
