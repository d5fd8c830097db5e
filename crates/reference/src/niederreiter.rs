//! Niederreiter's scheme of 1986, on a binary Goppa code as in Sendrier's §II-D.
//!
//! The public key is the code's parity-check matrix in the systematic form H = (I | T), which hides
//! g and the support. A message is a word of weight t, and its ciphertext is its syndrome.

use shake::{ExtendableOutput, Shake256, Update, XofReader};

use crate::bits;
use crate::field::{Element, Field};
use crate::goppa::Code;
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

/// Step 3 of §II-D: the sum of the word's t columns of H.
pub fn encrypt(H: &Matrix, word: &[usize]) -> Vec<bool> {
    H.times(&bits::vector(H.width(), word))
}

/// The word with this syndrome (Classic McEliece, §7.4). H begins with I, so the syndrome followed
/// by zeros is a vector with that same syndrome. It differs from the word by a codeword, which
/// decoding removes.
pub fn decrypt(code: &Code, syndrome: &[bool]) -> Option<Vec<usize>> {
    code.decode(&bits::vector(code.n(), &bits::ones(syndrome)))
}

/// H and its code, for 0 < mt < n ≤ 2^m, and n < 2^m if t = 1.
///
/// Completed: the paper asks only for a Goppa code of length 2^m. The shorter lengths and the way
/// from a seed to a code are nieder's, and the steps are numbered as in its `docs/goppa.md`.
pub fn keygen(m: usize, n: usize, t: usize, seed: &[u8; 32]) -> (Matrix, Code) {
    assert!(0 < t && m * t < n && n + usize::from(t == 1) <= 1 << m, "no such code");
    let field = Field::new(m);
    let sizes = [m, n, t].map(|size| (size as u32).to_le_bytes()).concat();
    let hash = Shake256::default().chain(b"nieder-goppa-v1").chain(sizes).chain(seed);
    let random = &mut hash.finalize_xof();
    loop {
        // 1. About one polynomial in t is irreducible.
        let lower: Vec<_> = (0..t).map(|_| below(random, field.q()) as Element).collect();
        let g = Polynomial::monic(&lower);
        if !g.is_irreducible(&field) {
            continue;
        }
        // 2. An irreducible g has a root only if t = 1.
        let mut support: Vec<_> = (0..=Element::MAX).take(field.q()).collect();
        support.retain(|&alpha| g.at(&field, alpha) != 0);
        shuffle(random, &mut support, n);
        support.truncate(n);
        let mut code = Code { field: field.clone(), g, support };
        for _ in 0..32 {
            // 3. About three orders of the support in ten give a systematic form.
            let mut H = code.parity_check_matrix();
            if H.reduce().into_iter().eq(0..m * t) {
                return (H, code);
            }
            // 4.
            shuffle(random, &mut code.support, m * t);
        }
    }
}

/// Moves k items, chosen at random, to the front.
fn shuffle<T>(random: &mut impl XofReader, list: &mut [T], k: usize) {
    for i in 0..k {
        list.swap(i, i + below(random, list.len() - i));
    }
}

/// A uniform number in 0..bound.
fn below(random: &mut impl XofReader, bound: usize) -> usize {
    loop {
        let mut bytes = [0; 4];
        random.read(&mut bytes);
        let (v, bound) = (u64::from(u32::from_le_bytes(bytes)), bound as u64);
        if v < (1 << 32) / bound * bound {
            return (v % bound) as usize;
        }
    }
}
