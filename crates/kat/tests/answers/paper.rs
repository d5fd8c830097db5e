//! Records of the paper's scheme.

use nieder_kat::{CodecKind, PaperRecord, Verifier};

use super::{SET, mismatch, only, reference, says};

#[test]
fn any_wrong_value_in_a_paper_record() {
    for (n, t) in [(16, 2), (300, 5), (1024, 20)] {
        for &codec in CodecKind::ALL {
            let records = PaperRecord::sequence(n, t, codec).take(4);
            let text = String::from_iter(records.map(|record| record.unwrap().to_string()));
            for verifier in [Verifier::new(), reference()] {
                let summary = verifier.file(text.as_bytes()).unwrap().to_string();
                assert_eq!(
                    summary,
                    format!("4 records of paper-{n}-{t} with {} match", codec.name())
                );
            }
        }
    }
    let good = PaperRecord::sequence(300, 5, CodecKind::Linear).nth(3).unwrap().unwrap();
    type Change = fn(&mut PaperRecord);
    let changes: [(Change, &str); 12] = [
        (|record| record.n += 1, "pk_sha256 is not"),
        (|record| record.t += 1, "pk_sha256 is not"),
        (|record| record.seed[0] ^= 1, "pk_sha256 is not"),
        (|record| record.pk_sha256[31] ^= 1, "pk_sha256 is not"),
        (|record| record.codec = CodecKind::Pow2, "words differ"),
        (|record| record.msg[0] ^= 0x80, "words differ at word 0"),
        (|record| record.words[1][4] += 1, "words differ at word 1"),
        (|record| record.ct[13] ^= 1, "in the syndrome of word 2"),
        (|record| record.ct.push(0), "ct differs"),
        (|record| record.n = usize::MAX, "N must be from 16"),
        (|record| record.t = usize::MAX, "T must be from 2 to 16"),
        (|record| record.msg = vec![0; 8193], "msg is too long"),
    ];
    for (change, words) in changes {
        let mut record = good.clone();
        change(&mut record);
        says(Verifier::new().file(record.to_string().as_bytes()).unwrap_err(), words);
    }
    says(mismatch(only(SET), &good.to_string()), "is for the paper's scheme");
}
