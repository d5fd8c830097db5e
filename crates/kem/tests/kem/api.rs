//! The public API. The known answers are checked through `nieder kat`, in the command's tests.

use nieder_kem::traits::kem::{
    Decapsulate, Decapsulator, Encapsulate, FromSeed, Kem, KeyExport, TryDecapsulate, TryKeyInit,
};
use nieder_kem::{
    Ciphertext, CompactKey, Error, Object, ParameterSet, ParameterSet::*, PreparedKey, PublicKey,
    SecretKey, generate, generate_from_seed, traits,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use shake::{ExtendableOutput, Shake256, Update};

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(7)
}

fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

/// Hash(0, s, C), for a code of length `n`.
fn rejection(secret: &SecretKey, n: usize, ciphertext: &Ciphertext) -> [u8; 32] {
    let s = &secret.as_bytes()[secret.as_bytes().len() - n / 8..];
    let mut key = [0; 32];
    Shake256::default()
        .chain([0])
        .chain(s)
        .chain(ciphertext.as_bytes())
        .finalize_xof_into(&mut key);
    key
}

#[test]
fn every_form_of_the_key_accepts_and_rejects_alike() {
    let sets = [
        (McEliece348864f, 3488),
        (McEliece460896pc, 4608),
        (McEliece6688128f, 6688),
        (McEliece6960119pcf, 6960),
        (McEliece8192128f, 8192),
    ];
    for (set, n) in sets {
        let mut rng = rng();
        let (public, secret) = generate(set, &mut rng);
        let compact = CompactKey::from_bytes(set, secret.compact().as_bytes()).unwrap();
        let (good, sent) = public.encapsulate(&mut rng);

        // Between them, these have t − 1 or t + 1 errors, a wrong confirmation, or no errors.
        let last = 8 * (set.ciphertext_len() - 1);
        let mut forged: Vec<_> =
            (0..8).chain([last]).map(|i| flipped(good.as_bytes(), i)).collect();
        forged.push(vec![0; set.ciphertext_len()]);
        let mut ciphertexts: Vec<_> =
            forged.iter().map(|bytes| Ciphertext::from_bytes(set, bytes).unwrap()).collect();
        let mut expected: Vec<_> = ciphertexts.iter().map(|c| rejection(&secret, n, c)).collect();
        ciphertexts.insert(3, good);
        expected.insert(3, *sent.as_bytes());

        let (head, s) = secret.as_bytes().split_at(set.secret_key_len() - n / 8);
        let round2 = PreparedKey::from_round2(set, &[s, &head[CompactKey::LEN..]].concat());
        // A standard key that has lost 40 bytes at either end has the same length.
        for cut in secret.as_bytes().windows(set.round2_key_len()).step_by(CompactKey::LEN) {
            assert_eq!(PreparedKey::from_round2(set, cut).err(), Some(Error::InvalidSecretKey));
        }

        for prepared in [secret.prepare(), compact.prepare().unwrap(), round2.unwrap()] {
            let batch = prepared.decapsulate_batch(&ciphertexts).unwrap();
            assert_eq!(batch.len(), expected.len());
            for ((ciphertext, expected), batched) in ciphertexts.iter().zip(&expected).zip(batch) {
                assert_eq!(batched.as_bytes(), expected, "{set}");
                assert_eq!(prepared.decapsulate(ciphertext).unwrap(), batched, "{set}");
                assert_eq!(secret.decapsulate(ciphertext).unwrap(), batched, "{set}");
            }
            assert!(prepared.decapsulate_batch(&[]).unwrap().is_empty());
        }
    }
}

/// A syndrome with few bits set is its own error vector, so these cases can be built exactly.
#[test]
fn shared_secrets_are_equal_only_if_their_bytes_are() {
    let mut rng = rng();
    let (public, _) = generate(McEliece348864f, &mut rng);
    let [first, second] = [(); 2].map(|()| public.encapsulate(&mut rng).1);
    assert!(first == first.clone() && first != second);
}

