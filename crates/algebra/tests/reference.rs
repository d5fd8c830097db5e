//! Each step against `nieder-reference`, on every back end.

use nieder_algebra::sliced::Sliced;
use nieder_algebra::{Decoder, Field, Systematic, minimal_polynomial, systematic};
use nieder_reference::bits::{self, to_bytes_lsb};
use nieder_reference::classic::{Irreducible, MatGen, Parameters, PrivateKey, public_key_to_bytes};
use nieder_reference::{field, goppa::Code, polynomial::Polynomial};
use nieder_simd::{Backend, Block, Simd, dispatch};
use rand::{RngExt, SeedableRng, seq::SliceRandom, seq::index::sample};
use rand_chacha::ChaCha8Rng;

fn elements(rng: &mut ChaCha8Rng, m: usize, count: usize) -> Vec<u16> {
    (0..count).map(|_| rng.random_range(0..1u32 << m) as u16).collect()
}

fn word(rng: &mut ChaCha8Rng, n: usize, weight: usize) -> Vec<usize> {
    let mut word = sample(rng, n, weight).into_vec();
    word.sort();
    word
}

/// A code on the whole field, in the order that the constant-time decoder has it. A polynomial
/// with no root is much sooner found than an irreducible one, and serves these steps as well.
fn whole_field_code(rng: &mut ChaCha8Rng, m: usize, t: usize) -> Code {
    let field = field::Field::new(m);
    let support: Vec<u16> = (0..1u16 << m).map(|i| i.reverse_bits() >> (16 - m)).collect();
    loop {
        let g = Polynomial::monic(&elements(rng, m, t));
        if support.iter().all(|&alpha| g.at(&field, alpha) != 0) {
            return Code { field, g, support };
        }
    }
}

#[test]
fn fields() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for m in 3..=16 {
        let (fast, plain) = (Field::new(m), field::Field::new(m));
        let sample = [vec![0, 1], elements(&mut rng, m, 60)].concat();
        for &a in &sample {
            assert_eq!(fast.invert(a), plain.inverse(a), "m = {m}");
            assert!(sample.iter().all(|&b| fast.mul(a, b) == plain.mul(a, b)), "m = {m}");
        }
    }
}

fn check_slices<S: Simd>(f: Sliced<S>, field: Field, a: &[u16], b: &[u16]) {
    let [mut x, mut y, mut out] = [(); 3].map(|()| f.zeros(1));
    f.pack(&mut x, a);
    f.pack(&mut y, b);
    let mut factor = f.factors(1);
    f.invert(&mut out, &x, &mut factor);
    f.expand(&mut factor, &x);
    f.mul_add_by(&mut out, &factor, &y);
    let mut found = a.to_vec();
    f.unpack(&mut found, &out);
    let expected = a.iter().zip(b).map(|(&a, &b)| field.invert(a) ^ field.mul(a, b));
    assert_eq!(found, expected.collect::<Vec<_>>());

    f.mul_by(&mut out, &factor, &y);
    f.mul_add_by(&mut out, &factor, &x);
    f.unpack(&mut found, &out);
    let expected = a.iter().zip(b).map(|(&a, &b)| field.mul(a, a ^ b));
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn every_degree_matches_the_scalar_field() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for field in (3..=16).map(Field::new) {
        let [a, b] = [(); 2].map(|()| [0; 509].map(|_| rng.random_range(0..field.size()) as u16));
        for _ in Backend::in_turn() {
            dispatch!(|s| check_slices(Sliced::new(s, field), field, &a, &b));
        }
    }
}

