//! The edge cases of every code, on every back end, through every form of key and in batches.

use nieder_kat::{EdgeCases, ParameterSet, Verifier};
use nieder_kem::{Ciphertext, SecretKey};
use nieder_reference::bits;
use nieder_reference::classic::{self, Hash, Parameters, PrivateKey};
use nieder_reference::goppa::Code;
use nieder_simd::Backend;

fn check(set: ParameterSet) {
    let (cases, mut text) = (EdgeCases::generate(set), Vec::new());
    check_comments(&cases);
    cases.write(&mut text).unwrap();
    for backend in Backend::in_turn() {
        let verdict = Verifier::new().file(&text[..]);
        verdict.unwrap_or_else(|error| panic!("{set} on {backend:?}: {error}"));
        check_batches(&cases);
    }
}

/// Accepted and rejected ciphertexts take different places in batches of many lengths.
fn check_batches(cases: &EdgeCases) {
    let key = &cases.keys[0];
    let prepared = SecretKey::from_bytes(cases.set, &key.sk).unwrap().prepare();
    let mut cycle = key.tests.iter().filter(|case| case.ss.is_some()).cycle();
    for len in [0, 1, 2, 3, 4, 5, 8, 9, 16, 17, 65] {
        let batch = Vec::from_iter(cycle.by_ref().take(len));
        let ciphertexts =
            batch.iter().map(|case| Ciphertext::from_bytes(cases.set, &case.ct).unwrap());
        let secrets = prepared.decapsulate_batch(&Vec::from_iter(ciphertexts)).unwrap();
        assert_eq!(secrets.len(), len);
        for (case, secret) in batch.iter().zip(secrets) {
            assert_eq!(Some(*secret.as_bytes()), case.ss, "{} in a batch of {len}", case.comment);
        }
    }
}

/// Each case is what its comment says, and only the right ones are accepted.
fn check_comments(cases: &EdgeCases) {
    let p = Parameters::named(cases.set.name()).unwrap();
    let padded = cases.keys[0].tests.iter().filter(|case| case.ss.is_none());
    assert_eq!(padded.count(), p.mt().next_multiple_of(8) - p.mt());
    for key in &cases.keys {
        let sk = PrivateKey::from_bytes(&p, &key.sk).unwrap();
        let whole_field = Code { support: sk.alpha.clone(), ..sk.code(&p) };
        for case in &key.tests {
            let comment = &case.comment[..];
            let Some(ss) = case.ss else { continue };
            let has = |words| comment.contains(words);
            let weight_t = comment.ends_with("weight t")
                || ["with", "in", "around"]
                    .iter()
                    .any(|next| comment.contains(&format!("weight t {next}")));
            let outside = has("outside") || has("not in the support") && has("zero element");
            assert_eq!(ss != Hash(0, &sk.s, &case.ct), weight_t && !outside, "{comment}");

            if weight_t && (outside || has("zero element")) {
                let syndrome = classic::Ciphertext::from_bytes(&p, &case.ct).unwrap().C0;
                let errors = bits::ones(&classic::Decode(&syndrome, &whole_field).unwrap());
                assert_eq!(errors.iter().any(|&i| i >= p.n), outside, "{comment}");
                assert_eq!(
                    errors.iter().any(|&i| sk.alpha[i] == 0),
                    has("zero element"),
                    "{comment}"
                );
            }
        }
    }
}

macro_rules! tests {
    ($(#[$attribute:meta])? $($set:ident)*) => { tests!(@each [$(#[$attribute])?] $($set)*); };
    (@each $attribute:tt $($set:ident)*) => { $(tests!(@one $attribute $set);)* };
    (@one [$($attribute:tt)*] $set:ident) => {
        #[test]
        $($attribute)*
        fn $set() {
            check(stringify!($set).parse().unwrap());
        }
    };
}

tests!(mceliece348864f mceliece460896f mceliece6688128f mceliece6960119f mceliece8192128f);
tests!(mceliece348864pc mceliece6960119pcf);
tests!(
    #[ignore = "the other variants of the same codes"]
    mceliece348864 mceliece348864pcf mceliece460896 mceliece460896pc mceliece460896pcf
    mceliece6688128 mceliece6688128pc mceliece6688128pcf mceliece6960119 mceliece6960119pc
    mceliece8192128 mceliece8192128pc mceliece8192128pcf
);
