//! The whole KEM against `nieder-reference`, on every back end.

use nieder_kem::{Ciphertext, ParameterSet, ParameterSet::*, PublicKey, SecretKey, generate};
use nieder_reference::classic::{self, Decap, Encap, KeyGen, Parameters};
use nieder_simd::Backend;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Both sides draw from equal generators.
fn compare(set: ParameterSet) {
    let p = Parameters::named(set.name()).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(set as u64);
    let start = rng.clone();
    let (matrix, key) = KeyGen(&p, |bytes| rng.fill_bytes(bytes));
    let (public_bytes, secret_bytes) = (classic::public_key_to_bytes(&matrix), key.to_bytes(&p));
    assert!(classic::public_key_from_bytes(&p, &public_bytes) == Some(matrix.clone()), "{set}");
    assert!(classic::PrivateKey::from_bytes(&p, &secret_bytes) == Some(key.clone()), "{set}");
    let keys = Vec::from_iter(Backend::in_turn().map(|backend| {
        let mut fast_rng = start.clone();
        let (public, secret) = generate(set, &mut fast_rng);
        assert!(public.as_bytes() == public_bytes && fast_rng == rng, "{set} {backend:?}");
        assert!(secret.as_bytes() == secret_bytes, "{set} {backend:?}");
        (public, [secret.prepare(), secret.compact().prepare().unwrap()], secret)
    }));

    for _ in 0..3 {
        let start = rng.clone();
        let (sealed, session_key) = Encap(&p, &matrix, |bytes| rng.fill_bytes(bytes));
        for ((public, ..), backend) in keys.iter().zip(Backend::in_turn()) {
            let (ciphertext, sent) = public.encapsulate(&mut start.clone());
            assert_eq!(ciphertext.as_bytes(), sealed.to_bytes(), "{set} {backend:?}");
            assert_eq!(sent.as_bytes(), &session_key, "{set} {backend:?}");
        }

        let mut damaged = sealed.to_bytes();
        damaged[rng.random_range(0..set.ciphertext_len())] ^= 1;
        for (bytes, valid) in [(sealed.to_bytes(), true), (damaged, false)] {
            let expected = Decap(&p, &classic::Ciphertext::from_bytes(&p, &bytes).unwrap(), &key);
            assert_eq!(expected == session_key, valid, "{set}");
            let ciphertext = Ciphertext::from_bytes(set, &bytes).unwrap();
            for ((_, prepared, secret), backend) in keys.iter().zip(Backend::in_turn()) {
                let found = prepared.iter().map(|key| key.decapsulate(&ciphertext));
                for found in found.chain([secret.decapsulate(&ciphertext)]) {
                    assert_eq!(found.unwrap().as_bytes(), &expected, "{set} {backend:?}");
                }
            }
        }
    }
}

#[test]
fn each_variant_of_the_smallest_code() {
    let sets = [McEliece348864, McEliece348864f, McEliece348864pc, McEliece348864pcf];
    sets.into_iter().for_each(compare);
}

#[test]
fn each_larger_code() {
    let sets = [McEliece460896f, McEliece6688128f, McEliece6960119pcf, McEliece8192128f];
    sets.into_iter().for_each(compare);
}

/// The mceliece6960119 sets are the ones with padding bits.
#[test]
fn both_refuse_the_same_bytes() {
    for set in [McEliece6960119, McEliece6960119pc] {
        let p = Parameters::named(set.name()).unwrap();
        // Zeros of three lengths, and of the right length with each bit of one byte set.
        let cases = |len: usize, at: usize| {
            let with = move |bit| [vec![0; at], vec![1u8 << bit], vec![0; len - at - 1]].concat();
            [len - 1, len, len + 1].map(|len| vec![0; len]).into_iter().chain((0..8).map(with))
        };
        for bytes in cases(set.ciphertext_len(), p.mt() / 8) {
            let plain = classic::Ciphertext::from_bytes(&p, &bytes);
            assert_eq!(Ciphertext::from_bytes(set, &bytes).is_ok(), plain.is_some());
        }
        for bytes in cases(set.public_key_len(), p.k() / 8) {
            let plain = classic::public_key_from_bytes(&p, &bytes);
            assert_eq!(PublicKey::from_bytes(set, bytes).is_ok(), plain.is_some());
        }
        for bytes in cases(set.secret_key_len(), 0) {
            let Some(key) = classic::PrivateKey::from_bytes(&p, &bytes) else {
                assert!(SecretKey::from_bytes(set, &bytes).is_err());
                continue;
            };
            // Here g is x^t, which has a root in the support. No ciphertext may cause a panic.
            let bytes_of_ciphertext = vec![1; set.ciphertext_len()];
            let plain = classic::Ciphertext::from_bytes(&p, &bytes_of_ciphertext).unwrap();
            let ciphertext = Ciphertext::from_bytes(set, &bytes_of_ciphertext).unwrap();
            let found = SecretKey::from_bytes(set, &bytes).unwrap().decapsulate(&ciphertext);
            assert_eq!(found.unwrap().as_bytes(), &Decap(&p, &plain, &key));
        }
    }
}
