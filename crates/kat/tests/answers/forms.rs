//! Files as other projects and earlier rounds keep them.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use nieder_kat::Records;
use nieder_kat::internal::Requests;
use nieder_reference::classic::Hash;

use super::*;

#[track_caller]
fn refused(verifier: Verifier, file: impl AsRef<[u8]>, words: &str) {
    says(verifier.file(file.as_ref()).unwrap_err(), words);
}

#[test]
fn a_round_3_file() {
    let record = RECORD.clone();
    let explanation = "round 3 called mceliece348864f is mceliece348864pcf today";
    let text = file(McEliece348864f, &record);
    for verifier in [Verifier::new(), only(SET)] {
        let summary = verifier.file(text.as_bytes()).unwrap();
        assert_eq!((summary.round, &summary.sets[..]), (Some(3), &[SET][..]));
        says(&summary.notes[0], explanation);
    }
    // Other comments name no set, and so the records do.
    for title in [
        "Classic McEliece 348864",
        "crypto_kem/mceliece348864f/ref",
        "mceliece348864fr3",
        "KAT for mceliece348864f (2020)",
    ] {
        let text = format!("# {title}\n{record}");
        assert_eq!(Verifier::new().file(text.as_bytes()).unwrap().sets, [SET]);
    }
    for set in [McEliece348864f, McEliece348864pc, McEliece460896] {
        says(mismatch(only(set), &text), explanation);
    }
    says(mismatch(only(McEliece348864f), &record.to_string()), explanation);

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
    let record = RECORD.clone();
    let text = format!("{}\n{record}count = 2\nseed\n{record}", file(SET, &record));
    let read = Vec::from_iter(Records::new(text.as_bytes()).map(Result::ok));
    assert!(read == [Some(record.clone()), Some(record.clone()), None]);

    let reference = reference();
    assert_eq!(reference.file(file(SET, &record).as_bytes()).unwrap().count, 1);
    let wrong = file(SET, &changed(|record| record.ss[0] ^= 1));
    assert_eq!(mismatch(reference, &wrong).step, Some(Step::SharedSecret));
}

#[test]
fn other_fields_are_noted_and_hide_no_record() {
    let text = file(SET, &RECORD).replace("pk =", "seed_kem = 00\npk =") + "ss_kem = 00\n";
    let summary = Verifier::new().file(text.repeat(2).as_bytes()).unwrap();
    assert_eq!(summary.count, 2);
    assert_eq!(summary.notes, ["not checked: the other fields seed_kem, ss_kem"]);
    assert!(Records::new(text.as_bytes()).next().unwrap().unwrap() == *RECORD);

    let misspelt = text.replace("count", "cuont");
    refused(Verifier::new(), text.clone() + &misspelt, "expected `count =`, not `seed =`");
    refused(Verifier::new(), text.replace("\nsk =", "\nsecret ="), "expected `sk =`");
    let many = String::from_iter((0..99).map(|i| format!("x{i} = 0\n")));
    says(&Verifier::new().file((text + &many).as_bytes()).unwrap().notes[0], "x13, and more");
}

#[test]
fn keys_alone() {
    let keys = |record: &Record| file(SET, record).split_once("ct =").unwrap().0.to_owned();
    let (text, verifier) = (keys(&RECORD), Verifier { keys_only: true, ..Verifier::new() });
    refused(Verifier::new(), &text, "--keys-only");
    refused(Verifier::new(), format!("{text}ct =\nss =\n"), "--keys-only");
    refused(Verifier::new(), file(SET, &RECORD) + &text, "cut off before ct");

    let delta = hex::encode(request::<32>(&mut Drbg::new(&RECORD.seed)));
    let by_delta = text.replace(&hex::encode_upper(RECORD.seed), &delta);
    for text in [&text, &by_delta, &text.replace("count = 0\n", "").repeat(2)] {
        let summary = verifier.file(text.as_bytes()).unwrap();
        assert_eq!(summary.count as usize, text.matches("seed").count());
        says(summary.notes.last().unwrap(), "not checked: ct and ss");
    }
    let headless = verifier.file(text.split_once('\n').unwrap().1.as_bytes()).unwrap();
    assert_eq!(headless.sets, [McEliece348864f, SET]);
    let found = mismatch(verifier, &keys(&changed(|record| record.sk[S] ^= 1)));
    assert_eq!(found.step, Some(Step::RejectionString));
}

