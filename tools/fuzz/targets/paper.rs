//! Paper files, from the header down to the words.
#![no_main]

use std::sync::LazyLock;

use nieder_file::{CodecKind, Decryptor, Encryptor, Identity, KeyKind, PublicKey, SecretKey};
use nieder_fuzz::age::inspect;
use nieder_fuzz::{accepted, chain_checksums, kat, pem, pick, rng, seed, stretched, written};

nieder_fuzz::target!();

/// The data is the file.
const FILE: u8 = 0;
/// The data is a file, whose checksums are repaired.
const REPAIR: u8 = 1;
/// The data is a plaintext.
const PLAINTEXT: u8 = 2;

/// With t = 2, half of all syndromes belong to a word, so changed chunks get past the decoder.
static KEYS: LazyLock<[(Identity, PublicKey); 6]> = LazyLock::new(|| {
    [(256, 2), (512, 2), (256, 16), (1024, 5), (16, 2), (1000, 3)].map(|(n, t)| {
        let pair = SecretKey::generate_with_rng(KeyKind::Paper { n, t }, &mut rng()).unwrap();
        (pair.0.into(), pair.1)
    })
});

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (key, codec) in (0..6).flat_map(|key| (0..3).map(move |codec| (key, codec))) {
        let text = &kat("compress/prose.txt")[..40];
        let file = encrypt(&pick(&*KEYS, key).1, *pick(CodecKind::ALL, codec), text);
        seeds.push(seed(&[FILE, key, codec], pem("NIEDER PAPER FILE", &file)));
        seeds.push(seed(&[REPAIR, key, codec], file));
        seeds.push(seed(&[PLAINTEXT, key, codec], text));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, key, codec], data) = data.split_first_chunk()?;
    let (identity, public) = pick(&*KEYS, key);
    let decrypt = |file: &[u8]| {
        written(|out| Decryptor::new(file)?.threads(1).decrypt(std::slice::from_ref(identity), out))
    };
    if mode == PLAINTEXT {
        // The longest texts fill several strips.
        let text = stretched(data, data.len() * if codec == 0xff { 20 } else { 1 });
        assert_eq!(decrypt(&encrypt(public, *pick(CodecKind::ALL, codec), &text)).unwrap(), text);
        return Some(());
    }

    let parts = if mode == REPAIR { Some(parts(data)?) } else { None };
    let file = parts.clone().map_or_else(|| data.to_vec(), chain_checksums);
    accepted(inspect(&file));
    let text = accepted(decrypt(&file))?;
    // Under one header, a text in one chunk has exactly one encryption.
    if let [header, _] | [header, _, _] = parts?[..] {
        let ours = CodecKind::ALL.iter().map(|&codec| encrypt(public, codec, &text));
        ours.filter(|ours| ours.starts_with(header)).for_each(|ours| assert_eq!(ours, file));
    }
    Some(())
}

fn encrypt(key: &PublicKey, codec: CodecKind, text: &[u8]) -> Vec<u8> {
    let encryptor = Encryptor::new(&[key.clone().into()]).unwrap();
    written(|out| encryptor.allow_insecure(true).codec(codec).threads(1).encrypt(text, out))
        .unwrap()
}

/// The header and the chunks, without their checksums.
fn parts(file: &[u8]) -> Option<Vec<&[u8]>> {
    let (header_len, m, t) = match *file.get(14..19)? {
        [b'1', _, m, t, _] => (53, m, t),
        [_, _, high, low, t] => {
            (54, u32::from_be_bytes([0, 0, high, low]).next_power_of_two().ilog2() as u8, t)
        }
        _ => return None,
    };
    let (header, mut rest) = file.split_at_checked(header_len)?;
    let syndrome_bits = usize::from(m) * usize::from(t);
    let mut parts = vec![header];
    while let Some([_, _, words]) = rest.as_chunks::<4>().0.first_chunk() {
        let len = 8 + (u32::from_be_bytes(*words) as usize * syndrome_bits).div_ceil(8);
        let (chunk, after) = rest[4..].split_at(len.min(rest.len() - 4));
        parts.push(chunk);
        rest = after;
    }
    Some(parts)
}
