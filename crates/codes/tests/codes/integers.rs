//! The integer codes against their definitions, and on bad input.

use std::io::{self, Read};

use nieder_codes::integer::{Decoder, Encoder, Limits, Scheme};
use nieder_codes::{BigUint, Error, Form};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SFE: [Scheme; 3] =
    [Scheme::DeltaSfeCanonical, Scheme::DeltaSfeIncrement, Scheme::DeltaSfeFlagged];

fn big(values: &[u64]) -> Vec<BigUint> {
    values.iter().map(|&value| value.into()).collect()
}

fn encode(scheme: Scheme, form: Form, values: &[BigUint]) -> Vec<u8> {
    let mut code = Vec::new();
    let mut encoder = Encoder::new(scheme, form, &mut code);
    values.iter().for_each(|value| encoder.push(value).unwrap());
    encoder.finish().unwrap();
    code
}

fn digits(scheme: Scheme, values: &[BigUint]) -> String {
    String::from_utf8(encode(scheme, Form::Digits, values)).unwrap().trim_end().to_owned()
}

fn decode(scheme: Scheme, form: Form, code: impl Read) -> Result<Vec<BigUint>, Error> {
    Decoder::new(scheme, form, code)?.collect()
}

fn gamma(value: &BigUint) -> String {
    format!("{}{value:b}", "0".repeat(value.bits() as usize - 1))
}

fn delta(value: &BigUint) -> String {
    gamma(&value.bits().into()) + &format!("{value:b}")[1..]
}

fn primes() -> impl Iterator<Item = u32> {
    (2..).filter(|&n: &u32| (2..=n.isqrt()).all(|divisor| n % divisor != 0))
}

fn rns(value: &BigUint) -> String {
    let (mut product, mut residues) = (BigUint::from(1u8), Vec::new());
    for prime in primes() {
        let width = prime.next_power_of_two().ilog2() as usize;
        residues.push(format!("{:0width$b}", value % prime));
        product *= prime;
        if product > *value {
            break;
        }
    }
    delta(&residues.len().into()) + &residues.concat()
}

/// Builds the whole SFE code, then erases last bits for as long as it stays prefix-free.
fn truncated_sfe(weights: &[u64]) -> Vec<String> {
    let (total, mut before) = (weights.iter().sum::<u64>(), 0);
    let mut code = Vec::new();
    for weight in weights {
        let len = total.div_ceil(*weight).next_power_of_two().ilog2() as usize + 1;
        code.push(format!("{:0len$b}", ((2 * before + weight) << len) / (2 * total)));
        before += weight;
    }
    for index in 0..code.len() {
        while let Some(bit) = code[index].pop() {
            if code.iter().filter(|word| word.starts_with(&code[index])).count() > 1 {
                code[index].push(bit);
                break;
            }
        }
    }
    code
}

fn delta_sfe(scheme: Scheme, values: &[BigUint]) -> String {
    let (mut known, mut counts, mut code) = (Vec::new(), Vec::new(), String::new());
    for value in values {
        let index = known.iter().position(|&other| other == value);
        let nyt = if scheme == Scheme::DeltaSfeIncrement { 1 + known.len() as u64 } else { 1 };
        let with_nyt = truncated_sfe(&[&[nyt], &counts[..]].concat());
        code += &match (scheme == Scheme::DeltaSfeFlagged, index) {
            (true, None) => delta(&(value + 1u8)),
            (true, Some(index)) => format!("1{}", truncated_sfe(&counts)[index]),
            (false, None) => with_nyt[0].clone() + &delta(value),
            (false, Some(index)) => with_nyt[index + 1].clone(),
        };
        match index {
            Some(index) => counts[index] += 1,
            None => {
                known.push(value);
                counts.push(1);
            }
        }
    }
    code
}

