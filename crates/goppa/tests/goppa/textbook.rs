//! Keys, both textbook schemes, and the batch decoder against Patterson's.

use nieder_bits::{BitReader, BitWriter};
use nieder_goppa::{Error, Params, PublicKey, SecretKey, keypair};
use nieder_simd::Backend;
use rand::{RngExt, SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

fn params(m: usize, n: usize, t: usize) -> Params {
    Params::new(m, n, t).unwrap()
}

fn word(rng: &mut ChaCha8Rng, n: usize, weight: usize) -> Vec<u32> {
    let mut word: Vec<u32> = sample(rng, n, weight).iter().map(|i| i as u32).collect();
    word.sort();
    word
}

fn pack(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let mut writer = BitWriter::new();
    bits.for_each(|bit| writer.write_bit(bit));
    writer.finish()
}

#[test]
fn all_back_ends_give_the_same_keys_syndromes_and_words() {
    let sizes = [
        (3, 8, 2),
        (4, 16, 2),
        (5, 31, 3),
        (8, 256, 7),
        (8, 200, 8),
        (8, 256, 16),
        (9, 512, 4),
        (10, 1024, 50),
        (11, 2048, 29),
        (12, 2960, 56),
        (12, 3488, 64),
        (12, 4096, 9),
        (13, 6960, 119),
        (13, 5000, 5),
        (14, 2500, 128),
        (15, 20000, 2),
        (16, 32769, 12),
        (16, 65536, 9),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (m, n, t) in sizes {
        let count = 512 + 67;
        let mut words: Vec<u32> = (0..t).chain(n - t..n).map(|i| i as u32).collect();
        words.extend((2..count).flat_map(|_| word(&mut rng, n, t)));
        let mut results = Vec::new();
        for backend in Backend::in_turn() {
            let (public, secret) = keypair(params(m, n, t), &[m as u8; 32]);
            let (mut syndromes, mut decoded) = (Vec::new(), Vec::new());
            public.syndromes(&words, &mut syndromes).unwrap();
            secret.decode_batch(&syndromes, count, &mut decoded).unwrap();
            assert!(decoded == words, "{m} {n} {t} {backend:?}");
            let last = &words[words.len() - t..];
            assert_eq!(secret.decode(&public.syndrome(last).unwrap()).unwrap(), last);
            results.push((public.to_bytes(), syndromes));
        }
        assert!(results.iter().all(|result| *result == results[0]), "{m} {n} {t}");
    }
}

/// Both decoders accept exactly the C(n, t) syndromes of words, and no other of the 2^mt. Where
/// n < 2^m, the others include locators that have a root outside the support.
#[test]
fn every_syndrome_of_small_codes() {
    for (m, n, t, words) in [(4, 16, 2, 120), (4, 14, 3, 364), (5, 27, 2, 351), (5, 17, 2, 136)] {
        let (public, secret) = keypair(params(m, n, t), &[1; 32]);
        let mut accepted = 0;
        for value in 0..1u32 << (m * t) {
            let syndrome = pack((0..m * t).map(|i| value >> i & 1 == 1));
            let mut word = Vec::new();
            let batch = secret.decode_batch(&syndrome, 1, &mut word).map(|()| word);
            assert_eq!(batch, secret.decode(&syndrome));
            if let Ok(word) = batch {
                assert_eq!(public.syndrome(&word).unwrap(), syndrome);
                accepted += 1;
            }
        }
        assert_eq!(accepted, words);
    }
}

/// In a small field, zero discrepancies are common and come in runs. The lanes of a batch are then at
/// different points of Berlekamp–Massey, and roots are crowded.
#[test]
fn large_batches_of_small_codes() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for (m, n, t) in [(4, 16, 3), (5, 32, 6), (6, 64, 10), (7, 100, 13), (9, 300, 30)] {
        let words: Vec<u32> = (0..4000).flat_map(|_| word(&mut rng, n, t)).collect();
        for backend in Backend::in_turn() {
            let (public, secret) = keypair(params(m, n, t), &[6; 32]);
            let (mut syndromes, mut decoded) = (Vec::new(), Vec::new());
            public.syndromes(&words, &mut syndromes).unwrap();
            secret.decode_batch(&syndromes, 4000, &mut decoded).unwrap();
            assert!(decoded == words, "{m} {n} {t} {backend:?}");
        }
    }
}

#[test]
fn a_batch_names_its_first_undecodable_syndrome() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for (m, n, t) in [(10, 1000, 20), (16, 60000, 9)] {
        let (public, secret) = keypair(params(m, n, t), &[2; 32]);
        for bad in [0, 63, 511, 512, 699] {
            let mut words: Vec<u32> = (0..700).flat_map(|_| word(&mut rng, n, t)).collect();
            // A repeated position cancels, which leaves weight t − 2.
            for index in [bad, 699] {
                words[index * t] = words[index * t + 1];
            }
            let (mut syndromes, mut decoded) = (Vec::new(), vec![7]);
            public.syndromes(&words, &mut syndromes).unwrap();
            let result = secret.decode_batch(&syndromes, 700, &mut decoded);
            assert_eq!((result, decoded), (Err(Error::Undecodable { index: bad }), vec![7]));
        }
    }
}