#[test]
fn only_weight_t_is_accepted() {
    let (set, n, t) = (McEliece348864f, 3488, 64);
    let (_, secret) = generate(set, &mut rng());
    for weight in [1, t - 1, t, t + 1] {
        let zeros = vec![0; set.ciphertext_len()];
        let bytes = (0..weight).fold(zeros, |bytes, i| flipped(&bytes, 11 * i));
        let ciphertext = Ciphertext::from_bytes(set, &bytes).unwrap();
        let key = secret.decapsulate(&ciphertext).unwrap();
        assert_eq!(*key.as_bytes() == rejection(&secret, n, &ciphertext), weight != t);
    }
}

#[test]
fn the_public_key_follows_from_a_whole_secret_key() {
    for set in [McEliece348864, McEliece348864f] {
        let (public, secret) = generate_from_seed(set, &[1; 32]);
        let (same, compact) = CompactKey::from_seed(set, &[1; 32]);
        assert_eq!(same, public);
        assert_eq!(compact.as_bytes(), &secret.as_bytes()[..CompactKey::LEN]);
        assert_eq!(secret.public_key().unwrap(), public);
        assert_eq!(compact.public_key().unwrap(), public);

        // δ, c, g, the control bits and s.
        for byte in [0, 32, 40, 1000, set.secret_key_len() - 1] {
            let damaged = SecretKey::from_bytes(set, &flipped(secret.as_bytes(), 8 * byte));
            assert_eq!(damaged.unwrap().public_key(), Err(Error::InvalidSecretKey), "{byte}");
        }
        let lighter = flipped(compact.as_bytes(), 8 * 32);
        assert_eq!(CompactKey::from_bytes(set, &lighter).unwrap_err(), Error::InvalidSecretKey);
        let moved = CompactKey::from_bytes(set, &flipped(&lighter, 8 * 40 - 1));
        assert_eq!(moved.and_then(|key| key.public_key()), Err(Error::InvalidSecretKey));
    }
}

#[test]
fn a_loaded_key_is_compacted_only_if_its_seed_and_selection_are_its_own() {
    let (public, secret) = generate(McEliece348864pcf, &mut rng());
    let (ciphertext, sent) = public.encapsulate(&mut rng());
    let load = |at: usize, patch: &[u8]| {
        let mut bytes = secret.as_bytes().to_vec();
        bytes[at..][..patch.len()].copy_from_slice(patch);
        SecretKey::from_bytes(secret.set(), &bytes).unwrap()
    };
    assert_eq!(load(0, &[]).compact().as_bytes(), secret.compact().as_bytes());
    // The second has a c of the right form, which is not the one that δ gives.
    for key in [load(0, &[0; 32]), load(32, &(u64::MAX << 32).to_le_bytes())] {
        assert_eq!(key.decapsulate(&ciphertext).unwrap(), sent);
        let (compact, refusal) = (key.compact(), Some(Error::InvalidSecretKey));
        assert_eq!(compact.prepare().err(), refusal);
        assert_eq!(compact.public_key().err(), refusal);
        assert_eq!(CompactKey::from_bytes(key.set(), compact.as_bytes()).err(), refusal);
    }
}

#[test]
fn wrong_lengths_are_errors() {
    for &set in ParameterSet::ALL {
        type Parse = fn(ParameterSet, &[u8]) -> Option<Error>;
        let parsers: [(Object, usize, Parse); 5] = [
            (Object::PublicKey, set.public_key_len(), |s, b| PublicKey::from_bytes(s, b).err()),
            (Object::SecretKey, set.secret_key_len(), |s, b| SecretKey::from_bytes(s, b).err()),
            (Object::Round2Key, set.round2_key_len(), |s, b| PreparedKey::from_round2(s, b).err()),
            (Object::CompactKey, CompactKey::LEN, |s, b| CompactKey::from_bytes(s, b).err()),
            (Object::Ciphertext, set.ciphertext_len(), |s, b| Ciphertext::from_bytes(s, b).err()),
        ];
        for (object, expected, parse) in parsers {
            for found in [0, expected - 1, expected + 1] {
                let error = Error::Length { object, set, expected, found };
                assert_eq!(parse(set, &vec![0; found]), Some(error));
            }
        }
    }
}

