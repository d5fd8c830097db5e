//! Round trips, the choice of method, and damaged input, through the public API.

use std::io::{self, Read, Write};

use nieder_compress::{Error, compress, decompress};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const BLOCK: usize = 4 << 20;
const SIGNATURE: usize = 5;
const HEADER: usize = 13;

const STORED: u8 = 0;
const PLAIN: u8 = 1;
const DICTIONARY: u8 = 2;

const PROSE: &str = "Nobody in the village remembered who had planted the orchard, although \
    everyone agreed that the apples were better before. The SCHOOLMASTER kept a café of sorts \
    under the largest tree, and explained this to visitors whether they listened or not.\n";

fn pack(data: &[u8], threads: usize) -> Vec<u8> {
    let mut packed = Vec::new();
    compress(data, &mut packed, threads).unwrap();
    packed
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut data = Vec::new();
    decompress(packed, &mut data, 2).map(|()| data)
}

#[track_caller]
fn round_trip(data: &[u8]) -> Vec<u8> {
    let packed = pack(data, 2);
    assert!(unpack(&packed).unwrap() == data, "{} bytes", data.len());
    assert!(packed.len() <= data.len() + SIGNATURE + HEADER * (1 + data.len() / BLOCK));
    packed
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    ChaCha8Rng::seed_from_u64(len as u64).fill_bytes(&mut bytes);
    bytes
}

fn repeated(pattern: &[u8], len: usize) -> Vec<u8> {
    pattern.iter().copied().cycle().take(len).collect()
}

fn squares(count: u32) -> Vec<u8> {
    (0..count).flat_map(|n| format!("{} ", n * n).into_bytes()).collect()
}

/// The blocks of a single stream, each with its header.
fn blocks(packed: &[u8]) -> Vec<&[u8]> {
    let mut rest = &packed[SIGNATURE..];
    std::iter::from_fn(|| {
        let len = u32::from_le_bytes(*rest.get(5..)?.first_chunk()?);
        rest.split_off(..HEADER + len as usize)
    })
    .collect()
}

#[test]
fn every_short_length_returns() {
    for len in 0..=PROSE.len() {
        round_trip(&PROSE.as_bytes()[..len]);
        round_trip(&noise(len));
        round_trip(&vec![0xff; len]);
    }
}

#[test]
fn mixtures_of_prose_runs_and_noise_return() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let mut data = Vec::new();
        for _ in 0..rng.random_range(1..20) {
            let len = rng.random_range(0..PROSE.len());
            match rng.random_range(0..4) {
                0 => data.extend(noise(len / 4)),
                1 => data.extend(vec![rng.random::<u8>(); len]),
                _ => data.extend(&PROSE.as_bytes()[len..]),
            }
        }
        round_trip(&data);
    }
}

#[test]
fn lengths_around_a_stride_and_a_block_return() {
    for len in [1 << 17, 2 << 17, BLOCK].into_iter().flat_map(|len| [len - 1, len, len + 1]) {
        let packed = round_trip(&repeated(b"0120", len));
        assert!(packed.len() < 300);
        assert_eq!(blocks(&packed).len(), 1 + len / BLOCK);
    }
}

#[test]
fn a_whole_block_can_be_one_run() {
    assert!(round_trip(&vec![0; BLOCK]).len() < 300);
}

#[test]
fn the_method_suits_the_content() {
    let method = |data: &[u8]| round_trip(data)[SIGNATURE];
    assert_eq!(method(PROSE.as_bytes()), DICTIONARY);
    assert_eq!(method(&squares(500)), PLAIN);
    assert_eq!(method(&noise(1000)), STORED);
    assert_eq!(method(&noise(1 << 20)), STORED);
    // As even a spread as noise has, but far from incompressible.
    assert!(round_trip(&repeated(&noise(1 << 19), 1 << 20)).len() < 700_000);
}

#[test]
fn the_dictionary_is_skipped_where_it_shortens_the_text_but_not_the_result() {
    // Random letters now and then spell a word, whose code only hides their simple law.
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let letters = (0..20_000).map(|_| b"eatsr "[rng.random_range(0..6)]);
    assert_eq!(round_trip(&letters.collect::<Vec<u8>>())[SIGNATURE], PLAIN);
}

#[test]
fn any_thread_count_gives_the_same_bytes() {
    let data = [repeated(PROSE.as_bytes(), BLOCK), vec![7; BLOCK], noise(5000)].concat();
    let packed = round_trip(&data);
    let methods: Vec<u8> = blocks(&packed).iter().map(|block| block[0]).collect();
    assert_eq!(methods, [DICTIONARY, PLAIN, STORED]);
    for threads in [0, 1, usize::MAX] {
        assert!(pack(&data, threads) == packed, "{threads} threads");
    }
}

