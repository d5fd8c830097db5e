//! Going on after damage.

use nieder_file::{Decryptor, Salvage};

use crate::support::*;

fn salvage(file: &[u8]) -> (Vec<u8>, Salvage) {
    let unlocked = Decryptor::new(file).unwrap().threads(3).unlock(&identities(X25519)).unwrap();
    let mut output = Vec::new();
    let found = unlocked.salvage(&mut output).unwrap();
    assert_eq!(found.len, output.len() as u64);
    (output, found)
}

/// A plaintext, its file, and where the first chunk lies.
fn sample(len: usize) -> (Vec<u8>, Vec<u8>, usize) {
    let file = encrypt(&encryptor(&identities(X25519)), &data(len));
    let start = file.len() - len - 16 * len.div_ceil(CHUNK).max(1);
    (data(len), file, start)
}

#[test]
fn a_whole_file_gives_its_size() {
    for len in [0, 1, CHUNK, 9 * CHUNK + 1] {
        let (plaintext, file, _) = sample(len);
        let (output, found) = salvage(&file);
        assert!(found.is_whole() && output == plaintext);
    }
}

#[test]
fn zeros_stand_for_each_bad_chunk() {
    let (mut plaintext, mut file, start) = sample(10 * CHUNK + 5);
    for chunk in [0, 3, 4, 7] {
        file[start + chunk * SEALED + 99] ^= 1;
        plaintext[chunk * CHUNK..][..CHUNK].fill(0);
    }
    let ranges =
        [0..1, 3..5, 7..8].map(|range| range.start * CHUNK as u64..range.end * CHUNK as u64);
    let (output, found) = salvage(&file);
    assert!(output == plaintext && !found.is_whole() && !found.end_is_missing);
    assert_eq!(found.damaged, ranges);

    *file.last_mut().unwrap() ^= 1;
    plaintext[10 * CHUNK..].fill(0);
    let (output, found) = salvage(&file);
    assert!(output == plaintext && found.end_is_missing);
    assert_eq!(found.damaged[3], 10 * CHUNK as u64..10 * CHUNK as u64 + 5);

    file[start - 1] ^= 1;
    let (output, found) = salvage(&file);
    assert!(output.iter().all(|&byte| byte == 0), "the nonce is damaged");
    assert!(found.damaged.iter().eq([&(0..found.len)]));
}

#[test]
fn a_missing_end_is_told_from_a_hole() {
    let (plaintext, file, start) = sample(6 * CHUNK);
    for (kept, hole) in [(0, 0), (10, 0), (116, 100)] {
        let (output, found) = salvage(&file[..start + 5 * SEALED + kept]);
        assert!(found.end_is_missing && !found.is_whole());
        assert!(output == [&plaintext[..5 * CHUNK], &vec![0; hole]].concat());
        assert_eq!(found.damaged.len(), hole.min(1));
    }
}

#[test]
fn additions_cost_no_chunk() {
    for len in [5, 4 * CHUNK, 4 * CHUNK + 5] {
        let (plaintext, file, _) = sample(len);
        for extra in [&b"\n"[..], &[0; 3 * CHUNK], &file] {
            let (output, found) = salvage(&[&file, extra].concat());
            assert!(output == plaintext && found.damaged.is_empty());
            assert!(found.has_extra_data && !found.end_is_missing && !found.is_whole());
        }
    }
}
