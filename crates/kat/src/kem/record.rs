//! One known answer: a seed, and all that follows from it.

use std::fmt;
use std::io::Read;

use nieder_kem::{Ciphertext, ParameterSet, SecretKey};
use nieder_reference::classic;
use rand_core::Rng;

use crate::drbg::{Drbg, SEED_LEN};
use crate::error::{Mismatch, Result};
use crate::rsp::{self, Lines};
use crate::sets::{Implementation, parameters};

/// A record of one of NIST's `.rsp` files. It displays as its six lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Its number, from 0.
    pub count: u64,
    /// The seed of the [`Drbg`] that serves key generation and then encapsulation.
    pub seed: [u8; 48],
    /// The public key.
    pub pk: Vec<u8>,
    /// The secret key.
    pub sk: Vec<u8>,
    /// The ciphertext.
    pub ct: Vec<u8>,
    /// The shared secret.
    pub ss: Vec<u8>,
}

impl Record {
    /// The records of the standard's file, without end. One that does not decapsulate is an error.
    pub fn sequence(set: ParameterSet) -> impl Iterator<Item = Result<Self>> {
        Self::sequence_by(Implementation::Fast, set)
    }

    pub(crate) fn sequence_by(
        implementation: Implementation,
        set: ParameterSet,
    ) -> impl Iterator<Item = Result<Self>> {
        (0..).zip(Drbg::seeds()).map(move |(count, seed)| {
            let record = Self::compute(implementation, set, count, seed);
            record.check_decapsulation(implementation, set).map(|()| record)
        })
    }

    pub(super) fn compute(
        implementation: Implementation,
        set: ParameterSet,
        count: u64,
        seed: [u8; SEED_LEN],
    ) -> Self {
        let mut rng = Drbg::new(&seed);
        let [pk, sk, ct, ss] = match implementation {
            Implementation::Fast => {
                let (pk, sk) = nieder_kem::generate(set, &mut rng);
                let (ct, ss) = pk.encapsulate(&mut rng);
                [pk.into_bytes(), sk.as_bytes().into(), ct.as_bytes().into(), ss.as_bytes().into()]
            }
            Implementation::Reference => {
                let p = parameters(set);
                let (pk, sk) = classic::KeyGen(&p, |bytes| rng.fill_bytes(bytes));
                let (ct, ss) = classic::Encap(&p, &pk, |bytes| rng.fill_bytes(bytes));
                [classic::public_key_to_bytes(&pk), sk.to_bytes(&p), ct.to_bytes(), ss.into()]
            }
        };
        Self { count, seed, pk, sk, ct, ss }
    }

    /// Checks that a record which we computed goes from sk and ct back to ss.
    pub(super) fn check_decapsulation(
        &self,
        implementation: Implementation,
        set: ParameterSet,
    ) -> Result<()> {
        let secret = || match implementation {
            Implementation::Fast => {
                let sk = SecretKey::from_bytes(set, &self.sk).ok()?;
                Some(*sk.decapsulate(&Ciphertext::from_bytes(set, &self.ct).ok()?).ok()?.as_bytes())
            }
            Implementation::Reference => {
                let p = parameters(set);
                let sk = classic::PrivateKey::from_bytes(&p, &self.sk)?;
                Some(classic::Decap(&p, &classic::Ciphertext::from_bytes(&p, &self.ct)?, &sk))
            }
        };
        if secret().is_some_and(|secret| secret[..] == self.ss) {
            return Ok(());
        }
        let message = format!("ss is not what {set} decapsulates from sk and ct");
        Err(Mismatch::in_record(self.count, Some("ss"), &message).in_this_build().into())
    }

    /// All that follows from the seed, by name.
    pub(super) fn answers(&self) -> [(&'static str, &[u8]); 4] {
        [("pk", &self.pk), ("sk", &self.sk), ("ct", &self.ct), ("ss", &self.ss)]
    }

    /// Reads the lines that follow `count`.
    pub(super) fn read(lines: &mut Lines<impl Read>, count: u64) -> Result<Self> {
        Ok(Self {
            count,
            seed: lines.value("seed", |digits| rsp::array(rsp::bytes(digits)?))?,
            pk: lines.value("pk", rsp::bytes)?,
            sk: lines.value("sk", rsp::bytes)?,
            ct: lines.value("ct", rsp::bytes)?,
            ss: lines.value("ss", rsp::bytes)?,
        })
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "count = {}", self.count)?;
        rsp::write_hex(f, "seed", &self.seed)?;
        self.answers().into_iter().try_for_each(|(name, value)| rsp::write_hex(f, name, value))
    }
}

/// Reads a `.rsp` file one [`Record`] at a time, and ends after the first error. It checks no answer.
///
/// The text may be UTF-8 or UTF-16 with any line ending, and a line may have up to 4 MiB.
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
        let record = lines.count().transpose()?.and_then(|count| Record::read(&mut lines, count));
        self.0 = record.is_ok().then_some(lines);
        Some(record)
    }
}
