//! Information-set decoding, which finds a word from its syndrome with no secret key. It is from
//! Prange, *The use of information sets in decoding cyclic codes* (1962), as improved by Lee and
//! Brickell, *An observation on the security of McEliece's public-key cryptosystem* (1988).
//!
//! Gaussian elimination can make almost any r of the n columns of H the identity. If all the word's
//! ones lie in those columns, the same row operations turn the syndrome into the word. That is
//! Prange's algorithm. Lee and Brickell also guess up to two ones among the other columns, which is
//! far more often right and costs no further elimination.

use crate::bits;
use crate::matrix::Matrix;

/// One try at a vector of weight at most t with this syndrome. `order` is a random permutation of
/// the columns, and its first independent ones become the identity.
pub fn attempt(H: &Matrix, syndrome: &[bool], t: usize, order: &[usize]) -> Option<Vec<usize>> {
    let n = H.width();
    let entry = |i, j| if j < n { H.get(i, order[j]) } else { syndrome[i] };
    let mut M = Matrix::from_fn(H.height(), n + 1, entry);
    let pivots = M.reduce();
    if pivots.contains(&n) {
        return None; // No sum of columns is this syndrome.
    }
    let others: Vec<usize> = (0..n).filter(|j| !pivots.contains(j)).collect();
    let columns: Vec<Vec<u64>> = (0..=n).map(|j| packed(&M.column(j))).collect();

    // What the guessed columns leave of the syndrome says which columns of the identity are needed.
    let word = |guess: &[usize]| {
        let left = |k: usize| guess.iter().fold(columns[n][k], |sum, &j| sum ^ columns[j][k]);
        let weight: u32 = (0..columns[n].len()).map(|k| left(k).count_ones()).sum();
        (guess.len() + weight as usize <= t).then(|| {
            let left = guess.iter().fold(M.column(n), |sum, &j| bits::add(&sum, &M.column(j)));
            let ones = bits::ones(&left).into_iter().map(|i| pivots[i]).chain(guess.to_vec());
            bits::ones(&bits::vector(n, &ones.map(|j| order[j]).collect::<Vec<_>>()))
        })
    };
    let pairs = |(i, &a): (usize, &usize)| others[..i].iter().find_map(|&b| word(&[a, b]));
    word(&[])
        .or_else(|| others.iter().find_map(|&a| word(&[a])))
        .or_else(|| others.iter().enumerate().find_map(pairs))
}

/// The bits in groups of 64, so that they are added and counted together.
fn packed(v: &[bool]) -> Vec<u64> {
    v.chunks(64).map(|bits| bits.iter().fold(0, |sum, &bit| sum << 1 | u64::from(bit))).collect()
}
