//! `prove GROUP` proves one group of claims, and panics if it cannot or if a control goes unnoticed.
//!
//! A process takes one group. The machine reads this process's memory, where it must not find the real
//! processor's features or tables that another group has left.

mod circuit;
mod claims;
mod exhaustive;
mod lift;
mod machine;
mod methods;

use nieder_proofs::BACKENDS;

fn main() {
    let group = std::env::args().nth(1).unwrap_or_default();
    let lifted = |claims: fn(&str)| {
        BACKENDS.iter().for_each(|(backend, _)| claims(backend));
        BACKENDS.map(|(backend, _)| backend).join(", ")
    };
    let backends = match &*group {
        "products" => lifted(claims::products),
        "packing" => lifted(claims::packing),
        "transforms" => lifted(claims::transforms),
        "syndrome" => lifted(claims::syndrome),
        "benes" => lifted(claims::benes),
        "comparators" => lifted(claims::comparators),
        "elements" => {
            exhaustive::elements();
            "plain integers".into()
        }
        "decoder" => Vec::from_iter(exhaustive::decoder().iter().map(|b| b.name())).join(", "),
        _ => panic!("there is no group of claims named {group:?}"),
    };
    println!("{group}: {backends}");
}
