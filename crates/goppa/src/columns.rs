//! Niederreiter encryption: the syndrome of a word is the sum of its t columns of H, as in the
//! reference's `niederreiter::encrypt`.
//!
//! Columns are stored as the bytes that a syndrome is written in, so a sum is t loads and XORs with
//! no shuffle. A load may reach into the next column; what it brings is overwritten or masked off
//! when the syndromes are packed.

use alloc::{vec, vec::Vec};

use nieder_simd::{Block, Simd, dispatch, prefetch};

use crate::Params;

const CACHE_LINE: usize = size_of::<Block>();

/// The most bytes of a column that are summed in one pass. A load or a store reaches less than this
/// far past the end of a column or a syndrome.
const PIECE: usize = 2 * CACHE_LINE;

const LANES: usize = 64;

/// One position of each of up to 64 words, as vector lanes make them.
pub(crate) type Row = [u32; LANES];

/// All n columns of H, each from its top row down.
#[derive(Clone)]
pub(crate) struct Columns {
    /// The length of a column, mt.
    bits: usize,
    /// The bytes from one column to the next.
    stride: u16,
    blocks: Vec<Block>,
}

impl Columns {
    pub(crate) fn new(params: Params, encoded: &[u8]) -> Self {
        let (bits, n) = (params.syndrome_bits(), params.n());
        let len = bits.div_ceil(8);
        // An aligned column lies in the fewest cache lines, unless its padding is what pushes the
        // table out of the second-level cache.
        let aligned = len.next_power_of_two().min(len.next_multiple_of(CACHE_LINE));
        let stride = if n * aligned <= 1 << 20 { aligned } else { len };
        let mut blocks = vec![Block::ZERO; (n * stride + PIECE).div_ceil(CACHE_LINE)];
        let (identity, rest) = bytemuck::cast_slice_mut(&mut blocks).split_at_mut(bits * stride);
        for (i, column) in identity.chunks_exact_mut(stride).enumerate() {
            column[i / 8] = 0x80u8 >> (i % 8);
        }
        for (column, bytes) in rest.chunks_exact_mut(stride).zip(encoded.chunks_exact(len)) {
            column[..len].copy_from_slice(bytes);
        }
        Self { bits, stride: stride as u16, blocks }
    }

    /// The columns of T, each in whole bytes.
    pub(crate) fn of_t(&self, params: Params) -> impl Iterator<Item = &[u8]> {
        let bits = params.syndrome_bits();
        let all = bytemuck::cast_slice(&self.blocks).chunks_exact(self.stride.into());
        all.take(params.n()).skip(bits).map(move |column: &[u8]| &column[..bits.div_ceil(8)])
    }

    /// One sum of any number of columns, in whole bytes.
    pub(crate) fn sum_of(&self, positions: &[u32]) -> Vec<u8> {
        let (table, len): (&[u8], _) = (bytemuck::cast_slice(&self.blocks), self.bits.div_ceil(8));
        let columns = || positions.iter().map(|&p| &table[p as usize * usize::from(self.stride)..]);
        // A large table misses the cache, and this has all the misses under way at once.
        for column in columns() {
            (0..len).step_by(CACHE_LINE).chain([len]).for_each(|at| prefetch(&column[at]));
        }
        let mut sum = Vec::with_capacity(len + 16);
        for at in (0..len).step_by(16) {
            let load = |column: &[u8]| bytemuck::pod_read_unaligned::<u128>(&column[at..at + 16]);
            sum.extend(columns().map(load).fold(0, |a, b| a ^ b).to_ne_bytes());
        }
        sum.truncate(len);
        sum
    }

    /// Appends the syndromes of the first `count` lanes to the `before` that end `out`.
    pub(crate) fn push_sums(&self, rows: &[Row], count: usize, before: usize, out: &mut Vec<u8>) {
        let at = before % 8 * self.bits % 8;
        let start = out.len() - at.div_ceil(8);
        let end = start + (at + count * self.bits).div_ceil(8);
        out.resize(end + PIECE, 0);
        let (words, to) = ((rows, count), (&mut out[start..], at));
        match self.span() {
            ..=16 => dispatch!(|s| self.write::<_, 16, 4>(s, words, to)),
            17..=32 => dispatch!(|s| self.write::<_, 32, 4>(s, words, to)),
            33..=64 => dispatch!(|s| self.write::<_, 64, 4>(s, words, to)),
            _ => dispatch!(|s| self.write::<_, PIECE, 2>(s, words, to)),
        }
        out.truncate(end);
    }

