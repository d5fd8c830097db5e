//! `trace run FILE SET…` runs each operation of the KEM on two different secrets. The runs must agree
//! in the address of every instruction, and in all that [`watch`] lists. It exits with 1 if they do
//! not, or if a control goes unnoticed.
//!
//! `trace keys FILE SET…` makes the keys for that, which saves an emulator the work.

mod block;
mod controls;
mod memory;
mod process;
mod recorder;
mod tracer;
mod watch;

use std::fs;
use std::process::ExitCode;

use nieder_constant_time::inputs::{self, Shape};
use nieder_constant_time::{Source, backend};
use nieder_kem::{Ciphertext, CompactKey, Error, ParameterSet, PublicKey, SecretKey, SharedSecret};
use rand_chacha::ChaCha8Rng;
use rand_core::SeedableRng;

use process::{Run, Work};
use tracer::Tracer;

struct Check {
    tracer: Tracer,
    rng: ChaCha8Rng,
    passed: bool,
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [mode, file, sets @ ..] = &args[..] else { panic!("usage: trace keys|run FILE SET…") };
    let sets = sets.iter().map(|name| name.parse().expect("a parameter set"));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    if mode == "keys" {
        let keys = sets.flat_map(|set| [set; 2]).flat_map(|set| Key::generate(set, &mut rng));
        fs::write(file, Vec::from_iter(keys)).expect("the keys can be written");
        return ExitCode::SUCCESS;
    }

    let file = &mut &fs::read(file).expect("the keys can be read")[..];
    let mut check = Check { tracer: Tracer::new(), rng, passed: true };
    check.controls();
    for (number, set) in sets.enumerate() {
        let keys = [(); 2].map(|()| Key::read(set, file));
        check.key_generation(set, &keys);
        check.encapsulation(&keys[0].public, number == 0);
        check.decapsulation(set, &keys);
    }
    if check.passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

struct Key {
    seed: Vec<u8>,
    public: PublicKey,
    secret: SecretKey,
}

impl Key {
    /// The bytes that [`read`](Self::read) takes.
    fn generate(set: ParameterSet, rng: &mut ChaCha8Rng) -> Vec<u8> {
        let seed = inputs::seed_with_fixed_restarts(set, rng);
        let (public, secret) = nieder_kem::generate_from_seed(set, &seed);
        [&seed, public.as_bytes(), secret.as_bytes()].concat()
    }

    fn read(set: ParameterSet, file: &mut &[u8]) -> Self {
        let mut take = |len| file.split_off(..len).expect("the file has keys of these sets");
        Self {
            seed: take(32).into(),
            public: PublicKey::from_bytes(set, take(set.public_key_len()).into()).unwrap(),
            secret: SecretKey::from_bytes(set, take(set.secret_key_len())).unwrap(),
        }
    }
}

impl Check {
    fn controls(&mut self) {
        let (controls, mut caught) = (controls::all(), 0);
        for &(name, kind, leak) in &controls {
            let work = &|secret: &[u8]| {
                leak(secret);
                Vec::new()
            };
            let runs = |bytes: [u8; 2]| bytes.map(|x| Run { input: vec![x; 64], output: vec![] });
            let alike = self.tracer.compare(work, &runs([0x5a, 0x5a])).is_ok();
            match self.tracer.compare(work, &runs([0x5a, 0xa5])) {
                Err(difference) if alike && difference.kind == kind => caught += 1,
                _ => self.fail(&format!("the control \"{name}\" was missed or misjudged")),
            }
        }
        println!("{}: {caught} of {} controls caught", backend(), controls.len());
    }

    fn key_generation(&mut self, set: ParameterSet, keys: &[Key; 2]) {
        let run = |key: &Key| Run { input: key.seed.clone(), output: key.secret.as_bytes().into() };
        let runs = keys.each_ref().map(run);
        self.expect_same(set, "key generation", &runs, &|seed| {
            nieder_kem::generate_from_seed(set, seed.try_into().unwrap()).1.as_bytes().into()
        });
        // These repeat key generation, and add only a comparison that is the same for every set.
        if set == ParameterSet::McEliece348864f {
            let runs = keys.each_ref().map(|key| Run {
                input: key.secret.as_bytes().into(),
                output: key.public.as_bytes().repeat(2),
            });
            self.expect_same(set, "public key", &runs, &|key| {
                let key = SecretKey::from_bytes(set, key).unwrap();
                [key.public_key(), compact(&key).unwrap().public_key()]
                    .map(|pk| pk.unwrap().into_bytes())
                    .concat()
            });
        }
    }

