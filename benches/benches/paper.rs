//! The paper's system on one thread: each step by itself, and whole files.
//!
//! ```sh
//! cargo bench -p nieder-benches --bench paper -- 2048,29
//! ```
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use std::hint::black_box;
use std::io;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use nieder_constant_weight::internal::{Round, STRIPS, StripDecoder, StripEncoder};
use nieder_constant_weight::{Codec, Kind};
use nieder_file::{Decryptor, Encryptor, KeyKind, SecretKey};
use nieder_goppa::{Params, keypair};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SIZES: [(usize, usize); 4] = [(1024, 50), (2048, 29), (4096, 9), (65536, 9)];
const STRIP_LEN: usize = 4160;

/// Enough that setting up a key and a codec is a small part of a file.
const FILE_LEN: usize = 8 << 20;

fn random(len: usize) -> Vec<u8> {
    let mut data = vec![0; len];
    ChaCha8Rng::seed_from_u64(2005).fill_bytes(&mut data);
    data
}

fn encode(codec: &Codec, data: &[u8], mut round: impl FnMut(Round)) {
    let mut strips = StripEncoder::new(codec, data, STRIP_LEN).unwrap();
    while let Some(words) = strips.next_round() {
        round(words);
    }
}

/// Every rate is in bytes of plaintext, so that the steps' times add up.
fn steps(criterion: &mut Criterion) {
    let data = random(STRIPS * STRIP_LEN);
    for (n, t) in SIZES {
        let mut group = criterion.benchmark_group(format!("steps/{n},{t}"));
        group.throughput(Throughput::Bytes(data.len() as u64));
        let (mut words, mut rounds, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
        for &kind in Kind::ALL {
            let codec = Codec::new(kind, n, t).unwrap();
            words.clear();
            encode(&codec, &data, |round| words.extend(round.positions()));
            rounds.clear();
            encode(&codec, &data, |round| rounds.push((round.rows.to_vec(), round.count)));
            group.bench_function(format!("bits to words/{kind}"), |bencher| {
                bencher.iter(|| encode(&codec, &data, |round| _ = black_box(round)));
            });
            group.bench_function(format!("words to bits/{kind}"), |bencher| {
                bencher.iter(|| {
                    let mut strips = StripDecoder::new(&codec, data.len(), STRIP_LEN).unwrap();
                    bytes.clear();
                    strips.push(&words).and_then(|()| strips.finish(&mut bytes)).unwrap();
                });
            });
        }

        let (public, secret) = keypair(Params::new(n.ilog2() as usize, n, t).unwrap(), &[1; 32]);
        let (count, mut syndromes) = (words.len() / t, Vec::new());
        public.syndromes(&words, &mut syndromes).unwrap();
        group.bench_function("words to syndromes", |bencher| {
            bencher.iter(|| {
                bytes.clear();
                for (rows, count) in &rounds {
                    public.push_syndromes(rows, *count, 0, &mut bytes);
                }
            });
        });
        group.bench_function("syndromes to words", |bencher| {
            bencher.iter(|| {
                words.clear();
                secret.decode_batch(&syndromes, count, &mut words).unwrap();
            });
        });
    }
}

fn files(criterion: &mut Criterion) {
    let data = random(FILE_LEN);
    for (n, t) in SIZES {
        let mut group = criterion.benchmark_group(format!("files/{n},{t}"));
        group.throughput(Throughput::Bytes(data.len() as u64));
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let (secret, public) = SecretKey::generate_with_rng(KeyKind::Paper { n, t }, rng).unwrap();
        let (identities, recipients) = ([secret.into()], [public.into()]);
        for &kind in Kind::ALL {
            let encryptor = Encryptor::new(&recipients).unwrap();
            let encryptor = encryptor.allow_insecure(true).codec(kind).threads(1);
            let mut file = Vec::new();
            encryptor.encrypt(&data[..], &mut file).unwrap();
            group.bench_function(format!("encrypt/{kind}"), |bencher| {
                bencher.iter(|| encryptor.encrypt(&data[..], io::sink()).unwrap());
            });
            group.bench_function(format!("decrypt/{kind}"), |bencher| {
                let open = || Decryptor::new(&file[..]).unwrap().threads(1);
                bencher.iter(|| open().decrypt(&identities, io::sink()).unwrap());
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = steps, files
}
criterion_main!(benches);
