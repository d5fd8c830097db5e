//! The three codecs against the reference, the pinned vectors and themselves.

use crate::common::{all_words, messages, reference, reference_words, wide};
use nieder_constant_weight::{Codec, Decoder, Encoder, Error, Kind};
use nieder_reference::bits::to_bytes_msb;

#[test]
fn pinned_vectors_hold_for_the_crate_and_the_reference() {
    let lines: Vec<_> = include_str!("../../../../kat/constant-weight.jsonl").lines().collect();
    assert_eq!(lines.len(), 45);
    for line in lines {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        let [n, t] = ["n", "t"].map(|name| row[name].as_u64().unwrap() as usize);
        let kind = row["codec"].as_str().unwrap().parse().unwrap();
        let input = hex::decode(row["input"].as_str().unwrap()).unwrap();
        let words: Vec<Vec<u32>> = serde_json::from_value(row["words"].clone()).unwrap();
        let codec = Codec::new(kind, n, t).unwrap();
        assert_eq!(codec.encode(&input), words, "{codec:?}");
        assert_eq!(reference_words(kind, n, t, &input), words, "{codec:?}");
        assert_eq!(codec.decode(&words, input.len()).unwrap(), input, "{codec:?}");
    }
}

/// Each word has a spelling that reads back as that word, and Kraft's sum is 1: so the spellings
/// are a complete prefix code.
#[test]
fn small_codes_are_bijections() {
    for &kind in Kind::ALL {
        for (n, t) in (2..=12).flat_map(|n| (1..n).map(move |t| (n, t))) {
            let (codec, mut kraft) = (Codec::new(kind, n, t).unwrap(), 0);
            for word in all_words(n as u32, t as u32) {
                let bits = reference(kind).bits(n, &wide(&word));
                let bytes = to_bytes_msb(&bits);
                let mut decoder = Decoder::new(&codec, None);
                decoder.push(&word).unwrap();
                assert_eq!(decoder.finish().unwrap(), bytes, "{codec:?} {word:?}");
                assert_eq!(codec.encode(&bytes)[0], word, "{codec:?}");
                kraft += 1u64 << (40 - bits.len());
            }
            assert_eq!(kraft, 1 << 40, "{codec:?}");
        }
    }
}

#[test]
fn any_size_and_any_input_match_the_reference() {
    // Among them: ranks of exactly 64 and 65 bits, dense words, and sizes beyond the table.
    let sizes = [(2, 1), (67, 33), (68, 34), (100, 99), (300, 200), (1000, 1), (2048, 93)];
    for (n, t) in sizes.into_iter().chain([
        (16, 2),
        (2960, 56),
        (3488, 64),
        (6960, 119),
        (8192, 14),
        (65536, 10),
        (65536, 40),
        (1 << 24, 5),
        (u32::MAX as usize / 2, 2),
    ]) {
        for &kind in Kind::ALL {
            let codec = Codec::new(kind, n, t).unwrap();
            for message in messages(n as u64, 150) {
                let words = codec.encode(&message);
                assert_eq!(words, reference_words(kind, n, t, &message), "{codec:?}");
                assert_eq!(codec.decode(&words, message.len()).unwrap(), message, "{codec:?}");
            }
        }
    }
}

#[test]
fn the_largest_length_round_trips() {
    for &kind in Kind::ALL {
        for t in [1, 2, 7] {
            let codec = Codec::new(kind, u32::MAX as usize, t).unwrap();
            for message in messages(1, 100) {
                assert_eq!(
                    codec.decode(&codec.encode(&message), 100).unwrap(),
                    message,
                    "{codec:?}"
                );
            }
        }
    }
}

#[test]
fn streams_agree_with_whole_messages() {
    for &kind in Kind::ALL {
        let codec = Codec::new(kind, 1024, 50).unwrap();
        for (message, piece) in messages(2, 700).into_iter().zip([1, 7, 35, 36, 700]) {
            let (mut encoder, mut words) = (Encoder::new(&codec), Vec::new());
            for bytes in message.chunks(piece).map(Some).chain([None]) {
                match bytes {
                    Some(bytes) => encoder.push(bytes),
                    None => encoder.close(),
                }
                while let Some(word) = encoder.next_word() {
                    words.push(word.to_vec());
                }
            }
            assert_eq!(words, codec.encode(&message));

            let (mut decoder, mut output) = (Decoder::new(&codec, Some(700)), Vec::new());
            for word in &words {
                decoder.push(word).unwrap();
                decoder.take(&mut output);
            }
            assert!(output.len() > 600);
            output.extend(decoder.finish().unwrap());
            assert_eq!(output, message);
        }
    }
}

#[test]
fn words_that_no_message_gives_are_refused() {
    for &kind in Kind::ALL {
        let codec = Codec::new(kind, 256, 3).unwrap();
        let decode = |words: &[&[u32]], len| codec.decode(words, len).unwrap_err();
        assert_eq!(decode(&[&[1, 2]], 1), Error::Weight { expected: 3, found: 2 });
        assert_eq!(decode(&[&[1, 5, 5]], 1), Error::Order { previous: 5, position: 5 });
        assert_eq!(decode(&[&[1, 5, 256]], 1), Error::Range { position: 256, n: 256 });
        assert_eq!(decode(&[&[9, 77, 200]], 1), Error::Padding);
        assert_eq!(decode(&[&[0, 1, 2]], 4), Error::TooFewWords);
        assert_eq!(decode(&[&[0, 1, 2], &[0, 1, 2]], 1), Error::TooManyWords);
        assert_eq!(decode(&[&[0, 1, 2]], 0), Error::TooManyWords);
        assert!(codec.encode(&[]).is_empty());
        for (n, t) in [(0, 0), (5, 0), (5, 5), (5, 6)] {
            assert_eq!(Codec::new(kind, n, t).unwrap_err(), Error::Parameters { n, t });
        }
    }
}
