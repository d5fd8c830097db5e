//! Cover's and Ormrod's orders, and Golomb's code.

use std::num::NonZeroU32;
use std::slice::from_ref;

use crate::common::{all_words, random_bytes, wide};
use nieder_constant_weight::cover::Ranker;
use nieder_constant_weight::{BigUint, Error, binomial, golomb, ormrod};
use nieder_reference as reference;
use nieder_simd::Backend;

fn ranker(n: u32, t: u32) -> Ranker {
    Ranker::new(n as usize, t as usize).unwrap()
}

fn small_sizes() -> impl Iterator<Item = (u32, u32)> {
    (0..=11).flat_map(|n| (0..=n).map(move |t| (n, t)))
}

#[test]
fn cover_counts_words_in_colexicographic_order() {
    for (n, t) in small_sizes() {
        let mut words = all_words(n, t);
        words.sort_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
        assert_eq!(binomial(n, t), words.len().into());
        for (rank, word) in words.iter().enumerate() {
            assert_eq!(ranker(n, t).rank(word).unwrap(), rank.into());
            assert_eq!(ranker(n, t).unrank(&[rank.into()]).unwrap(), *word);
        }
        assert_eq!(ranker(n, t).unrank(&[words.len().into()]), Err(Error::Rank));
    }
}

/// Enough words that the table is built on the way, in batches on both sides of a round of lanes.
#[test]
fn a_ranker_gives_the_same_before_and_after_its_table() {
    for (n, t) in [(0, 0), (9, 0), (9, 9), (9, 1), (68, 34), (2048, 29), (9000, 100), (1 << 24, 5)]
    {
        let (count, new) = (binomial(n, t), || ranker(n, t));
        let random = (0..150).map(|seed| BigUint::from_bytes_be(&random_bytes(seed, 120)) % &count);
        let ranks = Vec::from_iter(random.chain([BigUint::ZERO, &count - 1u8]));
        let words = Vec::from_iter(ranks.chunks(1).map(|rank| new().unrank(rank).unwrap()));
        let mut ranker = new();
        assert!(words.iter().zip(&ranks).all(|(word, rank)| ranker.rank(word).unwrap() == *rank));
        for (_, batch) in Backend::in_turn().flat_map(|backend| [(backend, 3), (backend, 70)]) {
            let mut ranker = new();
            let found = ranks.chunks(batch).flat_map(|ranks| ranker.unrank(ranks).unwrap());
            assert!(found.eq(words.concat()), "{n},{t}");
        }
        assert_eq!(ranker.unrank(&[count]), Err(Error::Rank));
        assert!(matches!(ranker.rank(&[0, 1]), Err(Error::Weight { .. })));
    }
    assert_eq!(Ranker::new(3, 4).err(), Some(Error::Parameters { n: 3, t: 4 }));
}

fn check_ormrod(table: &ormrod::Table, n: u32, choice: &[u32], rank: &BigUint) {
    let k = choice.len() as u32;
    assert_eq!(ormrod::rank(n, choice).unwrap(), *rank);
    assert_eq!(table.rank(choice).unwrap(), *rank);
    assert_eq!(ormrod::unrank(n, k, rank).unwrap(), choice);
    assert_eq!(table.unrank(rank).unwrap(), choice);
    assert_eq!(reference::ormrod::E(n as usize, &wide(choice)), *rank);
    let deltas = ormrod::unrank_deltas(n, k, rank).unwrap();
    assert_eq!(ormrod::rank_deltas(n, &deltas).unwrap(), *rank);
}

#[test]
fn ormrod_counts_choices_in_reverse_dictionary_order() {
    for (n, k) in small_sizes() {
        let (table, choices) = (ormrod::Table::new(n, k).unwrap(), all_words(n, k));
        for (rank, choice) in choices.iter().rev().enumerate() {
            check_ormrod(&table, n, choice, &rank.into());
            assert_eq!(reference::ormrod::D(n as usize, k as usize, &rank.into()), wide(choice));
        }
        assert_eq!(ormrod::unrank(n, k, &choices.len().into()), Err(Error::Rank));
        assert_eq!(table.unrank(&choices.len().into()), Err(Error::Rank));
    }
}

