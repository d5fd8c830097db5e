//! One known answer: a seed, and all that follows from it.

use std::fmt;
use std::io::Read;

use nieder_kem::ParameterSet;

use super::values::Values;
use crate::drbg::{Drbg, SEED_LEN};
use crate::error::Result;
use crate::rsp::{self, Lines};
use crate::sets::Implementation;

/// The lines that follow `count`.
pub(super) const FIELDS: &[&str] = &["seed", "pk", "sk", "ct", "ss"];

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
        Self::answers(Implementation::Fast, set, (0..).zip(Drbg::seeds()))
    }

    /// The record for each count and seed.
    pub(crate) fn answers(
        by: Implementation,
        set: ParameterSet,
        seeds: impl Iterator<Item = (u64, [u8; SEED_LEN])>,
    ) -> impl Iterator<Item = Result<Self>> {
        seeds.map(move |(count, seed)| {
            let values = Values::whole(by, set, count, seed);
            values.check_decapsulation(by, set)?;
            let Values { pk, sk, ct, ss, .. } = values;
            Ok(Self { count, seed, pk, sk, ct, ss })
        })
    }

    /// Reads the lines that follow `count`.
    fn read(lines: &mut Lines<impl Read>, count: u64) -> Result<Self> {
        let fields = lines.fields(FIELDS)?;
        let (seed, bytes) =
            (fields.value("seed", rsp::fixed)?, |name| fields.value(name, rsp::bytes));
        Ok(Self {
            count,
            seed,
            pk: bytes("pk")?,
            sk: bytes("sk")?,
            ct: bytes("ct")?,
            ss: bytes("ss")?,
        })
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
        let record = lines.count().transpose()?.and_then(|count| Record::read(&mut lines, count));
        self.0 = record.is_ok().then_some(lines);
        Some(record)
    }
}
