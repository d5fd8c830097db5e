//! Patterson's decoder, as the textbooks give it. It computes the reference's `Code::decode`.

use alloc::vec::Vec;

use crate::logs::Logs;
use crate::poly::{add, poly};

/// The word of weight deg g that turns the vector with these ones into a codeword, if there is one.
pub(crate) fn decode(
    logs: &Logs,
    g: &[u16],
    support: &[u16],
    ones: impl Iterator<Item = usize>,
) -> Option<Vec<u32>> {
    let t = g.len() - 1;
    let mt = logs.field.m() * t;

    // The syndrome S = Σ 1 / (x − α_i) mod g.
    let mut s = poly(&[]);
    for i in ones {
        s = add(&s, &logs.invert_mod(&[support[i], 1], g)?);
    }

    // The locator σ = a² + x·b² has σ' = b² and S·σ ≡ σ', so a ≡ b·√(1/S + x).
    let square = add(&logs.invert_mod(&s, g)?, &[0, 1]);
    let root = logs.square_repeatedly(&square, mt - 1, g);
    let (a, b) = logs.euclid(g, &root, t / 2);
    let locator = add(&logs.square(&a), &logs.product(&[0, 1], &logs.square(&b)));

    let is_root = |&i: &usize| logs.evaluate(&locator, support[i]) == 0;
    let word: Vec<u32> = (0..support.len()).filter(is_root).map(|i| i as u32).collect();
    (word.len() == t).then_some(word)
}
