//! A program whose control flow an emulator can record, on any processor.
//!
//! `flow make SET NUMBER` writes the secrets with that number. `flow run SET` reads them, and runs
//! every operation of the KEM on them. `flow leak SET` does the same, and then branches on a secret.

use std::hint::black_box;
use std::io::{Read, Write, stdin, stdout};

use nieder_constant_time::inputs::{Shape, accepted_samples, of_weight, seed_with_fixed_restarts};
use nieder_constant_time::{Source, backend, leak};
use nieder_kem::{Ciphertext, ParameterSet, generate_from_seed};
use rand_chacha::ChaCha8Rng;
use rand_core::SeedableRng;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let parse = |set: &str| set.parse().expect("a parameter set");
    backend();
    match args[..] {
        ["make", set, number] => make(parse(set), number.parse().expect("a number")),
        ["run", set] => run(parse(set), |_| ()),
        ["leak", set] => run(parse(set), leak::branch),
        _ => panic!("usage: flow make SET NUMBER | flow run SET | flow leak SET"),
    }
}

/// A seed, a ciphertext and the samples of an encapsulation. An odd number's ciphertext is rejected.
fn make(set: ParameterSet, number: usize) {
    let rng = &mut ChaCha8Rng::seed_from_u64(number as u64);
    let seed = seed_with_fixed_restarts(set, rng);
    let (public, _) = generate_from_seed(set, &seed);
    let ciphertext = of_weight(&public, Shape::of(set).t + number % 2, rng);
    let secrets = [&seed, ciphertext.as_bytes(), &accepted_samples(&public, rng)].concat();
    stdout().write_all(&secrets).and_then(|()| stdout().flush()).unwrap();
}

fn run(set: ParameterSet, leak: fn(&[u8])) {
    let mut secrets = Vec::new();
    stdin().read_to_end(&mut secrets).unwrap();
    let (seed, rest) = secrets.split_first_chunk().expect("a seed");
    let (ciphertext, samples) = rest.split_at(set.ciphertext_len());
    let ciphertext = Ciphertext::from_bytes(set, ciphertext).unwrap();

    let (public, secret) = generate_from_seed(set, seed);
    let (own, sent) =
        public.encapsulate(&mut Source(|out: &mut [u8]| out.copy_from_slice(samples)));
    assert!(secret.decapsulate(&own).unwrap() == sent);
    for key in [secret.prepare(), secret.compact().prepare().unwrap()] {
        leak(black_box(key.decapsulate(&ciphertext).unwrap()).as_bytes());
    }
}
