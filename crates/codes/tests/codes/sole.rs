//! SOLE, its tight form and LOSE, in blocks, in place and on bytes.

use std::collections::HashSet;
use std::io::{self, Read};

use nieder_codes::sole::{self, Code, Decoder, Editor, Encoder, Variant};
use nieder_codes::{BigUint, Error, Form};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const VARIANTS: [Variant; 3] = [Variant::Sole, Variant::Tight, Variant::Lose];

fn big(blocks: &[u64]) -> Vec<BigUint> {
    blocks.iter().map(|&block| block.into()).collect()
}

/// Every variant at each of the `widths` that it allows.
fn codes(widths: &[u32]) -> impl Iterator<Item = (Variant, u32, Code)> {
    let all = VARIANTS.into_iter().flat_map(|variant| widths.iter().map(move |&w| (variant, w)));
    all.filter(|&(variant, width)| variant != Variant::Tight || width >= 5)
        .map(|(variant, width)| (variant, width, Code::new(variant, width).unwrap()))
}

fn block(rng: &mut ChaCha8Rng, width: u32) -> BigUint {
    let mut bytes = vec![[0, 0xff][rng.random_range(0..2)]; width.div_ceil(8) as usize];
    if rng.random() {
        rng.fill_bytes(&mut bytes);
    }
    BigUint::from_bytes_be(&bytes) >> (width.wrapping_neg() % 8)
}

fn size_in_one_run(variant: Variant, n: usize) -> usize {
    match variant {
        Variant::Sole => n + 3 - n % 2,
        Variant::Tight => (n + 1).max(3),
        _ => n + 2 + n % 2,
    }
}

#[test]
fn the_papers_example() {
    let code = Code::new(Variant::Sole, 5).unwrap();
    assert_eq!(code.encode(&big(&[5, 7, 31])).unwrap(), big(&[12, 3, 26, 6, 1]));
    assert_eq!(code.decode(&big(&[12, 3, 26, 6, 1])).unwrap(), big(&[5, 7, 31]));
}

#[test]
fn the_same_message_in_the_other_variants() {
    // Tight: (31 · 34 + 7) = 44 · 24 + 5, and 44 = 32 + 12 has the final bit 1, so EOF is 33.
    // (33 · 34 + 5) = 35 · 32 + 7, and 5 · 40 + 35 = 7 · 32 + 11.
    let tight = Code::new(Variant::Tight, 5).unwrap();
    assert_eq!(tight.encode(&big(&[5, 7, 31])).unwrap(), big(&[7, 11, 7, 12]));
    // LOSE: (31 · 33 + 7) = 33 · 31 + 7, and 7 · 33 + 5 = 7 · 32 + 12.
    // (32 · 33 + 32) = 40 · 27 + 8, and 8 · 37 + 33 = 10 · 32 + 9. Last, 40 = 1 · 32 + 8.
    let lose = Code::new(Variant::Lose, 5).unwrap();
    assert_eq!(lose.encode(&big(&[5, 7, 31])).unwrap(), big(&[12, 7, 9, 10, 8, 1]));
}

#[test]
fn round_trips_at_any_width_and_adds_a_block_a_run() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (variant, width, code) in codes(&[2, 3, 4, 5, 6, 7, 8, 11, 32, 63, 64, 65, 128, 521]) {
        for n in (0..70usize).flat_map(|n| [n; 3]) {
            let message: Vec<_> = (0..n).map(|_| block(&mut rng, width)).collect();
            let encoded = code.encode(&message).unwrap();
            assert_eq!(code.decode(&encoded).unwrap(), message, "{variant:?} {width} {n}");

            let before_eof = if variant == Variant::Tight { n.saturating_sub(2) } else { n };
            let run = code.run_blocks() as usize;
            let (full_runs, rest) = (before_eof / run, n - before_eof / run * run);
            assert_eq!(encoded.len(), full_runs * (run + 1) + size_in_one_run(variant, rest));
        }
    }
}

#[test]
fn one_run_reaches_the_papers_limits() {
    for width in 5..=100 {
        let run = |variant| Code::new(variant, width).unwrap().run_blocks();
        // SOLE: n blocks and EOF for B ≥ 2n², n odd. Tight: n − 2 blocks and EOF for B ≥ 4n².
        assert!(run(Variant::Sole) > ((1u128 << (width - 1)).isqrt() as u64 - 1) | 1);
        assert!(run(Variant::Tight) > (1u128 << (width - 2)).isqrt() as u64 - 2);
    }
    assert_eq!(Code::new(Variant::Sole, 32).unwrap().run_blocks(), 46_340);
}