#[test]
fn every_flipped_bit_and_every_cut_is_an_error() {
    for data in [PROSE.as_bytes(), &squares(100), &noise(20), &[]] {
        let packed = pack(data, 1);
        for bit in 0..8 * packed.len() {
            let mut damaged = packed.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let mut output = Vec::new();
            assert!(decompress(&damaged[..], &mut output, 1).is_err(), "bit {bit}");
            assert!(output.is_empty(), "bit {bit}");
        }
        for len in 1..packed.len() {
            assert!(matches!(unpack(&packed[..len]), Err(Error::CutOff)), "{len} bytes");
        }
    }
}

#[test]
fn random_payloads_are_errors() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..3000 {
        let method = rng.random_range(PLAIN..=DICTIONARY);
        let mut payload = match round % 3 {
            0 => vec![rng.random_range(0..2) * 0xff; rng.random_range(0..200)],
            _ => noise(rng.random_range(0..200)),
        };
        let len = payload.len() as u32 + rng.random_range(1..3000);
        if method == DICTIONARY && payload.len() >= 4 {
            payload[..4].copy_from_slice(&rng.random_range(0..len).to_le_bytes());
        }
        let fields = [len, payload.len() as u32, 0].map(u32::to_le_bytes);
        let file = [b"\x89NIZ\x01", &[method][..], fields.as_flattened(), &payload].concat();
        assert!(matches!(unpack(&file), Err(Error::Damaged { offset: 5, .. })), "round {round}");
    }
}

#[test]
fn lost_repeated_and_swapped_blocks_are_errors() {
    let data = [vec![1; BLOCK], vec![2; BLOCK], vec![3; 10]].concat();
    let packed = pack(&data, 2);
    let blocks = blocks(&packed);
    for (order, good) in [(&[0, 1][..], 2), (&[0, 2], 1), (&[0, 0, 1, 2], 1), (&[1, 0, 2], 0)] {
        let mut file = packed[..SIGNATURE].to_vec();
        file.extend(order.iter().flat_map(|&i| blocks[i]));
        let mut output = Vec::new();
        assert!(decompress(&file[..], &mut output, 4).is_err(), "{order:?}");
        assert!(output == data[..good * BLOCK], "{order:?}");
    }
}

#[test]
fn streams_may_stand_end_to_end_but_nothing_else_may_follow() {
    let (first, second) = (pack(PROSE.as_bytes(), 1), pack(b"more", 1));
    assert_eq!(unpack(&[&first[..], &second].concat()).unwrap(), format!("{PROSE}more").as_bytes());
    let error = unpack(&[&first[..], b"\n"].concat()).unwrap_err();
    assert!(matches!(error, Error::TrailingData { offset, .. } if offset == first.len() as u64));
}

#[test]
fn a_wrong_start_is_named() {
    assert!(matches!(unpack(b""), Err(Error::Empty)));
    assert!(matches!(unpack(PROSE.as_bytes()), Err(Error::NotCompressed)));
    assert!(matches!(unpack(b"\x89NIZ\x02"), Err(Error::NewerVersion(2))));
    let utf16 = b"\xff\xfe\xeb\0N\0I\0Z\0\x01\0\x02\0";
    for start in [&utf16[..], "\u{feff}\u{fffd}NIZ\x01".as_bytes(), b"?NIZ\x01"] {
        assert!(matches!(unpack(start), Err(Error::Mangled)));
    }
}

/// Gives one byte at a time, and fails where its bytes end.
struct Failing<'a>(&'a [u8]);

impl Read for Failing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_exact(&mut buffer[..1]).map(|()| 1)
    }
}

#[test]
fn failures_of_the_reader_and_the_writer_are_told_apart() {
    let packed = pack(PROSE.as_bytes(), 1);
    assert!(matches!(compress(Failing(b"text"), io::sink(), 2), Err(Error::Read(_))));
    assert!(matches!(decompress(Failing(&packed[..30]), io::sink(), 2), Err(Error::Read(_))));

    // A buffer hides the lack of room until it is flushed.
    fn full() -> impl Write + Send {
        io::BufWriter::new(io::Cursor::new([0; 10]))
    }
    assert!(matches!(compress(PROSE.as_bytes(), full(), 2), Err(Error::Write(_))));
    assert!(matches!(decompress(&packed[..], full(), 2), Err(Error::Write(_))));
}
