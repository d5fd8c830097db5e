//! The reference's `niederreiter::decrypt` on 512 syndromes at a time, one in each lane.
//! **Not constant-time.**
//!
//! The Goppa code of g is also the code of g², so a received vector r has the 2t power sums
//! Σ r_i·α_i^j / g(α_i)² ([`power_sums`]). Their shortest recurrence is the error locator
//! ([`locator`]), and its roots are the word. The [`fft`] finds any roots. Where t is small beside m,
//! an [`affine`] multiple of the locator finds nearly all of them much sooner.
//!
//! A syndrome is accepted when the recurrence has length t and the locator has t roots in the
//! support. That needs no re-encoding, by the proof in `nieder-algebra`'s `decoder.rs`.

mod affine;
mod dealer;
mod fft;
mod locator;
mod power_sums;

use alloc::{boxed::Box, vec::Vec};

use nieder_algebra::sliced::Sliced;
use nieder_secret::Buffer;
use nieder_simd::{Backend, Block, Simd, dispatch, enter};
use once_cell::race::OnceBox;

use crate::logs::Logs;
use crate::{Error, Params};
use affine::AffineSearch;
use fft::FftSearch;
use locator::Locators;
use power_sums::PowerSums;

/// Given reversed locators and the number of lanes in use, writes their words and returns the lanes
/// that have all t positions.
type FindRoots<'a> = dyn FnMut(&[Block], usize, &mut [u16]) -> Block + 'a;

pub(crate) struct BatchDecoder {
    /// The one that the matrices are prepared for.
    backend: Backend,
    params: Params,
    power_sums: PowerSums,
    support: Buffer<u16>,
    /// The position of each element. Those outside the support have one that is not below n.
    positions: Buffer<u16>,
    /// It takes megabytes in a large field, where the affine search may never need it.
    fft: OnceBox<FftSearch>,
}

impl BatchDecoder {
    pub(crate) fn new(params: Params, logs: &Logs, g: &[u16], support: &[u16]) -> Self {
        let backend = Backend::current();
        let power_sums = dispatch!(backend, |s| PowerSums::new(s, params, logs, g, support));
        let mut positions = Buffer::new(params.field().size());
        positions.fill(u16::MAX);
        for (position, &element) in (0..=u16::MAX).zip(support) {
            positions[usize::from(element)] = position;
        }
        let support = Buffer::from_slice(support);
        Self { backend, params, power_sums, support, positions, fft: OnceBox::new() }
    }

    /// Fills `words`, t positions for each syndrome.
    pub(crate) fn decode(&self, syndromes: &[u8], words: &mut [u32]) -> Result<(), Error> {
        dispatch!(self.backend, |s| self.decode_with(s, syndromes, words))
    }

    fn decode_with<S: Simd>(&self, s: S, syndromes: &[u8], words: &mut [u32]) -> Result<(), Error> {
        let mut pending: Vec<usize> = (0..words.len() / self.params.t()).collect();
        if affine::serves(self.params) {
            let mut affine = AffineSearch::new(s, self.params, &self.positions);
            pending = self.pass(s, syndromes, &pending, words, &mut |locators, _, words| {
                affine.find(locators, words)
            });
        }
        if pending.is_empty() {
            return Ok(());
        }
        let new = || Box::new(enter!(s, FftSearch::new(s, self.params)));
        let fft = self.fft.get_or_init(new);
        let mut scratch = fft.scratch::<S>();
        let failed = self.pass(s, syndromes, &pending, words, &mut |locators, count, words| {
            fft.find(s, &mut scratch, &self.support, locators, count, words)
        });
        failed.first().map_or(Ok(()), |&index| Err(Error::Undecodable { index }))
    }

    /// Decodes the syndromes with these indexes by one root search, and returns those that fail.
    fn pass<S: Simd>(
        &self,
        s: S,
        syndromes: &[u8],
        indexes: &[usize],
        words: &mut [u32],
        find_roots: &mut FindRoots,
    ) -> Vec<usize> {
        let t = self.params.t();
        let mut sums = self.power_sums.output();
        let mut locators = Locators::new(Sliced::new(s, self.params.field()), t);
        let mut found = Buffer::new(Block::BITS * t);
        let mut failed = Vec::new();
        for batch in indexes.chunks(Block::BITS) {
            self.power_sums.compute(s, &mut sums, syndromes, batch);
            let full_length = locators.solve(&sums);
            let solved = full_length & find_roots(locators.reversed(), batch.len(), &mut found);
            let mut found = &*found;
            for run in batch.chunk_by(|a, b| a + 1 == *b) {
                let own;
                (own, found) = found.split_at(run.len() * t);
                words[run[0] * t..].iter_mut().zip(own).for_each(|(to, &from)| *to = from.into());
            }
            for (group, indexes) in batch.chunks(64).enumerate() {
                let lanes = solved.word(group);
                if lanes != !0 {
                    let missed = (0..64).zip(indexes).filter(|(lane, _)| lanes >> lane & 1 == 0);
                    failed.extend(missed.map(|(_, index)| index));
                }
            }
        }
        failed
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    /// The affine search misses a word too seldom for a test to reach this through `decode`.
    #[test]
    fn a_pass_puts_scattered_words_in_their_places() {
        let params = Params::new(8, 255, 2).unwrap();
        let (logs, support) = (Logs::new(params.field()), Vec::from_iter(1..256));
        let decoder = BatchDecoder::new(params, &logs, &[0, 0, 1], &support);
        // A word in the first mt positions is its own syndrome: word i is i, i + 1.
        let syndromes = Vec::from_iter((0..8).flat_map(|i| (0xc000u16 >> i).to_be_bytes()));
        let mut words = vec![99; 16];
        let failed = dispatch!(decoder.backend, |s| {
            let mut affine = AffineSearch::new(s, params, &decoder.positions);
            decoder.pass(s, &syndromes, &[1, 3, 4, 7], &mut words, &mut |locators, _, words| {
                affine.find(locators, words)
            })
        });
        assert_eq!(failed, []);
        assert_eq!(words, [99, 99, 1, 2, 99, 99, 3, 4, 4, 5, 99, 99, 99, 99, 7, 8]);
    }
}