#[test]
fn padding_bits_are_errors() {
    for set in [McEliece6960119, McEliece6960119pcf] {
        let zeros = vec![0; set.ciphertext_len()];
        for bit in 1540..1552 {
            let error = Ciphertext::from_bytes(set, &flipped(&zeros, bit)).err();
            assert_eq!(error, (bit >= 1547).then_some(Error::Padding(Object::Ciphertext)));
        }
        let zeros = vec![0; set.public_key_len()];
        for (row, bit) in [0, 800, 1546].into_iter().flat_map(|r| (5410..5416).map(move |b| (r, b)))
        {
            let error = PublicKey::from_bytes(set, flipped(&zeros, row * 5416 + bit)).err();
            assert_eq!(error, (bit >= 5413).then_some(Error::Padding(Object::PublicKey)));
        }
    }
}

#[test]
fn a_ciphertext_of_another_set_is_an_error() {
    let (key, ciphertext) = (McEliece348864f, McEliece460896);
    let secret = SecretKey::from_bytes(key, &vec![0; key.secret_key_len()]).unwrap();
    let other = Ciphertext::from_bytes(ciphertext, &[0; 156]).unwrap();
    let error = Error::SetMismatch { key, ciphertext };
    assert_eq!(secret.decapsulate(&other), Err(error));
    assert_eq!(secret.prepare().decapsulate(&other), Err(error));
    assert_eq!(secret.prepare().decapsulate_batch(&[other]), Err(error));
}

#[test]
fn any_bytes_serve_as_a_secret_key_without_a_panic() {
    let set = McEliece460896;
    let ciphertext = Ciphertext::from_bytes(set, &[0x5a; 156]).unwrap();
    for byte in [0, 0xff] {
        let secret = SecretKey::from_bytes(set, &vec![byte; set.secret_key_len()]).unwrap();
        let key = secret.decapsulate(&ciphertext).unwrap();
        assert_eq!(key.as_bytes(), &rejection(&secret, 4608, &ciphertext));
    }
}

#[test]
fn names_parse_in_either_case() {
    for &set in ParameterSet::ALL {
        assert_eq!(set.to_string().to_uppercase().parse(), Ok(set));
    }
    assert_eq!("mceliece348864fpc".parse::<ParameterSet>(), Err(Error::UnknownSet));
}

#[test]
fn sets_sort_by_size() {
    assert!(ParameterSet::ALL.is_sorted_by(|a, b| a < b));
    assert!(ParameterSet::ALL.is_sorted_by_key(|set| set.public_key_len()));
}

#[test]
fn debug_shows_no_secret() {
    let (public, secret) = generate(McEliece348864f, &mut rng());
    let (_, shared) = public.encapsulate(&mut rng());
    assert_eq!(
        format!("{secret:?} {:?} {:?} {shared:?}", secret.compact(), secret.prepare()),
        "SecretKey { set: McEliece348864f, .. } CompactKey { set: McEliece348864f, .. } \
         PreparedKey { set: McEliece348864f, .. } SharedSecret { .. }"
    );
}

#[test]
fn the_traits_give_the_same_bytes() {
    type K = traits::McEliece348864f;
    let (public, _) = generate(McEliece348864f, &mut rng());
    let (expected_ciphertext, expected_key) = public.encapsulate(&mut rng());

    let (dk, ek) = K::generate_keypair_from_rng(&mut rng());
    assert_eq!(ek.as_ref(), public.as_bytes());
    let (ciphertext, key) = ek.encapsulate_with_rng(&mut rng());
    assert_eq!(&ciphertext[..], expected_ciphertext.as_bytes());
    assert_eq!(&key.0, expected_key.as_bytes());
    assert_eq!(dk.decapsulate(&ciphertext), key);

    assert_eq!(K::from_seed(&dk.to_bytes()).1, ek);
    assert_eq!(traits::EncapsulationKey::<K>::new(&ek.to_bytes()).unwrap(), ek);
}

#[test]
fn the_traits_report_padding() {
    let (dk, _) = traits::McEliece6960119f::generate_keypair_from_rng(&mut rng());
    let (mut ciphertext, key) = dk.encapsulation_key().encapsulate_with_rng(&mut rng());
    assert_eq!(dk.try_decapsulate(&ciphertext), Ok(key));
    ciphertext[193] |= 0x80;
    assert_eq!(dk.try_decapsulate(&ciphertext), Err(Error::Padding(Object::Ciphertext)));
}
