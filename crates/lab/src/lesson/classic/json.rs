//! `explain --set --json`. `docs/explain.md` lists the fields.

use hex::encode;
use nieder_reference::{bits, classic};
use serde_json::{Value, json};

use super::trace::Trace;
use crate::lesson::is_printed;

/// The values of a lesson, as one object. Only if it is `full` does it hold a large public key.
pub fn json(trace: &Trace, full: bool) -> Value {
    let Trace { p, private, public, .. } = trace;
    let failures = trace.failures.iter().map(|failure| {
        json!({ "delta": encode(failure.delta), "failed": failure.step, "reason": failure.reason })
    });
    let success = json!({ "delta": encode(private.delta), "failed": null, "reason": null });
    let draws = (trace.draws.iter())
        .map(|draw| json!({ "bytes": encode(&draw.bytes), "d": draw.d, "reason": draw.failure }));
    let hashes = trace.hashes().into_iter().map(|hash| {
        let input: String = hash.input.iter().map(|(_, bytes)| encode(bytes)).collect();
        json!({ "name": hash.name, "input": input, "output": encode(hash.output) })
    });
    json!({
        "scheme": "classic-mceliece",
        "set": trace.set.name(),
        "m": p.field.m(),
        "n": p.n,
        "t": p.t,
        "mu": p.mu,
        "nu": p.nu,
        "modulus": p.field.modulus(),
        "F": p.F.coefficients(),
        "seed": encode(&trace.seed),
        "attempts": failures.chain([success]).collect::<Value>(),
        "delta": encode(private.delta),
        "s": encode(bits::to_bytes_lsb(&private.s)),
        "g": private.g.coefficients(),
        "field_ordering": trace.ordering,
        "pivots": trace.pivots(),
        "column_selection": encode(private.c.to_le_bytes()),
        "alpha": private.alpha,
        "pi": private.alpha.iter().map(|&alpha| trace.pi(alpha)).collect::<Value>(),
        "support": private.alpha[..p.n],
        "control_bits": trace.layers().map(encode).collect::<Value>(),
        "pk": is_printed(public, full).then(|| encode(classic::public_key_to_bytes(public))),
        "sk": encode(&trace.sk),
        "draws": draws.collect::<Value>(),
        "positions": bits::ones(&trace.e),
        "e": encode(bits::to_bytes_lsb(&trace.e)),
        "ct": encode(trace.ciphertext.to_bytes()),
        "hashes": hashes.collect::<Value>(),
        "ss": encode(trace.session_key),
    })
}
