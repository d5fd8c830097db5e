use alloc::{vec, vec::Vec};
use core::array::from_fn;

use nieder_simd::{Backend, dispatch};
use rand::{RngExt, SeedableRng, seq::index::sample};

use super::*;
use crate::logs::Logs;

/// The lanes that the search completes, and their words. An element is its own position.
fn search<S: Simd>(s: S, params: Params, locators: &[Vec<u16>]) -> (Block, Vec<u16>) {
    let (f, t) = (Sliced::new(s, params.field()), params.t());
    let (mut reversed, mut words) = (f.zeros(t + 1), vec![0; Block::BITS * t]);
    for (i, slice) in reversed.rchunks_exact_mut(f.m).enumerate() {
        f.pack(slice, &Vec::from_iter(locators.iter().map(|locator| locator[i])));
    }
    let positions = Vec::from_iter((0..=u16::MAX).take(params.field().size()));
    (AffineSearch::new(s, params, &positions).find(&reversed, &mut words), words)
}

/// A network sorts everything if it sorts every list of zeros and ones.
#[test]
fn the_network_sorts() {
    for len in 2..=13 {
        for lists in Vec::from_iter(0..1u16 << len).chunks(64) {
            let list = |lane: usize| lists[lane % lists.len()];
            let mut rows: Vec<Row> =
                (0..len).map(|i| from_fn(|lane| list(lane) >> i & 1)).collect();
            sort(&mut rows);
            for (i, row) in (0..).zip(rows) {
                assert_eq!(row, from_fn(|lane| u16::from(i + list(lane).count_ones() >= len)));
            }
        }
    }
}

/// The FFT takes over every lane that this search misses, so no other test would notice a miss.
#[test]
fn nearly_every_word_is_found_and_no_false_one() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for (m, t) in (2..=MAX_T).map(|t| (t + 3, t)).chain([(16, 9)]) {
        let params = Params::new(m, (1 << m) - 1, t).unwrap();
        let logs = Logs::new(params.field());
        let mut words = Vec::new();
        for lane in 0..Block::BITS {
            // Some roots crowd into a small space, and some repeat or leave the support.
            let room = if lane % 8 == 1 { (1 << (t - 1)).max(2 * t) } else { params.n() };
            let mut word = Vec::from_iter(sample(&mut rng, room, t).iter().map(|i| i as u16));
            match lane % 8 {
                2 => word[0] = word[rng.random_range(1..t)],
                3 => word[0] = params.n() as u16,
                _ => {}
            }
            word.sort();
            words.push(word);
        }
        let times_root = |p: Vec<u16>, &root: &u16| logs.product(&p, &[root, 1]).to_vec();
        let locators = Vec::from_iter(words.iter().map(|w| w.iter().fold(vec![1], times_root)));

        for backend in Backend::in_turn() {
            let (complete, found) = dispatch!(|s| search(s, params, &locators));
            let mut missed = 0;
            for (lane, (word, found)) in words.iter().zip(found.chunks(t)).enumerate() {
                if complete.word(lane / 64) >> (lane % 64) & 1 == 1 {
                    assert!(word == found && !(2..4).contains(&(lane % 8)), "{m} {t} {word:?}");
                } else {
                    missed += usize::from(!(1..4).contains(&(lane % 8)));
                }
            }
            assert!(missed <= 3, "{m} {t} {backend:?}: {missed}");
        }
    }
}
