//! `.rsp` files of both schemes, `.req` and `.vec` files, and the answers of a tested program. A record
//! of Classic McEliece takes half a megabyte, so `$0` to `$4` stand for its five true values.
#![no_main]

use std::sync::LazyLock;

use nieder_constant_weight::Kind;
use nieder_fuzz::{accepted, diagnosed, find, trickle, utf16};
use nieder_kat::internal::{self, Requests};
use nieder_kat::{Implementation, PaperRecord, ParameterSet, Record, Verifier};

nieder_fuzz::target!();

const TEMPLATE: &str =
    "# kem/mceliece348864f\n\ncount = 0\nseed = $0\npk = $1\nsk = $2\nct = $3\nss = $4\n";

const BOTAN: &str = "[348864f]\nseed = $0\nct_invalid = $3\nss_invalid = $4\nother = 0\n";

static VALUES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let text = Record::sequence(ParameterSet::McEliece348864f).next().unwrap().unwrap().to_string();
    text.lines().filter_map(|line| Some(line.split_once(" = ")?.1.to_owned())).skip(1).collect()
});

fn seeds() -> Vec<Vec<u8>> {
    let short = TEMPLATE.replace('$', "a");
    let mut seeds = vec![utf16(short.as_bytes(), u16::to_be_bytes), short.into()];
    seeds.push(br#"{"pk": "00", "sk": "00", "seeded": false}"#.into());
    seeds.push(b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0".into());
    for text in [TEMPLATE, TEMPLATE.split_once('\n').unwrap().1, BOTAN] {
        let mut commented = (0..).map(|number| format!("{text}# {number}").into_bytes());
        let seed = commented.find(|seed| is_expanded(seed)).unwrap();
        assert!(check(&seed).is_some(), "a true record must verify");
        seeds.push(seed);
    }
    for (&codec, n) in Kind::ALL.iter().zip([16, 100, 256]) {
        let records = PaperRecord::sequence(n, 2, codec).take(2);
        let text: String = records.map(|record| format!("{}\n", record.unwrap())).collect();
        assert!(check(text.as_bytes()).is_some(), "a true record must verify");
        seeds.push(text.into());
    }
    seeds
}

/// A true seed costs a key generation, so only one input in 512 gets the true values.
fn is_expanded(data: &[u8]) -> bool {
    crc32fast::hash(data).is_multiple_of(512)
}

fn check(data: &[u8]) -> Option<()> {
    let mut file = data.to_vec();
    accepted(Requests::read(data));
    if is_expanded(data) {
        internal::test(ParameterSet::McEliece348864f, &mut |_| Ok(data.into()));
        for (digit, value) in (b'0'..).zip(&*VALUES) {
            if let Some(at) = find(&file, &[b'$', digit]) {
                file.splice(at..at + 2, value.bytes());
            }
        }
    }
    let summary = diagnosed(Verifier::new().file(trickle(&file, data.len() as u8)))?.to_string();
    if summary.contains("paper") {
        let verifier = Verifier { implementation: Implementation::Reference, ..Verifier::new() };
        assert!(verifier.file(data).is_ok());
        return Some(());
    }
    if summary.contains("Botan") {
        assert!([0, 3, 4].iter().all(|&i| find(&file, VALUES[i].as_bytes()).is_some()));
        return Some(());
    }
    assert!(VALUES.iter().all(|value| find(&file, value.as_bytes()).is_some()));
    assert!(summary.starts_with("1 record") && summary.contains("mceliece348864f"));
    Some(())
}
