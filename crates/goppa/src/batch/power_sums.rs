//! From public syndromes to power sums: one product with a secret bit matrix. They hold what the
//! reference's `Code::syndrome_polynomial` does.

use nieder_algebra::sliced::set_lanes;
use nieder_algebra::split::combine;
use nieder_bits::BitReader;
use nieder_secret::Buffer;
use nieder_simd::{Block, Simd, enter};

use crate::Params;
use crate::logs::Logs;

pub(super) struct PowerSums {
    syndrome_bits: usize,
    /// For every 32 output planes and each byte of a syndrome, four prepared 8×8 matrices.
    matrices: Buffer<u64>,
}

impl PowerSums {
    /// H begins with the identity, so a syndrome followed by zeros is a vector that has it. Bit `i`
    /// of a syndrome therefore adds α_i^j / g(α_i)² to sum `j`.
    #[inline(always)]
    pub(super) fn new<S: Simd>(
        s: S,
        params: Params,
        logs: &Logs,
        g: &[u16],
        support: &[u16],
    ) -> Self {
        let (m, syndrome_bits) = (params.m(), params.syndrome_bits());
        let (bytes, groups) = (syndrome_bits.div_ceil(8), (2 * syndrome_bits).div_ceil(32));
        let mut pieces = Buffer::<[u64; 4]>::new(groups * bytes);
        for (i, &alpha) in support[..syndrome_bits].iter().enumerate() {
            let root = logs.invert(logs.evaluate(g, alpha));
            let mut term = logs.mul(root, root);
            for j in 0..2 * params.t() {
                for bit in 0..m {
                    let plane = j * m + bit;
                    let piece = &mut pieces[plane / 32 * bytes + i / 8][plane % 32 / 8];
                    *piece |= u64::from(term >> bit & 1) << (8 * (7 - i % 8) + plane % 8);
                }
                term = logs.mul(term, alpha);
            }
        }

        let mut matrices = Buffer::new(pieces.len() * size_of::<[S::Matrix; 4]>() / 8);
        let prepared: &mut [S::Matrix] = bytemuck::cast_slice_mut(&mut matrices);
        for (matrix, &columns) in prepared.iter_mut().zip(pieces.as_flattened()) {
            *matrix = s.matrix(columns);
        }
        Self { syndrome_bits, matrices }
    }

    /// Room for the 2t slices that [`compute`](Self::compute) writes.
    pub(super) fn output(&self) -> Buffer<Block> {
        Buffer::new((2 * self.syndrome_bits).next_multiple_of(32))
    }

    /// Gives each of up to 512 syndromes a lane of `sums`. The other lanes hold anything.
    pub(super) fn compute<S: Simd>(
        &self,
        s: S,
        sums: &mut [Block],
        syndromes: &[u8],
        indexes: &[usize],
    ) {
        let bytes = self.syndrome_bits.div_ceil(8);
        let matrices: &[[S::Matrix; 4]] = bytemuck::cast_slice(&self.matrices);
        // Byte `lane` of block `i` is byte `i` of a syndrome. Bits beyond it meet zero columns.
        let mut tile = Buffer::<Block>::new(bytes.next_multiple_of(8));
        for (group, indexes) in indexes.chunks(64).enumerate() {
            enter!(s, self.gather(&mut tile, syndromes, indexes));
            enter!(
                s,
                for (planes, matrices) in
                    sums.as_chunks_mut::<32>().0.iter_mut().zip(matrices.chunks_exact(bytes))
                {
                    store_bands(s, planes, &combine(s, matrices, &tile), group);
                }
            )
        }
    }

    #[inline(always)]
    fn gather(&self, tile: &mut [Block], syndromes: &[u8], indexes: &[usize]) {
        for (piece, blocks) in (0..).zip(tile.as_chunks_mut::<8>().0) {
            let mut halves = [[0; 64]; 2];
            for (lane, &index) in (0..64).zip(indexes) {
                let at = index as u64 * self.syndrome_bits as u64 + 64 * piece;
                let bits = BitReader::at(syndromes, at).peek();
                (halves[0][lane], halves[1][lane]) = ((bits >> 32) as u32, bits as u32);
            }
            for (i, block) in blocks.iter_mut().enumerate() {
                for (byte, half) in block.bytes_mut().iter_mut().zip(&halves[i / 4]) {
                    *byte = (half >> (24 - 8 * (i % 4))) as u8;
                }
            }
        }
    }
}

#[inline(always)]
fn store_bands<S: Simd>(s: S, planes: &mut [Block; 32], bands: &[Block; 4], group: usize) {
    for (i, &band) in s.vectors(bands).iter().enumerate() {
        for (bit, plane) in (0..8).zip(&mut planes[i / S::PARTS * 8..]) {
            set_lanes::<S>(plane, group * S::PARTS + i % S::PARTS, s.bit_of_bytes(band, bit));
        }
    }
}
