//! `explain --json`. `docs/explain.md` lists the fields.

use nieder_reference::{cover, matrix::Matrix};
use serde_json::{Value, json};

use super::key::Key;
use super::trace::{Scheme, Trace};
use crate::lesson::is_printed;
use crate::lesson::notation::{digits, in_hex};

/// The values of a lesson, as one object. Only if it is `full` does it hold large matrices.
pub fn json(trace: &Trace, full: bool) -> Value {
    let Trace { key: Key { code, public, pivots, seed }, word, .. } = trace;
    let rows =
        |matrix: &Matrix| (0..matrix.height()).map(|i| in_hex(&matrix.row(i))).collect::<Value>();
    let has_matrices = is_printed(public, full);
    let mut object = json!({
        "n": code.n(),
        "t": code.t(),
        "m": code.field.m(),
        "codec": trace.codec.name(),
        "seed": seed.map(hex::encode),
        "strength": trace.strength().json(),
        "modulus": code.field.modulus(),
        "g": code.g.coefficients(),
        "support": code.support,
        "parity_check": has_matrices.then(|| rows(&code.parity_check_matrix())),
        "h": has_matrices.then(|| rows(public)),
        "pivots": pivots,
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
            object["codeword"] = in_hex(&trace.codeword).into();
            object["ciphertext"] = in_hex(&trace.received).into();
        }
    }
    object
}
