//! Each file here is wrong in one way, as another implementation's might be.

mod edge;
#[cfg(feature = "built-in")]
mod paper;
mod rejections;

use nieder_kat::rand_core::Rng;
use nieder_kat::{Drbg, Error, Mismatch, ParameterSet, Record, Records, Step, Verifier};
use nieder_kem::ParameterSet::*;
use nieder_reference::bits;
use nieder_reference::classic::{self, Hash, Parameters, PrivateKey};
use nieder_reference::goppa::Code;

const SET: ParameterSet = McEliece348864pcf;
/// Where the parts of its secret key start.
const C: usize = 32;
const G: usize = 40;
const CONTROL: usize = G + 2 * 64;
const S: usize = 6492 - 3488 / 8;

fn parameters() -> Parameters {
    Parameters::named(SET.name()).unwrap()
}

fn first(set: ParameterSet) -> Record {
    Record::sequence(set).next().unwrap().unwrap()
}

fn changed(change: impl FnOnce(&mut Record)) -> Record {
    let mut record = first(SET);
    change(&mut record);
    record
}

/// Record 0, with the given sources of randomness for key generation and for encapsulation.
fn drawn(keygen: impl FnOnce(&mut Drbg) -> [u8; 32], encap: impl FnOnce(&mut Drbg)) -> Record {
    changed(|record| {
        let mut rng = Drbg::new(&record.seed);
        let (pk, sk) = nieder_kem::generate_from_seed(SET, &keygen(&mut rng));
        encap(&mut rng);
        let (ct, ss) = pk.encapsulate(&mut rng);
        (record.pk, record.sk) = (pk.into_bytes(), sk.as_bytes().into());
        (record.ct, record.ss) = (ct.as_bytes().into(), ss.as_bytes().into());
    })
}

fn request<const N: usize>(rng: &mut Drbg) -> [u8; N] {
    let mut bytes = [0; N];
    rng.fill_bytes(&mut bytes);
    bytes
}

fn file(name: ParameterSet, record: &Record) -> String {
    format!("# kem/{name}\n\n{record}")
}

