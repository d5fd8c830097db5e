//! Each step against `nieder-reference`, on every back end.

use nieder_goppa::{Params, keypair};
use nieder_reference::bits::{from_bytes_msb, to_bytes_msb};
use nieder_reference::{mceliece, niederreiter};
use nieder_simd::Backend;
use rand::{RngExt, SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

fn word(rng: &mut ChaCha8Rng, n: usize, weight: usize) -> Vec<usize> {
    let mut word = sample(rng, n, weight).into_vec();
    word.sort();
    word
}

fn narrow(word: &[usize]) -> Vec<u32> {
    word.iter().map(|&position| position as u32).collect()
}

/// Keys from a seed, syndromes, and both decoders of Niederreiter's scheme.
fn check_niederreiter(rng: &mut ChaCha8Rng, m: usize, n: usize, t: usize) {
    let seed = rng.random();
    let (h, code) = niederreiter::keygen(m, n, t, &seed);
    let key: Vec<u8> = (m * t..n).flat_map(|j| to_bytes_msb(&h.column(j))).collect();

    let mut words = vec![(0..t).collect(), (n - t..n).collect()];
    words.extend((0..7).map(|_| word(rng, n, t)));
    let syndromes: Vec<_> = words.iter().map(|word| niederreiter::encrypt(&h, word)).collect();
    let (words, packed) = (narrow(&words.concat()), to_bytes_msb(&syndromes.concat()));

    // Syndromes of other weights, and bits that need be no word's syndrome at all.
    let weights = [0, 1, t - 1, t, t + 1].into_iter();
    let mut probes: Vec<_> = weights.map(|w| niederreiter::encrypt(&h, &word(rng, n, w))).collect();
    probes.extend((0..3).map(|_| (0..m * t).map(|_| rng.random()).collect()));
    let decrypt = |probe| niederreiter::decrypt(&code, probe).map(|word| narrow(&word));
    let probes: Vec<_> = probes.iter().map(|probe| (to_bytes_msb(probe), decrypt(probe))).collect();

    for backend in Backend::in_turn() {
        let case = format!("{m} {n} {t} {backend:?}");
        let (public, secret) = keypair(Params::new(m, n, t).unwrap(), &seed);
        assert!(public.to_bytes() == key, "{case}");
        let (mut found, mut decoded) = (Vec::new(), Vec::new());
        public.syndromes(&words, &mut found).unwrap();
        secret.decode_batch(&packed, syndromes.len(), &mut decoded).unwrap();
        assert!(found == packed && decoded == words, "{case}");
        for (probe, expected) in &probes {
            let mut word = Vec::new();
            let batch = secret.decode_batch(probe, 1, &mut word).ok().map(|()| word);
            assert_eq!([&batch, &secret.decode(probe).ok()], [expected; 2], "{case}");
        }
    }
}

#[test]
fn niederreiter_on_small_codes() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    // The first two are so tight that many a polynomial is given up.
    for (m, n, t) in [(3, 7, 2), (4, 13, 3), (4, 16, 2), (5, 20, 2)] {
        check_niederreiter(&mut rng, m, n, t);
    }
    for m in (5..=11).cycle().take(35) {
        let n = rng.random_range((1 << (m - 1)) + 1..=1 << m);
        let t = rng.random_range(2..=(n / (2 * m)).clamp(2, 20));
        check_niederreiter(&mut rng, m, n, t);
    }
}

#[test]
fn niederreiter_on_published_codes() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let papers = [(10, 1024, 50), (11, 2048, 29), (12, 4096, 9), (16, 65536, 9)];
    for (m, n, t) in papers.into_iter().chain([(12, 2960, 56), (12, 3488, 64), (13, 6960, 119)]) {
        check_niederreiter(&mut rng, m, n, t);
    }
}

#[test]
fn mceliece_encryption() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for (m, n, t) in [(4, 16, 2), (7, 101, 5), (10, 1024, 50)] {
        let (h, code) = niederreiter::keygen(m, n, t, &[4; 32]);
        let (public, secret) = keypair(Params::new(m, n, t).unwrap(), &[4; 32]);
        let message: Vec<bool> = (m * t..n).map(|_| rng.random()).collect();

        let fast = public.encrypt_mceliece(&to_bytes_msb(&message), &mut rng).unwrap();
        assert_eq!(mceliece::decrypt(&code, &from_bytes_msb(&fast)[..n]).unwrap(), message);
        let plain = mceliece::encrypt(&h, &message, &word(&mut rng, n, t));
        assert_eq!(secret.decrypt_mceliece(&to_bytes_msb(&plain)).unwrap(), to_bytes_msb(&message));
    }
}
