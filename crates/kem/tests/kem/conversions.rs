//! Keys pass between the crate's own types and those of the `kem` traits, on a small stack.

use nieder_kem::traits::kem::{
    Decapsulator, Encapsulate, Kem, KeyExport, TryDecapsulate, TryKeyInit,
};
use nieder_kem::traits::{
    DecapsulationKey, EncapsulationKey, Marker, McEliece348864, McEliece348864f, McEliece6960119f,
    McEliece8192128pcf,
};
use nieder_kem::{CompactKey, Error, Object, SecretKey, generate_from_seed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// Code that knows the traits and the conversions, and nothing of the marker types.
fn exchange<K: Kem>(public: &[u8], secret: &SecretKey)
where
    K::EncapsulationKey: for<'a> TryFrom<&'a [u8], Error = Error>,
    K::DecapsulationKey: for<'a> TryFrom<&'a SecretKey, Error = Error>,
{
    let ek = K::EncapsulationKey::try_from(public).unwrap();
    let dk = K::DecapsulationKey::try_from(secret).unwrap();
    assert_eq!(dk.encapsulation_key(), &ek);
    assert_eq!(K::EncapsulationKey::new_from_slice(public).unwrap(), ek);
    let (ciphertext, sent) = ek.encapsulate_with_rng(&mut ChaCha8Rng::seed_from_u64(1));
    assert_eq!(dk.try_decapsulate(&ciphertext).unwrap(), sent);
}

#[test]
fn generic_code_loads_the_largest_keys_in_256_kib() {
    let (public, secret) = generate_from_seed(McEliece8192128pcf::SET, &[1; 32]);
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let work = move || exchange::<McEliece8192128pcf>(public.as_bytes(), &secret);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn keys_come_back_as_they_went_in() {
    type K = McEliece348864;
    let (public, secret) = generate_from_seed(K::SET, &[2; 32]);
    for dk in [DecapsulationKey::<K>::try_from(&secret), (&secret.compact()).try_into()] {
        let dk = dk.unwrap();
        assert_eq!(dk.to_bytes()[..], secret.as_bytes()[..32]);
        assert_eq!(dk.encapsulation_key().as_ref(), public.as_bytes());
    }
    let place = public.as_bytes().as_ptr();
    let back = EncapsulationKey::<K>::try_from(public).unwrap();
    assert_eq!(back.as_ref().as_ptr(), place, "an owned key was copied");
}

#[test]
fn a_key_of_another_set_is_an_error() {
    type K = McEliece348864;
    let (public, secret) = generate_from_seed(McEliece348864f::SET, &[3; 32]);
    let error = Some(Error::WrongSet { expected: K::SET, found: McEliece348864f::SET });
    assert_eq!(EncapsulationKey::<K>::try_from(public).err(), error);
    assert_eq!(DecapsulationKey::<K>::try_from(&secret).err(), error);
    assert_eq!(DecapsulationKey::<K>::try_from(&secret.compact()).err(), error);
}

#[test]
fn a_damaged_secret_key_is_an_error() {
    type K = McEliece348864;
    let seed = [2; 32];
    let mut bytes = generate_from_seed(K::SET, &seed).1.as_bytes().to_vec();
    *bytes.last_mut().unwrap() ^= 1;
    let secret = SecretKey::from_bytes(K::SET, &bytes).unwrap();
    assert_eq!(DecapsulationKey::<K>::try_from(&secret).err(), Some(Error::InvalidSecretKey));

    assert_ne!(bytes[..32], seed, "this test needs a seed that is not accepted");
    bytes[..32].copy_from_slice(&seed);
    let compact = CompactKey::from_bytes(K::SET, &bytes[..CompactKey::LEN]).unwrap();
    assert_eq!(DecapsulationKey::<K>::try_from(&compact).err(), Some(Error::InvalidSecretKey));
}

#[test]
fn a_malformed_public_key_is_an_error() {
    let load = |bytes: &[u8]| EncapsulationKey::<McEliece6960119f>::try_from(bytes).err();
    let ones = vec![0xff; McEliece6960119f::SET.public_key_len()];
    assert_eq!(load(&ones), Some(Error::Padding(Object::PublicKey)));
    assert!(matches!(load(&ones[..7]), Some(Error::Length { found: 7, .. })));
}