/// These decide the bytes of every stream past 16 GiB, which no frozen sample can hold.
#[test]
fn the_run_lengths_of_files_never_change() {
    let runs = [Variant::Sole, Variant::Tight, Variant::Lose]
        .map(|variant| Code::new(variant, 64).unwrap().run_blocks());
    assert_eq!(runs, [3_037_000_500, 2_147_483_648, 3_037_000_501]);
}

/// Walks the tree of all strings of blocks: the leaves are exactly the codes of distinct messages.
#[test]
fn the_decoder_accepts_exactly_the_codes() {
    struct Walk {
        code: Code,
        base: u64,
        depth: usize,
        messages: HashSet<Vec<BigUint>>,
    }
    fn walk(all: &mut Walk, decoder: &Decoder, input: &[BigUint], output: &[BigUint]) {
        if decoder.is_finished() {
            assert_eq!(all.code.encode(output).unwrap(), input);
            assert!(all.messages.insert(output.to_vec()));
        } else if input.len() < all.depth {
            for block in (0..all.base).map(BigUint::from) {
                let (mut decoder, mut output) = (decoder.clone(), output.to_vec());
                if decoder.push(block.clone(), &mut output).is_ok() {
                    walk(all, &decoder, &[input, &[block]].concat(), &output);
                }
            }
        }
    }
    for (variant, width, depth, longest) in
        [(Variant::Sole, 2, 9, 5), (Variant::Lose, 2, 8, 5), (Variant::Tight, 5, 4, 3)]
    {
        let (code, base) = (Code::new(variant, width).unwrap(), 1 << width);
        let mut all = Walk { code: code.clone(), base, depth, messages: HashSet::new() };
        walk(&mut all, &Decoder::new(code), &[], &[]);
        assert_eq!(all.messages.len() as u64, (0..=longest).map(|n| base.pow(n)).sum::<u64>());
    }
}

#[test]
fn encoder_and_decoder_lag_by_a_few_blocks() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (_, width, code) in codes(&[8, 64]) {
        let (mut encoder, mut decoder) = (Encoder::new(code.clone()), Decoder::new(code));
        let (mut wire, mut back) = (Vec::new(), Vec::new());
        for sent in 1..200 {
            encoder.push(block(&mut rng, width), &mut wire).unwrap();
            wire.drain(..).for_each(|block| decoder.push(block, &mut back).unwrap());
            assert!(back.len() + 5 >= sent);
        }
    }
}

#[test]
fn bad_arguments_are_errors() {
    assert!(Code::new(Variant::Sole, 1).is_err() && Code::new(Variant::Tight, 4).is_err());
    let code = Code::new(Variant::Sole, 5).unwrap();
    assert!(matches!(code.encode(&big(&[32])), Err(Error::OutOfRange(_))));
    assert!(matches!(code.decode(&big(&[32])), Err(Error::OutOfRange(_))));
    let mut editor = Editor::new(code.clone());
    assert!(editor.push(32u8.into()).is_err() && editor.get(0).is_err());
    assert!(editor.set(0, 1u8.into()).is_err() && editor.pop().is_none());
    let bytes = editor.as_bytes();
    assert!(matches!(Editor::open(code.clone(), bytes[..1].to_vec()), Err(Error::CutOff)));
    assert!(matches!(Editor::open(code, [bytes, &[0]].concat()), Err(Error::TrailingData)));
}

fn packed(blocks: &[BigUint], width: u32) -> Vec<u8> {
    let bits = blocks.len() * width as usize;
    let number = blocks.iter().fold(BigUint::from(1u8), |high, block| (high << width) + block);
    (number << (bits.wrapping_neg() % 8)).to_bytes_be()[1..].to_vec()
}

