//! GF(2^m) through logarithms: much faster than [`Field`], and **not constant-time**.

use alloc::{vec, vec::Vec};

use nieder_algebra::Field;

pub(crate) struct Logs {
    pub(crate) field: Field,
    log: Vec<u32>,
    /// Two periods, then zeros where any sum with the "logarithm" of zero lands.
    exp: Vec<u16>,
}

impl Logs {
    pub(crate) fn new(field: Field) -> Self {
        let order = field.size() - 1;
        let mut log = vec![2 * order as u32; field.size()];
        let mut exp = vec![0; 4 * order + 1];
        // z itself does not generate every one of these fields.
        for generator in 2.. {
            // The product is linear, so a table for each byte of the power gives it.
            let [low, high] = [0, 8].map(|shift| {
                let bytes = 0..field.size().div_ceil(1 << shift).min(256) as u16;
                Vec::from_iter(bytes.map(|byte| field.mul(byte << shift, generator)))
            });
            let (mut power, mut period) = (1, 0);
            while period == 0 || power != 1 {
                log[usize::from(power)] = period as u32;
                exp[period] = power;
                power = low[usize::from(power & 0xff)] ^ high[usize::from(power >> 8)];
                period += 1;
            }
            if period == order {
                break;
            }
        }
        exp.copy_within(..order, order);
        Self { field, log, exp }
    }

    #[inline]
    pub(crate) fn mul(&self, a: u16, b: u16) -> u16 {
        self.exp[(self.log[usize::from(a)] + self.log[usize::from(b)]) as usize]
    }

    /// `sum += factor · p`.
    pub(crate) fn add_multiple(&self, sum: &mut [u16], factor: u16, p: &[u16]) {
        let products = &self.exp[self.log[usize::from(factor)] as usize..];
        for (sum, &c) in sum.iter_mut().zip(p) {
            *sum ^= products[self.log[usize::from(c)] as usize];
        }
    }

    /// 1/a for a ≠ 0.
    pub(crate) fn invert(&self, a: u16) -> u16 {
        self.exp[self.field.size() - 1 - self.log[usize::from(a)] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every nonzero element has an inverse only if the modulus is irreducible.
    #[test]
    fn every_modulus_makes_a_field_and_logarithms_agree() {
        for field in (3..=16).map(Field::new) {
            let logs = Logs::new(field);
            let top = (field.size() - 1) as u16;
            for a in 1..=top {
                assert_eq!(field.mul(a, logs.invert(a)), 1);
                assert_eq!(field.mul(a, top - a), logs.mul(a, top - a));
            }
            for a in (1..=top).step_by(top as usize / 7) {
                assert_eq!(field.invert(a), logs.invert(a));
            }
            assert_eq!((field.invert(0), logs.mul(0, 0)), (0, 0));
        }
    }
}