#[test]
fn mat_gen() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let (mut failures, mut swaps) = (0, 0);
    for (m, n, t) in [(8, 64, 4), (8, 256, 8), (9, 301, 11), (11, 1100, 9), (10, 1024, 49)] {
        let mut whole = whole_field_code(&mut rng, m, t);
        for (mu, nu) in [(0, 0), (32, 64), (0, 0), (32, 64), (0, 0)] {
            whole.support.shuffle(&mut rng);
            let code = Code { support: whole.support[..n].to_vec(), ..whole.clone() };
            // `MatGen` has no use for F(y).
            let p = Parameters {
                field: code.field.clone(),
                n,
                t,
                F: code.g.clone(),
                mu,
                nu,
                pc: false,
            };
            let expected = MatGen(&p, &code).map(|(key, pivots, swapped)| {
                swaps += usize::from(swapped.support != code.support);
                let selection = PrivateKey::column_selection(&p, &pivots);
                (public_key_to_bytes(&key), selection, swapped.support)
            });
            failures += usize::from(expected.is_none());
            for backend in Backend::in_turn() {
                let (g, mut support) = (&code.g.coefficients()[..t], code.support.clone());
                let mut bytes = vec![0; p.mt() * p.k().div_ceil(8)];
                let write = &mut |part: &Systematic| part.write_rows(&mut bytes);
                let found = systematic(Field::new(m), g, &mut support, mu > 0, write)
                    .map(|pivots| (bytes, pivots, support));
                assert!(found == expected, "{m} {n} {t} {backend:?}");
            }
        }
    }
    assert!((1..15).contains(&failures) && swaps > 0);
}

#[test]
fn irreducible() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for name in ["mceliece348864", "mceliece460896", "mceliece6688128", "mceliece6960119"] {
        let p = Parameters::named(name).unwrap();
        let (m, t) = (p.field.m(), p.t);
        let terms = p.F.coefficients()[..t].iter().copied().enumerate().rev();
        let modulus: Vec<_> = terms.filter(|&(_, coefficient)| coefficient != 0).collect();
        // An element of the small field has a minimal polynomial of degree 1.
        let constant = [vec![77], vec![0; t - 1]].concat();
        for (beta, succeeds) in [(elements(&mut rng, m, t), true), (constant, false)] {
            let bytes: Vec<u8> = beta.iter().flat_map(|element| element.to_le_bytes()).collect();
            let expected = Irreducible(&p, &bytes);
            assert_eq!(expected.is_some(), succeeds);
            for backend in Backend::in_turn() {
                let found = minimal_polynomial(Field::new(m), &modulus, &beta);
                assert_eq!(found.map(|g| Polynomial::monic(&g)), expected, "{name} {backend:?}");
            }
        }
    }
}

#[test]
fn the_constant_time_decoder() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    for (m, t) in [(10, 16), (11, 5), (12, 64), (13, 96), (13, 119), (13, 128)] {
        let code = whole_field_code(&mut rng, m, t);
        let decoder = |_| Decoder::new(Field::new(m), &code.g.coefficients()[..t]);
        let decoders: Vec<_> = Backend::in_turn().map(decoder).collect();
        for weight in [0, 1, t - 1, t, t, t + 1, 3 * t] {
            // Position 0 is the element 0, which a recurrence sees only through its length.
            for with_zero in [false, true] {
                let mut ones = word(&mut rng, code.n(), weight);
                ones.iter_mut().take(with_zero.into()).for_each(|first| *first = 0);
                let received = bits::vector(code.n(), &ones);
                let expected = code.decode(&received);
                assert_eq!(expected, (weight == t).then_some(ones));

                let mut blocks = vec![Block::ZERO; code.n() / Block::BITS];
                for (block, bits) in blocks.iter_mut().zip(received.chunks(Block::BITS)) {
                    block.bytes_mut().copy_from_slice(&to_bytes_lsb(bits));
                }
                for (decoder, _) in decoders.iter().zip(Backend::in_turn()) {
                    let mut error = blocks.clone();
                    let accepted = decoder.decode(&mut error);
                    assert_eq!(accepted, if weight == t { !0 } else { 0 }, "{m} {t} {weight}");
                    let error: Vec<_> =
                        error.iter().flat_map(|b| bits::from_bytes_lsb(b.bytes())).collect();
                    assert_eq!((accepted != 0).then(|| bits::ones(&error)), expected);
                }
            }
        }
    }
}
