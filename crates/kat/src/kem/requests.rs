//! NIST's `.req` files, whose records have a seed and no answers.

use std::io::Read;

use nieder_kem::ParameterSet;

use super::record::{FIELDS, Record};
use crate::drbg::SEED_LEN;
use crate::error::{Error, Result};
use crate::form::{self, Form};
use crate::rsp::{self, Lines};
use crate::sets::Implementation;

/// A thousand times what NIST's program writes.
const MAX_REQUESTS: usize = 100_000;

/// The questions of a `.req` file.
pub struct Requests {
    /// The set that a comment names. NIST's own files have none.
    pub set: Option<ParameterSet>,
    /// Each record's count and seed. There is at least one.
    pub seeds: Vec<(u64, [u8; SEED_LEN])>,
}

impl Requests {
    /// Reads the whole file, so that a bad record is found before any is answered.
    pub fn read(file: impl Read) -> Result<Self> {
        form::open(file, |form, text| {
            if form == Form::Json {
                return Err(Error::Malformed("this is JSON, not a .req file".into()));
            }
            let (mut lines, mut seeds) = (Lines::new(text), Vec::new());
            while let Some(count) = lines.count()? {
                if seeds.len() == MAX_REQUESTS {
                    let why = format!("the file is too long: the limit is {MAX_REQUESTS} requests");
                    return Err(Error::Malformed(why));
                }
                seeds.push((count, lines.fields(FIELDS)?.value("seed", rsp::fixed)?));
            }
            if seeds.is_empty() {
                return Err(Error::Malformed("the file holds no requests".into()));
            }
            Ok(Self { set: lines.heading, seeds })
        })
    }

    /// The record for each request. One that does not decapsulate is an error.
    pub fn answers(self, set: ParameterSet) -> impl Iterator<Item = Result<Record>> {
        Record::answers(Implementation::Fast, set, self.seeds.into_iter())
    }
}