#[test]
fn botans_two_files() {
    let (seed, ct, ss) =
        (hex::encode(RECORD.seed), hex::encode(&RECORD.ct), hex::encode(&RECORD.ss));
    let [pk, sk] = [&RECORD.pk, &RECORD.sk].map(|key| hex::encode(shake::<64>(&[key])));
    let hashed = format!(
        "# [348864]\n[348864pcf]\nSeed = {seed}\nSS = {ss}\nPK = {pk}\nSK = {sk}\nCT = {ct}\n"
    );
    let [(c0, k0), (c1, k1)] = [0, 100].map(|byte| {
        let ct = changed(|record| record.ct[byte] ^= 1).ct;
        (hex::encode(&ct), hex::encode(Hash(0, &key().s, &ct)))
    });
    let negative = format!(
        "[348864pcf]\nseed = {seed}\nct_invalid_c1 = {c1}\nss_invalid_c1 = {k1}\n\
         ct_invalid = {c0}\nss_invalid = {k0}\n"
    );
    let both = hashed.clone() + &negative;
    let summary = Verifier::new().file(both.as_bytes()).unwrap();
    assert_eq!(summary.to_string(), "2 Botan records of mceliece348864pcf match");
    for (value, field) in [
        (&pk, "pk"),
        (&sk, "sk"),
        (&ct, "ct"),
        (&ss, "ss"),
        (&k0, "ss_invalid"),
        (&k1, "ss_invalid_c1"),
    ] {
        let found = mismatch(Verifier::new(), &both.replace(value, &"0".repeat(value.len())));
        assert_eq!(found.field, Some(field));
    }

    let other = both.replacen("[348864pcf]", "[460896]", 1);
    says(&only(SET).file(other.as_bytes()).unwrap().notes[0], "other sets (1)");
    refused(only(McEliece460896), &both, "no record is for mceliece460896");
    refused(Verifier::new(), hashed.replace("348864pcf", "ML-KEM-512"), "no set of Classic");
    refused(Verifier::new(), negative.replace("ss_invalid =", "k ="), "expected `ss_invalid =`");
    refused(Verifier::new(), format!("[348864]\nSeed = {seed}\n"), "cut off before pk");
    refused(Verifier::new(), "[348864]\n", "no records");
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_read_within_the_limits_and_its_damage_is_named() {
    let mut packed = gzip(file(SET, &RECORD)).repeat(2);
    assert_eq!(Verifier::new().file(&packed[..]).unwrap().count, 2);
    refused(Verifier::new(), &packed[..packed.len() - 3], "gzip data is damaged or cut off");
    refused(Verifier::new(), gzip(&packed), "gzip twice");
    refused(Verifier::new(), gzip("A".repeat(5 << 20)), "too long");
    packed[1000] = if packed[1000] == b'0' { b'1' } else { b'0' };
    refused(Verifier::new(), &packed, "gzip data is damaged");
}

#[test]
fn filler_has_a_limit_that_starts_again_at_each_record() {
    for filler in ["\n", "# a comment\n", "[348864]\n"] {
        refused(Verifier::new(), filler.repeat(100_001), "100,000 lines");
    }
    refused(Verifier::new(), file(SET, &RECORD) + &"other = 1\n".repeat(100_000), "100,000 lines");
    refused(Verifier::new(), gzip("\n".repeat(100_001)), "line 100001: too much text");
    refused(Verifier::new(), [&b"#"[..], &[0xff; 1 << 20], b"\n"].concat().repeat(16), "16 MiB");
    refused(Verifier::new(), gzip("").repeat(60_000), "gzip data without text");

    for count in ["count = 0\n", ""] {
        let request = format!("{count}seed = {}{}", "00".repeat(48), "\n".repeat(60_000));
        assert_eq!(Requests::read(request.repeat(2).as_bytes()).unwrap().seeds.len(), 2);
    }
}

#[test]
fn what_holds_no_answers_is_named() {
    let tar = [&[b'a'; 257][..], b"ustar\x0000"].concat();
    for (file, words) in [
        (&b"encrypt e: positions 1 2 3\n"[..], ".int file"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"\n<!DOCTYPE html>\n", "web page"),
        (b"[\n  {\"algorithm\": \"mceliece348864\"}]", "a JSON array"),
        (b"[1, 2]", "a JSON array"),
        (br#"{"pk": "00", "ct": "00"}"#, "JSON, but in neither form"),
        (br#"{"algorithm": "ML-KEM", "testGroups": []}"#, "test groups for `ML-KEM`"),
        (b"PK\x03\x04", "zip archive"),
        (&gzip(tar), "tar archive"),
    ] {
        refused(Verifier::new(), file, words);
    }
}

#[test]
fn requests_are_answered() {
    let text =
        format!("count = 7\nseed = {}\npk =\nsk =\nct =\nss =\n\n", hex::encode(RECORD.seed));
    refused(Verifier::new(), &text, "--request");
    let requests = Requests::read(text.repeat(2).as_bytes()).unwrap();
    assert_eq!(requests.set, None);
    let answers = Vec::from_iter(requests.answers(SET).map(Result::unwrap));
    assert!(answers == vec![changed(|record| record.count = 7); 2]);
    for (text, words) in [("# nothing", "no requests"), ("count = 0\nseed = 00\n", "not 48")] {
        says(Requests::read(text.as_bytes()).err().unwrap(), words);
    }
}