#[test]
fn every_small_size_has_a_code() {
    for (m, t) in (3..=6).flat_map(|m| (2..=10).map(move |t| (m, t))) {
        for n in m * t + 1..=1 << m {
            let (public, secret) = keypair(params(m, n, t), &[3; 32]);
            let word: Vec<u32> = (n - t..n).map(|i| i as u32).collect();
            let syndrome = public.syndrome(&word).unwrap();
            for secret in [secret, SecretKey::from_seed(params(m, n, t), &[3; 32])] {
                assert_eq!(secret.decode(&syndrome).unwrap(), word);
            }
        }
    }
}

#[test]
fn mceliece_adds_exactly_t_errors_and_removes_them() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for size in [params(10, 1024, 50), params(7, 101, 5)] {
        let (public, secret) = keypair(size, &[4; 32]);
        let message = pack((0..size.message_bits()).map(|_| rng.random()));
        let ciphertext = public.encrypt_mceliece(&message, &mut rng).unwrap();
        assert_eq!(secret.decrypt_mceliece(&ciphertext).unwrap(), message);
        assert_ne!(public.encrypt_mceliece(&message, &mut rng).unwrap(), ciphertext);

        let mut errors = public.encrypt_mceliece(&vec![0; message.len()], &mut rng).unwrap();
        let mut reader = BitReader::new(&errors);
        assert_eq!((0..size.n()).filter(|_| reader.read_bit()).count(), size.t());
        errors[0] ^= 0x80;
        assert_eq!(secret.decrypt_mceliece(&errors), Err(Error::Undecodable { index: 0 }));
    }
}

#[test]
fn malformed_input_is_an_error() {
    for (m, n, t) in
        [(2, 4, 1), (17, 100, 2), (8, 257, 2), (8, 16, 2), (8, 256, 1), (16, 9000, 257)]
    {
        assert_eq!(Params::new(m, n, t), Err(Error::Params));
    }
    assert_eq!(Params::new(usize::MAX, usize::MAX, usize::MAX), Err(Error::Params));

    let size = params(5, 30, 3);
    let (public, secret) = keypair(size, &[5; 32]);
    for word in [&[1, 2][..], &[1, 2, 30], &[2, 1, 3], &[1, 1, 2], &[1, 2, 3, 4, 5, 6]] {
        assert_eq!(public.syndrome(word), Err(Error::Word));
    }
    assert_eq!(secret.decode(&[0]), Err(Error::Length { expected: 2, found: 1 }));
    assert_eq!(secret.decode(&[0, 1]), Err(Error::Padding));
    let huge = secret.decode_batch(&[0; 2], usize::MAX, &mut Vec::new());
    assert!(matches!(huge, Err(Error::Length { found: 2, .. })));

    let mut bytes = public.to_bytes();
    assert_eq!(PublicKey::from_bytes(size, &bytes).unwrap().to_bytes(), bytes);
    assert!(matches!(PublicKey::from_bytes(size, &bytes[1..]), Err(Error::Length { .. })));
    bytes[3] |= 1;
    assert_eq!(PublicKey::from_bytes(size, &bytes).err(), Some(Error::Padding));
    assert_eq!(format!("{secret:?}"), "SecretKey { params: Params { m: 5, n: 30, t: 3 }, .. }");
}
