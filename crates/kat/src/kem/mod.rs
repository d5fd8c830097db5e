//! Classic McEliece's records: making them, finding their set, and saying why one differs.

pub(crate) mod botan;
pub(crate) mod diagnose;
mod verify;

use std::fmt;
use std::io::Read;

use nieder_kem::{Ciphertext, CompactKey, ParameterSet, SecretKey};
use nieder_reference::classic;
use rand_core::Rng;

pub(crate) use self::verify::verify;
use crate::drbg::{Drbg, SEED_LEN};
use crate::error::{Mismatch, Result, refuse};
use crate::rsp::{self, Fields, Lines};
use crate::sets::Implementation::{self, Fast};
use crate::sets::parameters;

/// A thousand times what NIST's program writes.
const MAX_REQUESTS: usize = 100_000;
/// The lines that follow `count`.
const FIELDS: &[&str] = &["seed", "pk", "sk", "ct", "ss"];

/// A record of one of NIST's `.rsp` files. It displays as its six lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<Seed = [u8; 48]> {
    /// Its number, from 0.
    pub count: u64,
    /// The seed of the [`Drbg`] that serves key generation and then encapsulation.
    pub seed: Seed,
    /// The public key.
    pub pk: Vec<u8>,
    /// The secret key.
    pub sk: Vec<u8>,
    /// The ciphertext.
    pub ct: Vec<u8>,
    /// The shared secret.
    pub ss: Vec<u8>,
}

/// A record whose seed may also be the first δ, which gives keys only. Where only the keys count, `ct`
/// and `ss` are empty.
pub(crate) type Values = Record<Vec<u8>>;

/// The first δ of a seed, and the generator that goes on to encapsulation, unless the seed is that δ.
pub(crate) fn start(seed: &[u8]) -> ([u8; 32], Option<Drbg>) {
    let mut rng = seed.try_into().ok().map(Drbg::new);
    let delta = rng.as_mut().map(Drbg::request).or(seed.try_into().ok());
    (delta.expect("a seed has 32 or 48 bytes"), rng)
}

/// The seed of this record in NIST's files, if it has another of that length. It costs time in
/// proportion to `count`, so there is a limit, a hundred times what NIST's program writes.
fn nist_seed(Values { count, seed, .. }: &Values) -> Option<[u8; SEED_LEN]> {
    let nist = (*count < 10_000 && seed.len() == SEED_LEN).then(Drbg::seeds)?.nth(*count as usize);
    nist.filter(|nist| nist[..] != seed[..])
}

impl Record {
    /// The records of the standard's file, without end. One that does not decapsulate is an error.
    pub fn sequence(set: ParameterSet) -> impl Iterator<Item = Result<Self>> {
        (0..).zip(Drbg::seeds()).map(move |request| Self::answer(Fast, set, request))
    }

    /// The record for a count and a seed, if it goes from sk and ct back to ss.
    pub(crate) fn answer(by: Implementation, set: ParameterSet, request: Request) -> Result<Self> {
        let record = Self { count: request.0, ..Self::compute(by, set, request.1, true) };
        record.check_decapsulation(by, set).map(|()| record)
    }
}

impl<Seed: AsRef<[u8]>> Record<Seed> {
    /// The keys of this seed, as record 0. If it is `whole`, they encapsulate too.
    pub(crate) fn compute(by: Implementation, set: ParameterSet, seed: Seed, whole: bool) -> Self {
        let (delta, rng) = start(seed.as_ref());
        let (rng, mut ct, mut ss) = (rng.filter(|_| whole), Vec::new(), Vec::new());
        let (pk, sk) = if by == Fast {
            let (pk, sk) = nieder_kem::generate_from_seed(set, &delta);
            if let Some((c, k)) = rng.map(|mut rng| pk.encapsulate(&mut rng)) {
                (ct, ss) = (c.as_bytes().into(), k.as_bytes().into());
            }
            (pk.into_bytes(), sk.as_bytes().into())
        } else {
            let p = parameters(set);
            let (pk, sk) = classic::SeededKeyGen(&p, delta);
            if let Some(mut rng) = rng {
                let (c, k) = classic::Encap(&p, &pk, |bytes| rng.fill_bytes(bytes));
                (ct, ss) = (c.to_bytes(), k.into());
            }
            (classic::public_key_to_bytes(&pk), sk.to_bytes(&p))
        };
        Self { count: 0, seed, pk, sk, ct, ss }
    }

