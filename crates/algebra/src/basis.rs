//! The polynomial basis in which the additive FFT is a plain network of butterflies.
//!
//! Take a basis b_0, b_1, … of the field over GF(2), and let y_j be the polynomial of degree 2^j
//! that is 0 on the span of b_0 … b_(j−1) and 1 at b_j. It is linear over GF(2), and
//!
//! ```text
//! y_0 = x / γ_0        y_(j+1) = (y_j² + y_j) / γ_(j+1)
//! ```
//!
//! for constants γ_j. *FFT coefficient* `i` belongs to the product of the y_j with bit `j` set in
//! `i` (Lin, Chung and Han).
//!
//! **Conversion** from ordinary coefficients (Gao and Mateer) takes one round for each `j`, from 0
//! up. It scales coefficient `i` by γ_j^(i >> j), then expands in powers of y_j² + y_j: for each
//! quarter size q from the largest down to 2^j, every run of 4q coefficients adds its last quarter
//! to its third, and its third to its second.
//!
//! **Evaluation** takes one layer for each `j`, from the top down. On a coset p + span(b_0 … b_j),
//! the polynomial f_0 + y_j·f_1 equals f_0 + y_j(p)·f_1 on one half, and that plus f_1 on the other.

use crate::field::Field;

/// The constants of that basis, which are public.
pub struct Basis {
    /// γ_j.
    pub scales: [u16; 16],
    /// y_j(b_l), by `j` and then `l`.
    images: [[u16; 16]; 16],
}

impl Basis {
    /// `element(l)` is b_l.
    pub fn new(field: Field, element: impl Fn(usize) -> u16) -> Self {
        let mut basis = Self { scales: [0; 16], images: [[0; 16]; 16] };
        let mut images: [u16; 16] =
            core::array::from_fn(|l| if l < field.m() { element(l) } else { 0 });
        for j in 0..field.m() {
            basis.scales[j] = images[j];
            let inverse = field.invert(images[j]);
            basis.images[j] = images.map(|image| field.mul(image, inverse));
            images = basis.images[j].map(|y| field.mul(y, y) ^ y);
        }
        basis
    }

    /// y_j at the sum of the b_l with bit `l` set in `point`, which is public.
    pub fn twiddle(&self, j: usize, mut point: usize) -> u16 {
        let mut sum = 0;
        while point != 0 {
            sum ^= self.images[j][point.trailing_zeros() as usize];
            point &= point - 1;
        }
        sum
    }
}
