//! The text of `explain --set`: a function for each step.

use std::io::{self, Write};

use nieder_reference::{bits, classic, field::Element};

use super::trace::Trace;
use crate::lesson::notation::{in_z, terms};
use crate::lesson::page::Page;

/// Writes the lesson for people. Unless it is `full`, long values are abridged.
pub fn text(trace: &Trace, full: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut page = Page::new(full, out);
    let steps = [
        introduction,
        attempts,
        ordering,
        polynomial,
        matrix,
        control_bits,
        error,
        ciphertext,
        hashes,
    ];
    steps.iter().for_each(|step| step(&mut page, trace));
    page.finish()
}

fn introduction(page: &mut Page, Trace { set, p, seed, .. }: &Trace) {
    page.say(format!(
        "Classic McEliece with the set {set}, under the names of its specification. Steps 1 to 5 \
         are KeyGen, and 6 to 8 are Encap. An element of the field is written as the number whose \
         bit i is its coefficient of z^i. Bytes are in hex, and bits fill a byte from its lowest."
    ));
    let (m, q) = (p.field.m(), p.field.q());
    page.line(format_args!("m = {m}, q = {q}, n = {}, t = {}, k = {}", p.n, p.t, p.k()));
    page.line(format_args!("mu = {}, nu = {}", p.mu, p.nu));
    page.line(format_args!("f(z) = {}", in_z(p.field.modulus())));
    page.line(format_args!("F(y) = {}", terms(&p.F, 'y').join(" + ")));
    page.say(match seed.len() {
        32 => {
            "The seed is the first delta. The error vector is drawn as in record 0 of NIST's file."
        }
        _ => {
            "The seed starts NIST's generator. Its first request, of 32 bytes, is the first delta."
        }
    });
    page.digits("seed", &hex::encode(seed));
    if !page.is_whole() {
        page.say("Long values are abridged with \"...\", and --full shows them whole.");
    }
}

fn attempts(page: &mut Page, Trace { p, failures, private, .. }: &Trace) {
    page.step("The attempts at a key");
    page.say(format!(
        "E~=~PRG(delta) is SHAKE256 of the byte 40 (in hex) and delta. Its first {} bytes are s, \
         the next {} go to FieldOrdering, the next {} go to Irreducible, and the last 32 are the \
         next delta, from which all starts again if a step fails.",
        p.n / 8,
        4 * p.field.q(),
        2 * p.t
    ));
    for failure in failures {
        page.hex("delta", &failure.delta);
        page.field("", format_args!("{} fails: {}", failure.step, failure.reason));
    }
    page.hex("delta", &private.delta);
    page.field("", "succeeds, and is the delta in the private key");
    page.hex("s", &bits::to_bytes_lsb(&private.s));
}

fn alpha_table(page: &mut Page, trace: &Trace, alpha: &[Element]) {
    page.across(&["i", "pi(i)", "alpha_i"], alpha.len(), |i| {
        vec![i, trace.pi(alpha[i]), alpha[i].into()]
    });
}

fn ordering(page: &mut Page, trace: &Trace) {
    page.step("FieldOrdering: pi and the support");
    page.say(
        "Its bytes are q numbers of 32 bits, lowest byte first. In sorted order, the number at \
         place i came from place pi(i), and alpha_i is pi(i) with its m bits reversed. The first n \
         of the alpha_i are the support.",
    );
    alpha_table(page, trace, &trace.ordering);
}

fn polynomial(page: &mut Page, trace: &Trace) {
    page.step("Irreducible: g");
    page.say(
        "Its bytes are t numbers of 16 bits. Their low m bits are the coefficients of an element \
         beta of the field modulo F(y), and g is the minimal polynomial of beta.",
    );
    page.polynomial("g", &trace.private.g);
}

