//! The vector paths against the scalar ones and the reference, on every back end.

use crate::common::{messages, random_bytes, reference_words};
use nieder_constant_weight::internal::{StripDecoder, StripEncoder};
use nieder_constant_weight::{Codec, Decoder, Error, Kind};
use nieder_simd::Backend;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn encode(codec: &Codec, input: &[u8], strip_len: usize) -> Vec<u32> {
    let (mut encoder, mut all) = (StripEncoder::new(codec, input, strip_len).unwrap(), Vec::new());
    while let Some(round) = encoder.next_round() {
        all.extend(round.positions());
    }
    all
}

fn decode(codec: &Codec, words: &[u32], len: usize, strip_len: usize) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut output) = (StripDecoder::new(codec, len, strip_len)?, Vec::new());
    words.chunks(1001).try_for_each(|positions| decoder.push(positions))?;
    decoder.finish(&mut output).map(|()| output)
}

/// Every back end takes `input` to the words that `oracle` gives its strips, in rounds, and back.
fn check(codec: &Codec, input: &[u8], strip_len: usize, oracle: impl Fn(&[u8]) -> Vec<Vec<u32>>) {
    let strips: Vec<_> = input.chunks(strip_len).map(oracle).collect();
    let rounds = 0..strips.iter().map(Vec::len).max().unwrap_or(0);
    let words = rounds.flat_map(|round| strips.iter().filter_map(move |words| words.get(round)));
    let expected: Vec<u32> = words.flatten().copied().collect();
    for backend in Backend::in_turn() {
        assert!(encode(codec, input, strip_len) == expected, "{codec:?} {backend:?}");
        let back = decode(codec, &expected, input.len(), strip_len).unwrap();
        assert!(back == input, "{codec:?} {backend:?}");
    }
}

#[test]
fn every_back_end_gives_the_reference_words() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut sizes = vec![(1024, 50), (2048, 29), (4096, 9), (65536, 9)];
    sizes.extend([(16, 2), (2960, 56), (3488, 64), (6960, 119)]);
    sizes.extend((5..=16).map(|m| (rng.random_range(17..=1 << m), rng.random_range(2..=16))));
    for (n, t) in sizes {
        for &kind in Kind::ALL {
            // A little over a word in each strip. The reference is slow on a large rank.
            let strips = if kind == Kind::Combinatorial && t > 16 { 3 } else { 64 };
            let strip_len = 2 * t;
            let [random, .., runs] = messages(n as u64, strips * strip_len - 1);
            let oracle = |strip: &[u8]| reference_words(kind, n, t, strip);
            let codec = Codec::new(kind, n, t).unwrap();
            check(&codec, &random, strip_len, oracle);
            check(&codec, &runs, strip_len, oracle);
        }
    }
}

#[test]
fn every_back_end_gives_the_scalar_words() {
    let paper = [(1024, 50), (2048, 29), (4096, 9), (65536, 9)];
    let edges =
        [(2, 1), (9, 8), (256, 2), (300, 200), (2048, 93), (65536, 1), (65536, 3), (65536, 128)];
    let others = [(16, 2), (2960, 56), (3488, 64), (6960, 119)];
    for (n, t) in paper.into_iter().chain(edges).chain(others) {
        for &kind in Kind::ALL {
            let codec = Codec::new(kind, n, t).unwrap();
            for (len, strip_len) in [(64 * 97, 97), (33 * 5 - 4, 5), (300, 4096), (0, 1)] {
                for input in messages(t as u64, len) {
                    check(&codec, &input, strip_len, |strip| codec.encode(strip));
                }
            }
        }
    }
}