    /// Reads what follows the seed.
    fn read(fields: &Fields, count: u64, seed: Seed, whole: bool) -> Result<Self> {
        let bytes = |name| fields.value(name, rsp::bytes);
        let (pk, sk) = (bytes("pk")?, bytes("sk")?);
        let (ct, ss) = if whole { (bytes("ct")?, bytes("ss")?) } else { Default::default() };
        Ok(Self { count, seed, pk, sk, ct, ss })
    }

    /// `None` if the key or the ciphertext is malformed.
    pub(crate) fn open(&self, by: Implementation, set: ParameterSet, ct: &[u8]) -> Option<Secret> {
        if by == Fast {
            let sk = SecretKey::from_bytes(set, &self.sk).ok()?;
            return Some(*sk.decapsulate(&Ciphertext::from_bytes(set, ct).ok()?).ok()?.as_bytes());
        }
        let p = parameters(set);
        let sk = classic::PrivateKey::from_bytes(&p, &self.sk)?;
        Some(classic::Decap(&p, &classic::Ciphertext::from_bytes(&p, ct)?, &sk))
    }

    /// Checks that values which we computed go from sk and ct back to ss.
    fn check_decapsulation(&self, by: Implementation, set: ParameterSet) -> Result<()> {
        if self.ct.is_empty() || self.open(by, set, &self.ct).is_some_and(|ss| ss[..] == self.ss) {
            return Ok(());
        }
        let why = format!("is not what {set} decapsulates from sk and ct");
        Err(Mismatch::of_field("ss", why).in_record(self.count).in_this_build().into())
    }

    /// Whether the secret key holds a column selection that only an `f` set makes.
    pub(crate) fn selects_columns(&self) -> bool {
        self.sk.get(32..CompactKey::LEN).is_some_and(|c| c != u64::from(u32::MAX).to_le_bytes())
    }

    /// The values that count, by name.
    fn answers(&self) -> impl Iterator<Item = (&'static str, &[u8])> {
        let all = [("pk", &self.pk[..]), ("sk", &self.sk), ("ct", &self.ct), ("ss", &self.ss)];
        all.into_iter().take(if self.ct.is_empty() { 2 } else { 4 })
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "count = {}", self.count)?;
        let values = [&self.seed[..], &self.pk, &self.sk, &self.ct, &self.ss];
        FIELDS.iter().zip(values).try_for_each(|(name, value)| rsp::write_hex(f, name, value))
    }
}

/// Reads a `.rsp` file one [`Record`] at a time, and ends after the first error. It checks no answer.
///
/// Fields other than the six are passed over. The text may be UTF-8 or UTF-16 with any line ending,
/// and a line may have up to 4 MiB.
pub struct Records<R>(Option<Lines<R>>);

impl<R: Read> Records<R> {
    /// Reads nothing yet. It buffers by itself.
    pub fn new(file: R) -> Self {
        Self(Some(Lines::new(file)))
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        let mut lines = self.0.take()?;
        let record = lines.count().transpose()?.and_then(|count| {
            let fields = lines.fields(FIELDS)?;
            Record::read(&fields, count, fields.value("seed", rsp::fixed)?, true)
        });
        self.0 = record.is_ok().then_some(lines);
        Some(record)
    }
}

type Secret = [u8; 32];
/// A record's count and seed.
type Request = (u64, [u8; SEED_LEN]);

/// The questions of a `.req` file, whose records have a seed and no answers.
pub struct Requests {
    /// The set that a comment names. NIST's own files have none.
    pub set: Option<ParameterSet>,
    /// There is at least one.
    pub seeds: Vec<Request>,
}

impl Requests {
    /// Reads the whole file, so that a bad record is found before any is answered.
    pub fn read(file: impl Read) -> Result<Self> {
        crate::form::open(file, &|text, is_json| {
            if is_json {
                refuse!("this is JSON, not a .req file");
            }
            let (mut lines, mut seeds) = (Lines::new(text), Vec::new());
            while let Some(count) = lines.count()? {
                if seeds.len() == MAX_REQUESTS {
                    refuse!("the file is too long: the limit is {MAX_REQUESTS} requests");
                }
                seeds.push((count, lines.fields(FIELDS)?.value("seed", rsp::fixed)?));
            }
            if seeds.is_empty() {
                refuse!("the file holds no requests");
            }
            Ok(Self { set: lines.heading, seeds })
        })
    }

    /// The record for each request. One that does not decapsulate is an error.
    pub fn answers(self, set: ParameterSet) -> impl Iterator<Item = Result<Record>> {
        self.seeds.into_iter().map(move |request| Record::answer(Fast, set, request))
    }
}