#[test]
fn known_codewords() {
    let list = big(&[1, 2, 5, 17]);
    assert_eq!(digits(Scheme::EliasGamma, &list), "1 010 00101 000010001".replace(' ', ""));
    assert_eq!(digits(Scheme::EliasDelta, &list), "1 0100 01101 001010001".replace(' ', ""));
    let expected = "1,1 0100,0,10 0100,1,10 0101,1,10,010".replace([' ', ','], "");
    assert_eq!(digits(Scheme::DeltaRns, &list), expected);
}

#[test]
fn the_fixed_codes_follow_their_definitions_at_every_boundary() {
    let primorials = primes().scan(BigUint::from(1u8), |product, prime| {
        *product *= prime;
        Some(product.clone())
    });
    let powers = (1..300).map(|bits| BigUint::from(1u8) << bits);
    let edges = primorials.take(120).chain(powers).flat_map(|x| [&x - 1u8, &x + 1u8, x]);
    let values: Vec<_> = (1..2400u32).map(BigUint::from).chain(edges).collect();
    type Definition = fn(&BigUint) -> String;
    let definitions: [(_, Definition); 3] =
        [(Scheme::EliasGamma, gamma), (Scheme::EliasDelta, delta), (Scheme::DeltaRns, rns)];
    for (scheme, definition) in definitions {
        let code = digits(scheme, &values);
        assert!(code == values.iter().map(definition).collect::<String>(), "{scheme:?}");
        assert!(decode(scheme, Form::Digits, code.as_bytes()).unwrap() == values);
    }
}

#[test]
fn delta_sfe_follows_its_definition() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (scheme, range) in SFE.into_iter().flat_map(|s| [1, 2, 3, 8, 50].map(|range| (s, range))) {
        let mut skewed = || rng.random_range(1..=range).min(rng.random_range(1..=range));
        let values = big(&Vec::from_iter((0..300).map(|_| skewed())));
        let code = digits(scheme, &values);
        assert_eq!(code, delta_sfe(scheme, &values));
        assert_eq!(decode(scheme, Form::Digits, code.as_bytes()).unwrap(), values);
    }
}

#[test]
fn huge_integers_and_empty_lists_round_trip() {
    let mut bytes = vec![0; 20_000];
    ChaCha8Rng::seed_from_u64(2).fill_bytes(&mut bytes);
    let huge = BigUint::from_bytes_be(&bytes);
    let values = [huge.clone(), 1u8.into(), &huge >> 77, huge];
    for (&scheme, form) in Scheme::ALL.iter().flat_map(|s| [(s, Form::Binary), (s, Form::Digits)]) {
        for values in [&values[..], &[]] {
            assert!(decode(scheme, form, &encode(scheme, form, values)[..]).unwrap() == values);
        }
    }
}

#[test]
fn delta_sfe_takes_a_hundred_thousand_distinct_values() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let again = (0..100_000).map(|_| rng.random_range(1..=100_000));
    let values = big(&Vec::from_iter((1..=100_000).chain(again)));
    for scheme in SFE {
        let code = encode(scheme, Form::Binary, &values);
        assert!(decode(scheme, Form::Binary, &code[..]).unwrap() == values);
    }
}

#[test]
fn lists_that_end_around_a_frame_boundary_round_trip() {
    // γ(1) is one bit, and a frame holds 2^19.
    let ones = vec![BigUint::from(1u8); (1 << 19) + 1];
    for len in [(1 << 19) - 1, 1 << 19, (1 << 19) + 1] {
        let code = encode(Scheme::EliasGamma, Form::Binary, &ones[..len]);
        assert_eq!(decode(Scheme::EliasGamma, Form::Binary, &code[..]).unwrap().len(), len);
        if len >= 1 << 19 {
            let first_frame = decode(Scheme::EliasGamma, Form::Binary, &code[..14 + (1 << 16)]);
            assert!(matches!(first_frame, Err(Error::CutOff)));
        }
    }
}

