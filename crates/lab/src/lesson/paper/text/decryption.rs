//! Steps 6 to 8.

use nieder_file::CodecKind as Codec;
use nieder_reference::bits;

use super::{Page, Trace};
use crate::lesson::paper::Scheme;

pub(super) fn locator(page: &mut Page, trace: &Trace) {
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
    page.polynomial("S", &trace.syndrome_polynomial);
    page.say(
        "Let the locator L be the product of the (x~-~a_i) over the errors. Then S~=~L'/L, \
         modulo g^2. Euclid's algorithm on g^2 and S finds that fraction, when it is stopped \
         at the first remainder of degree below t.",
    );
    page.polynomial("L", &trace.locator);
}

pub(super) fn roots(page: &mut Page, trace: &Trace) {
    let code = &trace.key.code;
    page.step("Its roots");
    page.say("Try each element of the support. The errors are where L is zero.");
    page.across(&["i", "a_i", "L(a_i)"], code.n(), |i| {
        vec![i, code.support[i].into(), trace.locator.at(&code.field, code.support[i]).into()]
    });
    page.list("roots", trace.found.iter().map(|&i| code.support[i]));
    page.list("their places", &trace.found);
}

pub(super) fn bits_again(page: &mut Page, trace: &Trace) {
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
    result(page, trace, "A file goes on with the next word, from the next bit.");
}

pub(super) fn message_again(page: &mut Page, trace: &Trace) {
    page.step("The message again");
    let place =
        if trace.key.is_systematic() { "the end" } else { "the part, outside the places of I," };
    page.say(format!("Flip those bits back. The message is {place} of the codeword."));
    let error = bits::vector(trace.key.code.n(), &trace.found);
    page.bits("codeword", &bits::add(&trace.received, &error));
    result(page, trace, "");
}

fn result(page: &mut Page, trace: &Trace, more: &str) {
    page.bits("bits", &trace.decrypted);
    let whole_bytes = (trace.decrypted.len() / 8).min(trace.input.len());
    if whole_bytes > 0 {
        let bytes = bits::to_bytes_msb(&trace.decrypted[..8 * whole_bytes]);
        page.quoted("whole bytes", &bytes);
    }
    page.say(format!("They are the {} bits of step 4. {more}", trace.decrypted.len()));
}
