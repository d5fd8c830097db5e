//! Random irreducible Goppa codes from a seed. **Not constant-time.**
//!
//! Secret keys are stored as seeds, so what this file draws, and in which order, may never change.
//! `docs/goppa.md` specifies it, and the reference's `niederreiter::keygen` follows that.

use alloc::vec::Vec;

use nieder_algebra::{Systematic, systematic};
use nieder_bits::BitWriter;
use nieder_secret::Buffer;
use shake::{ExtendableOutput, Shake256, Update, XofReader};

use crate::logs::Logs;
use crate::{Params, PublicKey, SecretKey};

/// About 29% of orders of the support have a systematic form, but none has if the matrix of this
/// polynomial and support lacks full rank.
const ORDERS_PER_CODE: usize = 32;

/// Draws an irreducible Goppa code. The same parameters and seed always give the same keys.
pub fn keypair(params: Params, seed: &[u8; 32]) -> (PublicKey, SecretKey) {
    let bits = params.syndrome_bits();
    let mut writer = BitWriter::after(Vec::with_capacity(params.public_key_bytes()));
    let secret = draw(params, seed, params.n(), &mut |part| {
        for index in part.columns() {
            part.column(index).for_each(|(piece, count)| writer.write(piece, count));
            writer.write(0, (bits.next_multiple_of(8) - bits) as u32);
        }
    });
    (PublicKey::new(params, &writer.finish()), secret)
}

impl SecretKey {
    /// The secret half of [`keypair`], without the work and memory of the public matrix.
    pub fn from_seed(params: Params, seed: &[u8; 32]) -> Self {
        // The first mt columns decide whether there is a systematic form.
        draw(params, seed, params.syndrome_bits() + 1, &mut |_| ())
    }
}

/// The code of a seed. `take` gets the first `columns` > mt columns of its matrix.
fn draw(
    params: Params,
    seed: &[u8; 32],
    columns: usize,
    take: &mut dyn FnMut(&Systematic),
) -> SecretKey {
    let (field, n, t) = (params.field(), params.n(), params.t());
    let logs = Logs::new(field);
    let mut shake = Shake256::default();
    shake.update(b"nieder-goppa-v1");
    for size in [params.m(), n, t] {
        shake.update(&(size as u32).to_le_bytes());
    }
    shake.update(seed);
    let mut stream = shake.finalize_xof();
    let mut next = || {
        let mut bytes = [0; 4];
        stream.read(&mut bytes);
        u32::from_le_bytes(bytes)
    };

    loop {
        let mut g = Buffer::new(t + 1);
        g[t] = 1;
        loop {
            g[..t].fill_with(|| below(field.size(), &mut next) as u16);
            if logs.is_irreducible(&g) {
                break;
            }
        }

        let mut elements = Buffer::new(field.size());
        elements.iter_mut().zip(0..=u16::MAX).for_each(|(element, i)| *element = i);
        shuffle_front(&mut elements, n, &mut next);
        let mut support = Buffer::from_slice(&elements[..n]);
        for _ in 0..ORDERS_PER_CODE {
            let front = &mut support[..columns];
            if systematic(field, &g[..t], front, false, take).is_some() {
                return SecretKey::new(params, logs, g, support);
            }
            shuffle_front(&mut support, params.syndrome_bits(), &mut next);
        }
    }
}

/// The first `count` steps of a Fisher–Yates shuffle.
pub(crate) fn shuffle_front(values: &mut [u16], count: usize, next: &mut impl FnMut() -> u32) {
    for i in 0..count {
        values.swap(i, i + below(values.len() - i, next));
    }
}

/// A uniform number below `bound`, by rejecting the last, partial run of residues.
fn below(bound: usize, next: &mut impl FnMut() -> u32) -> usize {
    let bound = bound as u32;
    loop {
        let value = next();
        if (value - value % bound).checked_add(bound - 1).is_some() {
            return (value % bound) as usize;
        }
    }
}