#[track_caller]
fn mismatch(verifier: Verifier, text: &str) -> Mismatch {
    match verifier.file(text.as_bytes()) {
        Err(Error::Mismatch(mismatch)) => *mismatch,
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn says(found: impl ToString, words: &str) {
    let found = found.to_string();
    assert!(found.contains(words), "expected {words:?} in:\n{found}");
}

/// The verdict is the same with a heading and without.
#[track_caller]
fn departs(record: &Record, step: Step, consistent: bool, words: &str) {
    for text in [file(SET, record), record.to_string()] {
        let found = mismatch(Verifier::new(), &text);
        assert_eq!((found.step, found.consistent), (Some(step), Some(consistent)), "{found}");
        assert_eq!(found.to_string().contains("how randomness is drawn"), consistent);
        says(found, words);
    }
}

#[test]
fn the_generators_seeds() {
    departs(&changed(|record| record.seed[47] ^= 1), Step::Seeds, true, "`seed` is another");
    let foreign = Record { seed: [1; 48], ..drawn(|_| [2; 32], |_| ()) };
    departs(&foreign, Step::Seeds, true, "may not be NIST's AES-256");

    // A record that follows from a seed of its own is right, though not the official one.
    let own = Record {
        seed: [1; 48],
        ..drawn(
            |rng| {
                *rng = Drbg::new(&[1; 48]);
                request(rng)
            },
            |_| (),
        )
    };
    let summary = Verifier::new().file(file(SET, &own).as_bytes()).unwrap();
    says(&summary.notes[0], "seeds are not NIST's");
}

#[test]
fn delta() {
    let halves = |rng: &mut Drbg| [request::<16>(rng), request(rng)].concat().try_into().unwrap();
    departs(&drawn(halves, |_| ()), Step::Delta, true, "one request of 32 bytes");
    let cut = |_: &mut Drbg| *first(SET).seed.first_chunk().unwrap();
    departs(&drawn(cut, |_| ()), Step::Delta, true, "cut from the seed itself");
    let next = |rng: &mut Drbg| {
        *classic::PRG(&request(rng), 436 + 4 * 4096 + 128 + 32).last_chunk().unwrap()
    };
    departs(&drawn(next, |_| ()), Step::Delta, true, "the file accepts attempt");
    departs(&changed(|record| record.sk[0] ^= 1), Step::Delta, true, "the key is right");

    let mut record = first(McEliece348864);
    record.sk[..32].copy_from_slice(&request::<32>(&mut Drbg::new(&record.seed)));
    says(mismatch(Verifier::new(), &file(McEliece348864, &record)), "that of attempt 1, not");
}

#[test]
fn the_column_selection() {
    departs(&changed(|record| record.sk[C + 7] ^= 1), Step::ColumnSelection, true, "c is 0x01");
    for (named, real) in [(McEliece348864, McEliece348864f), (McEliece348864f, McEliece348864)] {
        let found = mismatch(Verifier::new(), &file(named, &first(real)));
        assert_eq!((found.step, found.consistent), (Some(Step::ColumnSelection), Some(true)));
        says(found, &format!("this is the key of {real};"));
    }
}

#[test]
fn with_no_heading_a_plain_key_is_not_taken_for_its_f_variant() {
    let (mut delta, mut c) = (first(McEliece348864), first(McEliece348864));
    delta.sk[..C].copy_from_slice(&first(McEliece348864f).sk[..C]);
    c.sk[C + 4] ^= 1;
    for (record, step) in [(delta, Step::Delta), (c, Step::ColumnSelection)] {
        let found = mismatch(Verifier::new(), &record.to_string());
        assert_eq!((found.set, found.field), (Some(McEliece348864), Some("sk")), "{found}");
        assert_eq!(found.step, Some(step));
    }
}

#[test]
fn the_goppa_polynomial() {
    let damaged = changed(|record| record.sk[G + 10] ^= 1);
    departs(&damaged, Step::GoppaPolynomial, false, "that of x^5");
    let padded = changed(|record| record.sk[G + 11] ^= 0x10);
    departs(&padded, Step::GoppaPolynomial, true, "x^5 has a bit set above its 12");
    // Roots in the support must not upset the diagnosis.
    departs(
        &changed(|record| record.sk[G..CONTROL].fill(0)),
        Step::GoppaPolynomial,
        false,
        "does not belong",
    );

    // A sound key pair on the right support, with another g.
    let (p, record) = (parameters(), first(SET));
    let mut key = PrivateKey::from_bytes(&p, &record.sk).unwrap();
    let (plain, rng) = (Parameters { mu: 0, nu: 0, ..p.clone() }, &mut Drbg::new(&[0; 48]));
    let (pk, _, code) = std::iter::repeat_with(|| classic::Irreducible(&p, &request::<128>(rng)))
        .find_map(|g| classic::MatGen(&plain, &Code { g: g?, ..key.code(&p) }))
        .unwrap();
    key.g = code.g;
    let (ct, ss) = classic::Encap(&p, &pk, |bytes| rng.fill_bytes(bytes));
    let (pk, sk) = (classic::public_key_to_bytes(&pk), key.to_bytes(&p));
    let sound = Record { pk, sk, ct: ct.to_bytes(), ss: ss.into(), ..record };
    departs(&sound, Step::GoppaPolynomial, true, "Goppa polynomial");
}

#[test]
fn the_control_bits() {
    for byte in [CONTROL, S - 256] {
        departs(
            &changed(|record| record.sk[byte] ^= 1),
            Step::ControlBits,
            false,
            "another field ordering",
        );
    }
    // The three middle layers are networks on four items, which have 64 settings for 24 orders.
    let order = |record: &Record| PrivateKey::from_bytes(&parameters(), &record.sk).unwrap().alpha;
    let record = first(SET);
    let settings = (1..64u8).map(|flips| {
        let mut other = record.clone();
        for (i, (layer, byte)) in
            [10, 11, 12].into_iter().flat_map(|l| [(l, 0), (l, 128)]).enumerate()
        {
            other.sk[CONTROL + 256 * layer + byte] ^= flips >> i & 1;
        }
        other
    });
    let other = settings.into_iter().find(|other| order(other) == order(&record)).unwrap();
    departs(&other, Step::ControlBits, true, "the right field ordering");
}

#[test]
fn the_rejection_string() {
    for byte in [S, 6491] {
        departs(
            &changed(|record| record.sk[byte] ^= 1),
            Step::RejectionString,
            true,
            "first 436 bytes",
        );
    }
}

#[test]
fn the_public_matrix() {
    departs(&changed(|record| record.pk[341] ^= 4), Step::PublicMatrix, false, "row 1, column 10");
    let reversed =
        changed(|record| record.pk.iter_mut().for_each(|byte| *byte = byte.reverse_bits()));
    departs(&reversed, Step::PublicMatrix, false, "reverse order");
}

#[test]
fn the_error_vector() {
    let longer_request = |rng: &mut Drbg| *request::<64>(rng).first_chunk().unwrap();
    departs(&drawn(longer_request, |_| ()), Step::ErrorVector, true, "one request of 256 bytes");
    departs(
        &changed(|record| record.ct[95] ^= 1),
        Step::ErrorVector,
        false,
        "no vector of weight 64",
    );
}

#[test]
fn the_confirmation() {
    departs(
        &changed(|record| record.ct[96] ^= 1),
        Step::Confirmation,
        false,
        "rejects its ciphertext",
    );
}

#[test]
fn the_shared_secret() {
    departs(&changed(|record| record.ss[31] ^= 1), Step::SharedSecret, false, "to another ss");
    let rejected = changed(|record| {
        record.ss = Hash(0, &bits::from_bytes_lsb(&record.sk[S..]), &record.ct).into()
    });
    departs(&rejected, Step::SharedSecret, false, "what a rejected ciphertext gives");
}

#[test]
fn padding_bits() {
    let record = first(McEliece6960119f);
    let (mut pk, mut ct) = (record.clone(), record);
    pk.pk[676] |= 0x80;
    ct.ct[193] |= 0x80;
    says(mismatch(Verifier::new(), &file(McEliece6960119f, &pk)), "row 0 has a padding bit set");
    says(mismatch(Verifier::new(), &file(McEliece6960119f, &ct)), "syndrome has a padding bit set");
}

#[test]
fn a_round_3_file() {
    let record = first(SET);
    let explanation = "round 3 called mceliece348864f is mceliece348864pcf today";
    for heading in [
        "kem/mceliece348864f",
        "Classic McEliece 348864",
        "crypto_kem/mceliece348864f/ref",
        "mceliece348864fr3",
        "KAT for mceliece348864f (2020)",
    ] {
        let text = format!("# {heading}\n{record}");
        for verifier in [Verifier::new(), Verifier::new().set(SET)] {
            let summary = verifier.file(text.as_bytes()).unwrap();
            assert_eq!((summary.round, &summary.sets[..]), (Some(3), &[SET][..]));
            says(&summary.notes[0], explanation);
        }
    }
    let text = file(McEliece348864f, &record);
    for set in [McEliece348864f, McEliece348864pc, McEliece460896] {
        says(mismatch(Verifier::new().set(set), &text), explanation);
    }
    says(mismatch(Verifier::new().set(McEliece348864f), &record.to_string()), explanation);

    let found =
        mismatch(Verifier::new(), &file(McEliece348864f, &changed(|record| record.ss[0] ^= 1)));
    assert_eq!((found.round, found.step), (Some(3), Some(Step::SharedSecret)));
    assert_eq!(Verifier::new().file(file(SET, &record).as_bytes()).unwrap().round, None);
    let found = mismatch(Verifier::new(), &file(SET, &first(McEliece348864f)));
    assert_eq!(found.round, None);
    says(found, "the lengths are those of mceliece348864 or mceliece348864f");
}

#[test]
fn a_round_2_file() {
    let record = changed(|record| drop(record.sk.drain(..40)));
    for text in [file(McEliece348864f, &record), record.to_string()] {
        let found = mismatch(Verifier::new(), &text);
        assert_eq!(found.round, Some(2));
        says(found, "round 2 file, which cannot be verified: sk has 6452 bytes");
    }
}

#[test]
fn records_are_read_back_and_the_reference_agrees() {
    let record = first(SET);
    let text = format!("{}\n{record}count = 2\nseed\n{record}", file(SET, &record));
    let read = Vec::from_iter(Records::new(text.as_bytes()).map(Result::ok));
    assert!(read == [Some(record.clone()), Some(record.clone()), None]);

    let reference = Verifier::new().reference();
    assert_eq!(reference.file(file(SET, &record).as_bytes()).unwrap().count, 1);
    let wrong = file(SET, &changed(|record| record.ss[0] ^= 1));
    assert_eq!(mismatch(reference, &wrong).step, Some(Step::SharedSecret));
}