#[test]
fn edits_in_place_give_the_code_of_the_edited_message() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (_, width, code) in codes(&[2, 5, 6, 9, 64, 130]) {
        let (mut editor, mut message) = (Editor::new(code.clone()), Vec::new());
        for round in 0..500 {
            let new = block(&mut rng, width);
            if rng.random_bool(if round < 200 { 0.65 } else { 0.35 }) {
                editor.push(new.clone()).unwrap();
                message.push(new);
            } else {
                assert_eq!(editor.pop(), message.pop());
            }
            if !message.is_empty() {
                let index = rng.random_range(0..message.len());
                assert_eq!(editor.get(index as u64).unwrap(), message[index]);
                message[index] = block(&mut rng, width);
                editor.set(index as u64, message[index].clone()).unwrap();
            }
            assert_eq!(editor.as_bytes(), packed(&code.encode(&message).unwrap(), width));
            if round % 50 == 0 {
                editor = Editor::open(code.clone(), editor.as_bytes().to_vec()).unwrap();
            }
            assert_eq!(editor.len(), message.len() as u64);
        }
    }
}

#[test]
fn a_change_rewrites_four_neighbouring_blocks() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for (_, width, code) in codes(&[8]) {
        let mut editor = Editor::new(code);
        (0..300).for_each(|_| editor.push(block(&mut rng, width)).unwrap());
        for index in 0..296 {
            let before = editor.as_bytes().to_vec();
            editor.set(index, editor.get(index).unwrap() ^ BigUint::from(0x55u8)).unwrap();
            let changed: Vec<_> =
                (0..before.len()).filter(|&at| before[at] != editor.as_bytes()[at]).collect();
            assert!(changed[changed.len() - 1] - changed[0] < 4);
        }
    }
}

/// Gives at most so many bytes a read, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(buffer)
    }
}

#[test]
fn byte_streams_are_the_64_bit_code_of_the_padded_bytes() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let data = packed(&Vec::from_iter((0..2000).map(|_| block(&mut rng, 64))), 64).repeat(20);
    for (variant, _, code) in codes(&[64]) {
        for len in (0..70).chain([131_064, 131_072, 131_081, 300_000]) {
            let mut padded = [&data[..len], &[0x80]].concat();
            padded.resize(padded.len().next_multiple_of(8), 0);
            let blocks = code.encode(&Vec::from_iter(padded.chunks(8).map(BigUint::from_bytes_be)));
            let expected = Vec::from_iter(blocks.unwrap().chunks(1).flat_map(|b| packed(b, 64)));
            for chunk in [13, usize::MAX] {
                let (mut encoded, mut back) = (Vec::new(), Vec::new());
                let input = Trickle(&data[..len], chunk);
                sole::encode(variant, Form::Binary, input, &mut encoded).unwrap();
                assert!(encoded == expected, "{variant:?} {len} {chunk}");
                sole::decode(variant, Form::Binary, Trickle(&encoded, chunk), &mut back).unwrap();
                assert!(back == data[..len], "{variant:?} {len} {chunk}");
            }
        }
    }
}

#[test]
fn every_cut_and_every_extension_is_an_error() {
    for (variant, form) in VARIANTS.into_iter().flat_map(|v| [(v, Form::Binary), (v, Form::Digits)])
    {
        let decode = |code: &[u8]| sole::decode(variant, form, code, io::sink());
        for len in [0, 8, 16, 41, 48] {
            let mut code = Vec::new();
            sole::encode(variant, form, &vec![0; len][..], &mut code).unwrap();
            code.truncate(code.len() - usize::from(form == Form::Digits));
            decode(&code).unwrap();
            assert!(matches!(decode(&[]), Err(Error::Empty)));
            for cut in 1..code.len() {
                assert!(matches!(decode(&code[..cut]), Err(Error::CutOff)), "{variant:?} {cut}");
            }
            for extra in [1, 8, 64, 128] {
                let longer = [&code[..], &vec![b'0'; extra]].concat();
                assert!(matches!(decode(&longer), Err(Error::TrailingData)));
            }
        }
    }
}

#[test]
fn a_damaged_stream_is_an_error_or_the_code_of_another_message() {
    for variant in VARIANTS {
        for message in [&[0; 45][..], &[0xff; 50], b"", b"seventeen letters"] {
            let mut code = Vec::new();
            sole::encode(variant, Form::Binary, message, &mut code).unwrap();
            for bit in 0..8 * code.len() {
                let (mut damaged, mut back, mut again) = (code.clone(), Vec::new(), Vec::new());
                damaged[bit / 8] ^= 1 << (bit % 8);
                if sole::decode(variant, Form::Binary, &damaged[..], &mut back).is_ok() {
                    sole::encode(variant, Form::Binary, &back[..], &mut again).unwrap();
                    assert_eq!(again, damaged);
                }
            }
        }
    }
}