    /// The most bytes that a syndrome touches, when it follows others.
    fn span(&self) -> usize {
        let latest_start = 8 - (1 << self.bits.trailing_zeros().min(3));
        (latest_start + self.bits).div_ceil(8)
    }

    /// Packs the syndromes of `count` words from bit `at` of `out`, in pieces of `N` bytes. Summing
    /// `K` words side by side spreads the cost of the loop and overlaps their loads.
    #[inline(always)]
    fn write<S: Simd, const N: usize, const K: usize>(
        &self,
        s: S,
        (rows, count): (&[Row], usize),
        (out, mut at): (&mut [u8], usize),
    ) {
        let len = if N < PIECE { N } else { self.span().next_multiple_of(N) };
        // Many are summed before any is packed, since packing reads them one byte off, which would
        // stall on a store that is still under way. The room at both ends is for those reads.
        let mut sums = [[0; N]; 1 + LANES + 3];
        let (sums, together) = (sums.as_flattened_mut(), LANES * N / len.next_power_of_two());
        for first in (0..count).step_by(together) {
            let words = together.min(count - first);
            for w in (0..words).step_by(K) {
                for piece in 0..len / N {
                    let slots = &mut sums[N + w * len + piece * N..];
                    self.sum::<S, N, K>(s, rows, first + w, piece, (slots, len));
                }
            }
            for w in 0..words {
                let (sum, out) = (&sums[N + w * len - 1..], &mut out[at / 8..]);
                place(s, sum, len, (at % 8) as u32, out);
                at += self.bits;
            }
        }
        out[at / 8] &= !(0xff >> (at % 8));
    }

    /// Sums one piece of the columns of the `K` words from lane `first`, into slots `len` apart.
    #[inline(always)]
    fn sum<S: Simd, const N: usize, const K: usize>(
        &self,
        s: S,
        rows: &[Row],
        first: usize,
        piece: usize,
        (slots, len): (&mut [u8], usize),
    ) {
        let table: &[u8] = &bytemuck::cast_slice(&self.blocks)[piece * N..];
        let last = table.len().checked_sub(N).expect("the table ends in spare blocks");
        let (mut sums, vectors) = ([[s.zero(); PIECE / 8]; K], N.div_ceil(S::BYTES));
        for row in rows {
            for (sum, &position) in sums.iter_mut().zip(&row[first..first + K]) {
                let at = position.wrapping_mul(self.stride.into()) as usize;
                // The lanes after the last word hold anything. Unlike a clamp, a branch does not
                // hold up the load, which often misses the cache.
                if at > last {
                    continue;
                }
                let column = &table[at..at + N];
                for v in 0..vectors {
                    sum[v] = sum[v] ^ s.load_at_most::<N>(&column[v * S::BYTES..]);
                }
            }
        }
        for (k, sum) in sums.iter().enumerate() {
            for v in 0..vectors {
                s.store(&mut slots[k * len + v * S::BYTES..], sum[v]);
            }
        }
    }
}

/// Writes at least `len` bytes from `sum[1..]` to `out`, after the `shift` < 8 bits that are there.
#[inline(always)]
fn place<S: Simd>(s: S, sum: &[u8], len: usize, shift: u32, out: &mut [u8]) {
    if shift == 0 {
        return out[..len].copy_from_slice(&sum[1..=len]);
    }
    let low = 0xff >> shift;
    let first = out[0] & !low | sum[1] >> shift;
    // Shifting 64-bit lanes and masking is a shift of each byte.
    for at in (0..len.div_ceil(S::BYTES)).map(|v| v * S::BYTES) {
        let before = s.shl64(s.load(&sum[at..]), 8 - shift);
        let own = s.shr64(s.load(&sum[at + 1..]), shift);
        s.store(&mut out[at..], s.xor_and(before, before ^ own, s.splat8(low)));
    }
    out[0] = first;
}
