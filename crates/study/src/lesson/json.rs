//! `explain --json`. `docs/explain.md` lists the fields.

use nieder_reference::{cover, mceliece};
use serde_json::{Value, json};

use super::notation::{digits, in_hex};
use super::trace::{Scheme, Trace};

/// The most bits of a matrix that is printed. That of mceliece348864 has 2.7 million.
const LARGEST_MATRIX: usize = 1 << 22;

/// The values of a lesson, as one object.
pub fn json(trace: &Trace) -> Value {
    let Trace { size, code, public, word, .. } = trace;
    let rows = || (0..public.height()).map(|i| in_hex(&public.row(i))).collect::<Vec<_>>();
    let mut object = json!({
        "n": size.n(),
        "t": size.t(),
        "m": size.m(),
        "codec": trace.codec.name(),
        "seed": hex::encode(trace.seed),
        "modulus": code.field.modulus(),
        "g": code.g.coefficients(),
        "support": code.support,
        "h": (public.height() * public.width() <= LARGEST_MATRIX).then(rows),
        "input": hex::encode(&trace.input),
        "bits": digits(&trace.message),
        "positions": word,
        "columns": word.iter().map(|&j| in_hex(&public.column(j))).collect::<Vec<_>>(),
        "syndrome": in_hex(&trace.syndrome),
        "syndrome_polynomial": trace.syndrome_polynomial.coefficients(),
        "locator": trace.locator.coefficients(),
        "roots": trace.found.iter().map(|&i| code.support[i]).collect::<Vec<_>>(),
        "decoded_positions": trace.found,
        "decoded_bits": digits(&trace.decrypted),
    });
    match trace.scheme {
        Scheme::Niederreiter => {
            let steps = trace.steps.iter().map(|step| {
                let (bits, one) = (digits(&step.bits), step.one(word));
                json!({ "n": step.n, "t": step.t, "d": step.d, "bits": bits, "position": one })
            });
            object["scheme"] = "niederreiter".into();
            object["steps"] = steps.collect();
            object["rank"] = cover::rank(word).to_string().into();
        }
        Scheme::Mceliece => {
            object["scheme"] = "mceliece".into();
            object["codeword"] = in_hex(&mceliece::codeword(public, &trace.message)).into();
            object["ciphertext"] = in_hex(&trace.received).into();
        }
    }
    object
}
