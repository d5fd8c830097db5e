//! A key pair, an encapsulation and a decapsulation of Classic McEliece, under the names of its
//! specification. Each step has a function, which explains its values and gives their JSON fields.

use std::io::Write;

use hex::encode;
use nieder_kat::{Drbg, ParameterSet, rand_core::Rng};
use nieder_reference::classic::{self, Attempt, Ciphertext, Parameters, PrivateKey};
use nieder_reference::{bits, field::Element, goppa::Code, matrix::Matrix};
use serde_json::{Value, json};

use super::notation::{in_z, terms};
use super::{is_printed, page::Page};
use crate::{Result, check, extend};

/// Writes one known answer for people, and returns its values as `docs/explain.md` lists them. Unless
/// it is `full`, long values are abridged, and a large public key is left out of the JSON.
///
/// The seed is a record's 48 bytes, or a δ that takes the place of record 0's.
pub(crate) fn lesson(
    set: ParameterSet,
    seed: Option<&[u8]>,
    full: bool,
    text: Option<&mut dyn Write>,
) -> Result<Value> {
    let p = &Parameters::named(set.name()).expect("the reference has every set");
    let (mut record, mut drawn, mut page) = ([0; 48], [0; 32], Page::new(full, text));
    Drbg::new(&std::array::from_fn(|i| i as u8)).fill_bytes(&mut record);
    let seed = seed.unwrap_or(&record);
    let mut rng = Drbg::new(seed.try_into().unwrap_or(&record));
    rng.fill_bytes(&mut drawn);

    let mut json = introduction(&mut page, p, set, seed);
    let (alpha, (public, key)) =
        attempts(&mut page, p, seed.try_into().unwrap_or(drawn), &mut json);
    extend(&mut json, ordering(&mut page, p, &alpha));
    extend(&mut json, polynomial(&mut page, &key));
    extend(&mut json, matrix(&mut page, p, &public, &key));
    extend(&mut json, control_bits(&mut page, p, &key));
    let e = error(&mut page, p, &mut rng, &mut json);
    let (c, ss) = classic::EncapWith(p, &public, &e);
    check(classic::Decap(p, &c, &key) == ss, "the reference did not decapsulate, which is a bug")?;
    ciphertext(&mut page, p, &c);
    let hashes = hashes(&mut page, p, &e, &key.s, &c.to_bytes());
    extend(&mut json, json!({ "ct": encode(c.to_bytes()), "hashes": hashes, "ss": encode(ss) }));
    Ok(page.written.map(|()| json)?)
}

fn introduction(page: &mut Page, p: &Parameters, set: ParameterSet, seed: &[u8]) -> Value {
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
    page.digits("seed", &encode(seed));
    if !page.whole {
        page.say("Long values are abridged with \"...\", and --full shows them whole.");
    }
    json!({
        "scheme": "classic-mceliece",
        "set": set.name(),
        "seed": encode(seed),
        "m": m,
        "n": p.n,
        "t": p.t,
        "mu": p.mu,
        "nu": p.nu,
        "modulus": p.field.modulus(),
        "F": p.F.coefficients(),
    })
}

/// Gives α as it was before `MatGen`'s swaps, and the keys.
fn attempts(
    page: &mut Page,
    p: &Parameters,
    mut delta: [u8; 32],
    json: &mut Value,
) -> (Vec<Element>, (Matrix, PrivateKey)) {
    page.step("The attempts at a key");
    page.say(format!(
        "E~=~PRG(delta) is SHAKE256 of the byte 40 (in hex) and delta. Its first {} bytes are s, \
         the next {} go to FieldOrdering, the next {} go to Irreducible, and the last 32 are the \
         next delta, from which all starts again if a step fails.",
        p.n / 8,
        4 * p.field.q(),
        2 * p.t
    ));
    let mut all = Vec::new();
    let (alpha, keys) = loop {
        page.hex("delta", &delta);
        let Attempt { alpha, g, keys, next_delta, .. } = Attempt::new(p, delta);
        let (step, reason) = match (alpha, g, keys) {
            (Some(alpha), _, Some(keys)) => break (alpha, keys),
            (None, ..) => ("FieldOrdering", "two of its q numbers are equal".into()),
            (_, None, _) => ("Irreducible", "the minimal polynomial has degree below t".into()),
            (Some(alpha), Some(g), None) => {
                let code = Code { field: p.field.clone(), g, support: alpha[..p.n].to_vec() };
                ("MatGen", missing_pivot(p, &code))
            }
        };
        page.field("", format_args!("{step} fails: {reason}"));
        all.push(json!({ "delta": encode(delta), "failed": step, "reason": reason }));
        delta = next_delta;
    };
    all.push(json!({ "delta": encode(delta), "failed": null, "reason": null }));
    let s = bits::to_bytes_lsb(&keys.1.s);
    page.field("", "succeeds, and is the delta in the private key");
    page.hex("s", &s);
    extend(json, json!({ "attempts": all, "delta": encode(delta), "s": encode(s) }));
    (alpha, keys)
}

