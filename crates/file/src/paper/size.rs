//! The sizes that a paper key may have, and how keys and headers store them.
//!
//! ```text
//! version 1, where N is a power of two from 256:    m: u8  | t: u8
//! version 2, for every other N:                     N: u16 | t: u8
//! ```
//!
//! A size has one version only, so that releases that know just version 1 read all that they can.

use nieder_goppa::Params;

use crate::{Error, Problem};

/// The latest version of the paper key and of the paper file.
pub(crate) const LATEST_VERSION: u8 = 2;

/// The code of length `n` and weight `t` over the smallest field that holds it.
pub fn params(n: usize, t: usize) -> Result<Params, Error> {
    if !(16..=65536).contains(&n) {
        return refuse(format!("N must be from 16 to 65536, not {n}"));
    }
    // The syndrome, of mt bits, is at most half as long as the word.
    let m = n.next_power_of_two().ilog2() as usize;
    match (n / 2 / m).min(128) {
        ..2 => refuse(format!("N must be 16 or at least 20: at {n}, even T = 2 has mT above N/2")),
        most if (2..=most).contains(&t) => {
            Params::new(m, n, t).or_else(|error| refuse(error.to_string()))
        }
        2 => refuse(format!("for this N, T must be 2, not {t}")),
        most => refuse(format!("for this N, T must be from 2 to {most}, not {t}")),
    }
}

/// The version that stores a valid size, and the size's bytes in it.
pub(crate) fn to_bytes(n: usize, t: usize) -> (u8, Vec<u8>) {
    match n >= 256 && n.is_power_of_two() {
        true => (1, vec![n.ilog2() as u8, t as u8]),
        false => (2, vec![(n >> 8) as u8, n as u8, t as u8]),
    }
}

/// The length of a size in this version.
pub(crate) fn len(version: u8) -> usize {
    if version == 1 { 2 } else { 3 }
}

/// The inverse of [`to_bytes`].
pub(crate) fn from_bytes(version: u8, bytes: &[u8]) -> Result<Params, Error> {
    let (n, t) = match (version, bytes) {
        (1, &[m @ 8..=16, t]) => (1 << m, t.into()),
        (1, &[m, _]) => {
            return refuse(format!(
                "in version 1, N must be a power of two from 2^8 to 2^16, not 2^{m}"
            ));
        }
        (2, &[high, low, t]) => (u16::from_be_bytes([high, low]).into(), t.into()),
        _ => return refuse(format!("version {version} has no such size")),
    };
    let params = params(n, t)?;
    match to_bytes(n, t).0 {
        own if own == version => Ok(params),
        own => refuse(format!("N = {n} must be stored in version {own}")),
    }
}

fn refuse(why: String) -> Result<Params, Error> {
    Err(Problem::PaperParameters(why).into())
}
