//! `exercise LEAKS SET…` runs Bech32 and every operation of the KEM with all randomness marked
//! secret, for Valgrind to watch. `LEAKS` is `none`, or `all` for the controls.
//!
//! A leak is fed by the library's outputs, so catching it also shows that the marks get through.

use std::hint::black_box;

use nieder_constant_time::{Source, backend, leak};
use nieder_file::hazmat::bech32;
use nieder_kem::{Ciphertext, CompactKey, ParameterSet, PublicKey};
use nieder_secret::ct;
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [leak, sets @ ..] = &args[..] else { panic!("usage: exercise LEAKS SET…") };
    let backend = backend();
    let leak: fn(&[u8]) = match leak.as_str() {
        "none" => |_| (),
        "all" => |secret| {
            leak::branch(secret);
            leak::address(secret);
        },
        other => panic!("LEAKS is `none` or `all`, not {other:?}"),
    };
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    bech32(&mut rng, leak);
    println!("Bech32: done");
    for set in sets {
        exercise(set.parse().expect("a parameter set"), &mut rng, leak);
        println!("{set} on {backend}: done");
    }
}

/// A copy that code may branch on.
fn public(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|&byte| ct::declassify(byte.into()) as u8).collect()
}

/// Every length modulo 5, in both cases, and text that is refused for each reason.
#[inline(never)]
fn bech32(rng: &mut ChaCha8Rng, leak: fn(&[u8])) {
    for (len, prefix) in (104..109).zip(["AGE-PLUGIN-NIEDER-1", "age1"].into_iter().cycle()) {
        let mut key = vec![0; len];
        rng.fill_bytes(&mut key);
        ct::classify(&mut key);
        let text = bech32::encode(prefix, &key);
        leak(&text[prefix.len()..][..1]);
        let decode = |text: &[u8]| {
            let mut text = text.to_vec();
            ct::classify(&mut text[prefix.len()..]);
            bech32::decode(prefix, &text)
        };
        let back = decode(&text).unwrap();
        leak(&back[..1]);
        assert_eq!(public(&back), public(&key));
        assert!(decode(&[&text[..], b"b"].concat()).is_err());
        assert!(decode(&text[..text.len() - 1]).is_err());
    }
}

#[inline(never)]
fn exercise(set: ParameterSet, rng: &mut ChaCha8Rng, leak: fn(&[u8])) {
    let rng = &mut Source(|out: &mut [u8]| {
        rng.fill_bytes(out);
        ct::classify(out);
    });
    let (pk, sk) = nieder_kem::generate(set, rng);
    leak(&sk.as_bytes()[1000..1032]);
    let compact = CompactKey::from_bytes(set, sk.compact().as_bytes()).unwrap();
    // These repeat the reduction, which takes long under Valgrind and is the same for every set.
    if set.public_key_len() < 300_000 {
        black_box((sk.public_key().unwrap(), compact.public_key().unwrap()));
    }

    let pk = PublicKey::from_bytes(set, public(pk.as_bytes())).unwrap();
    let (ciphertext, sent) = pk.encapsulate(rng);
    leak(sent.as_bytes());

    let mut bytes = public(ciphertext.as_bytes());
    let good = Ciphertext::from_bytes(set, &bytes).unwrap();
    bytes[0] ^= 1;
    let both = [good, Ciphertext::from_bytes(set, &bytes).unwrap()];
    for secrets in [
        both.iter().map(|ciphertext| sk.decapsulate(ciphertext).unwrap()).collect(),
        both.iter().map(|ciphertext| sk.prepare().decapsulate(ciphertext).unwrap()).collect(),
        sk.prepare().decapsulate_batch(&both).unwrap(),
        compact.prepare().unwrap().decapsulate_batch(&both).unwrap(),
    ] {
        leak(secrets[0].as_bytes());
        let matches = secrets.iter().map(|secret| ct::declassify((*secret == sent).into()));
        assert!(matches.eq([1, 0]), "one ciphertext is accepted and one is rejected");
    }
}