/// Why `MatGen` refused this code.
fn missing_pivot(p: &Parameters, code: &Code) -> String {
    let (pivots, fixed) = (code.parity_check_matrix().reduce(), p.mt() - p.mu);
    if let Some(column) = (0..fixed).find(|&i| pivots.get(i) != Some(&i)) {
        return format!("column {column} has no pivot");
    }
    let found = pivots[fixed..].iter().filter(|&&column| column < fixed + p.nu).count();
    format!("the {} columns from {fixed} have only {found} pivots", p.nu)
}

fn alpha_table(page: &mut Page, p: &Parameters, alpha: &[Element]) {
    page.across(&["i", "pi(i)", "alpha_i"], alpha.len(), |i| {
        vec![i, classic::reversed(&p.field, alpha[i]).into(), alpha[i].into()]
    });
}

fn ordering(page: &mut Page, p: &Parameters, alpha: &[Element]) -> Value {
    page.step("FieldOrdering: pi and the support");
    page.say(
        "Its bytes are q numbers of 32 bits, lowest byte first. In sorted order, the number at \
         place i came from place pi(i), and alpha_i is pi(i) with its m bits reversed. The first n \
         of the alpha_i are the support.",
    );
    alpha_table(page, p, alpha);
    json!({ "field_ordering": alpha })
}

fn polynomial(page: &mut Page, key: &PrivateKey) -> Value {
    page.step("Irreducible: g");
    page.say(
        "Its bytes are t numbers of 16 bits. Their low m bits are the coefficients of an element \
         beta of the field modulo F(y), and g is the minimal polynomial of beta.",
    );
    page.polynomial("g", &key.g);
    json!({ "g": key.g.coefficients() })
}

fn matrix(page: &mut Page, p: &Parameters, public: &Matrix, key: &PrivateKey) -> Value {
    let (pk, c) = (classic::public_key_to_bytes(public), key.c.to_le_bytes());
    let pivots =
        Vec::from_iter((0..p.nu).filter(|j| key.c >> j & 1 == 1).map(|j| p.mt() - p.mu + j));
    page.step("MatGen: the public key and the column selection");
    page.say(format!(
        "Write each alpha_j^i/g(alpha_j), for i~<~t and j~<~n, as a column of m bits. Gaussian \
         elimination turns those {} rows into H~=~(I~|~T). The public key is the rows of T, each \
         completed to a byte.",
        p.mt()
    ));
    page.hex("pk", &pk);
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
    page.hex("c", &c);
    let swaps = (p.mt() - p.mu..).zip(&pivots).filter(|&(i, &c_i)| i != c_i);
    let swaps: Vec<String> = swaps.map(|(i, c_i)| format!("({i} {c_i})")).collect();
    if !swaps.is_empty() {
        page.say("These columns are swapped, in this order, and so are their alpha_i and pi(i).");
        page.list("swaps", swaps);
        page.blank();
        alpha_table(page, p, &key.alpha);
    }
    json!({
        "pk": is_printed(public, page.whole).then(|| encode(pk)),
        "pivots": pivots,
        "column_selection": encode(c),
        "alpha": key.alpha,
        "pi": key.alpha.iter().map(|&alpha| classic::reversed(&p.field, alpha)).collect::<Value>(),
        "support": key.alpha[..p.n],
    })
}

