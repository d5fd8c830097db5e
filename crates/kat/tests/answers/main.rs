//! Each file here is wrong in one way, as another implementation's might be.

mod dialogue;
mod edge;
mod encapsulation;
mod forms;
mod keys;
#[cfg(feature = "built-in")]
mod paper;
mod rejections;

use std::sync::LazyLock;

use nieder_kat::rand_core::Rng;
use nieder_kat::{Drbg, Error, Implementation, Mismatch, ParameterSet, Record, Step, Verifier};
use nieder_kem::ParameterSet::*;
use nieder_reference::classic::{Parameters, PrivateKey};
use shake::{ExtendableOutput, Shake256, Update};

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

/// Record 0 of [`SET`].
static RECORD: LazyLock<Record> = LazyLock::new(|| first(SET));

fn key() -> PrivateKey {
    PrivateKey::from_bytes(&parameters(), &RECORD.sk).unwrap()
}

fn changed(change: impl FnOnce(&mut Record)) -> Record {
    let mut record = RECORD.clone();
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

fn only(set: ParameterSet) -> Verifier {
    Verifier { set: Some(set), ..Verifier::new() }
}

fn reference() -> Verifier {
    Verifier { implementation: Implementation::Reference, ..Verifier::new() }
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

/// The verdict is the same with a heading and without, shows both values, and is silent on
/// randomness.
#[track_caller]
fn departs(record: &Record, step: Step, consistent: bool, words: &str) {
    for text in [file(SET, record), record.to_string()] {
        let found = blames(&text, step, words, false);
        assert_eq!(found.consistent, Some(consistent), "{found}");
    }
}

/// The same for a record whose values were drawn in another way.
#[track_caller]
fn draws_otherwise(record: &Record, step: Step, words: &str) {
    for text in [file(SET, record), record.to_string()] {
        assert_eq!(blames(&text, step, words, true).consistent, Some(true));
    }
}

/// One diagnosis, for a slip whose step [`departs`] has tried.
#[track_caller]
fn slips(record: &Record, step: Step, words: &str) {
    blames(&file(SET, record), step, words, false);
}

#[track_caller]
fn blames(text: &str, step: Step, words: &str, is_drawn: bool) -> Mismatch {
    let found = mismatch(Verifier::new(), text);
    assert_eq!(found.step, Some(step), "{found}");
    assert_eq!(found.to_string().contains("random"), is_drawn, "{found}");
    [words, ", expected ", ", found    "].iter().for_each(|words| says(&found, words));
    found
}

fn shake<const N: usize>(parts: &[&[u8]]) -> [u8; N] {
    let mut output = [0; N];
    parts.iter().fold(Shake256::default(), Update::chain).finalize_xof_into(&mut output);
    output
}

fn reverse_bits(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
}

type Packing = (fn(&mut [u8]), &'static str);

/// The usual slips in packing, and the words that name each.
const PACKINGS: [Packing; 3] = [
    (reverse_bits, "has its bits in reverse order"),
    (<[u8]>::reverse, "are in reverse order, as in a big-endian number"),
    (|bytes| bytes.chunks_mut(2).for_each(<[u8]>::reverse), "16-bit word"),
];
