//! The lessons of `nieder explain`. All their arithmetic is `nieder-reference`'s.

pub(crate) mod classic;
mod notation;
mod page;
pub mod paper;

use nieder_reference::matrix::Matrix;

/// Whether JSON holds this matrix. That of mceliece348864, with 2.7 million bits, it always does.
fn is_printed(matrix: &Matrix, full: bool) -> bool {
    full || matrix.height() * matrix.width() <= 1 << 22
}