    /// FixedWeight restarts once in each run: for a repeated position, and for too few in range.
    fn encapsulation(&mut self, pk: &PublicKey, single_step: bool) {
        let shape = Shape::of(pk.set());
        let work = &|mut random: &[u8]| {
            let rng = |out: &mut [u8]| out.copy_from_slice(random.split_off(..out.len()).unwrap());
            let (ciphertext, secret) = pk.encapsulate(&mut Source(rng));
            [ciphertext.as_bytes(), secret.as_bytes()].concat()
        };
        let runs = [0, 0xff].map(|byte| {
            let accepted = inputs::accepted_samples(pk, &mut self.rng);
            let input = [vec![byte; shape.samples_len()], accepted].concat();
            Run { output: work(&input), input }
        });
        self.expect_same(pk.set(), "encapsulation", &runs, work);
        if single_step {
            let steps = 10_000;
            self.tracer.single_step(work, &runs[0], steps);
            println!("{}: {steps} single steps of the original agree with its record", backend());
        }
    }

    /// The second key has the kinds of ciphertext in another order, so each meets another kind.
    fn decapsulation(&mut self, set: ParameterSet, keys: &[Key; 2]) {
        let mut lists = keys.each_ref().map(|key| inputs::ciphertexts(&key.public, &mut self.rng));
        lists[1].rotate_left(1);
        let runs = [0, 1].map(|i| {
            let (key, list) = (&keys[i].secret, &lists[i]);
            let parts = [key.as_bytes()].into_iter().chain(list.iter().map(Ciphertext::as_bytes));
            let output = joined(list.iter().map(|each| key.decapsulate(each)).collect());
            Run { input: parts.flatten().copied().collect(), output }
        });
        let forms: [(_, Decapsulate); _] = [
            ("decap, standard", |key, list| {
                list.iter().map(|each| key.decapsulate(each)).collect()
            }),
            ("decap, prepared", |key, list| one_by_one(&key.prepare(), list)),
            ("batch, prepared", |key, list| key.prepare().decapsulate_batch(list)),
            ("decap, compact", |key, list| one_by_one(&compact(&key)?.prepare()?, list)),
            ("batch, compact", |key, list| compact(&key)?.prepare()?.decapsulate_batch(list)),
        ];
        for (form, decapsulate) in forms {
            self.expect_same(set, form, &runs, &|input| {
                let (key, list) = input.split_at(set.secret_key_len());
                let list = list.chunks(set.ciphertext_len());
                let list: Vec<_> =
                    list.map(|each| Ciphertext::from_bytes(set, each).unwrap()).collect();
                joined(decapsulate(SecretKey::from_bytes(set, key).unwrap(), &list))
            });
        }
    }

    fn expect_same(&mut self, set: ParameterSet, name: &str, runs: &[Run; 2], work: Work) {
        assert_ne!(runs[0].input, runs[1].input);
        let before = self.tracer.instructions_reached();
        let outcome = self.tracer.compare(work, runs);
        let new = self.tracer.instructions_reached() - before;
        match outcome {
            Ok(steps) => {
                println!("{}: {set:18} {name:21} {steps:>10} steps, {new:5} new", backend())
            }
            Err(difference) => self.fail(&format!("{set} {name}: {difference}")),
        }
    }

    fn fail(&mut self, message: &str) {
        println!("FAILED on {}: {message}", backend());
        self.passed = false;
    }
}

type Secrets = Result<Vec<SharedSecret>, Error>;
type Decapsulate = fn(SecretKey, &[Ciphertext]) -> Secrets;

fn compact(key: &SecretKey) -> Result<CompactKey, Error> {
    CompactKey::from_bytes(key.set(), &key.as_bytes()[..CompactKey::LEN])
}

fn one_by_one(key: &nieder_kem::PreparedKey, list: &[Ciphertext]) -> Secrets {
    list.iter().map(|each| key.decapsulate(each)).collect()
}

fn joined(secrets: Secrets) -> Vec<u8> {
    secrets.unwrap().iter().flat_map(SharedSecret::as_bytes).copied().collect()
}
