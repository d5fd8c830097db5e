//! `--paper N,T` for the steps that need no Goppa code, and the limits of their cost.

use crate::log2_binomial;
use nieder_constant_weight::{Codec, Kind};

use nieder_shell::{Error, Result, arguments};

/// Of N × T. Past T = 45,000 the run-length codecs spend a bit on each zero, and this keeps such a
/// word within a few megabytes.
const MAX_AREA: u64 = 1_000_000_000_000;

/// Of T × B², where B = log2 C(N,T). A rank is T binomial coefficients of up to B bits, each of
/// which takes time in proportion to B².
const MAX_RANK_COST: f64 = 1e13;

#[derive(clap::Args)]
pub(super) struct Size {
    /// The length and weight of a word, such as 2048,29
    #[arg(long, value_name = "N,T", value_parser = size)]
    paper: (usize, usize),
}

fn size(text: &str) -> Result<(usize, usize), String> {
    match arguments::pair(text)? {
        (n, t) if t > n => Err("T must be at most N".into()),
        (n, t) if u32::try_from(n).is_ok() && n as u64 * t as u64 <= MAX_AREA => Ok((n, t)),
        _ => Err("the limit is that N is below 2^32, and N times T is at most 10^12".into()),
    }
}

impl Size {
    /// N and T, if words of this size can be ranked in reasonable time.
    pub(super) fn ranked(&self) -> Result<(usize, usize)> {
        let (n, t) = self.paper;
        let bits = log2_binomial(n, t);
        if t as f64 * bits * bits > MAX_RANK_COST {
            return Err(Error::usage(format!(
                "a rank at {n},{t} has B = {bits:.0} bits, and the limit is that T times B^2 is at \
                 most 10^13"
            ))
            .hint("--codec linear and --codec pow2 use no ranks, and take larger words"));
        }
        Ok((n, t))
    }

    pub(super) fn codec(&self, kind: Kind) -> Result<Codec> {
        let (n, t) = if kind == Kind::Combinatorial { self.ranked()? } else { self.paper };
        Codec::new(kind, n, t)
            .map_err(|_| Error::usage("T must be above 0 and below N, for a word to carry bits"))
    }
}