fn control_bits(page: &mut Page, p: &Parameters, key: &PrivateKey) -> Value {
    let (m, q, sk) = (p.field.m(), p.field.q(), key.to_bytes(p));
    let (g, rest) = sk[40..].split_at(2 * p.t);
    let (layers, s) = rest.split_at(rest.len() - p.n / 8);
    page.step("The control bits and the private key");
    page.say(format!(
        "The private key stores pi as the switches of a Benes network, which turns the list 0, 1, \
         2 and so on into pi(0), pi(1), pi(2) and so on. It has {} layers of {} switches. Those of \
         layer 0 swap neighbours. The distance doubles up to layer {}, and then halves again.",
        2 * m - 1,
        q / 2,
        m - 1
    ));
    for (layer, bytes) in layers.chunks(q / 16).enumerate() {
        page.hex(&format!("layer {layer}"), bytes);
    }
    page.say(format!(
        "The private key is these five parts, {} bytes in all. Each coefficient of g takes two \
         bytes, from the lowest coefficient up, and the leading 1 is left out.",
        sk.len()
    ));
    let parts =
        [("delta", &sk[..32]), ("c", &sk[32..40]), ("g", g), ("control bits", layers), ("s", s)];
    parts.iter().for_each(|(name, bytes)| page.hex(name, bytes));
    json!({ "control_bits": layers.chunks(q / 16).map(encode).collect::<Value>(), "sk": encode(&sk) })
}

fn error(page: &mut Page, p: &Parameters, rng: &mut Drbg, json: &mut Value) -> Vec<bool> {
    let (mut requests, mut draws) = (Vec::new(), Vec::new());
    let e = classic::FixedWeight(p, |bytes| {
        rng.fill_bytes(bytes);
        requests.push(bytes.to_vec());
    });
    page.step("FixedWeight: the error vector");
    page.say(format!(
        "One request to the generator gives {} numbers of 16 bits, and d_j is the low m bits of \
         each. The first t that are below n are the ones of e. If there are too few, or one comes \
         twice, another request follows.",
        requests[0].len() / 2
    ));
    for (number, bytes) in (1..).zip(&requests) {
        let d = Vec::from_iter(classic::elements(&p.field, bytes).into_iter().map(usize::from));
        let a = Vec::from_iter(d.iter().filter(|&&d_j| d_j < p.n).take(p.t));
        let failure = match (0..a.len()).find(|&i| a[..i].contains(&a[i])) {
            _ if a.len() < p.t => Some(format!("only {} numbers are below n", a.len())),
            repeat => repeat.map(|i| format!("{} comes twice", a[i])),
        };
        page.hex(&format!("request {number}"), bytes);
        if let Some(reason) = &failure {
            page.field("", format_args!("fails: {reason}"));
        } else {
            page.blank();
            page.across(&["j", "d_j"], d.len(), |j| vec![j, d[j]]);
        }
        draws.push(json!({ "bytes": encode(bytes), "d": d, "reason": failure }));
    }
    let (positions, bytes) = (bits::ones(&e), bits::to_bytes_lsb(&e));
    page.list("ones at", &positions);
    page.hex("e", &bytes);
    extend(json, json!({ "draws": draws, "positions": positions, "e": encode(bytes) }));
    e
}

fn ciphertext(page: &mut Page, p: &Parameters, ciphertext: &Ciphertext) {
    page.step("Encode: the ciphertext");
    let name = if p.pc { "C0" } else { "C" };
    page.say(format!(
        "{name}~=~He is the XOR of the columns of H at the ones of e. It has {} bits.{}",
        p.mt(),
        if p.pc { " The ciphertext C is C0 and then C1, a hash that confirms e." } else { "" }
    ));
    page.list(name, bits::to_bytes_lsb(&ciphertext.C0).chunks(32).map(encode));
    ciphertext.C1.iter().for_each(|confirmation| page.hex("C1", confirmation));
}

fn hashes(page: &mut Page, p: &Parameters, e: &[bool], s: &[bool], c: &[u8]) -> Value {
    page.step("The hashes and the session key");
    page.say(
        "Each hash is the first 32 bytes of SHAKE256 of the pieces shown. K is the session key. \
         Decap finds e with g and the support, and so gets K too. If it rejected this ciphertext, \
         it would give the last hash in place of K.",
    );
    let hashes = [
        ("Hash(2, e)", "C1", 2, ("  e", e), &[][..]),
        ("Hash(1, e, C)", "K", 1, ("  e", e), c),
        ("Hash(0, s, C)", "rejection", 0, ("  s", s), c),
    ];
    let hashes = hashes[usize::from(!p.pc)..].iter().map(|&(name, purpose, b, (label, v), c)| {
        let (bytes, output) = (bits::to_bytes_lsb(v), classic::Hash(b, v, c));
        page.line(name);
        for (label, bytes) in [("  prefix", &[b][..]), (label, &bytes), ("  C", c), (purpose, &output)] {
            page.hex(label, bytes);
        }
        page.blank();
        json!({ "name": name, "input": encode([&[b], &bytes[..], c].concat()), "output": encode(output) })
    });
    hashes.collect()
}
