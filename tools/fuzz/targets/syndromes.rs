//! Lists of words, of their syndromes and of their ranks.
#![no_main]

use std::sync::LazyLock;

use nieder_constant_weight::{Codec, Kind};
use nieder_fuzz::{accepted, pick, seed, trickle, written};
use nieder_goppa::{Params, PublicKey, SecretKey};
use nieder_lab::commands::words::{self, Numbering, Order};

nieder_fuzz::target!();

/// With t = 2, half of all syndromes belong to a word.
static KEYS: LazyLock<[(PublicKey, SecretKey); 5]> = LazyLock::new(|| {
    [(4, 16, 2), (8, 256, 2), (9, 300, 3), (8, 256, 16), (11, 2048, 29)]
        .map(|(m, n, t)| nieder_goppa::keypair(Params::new(m, n, t).unwrap(), &[1; 32]))
});

/// An even `mode` converts words, and the next converts them back.
fn convert(mode: u8, key: u8, text: &[u8], step: u8) -> Option<Vec<u8>> {
    let ((public, secret), text) = (pick(&*KEYS, key), trickle(text, step));
    let size = (public.params().n(), public.params().t());
    let order = if mode & 2 == 0 { Order::Cover } else { Order::Ormrod };
    let numbering = Numbering { order, from: (mode >> 3 & 1).into() };
    accepted(written(|out| match mode {
        0 => words::encrypt(public, text, out),
        1 => words::decrypt(secret, text, out),
        _ if mode & 1 == 0 => words::rank(size, numbering, text, out),
        _ => words::unrank(size, numbering, text, out),
    }))
}

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (key, (public, _)) in (0..).zip(&*KEYS) {
        let (n, t) = (public.params().n(), public.params().t());
        let codec = Codec::new(Kind::Linear, n, t).unwrap();
        let list = written(|out| words::encode(&codec, &b"words"[..], out)).unwrap();
        for mode in [0, 2, 4] {
            seeds.push(seed(&[mode, key, 0xff], &list));
            seeds.push(seed(&[mode + 1, key, 0xff], convert(mode, key, &list, 0).unwrap()));
        }
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, key, step], data) = data.split_first_chunk()?;
    let there = convert(mode, key, data, step)?;
    let back = convert(mode ^ 1, key, &there, 0xff).expect("what was written is read");
    assert_eq!(convert(mode, key, &back, 0xff).unwrap(), there);
    Some(())
}