/// Figure 1 has the first two columns, and Figure 2 all three. Elements count from 1 there.
#[test]
fn ormrods_figures() {
    let figure = [
        (5u8, [1, 2], [1, 1]),
        (4, [1, 3], [1, 2]),
        (3, [1, 4], [1, 3]),
        (2, [2, 3], [2, 1]),
        (1, [2, 4], [2, 2]),
        (0, [3, 4], [3, 1]),
    ];
    let table = ormrod::Table::new(4, 2).unwrap();
    for (rank, elements, deltas) in figure {
        check_ormrod(&table, 4, &elements.map(|v| v - 1), &rank.into());
        assert_eq!(ormrod::unrank_deltas(4, 2, &rank.into()).unwrap(), deltas);
    }
}

/// Ormrod's order is Cover's on the mirrored word.
#[test]
fn the_two_orders_agree_on_large_words() {
    for (n, t) in [(1024, 50), (600, 300), (500, 490), (5000, 3)] {
        let (table, count) = (ormrod::Table::new(n, t).unwrap(), binomial(n, t));
        let random = |seed| BigUint::from_bytes_le(&random_bytes(seed, 200)) % &count;
        for rank in (0..20).map(random).chain([0u8.into(), 1u8.into(), &count - 1u8]) {
            let word = ranker(n, t).unrank(from_ref(&rank)).unwrap();
            assert_eq!(ranker(n, t).rank(&word).unwrap(), rank);
            assert_eq!(reference::cover::rank(&wide(&word)), rank);
            check_ormrod(
                &table,
                n,
                &word.iter().rev().map(|p| n - 1 - p).collect::<Vec<_>>(),
                &rank,
            );
        }
    }
}

#[test]
fn bad_choices_are_refused() {
    assert_eq!(ranker(4, 2).rank(&[2, 1]), Err(Error::Order { previous: 2, position: 1 }));
    assert_eq!(ormrod::rank(4, &[1, 4]), Err(Error::Range { position: 4, n: 4 }));
    assert_eq!(ormrod::rank_deltas(4, &[1, 0]), Err(Error::Deltas));
    assert_eq!(ormrod::rank_deltas(4, &[u32::MAX, 2]), Err(Error::Deltas));
    assert_eq!(ormrod::Table::new(3, 4).unwrap_err(), Error::Parameters { n: 3, t: 4 });
    assert_eq!(ormrod::Table::new(u32::MAX, 1 << 31).unwrap_err(), Error::TableTooLarge);
}

#[test]
fn golomb_codewords_follow_the_definition() {
    let three = NonZeroU32::new(3).unwrap();
    // 00, 010, 011, 100, 1010, 1011, 1100
    let code = golomb::encode(&[0, 1, 2, 3, 4, 5, 6], three);
    assert_eq!(code, [0b0001_0011, 0b1001_0101, 0b0111_1000]);
    assert_eq!(golomb::encode(&[0, 1, 3], NonZeroU32::MIN), [0b0101_1100]);
    assert_eq!(golomb::decode(&code, three, 8), Err(Error::Golomb));
    assert_eq!(golomb::decode(&[0xff; 9], NonZeroU32::MAX, 1), Err(Error::Golomb));
    assert_eq!([0.9, 0.5, 0.01, 0.0].map(|p| golomb::modulus(p).get()), [1, 1, 69, u32::MAX]);
}

#[test]
fn golomb_round_trips() {
    let runs: Vec<u32> = random_bytes(5, 300).into_iter().map(u32::from).collect();
    for d in (1..70).chain([1 << 31, u32::MAX]).filter_map(NonZeroU32::new) {
        assert_eq!(golomb::decode(&golomb::encode(&runs, d), d, runs.len()).unwrap(), runs);
    }
}
