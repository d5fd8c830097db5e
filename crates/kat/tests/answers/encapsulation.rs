//! Encapsulation that is wrong in one way.

use nieder_reference::bits;
use nieder_reference::classic::{self, Hash};
use nieder_reference::matrix::Matrix;
use sha3::{Digest, Sha3_256};
use shake::Shake128;

use super::*;

/// Record 0's error vector, from samples that `misread` has changed.
fn error_vector(misread: fn(u16) -> u16) -> Vec<bool> {
    let mut rng = Drbg::new(&RECORD.seed);
    request::<32>(&mut rng);
    classic::FixedWeight(&parameters(), |bytes| {
        rng.fill_bytes(bytes);
        for pair in bytes.as_chunks_mut().0 {
            *pair = misread(u16::from_le_bytes(*pair)).to_le_bytes();
        }
    })
}

/// Record 0, with a sound encapsulation of `e`.
fn encapsulating(e: &[bool]) -> Record {
    static T: LazyLock<Matrix> =
        LazyLock::new(|| classic::public_key_from_bytes(&parameters(), &RECORD.pk).unwrap());
    let (ct, ss) = classic::EncapWith(&parameters(), &T, e);
    changed(|record| (record.ct, record.ss) = (ct.to_bytes(), ss.into()))
}

#[test]
fn each_value_in_each_packing() {
    for (pack, words) in PACKINGS {
        slips(&changed(|record| pack(&mut record.ct)), Step::Encoding, words);
        slips(&changed(|record| pack(&mut record.ct[..96])), Step::Syndrome, words);
        slips(&changed(|record| pack(&mut record.ct[96..])), Step::Confirmation, words);
        slips(&changed(|record| pack(&mut record.ss)), Step::SharedSecret, words);
        let mut e = bits::to_bytes_lsb(&error_vector(|sample| sample));
        pack(&mut e);
        slips(&encapsulating(&bits::from_bytes_lsb(&e)), Step::ErrorVector, words);
    }
}

#[test]
fn the_right_samples_made_into_another_error_vector() {
    let big_endian = error_vector(u16::swap_bytes);
    departs(&encapsulating(&big_endian), Step::ErrorVector, true, "16-bit sample as big-endian");
    for (e, words) in [
        (error_vector(|sample| sample >> 4), "keeps the high m bits"),
        (error_vector(|sample| sample % 3488), "reduces each sample modulo n"),
        (error_vector(|sample| sample % 4096 % 3488), "where it must skip it"),
    ] {
        slips(&encapsulating(&e), Step::ErrorVector, words);
    }
    let right = error_vector(|sample| sample);
    let (mut from_one, mut light, mut unknown) = (right.clone(), right.clone(), right.clone());
    from_one.rotate_right(1);
    slips(&encapsulating(&from_one), Step::ErrorVector, "each moved by +1");
    light[bits::ones(&right)[5]] = false;
    slips(&encapsulating(&light), Step::ErrorVector, "its weight is 63, not 64");
    unknown.chunks_mut(8).for_each(|byte| byte.rotate_left(3));
    slips(&encapsulating(&unknown), Step::ErrorVector, "of our 64 positions\n");
}

#[test]
fn each_slip_in_a_hash() {
    let (e, ct) = (&bits::to_bytes_lsb(&error_vector(|sample| sample))[..], &RECORD.ct[..]);
    let mut high_first = e.to_vec();
    reverse_bits(&mut high_first);
    let unpacked = Vec::from_iter(bits::from_bytes_lsb(e).into_iter().map(u8::from));
    let inputs: [(&[&[u8]], _); 11] = [
        (&[e, ct, &[1]], "with its prefix last"),
        (&[&[1], e], "without ct"),
        (&[&[1], ct], "without e"),
        (&[&[1], &unpacked, ct], "a byte for each bit of e"),
        (&[e, ct], "with its prefix missing"),
        (&[&[0], e, ct], "with the wrong prefix 0"),
        (&[b"1", e, ct], "with the wrong prefix 49"),
        (&[&[1], ct, e], "with ct before e"),
        (&[&[1], e, &ct[..96]], "without the confirmation"),
        (&[&[1], &high_first, ct], "another packing: each byte of e has its bits in reverse"),
        (&[b"no known slip"], "ss must be SHAKE256 of the byte 1, e and the whole of ct\n"),
    ];
    for (input, words) in inputs {
        slips(&changed(|record| record.ss = shake::<32>(input).into()), Step::SharedSecret, words);
    }
    let whole = [&[1], e, ct].concat();
    let weaker = changed(|record| Shake128::digest_xof(&whole, &mut record.ss));
    slips(&weaker, Step::SharedSecret, "with SHAKE128");
    let fixed = changed(|record| record.ss = Sha3_256::digest(&whole).to_vec());
    slips(&fixed, Step::SharedSecret, "with SHA3-256");
    for (prefix, words) in [(&[][..], "with its prefix missing"), (&[1], "the wrong prefix 1")] {
        let record = changed(|record| record.ct[96..].copy_from_slice(&shake::<32>(&[prefix, e])));
        slips(&record, Step::Confirmation, words);
    }
}

#[test]
fn both_values_are_shown_around_the_first_difference() {
    let record = changed(|record| record.ss[9] ^= 1);
    let found = mismatch(Verifier::new(), &file(SET, &record));
    for (which, ss) in [("expected", &RECORD.ss), ("found   ", &record.ss)] {
        let [before, byte, after] = [1..9, 9..10, 10..18].map(|part| hex::encode(&ss[part]));
        says(&found, &format!("ss at byte 9, {which} …{before}[{byte}]{after}…"));
    }
}

#[test]
fn the_error_vector() {
    let longer_request = |rng: &mut Drbg| *request::<64>(rng).first_chunk().unwrap();
    draws_otherwise(&drawn(longer_request, |_| ()), Step::ErrorVector, "one request of 256 bytes");
    departs(&changed(|record| record.ct[95] ^= 1), Step::Syndrome, false, "no vector of weight 64");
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