fn matrix(page: &mut Page, trace: &Trace) {
    let (p, pivots) = (&trace.p, trace.pivots());
    page.step("MatGen: the public key and the column selection");
    page.say(format!(
        "Write each alpha_j^i/g(alpha_j), for i~<~t and j~<~n, as a column of m bits. Gaussian \
         elimination turns those {} rows into H~=~(I~|~T). The public key is the rows of T, each \
         completed to a byte.",
        p.mt()
    ));
    page.hex("pk", &classic::public_key_to_bytes(&trace.public));
    if pivots.is_empty() {
        page.say("In this set every pivot must be on the diagonal, so c is always the same.");
    } else {
        page.say(format!(
            "The last mu pivots may lie anywhere in the nu columns from {0}. Bit j of the column \
             selection c is set if column {0}~+~j has one.",
            p.mt() - p.mu
        ));
        page.list("pivots", &pivots);
    }
    page.hex("c", &trace.private.c.to_le_bytes());
    let swaps = (p.mt() - p.mu..).zip(pivots).filter(|(i, c_i)| i != c_i);
    let swaps: Vec<String> = swaps.map(|(i, c_i)| format!("({i} {c_i})")).collect();
    if !swaps.is_empty() {
        page.say("These columns are swapped, in this order, and so are their alpha_i and pi(i).");
        page.list("swaps", swaps);
        page.blank();
        alpha_table(page, trace, &trace.private.alpha);
    }
}

fn control_bits(page: &mut Page, trace: &Trace) {
    let (m, q) = (trace.p.field.m(), trace.p.field.q());
    page.step("The control bits and the private key");
    page.say(format!(
        "The private key stores pi as the switches of a Benes network, which turns the list 0, 1, \
         2 and so on into pi(0), pi(1), pi(2) and so on. It has {} layers of {} switches. Those of \
         layer 0 swap neighbours. The distance doubles up to layer {}, and then halves again.",
        2 * m - 1,
        q / 2,
        m - 1
    ));
    for (layer, bytes) in trace.layers().enumerate() {
        page.hex(&format!("layer {layer}"), bytes);
    }
    page.say(format!(
        "The private key is these five parts, {} bytes in all. Each coefficient of g takes two \
         bytes, from the lowest coefficient up, and the leading 1 is left out.",
        trace.sk.len()
    ));
    trace.sk_parts().iter().for_each(|(name, bytes)| page.hex(name, bytes));
}

fn error(page: &mut Page, trace: &Trace) {
    page.step("FixedWeight: the error vector");
    page.say(format!(
        "One request to the generator gives {} numbers of 16 bits, and d_j is the low m bits of \
         each. The first t that are below n are the ones of e. If there are too few, or one comes \
         twice, another request follows.",
        trace.draws[0].d.len()
    ));
    for (number, draw) in (1..).zip(&trace.draws) {
        page.hex(&format!("request {number}"), &draw.bytes);
        match &draw.failure {
            Some(reason) => page.field("", format_args!("fails: {reason}")),
            None => {
                page.blank();
                page.across(&["j", "d_j"], draw.d.len(), |j| vec![j, draw.d[j]]);
            }
        }
    }
    page.list("ones at", bits::ones(&trace.e));
    page.hex("e", &bits::to_bytes_lsb(&trace.e));
}

fn ciphertext(page: &mut Page, Trace { p, ciphertext, .. }: &Trace) {
    page.step("Encode: the ciphertext");
    let name = if p.pc { "C0" } else { "C" };
    page.say(format!(
        "{name}~=~He is the XOR of the columns of H at the ones of e. It has {} bits.{}",
        p.mt(),
        if p.pc { " The ciphertext C is C0 and then C1, a hash that confirms e." } else { "" }
    ));
    page.whole_digits(name, &hex::encode(bits::to_bytes_lsb(&ciphertext.C0)));
    ciphertext.C1.iter().for_each(|confirmation| page.hex("C1", confirmation));
}

fn hashes(page: &mut Page, trace: &Trace) {
    page.step("The hashes and the session key");
    page.say(
        "Each hash is the first 32 bytes of SHAKE256 of the pieces shown. K is the session key. \
         Decap finds e with g and the support, and so gets K too. If it rejected this ciphertext, \
         it would give the last hash in place of K.",
    );
    for hash in trace.hashes() {
        page.line(hash.name);
        hash.input.iter().for_each(|(name, bytes)| page.hex(&format!("  {name}"), bytes));
        page.hex(hash.purpose, &hash.output);
        page.blank();
    }
}
