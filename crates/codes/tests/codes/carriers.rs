//! Lemma 4 and the two theorems built on it.

use std::collections::HashSet;
use std::io;

use nieder_codes::{BigUint, Carrier, Error, Form, SuccinctVec, prefix_free};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[test]
fn a_carrier_is_injective_and_refuses_other_pairs() {
    for (x_range, y_range) in (1..60u128).flat_map(|x| (1..20u128).map(move |y| (x, y))) {
        let carrier = Carrier::new(x_range, y_range).unwrap();
        let mut images = HashSet::new();
        for (x, y) in (0..x_range).flat_map(|x| (0..y_range).map(move |y| (x, y))) {
            let (memory, spill) = carrier.encode(x, y).unwrap();
            assert!(memory >> carrier.memory_bits() == 0 && spill < *carrier.spill_range());
            assert_eq!(
                (carrier.decode_x(&memory, spill).unwrap(), carrier.decode_y(&memory)),
                (x, y)
            );
            assert!(images.insert((memory, spill)));
        }
        for memory in 0..=1 << carrier.memory_bits() {
            for spill in 0..=*carrier.spill_range() {
                let decodes = carrier.decode_x(&memory, spill).is_ok();
                assert_eq!(decodes, images.contains(&(memory, spill)));
            }
        }
        assert!(carrier.encode(x_range, 0).is_err() && carrier.encode(0, y_range).is_err());
    }
}

#[test]
fn a_carrier_keeps_the_lemmas_bounds() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20_000 {
        let [x, y] =
            [(); 2].map(|()| u128::from(rng.random::<u64>() >> rng.random_range(0..64)) + 1);
        let carrier = Carrier::new(x, y).unwrap();
        let (capacity, root) = ((1u128 << carrier.memory_bits()) as f64, (x as f64).sqrt());
        let spill = *carrier.spill_range() as f64;
        assert!(spill <= 1.5 * root + 1.0 && capacity <= 3.0 * y as f64 * root);
        assert!((capacity * spill / (x as f64 * y as f64)).log2() < 7.0 / root);
    }
    assert!(Carrier::new(0u128, 1).is_err() && Carrier::new(u128::MAX, 1).is_err());
    assert!(Carrier::new(1u128 << 84, 1 << 84).is_ok() && Carrier::new(4, 1u128 << 127).is_err());
    let wide = Carrier::new(BigUint::from(10u8).pow(100), BigUint::from(3u8).pow(200)).unwrap();
    let (x, y) = (BigUint::from(7u8).pow(117), BigUint::from(5u8).pow(136));
    let (memory, spill) = wide.encode(x.clone(), y.clone()).unwrap();
    assert_eq!((wide.decode_x(&memory, spill).unwrap(), wide.decode_y(&memory)), (x, y));
}

const ALPHABETS: [u64; 11] =
    [1, 2, 3, 5, 10, 255, 256, 1_000_003, (1 << 42) + 1, 3 << 61, u64::MAX];

#[test]
fn a_vector_wastes_at_most_one_bit() {
    for alphabet in ALPHABETS {
        let mut messages = BigUint::from(1u8);
        for len in 0..1200 {
            let optimum = (&messages - 1u8).bits();
            let bits = SuccinctVec::new(alphabet, len).unwrap().bits();
            assert!((optimum..=optimum + 1).contains(&bits), "{alphabet} {len}");
            messages *= alphabet;
        }
        let optimum = (3e6 * (alphabet as f64).log2()).ceil() as u64;
        assert!(SuccinctVec::new(alphabet, 3_000_000).unwrap().bits() <= optimum + 1);
    }
}

#[test]
fn a_million_trits_and_digits_waste_nothing_and_need_few_constants() {
    assert_eq!(SuccinctVec::new(3, 1_000_000).unwrap().bits(), 1_584_963);
    assert_eq!(SuccinctVec::new(10, 1_000_000).unwrap().bits(), 3_321_929);
    let constants = |len| SuccinctVec::new(3, len).unwrap().constant_bytes();
    assert!(constants(1 << 24) < 3 * constants(1 << 12));
}