#[test]
fn a_file_shows_every_cut_flip_and_extension() {
    for &scheme in Scheme::ALL {
        let code = encode(scheme, Form::Binary, &big(&[9, 1, 9, 1000, 9, 1]));
        let decode = |code: &[u8]| decode(scheme, Form::Binary, code);
        assert!(matches!(decode(&[]), Err(Error::Empty)));
        assert!((1..code.len()).all(|cut| matches!(decode(&code[..cut]), Err(Error::CutOff))));
        assert!(matches!(decode(&[&code[..], &[0]].concat()), Err(Error::TrailingData)));
        for bit in 0..8 * code.len() {
            let mut damaged = code.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(decode(&damaged).is_err());
        }
    }
}

#[test]
fn any_bits_are_an_error_or_the_code_of_what_they_decode_to() {
    for &scheme in Scheme::ALL {
        let mut accepted = 0;
        for number in 2..1u32 << 12 {
            let code = &format!("{number:b}")[1..];
            if let Ok(values) = decode(scheme, Form::Digits, code.as_bytes()) {
                assert_eq!(digits(scheme, &values), code);
                accepted += 1;
            }
        }
        assert!((20..4000).contains(&accepted), "{scheme:?} {accepted}");
    }
}

#[test]
fn endless_zeros_and_huge_claims_meet_the_limit() {
    let claim = gamma(&BigUint::from(1u64 << 60));
    for &scheme in Scheme::ALL {
        let too_large = |start: &str, digit| {
            let code = start.as_bytes().chain(io::repeat(digit));
            let first = Decoder::new(scheme, Form::Digits, code).unwrap().next();
            matches!(first, Some(Err(Error::IntegerTooLarge(_))))
        };
        assert!(too_large("", b'0'));
        // The other schemes read this γ codeword as a size.
        assert_eq!(too_large(&claim, b'1'), scheme != Scheme::EliasGamma);
    }
}

#[test]
fn encoder_and_decoder_share_their_limits() {
    let mut limits = Limits::default();
    (limits.integer_bits, limits.distinct_values, limits.distinct_bits) = (20, 3, 45);
    let (largest, too_large) = ((1 << 20) - 1, 1 << 20);
    for &scheme in Scheme::ALL {
        let remembers = SFE.contains(&scheme);
        for (values, last_fits) in [
            (&[largest, 1, 2, largest][..], true),
            (&[1, too_large], false),
            (&[1, 2, 3, 4], !remembers),
            (&[largest, largest - 1, largest - 2], !remembers),
        ] {
            let (values, mut code) = (big(values), Vec::new());
            let fitting = &values[..values.len() - usize::from(!last_fits)];
            let mut encoder = Encoder::new(scheme, Form::Binary, &mut code).with_limits(limits);
            assert!(matches!(encoder.push(&BigUint::ZERO), Err(Error::Zero)));
            let taken = values.iter().filter(|value| encoder.push(value).is_ok()).count();
            encoder.finish().unwrap();
            assert_eq!((taken, code), (fitting.len(), encode(scheme, Form::Binary, fitting)));

            let code = encode(scheme, Form::Binary, &values);
            let decoder =
                Decoder::new(scheme, Form::Binary, &code[..]).unwrap().with_limits(limits);
            let results: Vec<_> = decoder.map(|result| result.is_ok()).collect();
            assert_eq!(results, [vec![true; values.len() - 1], vec![last_fits]].concat());
        }
    }
}

#[test]
fn a_code_with_a_hole_is_never_finished() {
    struct FailsOnce(bool);
    impl io::Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            match std::mem::replace(&mut self.0, false) {
                true => Err(io::ErrorKind::WouldBlock.into()),
                false => Ok(bytes.len()),
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut encoder = Encoder::new(Scheme::EliasGamma, Form::Digits, FailsOnce(true));
    assert!(matches!(encoder.push(&(BigUint::from(1u8) << 300_000)), Err(Error::Write(_))));
    assert!(matches!(encoder.push(&1u8.into()), Err(Error::Write(_))));
    assert!(matches!(encoder.finish(), Err(Error::Write(_))));
}