#[test]
fn many_messages_get_the_words_that_each_gets_alone() {
    let messages =
        Vec::from_iter((0..131).map(|i| random_bytes(i, [0, 0, 1, 40, 7][i as usize % 5])));
    for (n, t) in [(1024, 50), (16, 2), (70_000, 3)] {
        for &kind in Kind::ALL {
            let codec = Codec::new(kind, n, t).unwrap();
            let alone =
                Vec::from_iter(messages.iter().map(|message| codec.encode(message).concat()));
            assert!(Backend::in_turn().all(|_| codec.encode_many(&messages) == alone), "{codec:?}");
        }
    }
    let codec = Codec::new(Kind::Pow2, 65536, 9).unwrap();
    let mixed = [vec![1], random_bytes(1, (1 << 20) + 1), vec![2]];
    assert!(codec.encode_many(&mixed) == mixed.map(|message| codec.encode(&message).concat()));
}

/// A run of neighbouring ones puts a rank just beside a binomial coefficient, where the estimate
/// cannot tell the sides apart, and a short word puts it far below its usual size.
#[test]
fn ranks_beside_a_coefficient_give_their_own_words() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for (n, t) in [(1024, 50), (2048, 93), (8192, 128), (65536, 9), (65536, 24), (65536, 128)] {
        let codec = Codec::new(Kind::Combinatorial, n, t).unwrap();
        for _ in 0..40 {
            let room = (n - t) as u32 >> rng.random_range(0..12);
            let mut zeros = vec![0; rng.random_range(0..t)];
            while zeros.len() < t {
                let len = rng.random_range(zeros.len() + 1..=t);
                zeros.resize(len, rng.random_range(0..=room));
            }
            zeros.sort();
            let word: Vec<u32> = zeros.iter().zip(0..).map(|(zeros, j)| zeros + j).collect();
            let mut decoder = Decoder::new(&codec, None);
            decoder.push(&word).unwrap();
            let input = decoder.finish().unwrap();
            let found = encode(&codec, &input, input.len());
            assert!(found.starts_with(&word), "{codec:?} {word:?}");
        }
    }
}

#[test]
fn mean_bits_are_the_papers() {
    let rows = [
        (1024, 50, [284.0, 282.4, 280.4]),
        (2048, 29, [215.9, 215.0, 213.7]),
        (4096, 9, [89.5, 89.2, 89.1]),
        (65536, 9, [125.5, 125.2, 125.1]),
    ];
    let input = random_bytes(3, 1 << 20);
    for (n, t, means) in rows {
        for (&kind, paper) in Kind::ALL.iter().zip(means) {
            let codec = Codec::new(kind, n, t).unwrap();
            let (mut encoder, mut bits) =
                (StripEncoder::new(&codec, &input, 1 << 14).unwrap(), vec![]);
            while encoder.next_round().is_some() {
                bits.extend(encoder.bits_per_word());
            }
            let mean = bits.iter().sum::<u64>() as f64 / bits.len() as f64;
            assert!((mean - paper).abs() < 0.1, "{codec:?}: {mean}");
        }
    }
}

#[test]
fn wrong_words_and_shapes_are_refused() {
    for &kind in Kind::ALL {
        let codec = Codec::new(kind, 256, 3).unwrap();
        let words = encode(&codec, &random_bytes(4, 640), 10);
        let error = |words: &[u32]| decode(&codec, words, 640, 10).unwrap_err();
        let with = |at: usize, word: [u32; 3]| [&words[..at], &word, &words[at + 3..]].concat();
        assert_eq!(error(&words[..words.len() - 1]), Error::TooFewWords);
        assert_eq!(error(&[&words[..], &[0]].concat()), Error::TooManyWords);
        assert_eq!(error(&with(300, [1, 2, 256])), Error::Range { position: 256, n: 256 });
        assert_eq!(error(&with(189, [7, 7, 9])), Error::Order { previous: 7, position: 7 });
        assert_eq!(decode(&codec, &[9, 77, 200], 1, 10), Err(Error::Padding));
        assert_eq!(decode(&codec, &words, 641, 10), Err(Error::Strips));
        assert_eq!(decode(&codec, &words, 0, 0), Err(Error::Strips));
        assert_eq!(decode(&Codec::new(kind, 65537, 2).unwrap(), &[], 0, 1), Err(Error::Strips));
    }
}