#[test]
fn a_vector_behaves_like_an_array() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for alphabet in ALPHABETS {
        for len in (0..70).chain([100, 333, 1000, 4097]) {
            let (mut vector, mut array) = (SuccinctVec::new(alphabet, len).unwrap(), vec![0; len]);
            for _ in 0..2 * len {
                let index = rng.random_range(0..len);
                assert_eq!(vector.get(index), Some(array[index]));
                array[index] =
                    if rng.random() { alphabet - 1 } else { rng.random_range(0..alphabet) };
                vector.set(index, array[index]).unwrap();
            }
            assert!(vector.set(len, 0).is_err() && vector.set(0, alphabet).is_err());
            assert_eq!(Vec::from_iter((0..).map_while(|index| vector.get(index))), array);
        }
    }
    assert!(SuccinctVec::new(0, 1).is_err() && SuccinctVec::new(3, usize::MAX).is_err());
}

fn encode_bits(bits: &[bool]) -> Vec<u8> {
    let mut code = Vec::new();
    let mut encoder = prefix_free::Encoder::new(Form::Digits, &mut code);
    bits.iter().for_each(|&bit| encoder.push_bit(bit).unwrap());
    let len = encoder.finish().unwrap();
    assert_eq!((code.pop(), code.len() as u64), (Some(b'\n'), len));
    code
}

fn decode_bits(code: &[u8]) -> Result<Vec<bool>, Error> {
    let mut bits = Vec::new();
    let push = |bit| {
        bits.push(bit);
        Ok(())
    };
    prefix_free::decode_bits(Form::Digits, code, push).map(|()| bits)
}

#[test]
fn the_online_code_round_trips_any_bits_and_is_prefix_free() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut codes = Vec::new();
    for len in 0..600 {
        for ones in [0.0, 0.5, 1.0] {
            let bits: Vec<bool> = (0..len).map(|_| rng.random_bool(ones)).collect();
            let code = encode_bits(&bits);
            assert_eq!(decode_bits(&code).unwrap(), bits);
            assert!(matches!(decode_bits(&code[..code.len() - 1]), Err(Error::CutOff)));
            assert!(matches!(decode_bits(&[&code[..], b"0"].concat()), Err(Error::TrailingData)));
            codes.push(code);
        }
    }
    codes.sort();
    codes.dedup();
    assert!(codes.windows(2).all(|pair| !pair[1].starts_with(&pair[0])));
}

#[test]
fn a_damaged_online_code_is_an_error_or_the_code_of_another_message() {
    for len in [0, 9, 16, 17, 40, 150] {
        let code = encode_bits(&Vec::from_iter((0..len).map(|index| index % 3 == 0)));
        for at in 0..code.len() {
            let mut damaged = code.clone();
            damaged[at] ^= 1;
            if let Ok(bits) = decode_bits(&damaged) {
                assert_eq!(encode_bits(&bits), damaged);
            }
        }
    }
    let not_bytes = prefix_free::decode(Form::Digits, &encode_bits(&[true; 9])[..], io::sink());
    assert!(matches!(not_bytes, Err(Error::Damaged(_))));
}

#[test]
fn the_online_codes_overhead_is_log_n_and_a_multiple_of_log_log_n() {
    let mut data = vec![0; 1 << 21];
    ChaCha8Rng::seed_from_u64(4).fill_bytes(&mut data);
    for len in (1..300).chain([4095, 65_535, 65_536, 65_537, 1 << 21]) {
        let (mut code, mut back) = (Vec::new(), Vec::new());
        let bits = prefix_free::encode(Form::Binary, &data[..len], &mut code).unwrap();
        assert_eq!(code.len() as u64, bits.div_ceil(8));
        let n = 8.0 * len as f64;
        assert!(bits as f64 <= n + n.log2() + 2.5 * n.log2().log2() + 7.0, "{len}: {bits}");
        prefix_free::decode(Form::Binary, &code[..], &mut back).unwrap();
        assert!(back == data[..len]);
    }
}
