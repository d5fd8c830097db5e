//! Keys and ciphertexts pass both ways between nieder and implementations of NIST's rounds 2 and 3.
//!
//! This is a program of its own, because both versions of `pqcrypto-classicmceliece` give their C
//! functions the same names.

use classic_mceliece_rust as round3;
use nieder_kat::EdgeCases;
use nieder_kem::{Ciphertext, CompactKey, ParameterSet, PreparedKey, PublicKey, SecretKey};
use pqcrypto_traits::kem::{Ciphertext as _, PublicKey as _, SecretKey as _, SharedSecret as _};

/// `sent` is a ciphertext of the peer's and its secret. `decap` is the peer's, with the key `ours`.
fn exchange(pk: &[u8], ours: &PreparedKey, sent: [&[u8]; 2], decap: impl Fn(&[u8]) -> Vec<u8>) {
    let set = ours.set();
    let open = |ct: &[u8]| {
        ours.decapsulate(&Ciphertext::from_bytes(set, ct).unwrap()).unwrap().as_bytes().to_vec()
    };
    assert_eq!(open(sent[0]), sent[1], "{set}");

    let (ct, ss) = PublicKey::from_bytes(set, pk).unwrap().encapsulate(&mut rand::rng());
    assert_eq!(decap(ct.as_bytes()), ss.as_bytes(), "{set}");
    // A wrong syndrome, and a wrong confirmation.
    for byte in [0, set.ciphertext_len() - 1] {
        let mut forged = ct.as_bytes().to_vec();
        forged[byte] ^= 1;
        assert_ne!(open(&forged), ss.as_bytes(), "{set}");
        assert_eq!(open(&forged), decap(&forged), "{set}");
    }
}

#[test]
fn round_3() {
    let (set, rng) = (ParameterSet::McEliece348864pcf, &mut rand08::thread_rng());
    let (pk, sk) = round3::keypair_boxed(rng);
    let ours = SecretKey::from_bytes(set, sk.as_ref()).unwrap();
    assert!(ours.public_key().unwrap().as_bytes() == pk.as_ref());

    let (ct, ss) = round3::encapsulate_boxed(&pk, rng);
    exchange(pk.as_ref(), &ours.prepare(), [ct.as_ref(), ss.as_ref()], |ct| {
        let ct = <[u8; round3::CRYPTO_CIPHERTEXTBYTES]>::try_from(ct).unwrap();
        round3::decapsulate_boxed(&ct.into(), &sk).as_ref().into()
    });
}

macro_rules! round_2 {
    ($($name:ident $set:ident $n:literal;)*) => {$(
        #[test]
        fn $name() {
            use pqcrypto_round2::$name as peer;
            let decap = |sk: &[u8], ct: &[u8]| {
                let (ct, sk) = (peer::Ciphertext::from_bytes(ct), peer::SecretKey::from_bytes(sk));
                peer::decapsulate(&ct.unwrap(), &sk.unwrap()).as_bytes().to_vec()
            };
            nieder_benches::on_large_stack(move || {
                let (set, (pk, sk)) = (ParameterSet::$set, peer::keypair());
                let (ss, ct) = peer::encapsulate(&pk);
                let ours = PreparedKey::from_round2(set, sk.as_bytes()).unwrap();
                let sent = [ct.as_bytes(), ss.as_bytes()];
                exchange(pk.as_bytes(), &ours, sent, |ct| decap(sk.as_bytes(), ct));

                // Round 2 did not check padding bits, so the cases with no secret are left out.
                for key in EdgeCases::generate(set).keys {
                    let mut sk = key.sk[CompactKey::LEN..].to_vec();
                    sk.rotate_right($n / 8);
                    for (case, ss) in key.tests.iter().filter_map(|case| Some((case, case.ss?))) {
                        assert_eq!(decap(&sk, &case.ct), ss, "{set}: {}", case.comment);
                    }
                }
            });
        }
    )*};
}

mod round_2 {
    use super::*;

    round_2! {
        mceliece348864   McEliece348864pc   3488;
        mceliece460896f  McEliece460896pcf  4608;
        mceliece6688128f McEliece6688128pcf 6688;
        mceliece6960119f McEliece6960119pcf 6960;
        mceliece8192128f McEliece8192128pcf 8192;
    }
}
