//! Word lists and the constant-weight codecs: the vector lanes against the plain codecs.
#![no_main]

use std::sync::LazyLock;

use nieder_constant_weight::internal::{STRIPS, StripDecoder, StripEncoder};
use nieder_constant_weight::{Codec, Kind, golomb};
use nieder_fuzz::{accepted, pick, seed, trickle, written};
use nieder_lab::commands::words;
use nieder_simd::Backend;

nieder_fuzz::target!();

/// The data is a word list.
const LIST: u8 = 0;
/// The data is a message.
const MESSAGE: u8 = 1;
/// The data is positions of 16 bits, for the strip decoder.
const POSITIONS: u8 = 2;
/// The data is a Golomb code, after its modulus.
const GOLOMB: u8 = 3;

const SIZES: [(usize, usize); 11] = [
    (2, 1),
    (7, 6),
    (37, 5),
    (256, 2),
    (256, 16),
    (1024, 50),
    (2048, 29),
    (3488, 64),
    (4096, 9),
    (4096, 128),
    (65536, 9),
];

static CODECS: LazyLock<Vec<Codec>> = LazyLock::new(|| {
    let kinds = |(n, t)| Kind::ALL.iter().map(move |&kind| Codec::new(kind, n, t).unwrap());
    SIZES.into_iter().flat_map(kinds).collect()
});

fn seeds() -> Vec<Vec<u8>> {
    let message = b"words \0\0\0\0\0\0 and \xff\xff\xff\xff\xff\xff\xff\xff runs";
    let mut seeds = vec![seed(&[GOLOMB, 0, 9], seed(&[0, 0, 0, 5], message))];
    for (choice, codec) in (0..).zip(&*CODECS) {
        let list = written(|out| words::encode(codec, &message[..], out)).unwrap();
        seeds.push(seed(&[LIST, choice, message.len() as u8], list));
        seeds.push(seed(&[MESSAGE, choice, 9], message));
        let positions = in_strips(codec, &message[..9], 4);
        seeds.push(seed(
            &[POSITIONS, choice, 9],
            Vec::from_iter(positions.iter().flat_map(|&p| (p as u16).to_le_bytes())),
        ));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, choice, len], data) = data.split_first_chunk()?;
    let (codec, step, len) = (pick(&CODECS, choice), len, usize::from(len));
    match mode {
        LIST => {
            let decode = |len| written(|out| words::decode(codec, len, trickle(data, step), out));
            let (padded, exact) = (accepted(decode(None)), accepted(decode(Some(len as u64))));
            assert!(exact.as_ref()?.len() == len && padded.unwrap().starts_with(&exact?));
        }
        MESSAGE => {
            let list = written(|out| words::encode(codec, trickle(data, step), out)).unwrap();
            let back = written(|out| words::decode(codec, Some(data.len() as u64), &list[..], out));
            assert_eq!(back.unwrap(), data);

            let strip_len = data.len().div_ceil(STRIPS).max(len).max(1);
            let strips: Vec<_> = data.chunks(strip_len).map(|strip| codec.encode(strip)).collect();
            let round = |round| strips.iter().filter_map(move |words| words.get(round)).flatten();
            let rounds = strips.iter().map(Vec::len).max().unwrap_or(0);
            let expected: Vec<u32> = (0..rounds).flat_map(round).copied().collect();
            for _ in Backend::in_turn() {
                assert_eq!(in_strips(codec, data, strip_len), expected);
                assert_eq!(from_strips(codec, &expected, data.len(), strip_len).unwrap(), data);
            }
        }
        POSITIONS => {
            let positions = Vec::from_iter(
                data.as_chunks().0.iter().map(|&p| u32::from(u16::from_le_bytes(p))),
            );
            let message = from_strips(codec, &positions, len, 4);
            assert!(Backend::in_turn().all(|_| from_strips(codec, &positions, len, 4) == message));
            assert_eq!(in_strips(codec, &message?, 4), positions);
        }
        GOLOMB => {
            let (modulus, code) = data.split_first_chunk()?;
            let modulus = u32::from_be_bytes(*modulus).try_into().ok()?;
            let runs = accepted(golomb::decode(code, modulus, len))?;
            let again = golomb::encode(&runs, modulus);
            assert!(code.starts_with(&again[..again.len().saturating_sub(1)]));
            assert_eq!(golomb::decode(&again, modulus, len).unwrap(), runs);
        }
        _ => {}
    }
    Some(())
}

fn in_strips(codec: &Codec, message: &[u8], strip_len: usize) -> Vec<u32> {
    let mut encoder = StripEncoder::new(codec, message, strip_len).unwrap();
    std::iter::from_fn(|| encoder.next_round().map(|round| Vec::from_iter(round.positions())))
        .flatten()
        .collect()
}

fn from_strips(codec: &Codec, positions: &[u32], len: usize, strip_len: usize) -> Option<Vec<u8>> {
    let mut decoder = StripDecoder::new(codec, len, strip_len).unwrap();
    accepted(positions.chunks(100).try_for_each(|part| decoder.push(part)))?;
    accepted(written(|out| decoder.finish(out)))
}
