//! The paper's own method on this machine: a word at a time, on one thread, with no vector code and
//! no table of binomial coefficients. It tells how much of a speed-up is ours and how much is the
//! hardware's, so it must stay about as fast as `benches/paper.c`.
//!
//! That is why `combinatorial` has a loop of its own here: the library is slower than the C
//! unless it uses its tables. For a single message, the other two codecs run `BtoCW`
//! just as the paper gives it.

use std::hint::black_box;
use std::mem;
use std::time::{Duration, Instant};

use nieder_bits::BitReader;
use nieder_constant_weight::{BigUint, Codec, Kind, binomial};
use nieder_goppa::PublicKey;

use crate::{Result, bench::figure::Figure, check};

/// A run ends with the piece that passes this time.
const RUN_TIME: Duration = Duration::from_millis(250);

/// The words in a piece. Reading the clock costs little beside so many, and yet most pieces end
/// before the system gives the core to another program.
fn piece_words(t: usize) -> usize {
    ((1 << 16) / (t * t)).clamp(1, 128)
}

/// Medians over the pieces of all runs, whose ranges hold the middle half of the pieces.
pub(super) struct Figures {
    /// The microseconds that a bit takes in step 2, from bits to words, and in step 3.
    pub(super) coding: Figure,
    pub(super) syndromes: Figure,
    /// Those of step 2 for a word.
    pub(super) word: Figure,
    /// The length of the sample, which is the start of the data.
    pub(super) bytes: usize,
}

impl Figures {
    pub(super) fn mbit_s(&self) -> Figure {
        Figure::exact(1.0).over(self.coding.plus(self.syndromes))
    }
}

/// Times `data`, which is not empty, and checks the first piece against the libraries. With no
/// `key`, there is no step 3.
pub(super) fn measure(
    codec: &Codec,
    key: Option<&PublicKey>,
    data: &[u8],
    runs: usize,
) -> Result<Figures> {
    let (t, matrix) = (codec.t(), key.map(Matrix::new));
    let mut unranker =
        (codec.kind() == Kind::Combinatorial).then(|| Unranker::new(codec.n() as u32, t as u32));
    let (mut words, mut syndromes) = (vec![0; piece_words(t) * t], Vec::new());
    let (mut pieces, mut bytes) = (Vec::new(), 0);
    for _ in 0..runs {
        let (mut bits, run) = (BitReader::new(data), Instant::now());
        while bits.position() == 0 || bits.remaining() > 0 && run.elapsed() < RUN_TIME {
            syndromes.clear();
            let (mut count, before, start) = (0, bits.position(), Instant::now());
            while let Some(word) = words.chunks_mut(t).nth(count).filter(|_| bits.remaining() > 0) {
                match &mut unranker {
                    Some(unranker) => unranker.read_word(&mut bits, word),
                    None => codec.read_word(&mut bits, word),
                }
                count += 1;
            }
            let (words, middle) = (black_box(&words[..count * t]).chunks(t), Instant::now());
            if let Some(matrix) = &matrix {
                words.clone().for_each(|word| matrix.push_syndrome(word, &mut syndromes));
            }
            black_box(&syndromes);
            let times = [middle - start, middle.elapsed()].map(|time| time.as_secs_f64() * 1e6);
            let read = (bits.position() - before) as f64;
            pieces.push([times[0] / read, times[1] / read, times[0] / count as f64]);
            if pieces.len() == 1 {
                let start = &data[..data.len().min(read as usize / 8 + 1)];
                let expected = &codec.encode(start)[..count];
                let sums =
                    key.iter().flat_map(|key| expected.iter().map(|word| key.syndrome(word)));
                let right = words.eq(expected)
                    && syndromes == sums.collect::<Result<Vec<_>, _>>()?.concat();
                check(right, "the plain method and the fast one disagree")?;
            }
        }
        bytes = data.len().min(bits.position() as usize / 8).max(bytes);
    }
    let [coding, syndromes, word] = [0, 1, 2].map(|i| Figure::of(pieces.iter().map(|p| p[i]), 1));
    Ok(Figures { coding, syndromes, word, bytes })
}

/// §II-C: formula (1) guesses each position, and one binomial coefficient confirms it.
///
/// At position j every number is j! times its value, so that a coefficient is a bare product. With
/// `num-bigint`'s divisions in their place, this would take twice as long as it does with GMP.
struct Unranker {
    /// The bits of a short code of f_d, and the number of ranks that have one.
    short_len: u64,
    short: BigUint,
    factorial: BigUint,
    // Kept for their memory.
    digits: Vec<u32>,
    below: BigUint,
    coefficient: BigUint,
}

impl Unranker {
    fn new(n: u32, t: u32) -> Self {
        let count = binomial(n, t);
        let long_len = (&count - 1u8).bits();
        Self {
            short_len: long_len - 1,
            short: (BigUint::from(1u8) << long_len) - count,
            factorial: (1..=t).product(),
            digits: vec![0; (long_len - 1).div_ceil(32) as usize],
            below: BigUint::ZERO,
            coefficient: BigUint::ZERO,
        }
    }

    fn read_word(&mut self, bits: &mut BitReader, word: &mut [u32]) {
        for (i, digit) in self.digits.iter_mut().enumerate().rev() {
            *digit = bits.read((self.short_len - 32 * i as u64).min(32) as u32) as u32;
        }
        let mut x = BigUint::from_slice(&self.digits);
        if x >= self.short {
            x = x * 2u8 + bits.read(1) - &self.short;
        }
        x *= &self.factorial;
        for j in (1..=word.len() as u32).rev() {
            word[j as usize - 1] = if x.bits() == 0 { j - 1 } else { self.position(&mut x, j) };
        }
    }

    /// The largest p with C(p, j) ≤ x. Leaves the rest in `x`, scaled for the next position.
    fn position(&mut self, x: &mut BigUint, j: u32) -> u32 {
        let mut p = estimate(x, j).max(j);
        loop {
            falling_product(p, j - 1, &mut self.below);
            self.coefficient.clone_from(&self.below);
            self.coefficient *= p + 1 - j;
            if self.coefficient <= *x {
                break;
            }
            p -= 1;
        }
        *x = (mem::take(x) - &self.coefficient) / j;
        // C(p + 1, j) = C(p, j) + C(p, j − 1).
        while *x >= self.below {
            *x -= &self.below;
            p += 1;
            falling_product(p, j - 1, &mut self.below);
        }
        p
    }
}

/// Formula (1), for `x` > 0 that already holds the factor j!.
fn estimate(x: &BigUint, j: u32) -> u32 {
    let mut limbs = x.iter_u64_digits();
    let shift = 64.0 * (limbs.len() as f64 - 2.0);
    let mut next = || limbs.next_back().unwrap_or(0) as f64;
    let (top, j) = (next() * 2f64.powi(64) + next(), f64::from(j));
    let root = ((top.log2() + shift) / j).exp2();
    (root + (j - 1.0) / 2.0 + (j * j - 1.0) / (24.0 * root)) as u32
}

/// p (p − 1) …, with `count` ≤ p factors. As many as fit are merged in a limb first.
fn falling_product(p: u32, count: u32, product: &mut BigUint) {
    product.assign_from_slice(&[1]);
    let (mut merged, room) = (1, u64::MAX >> (p.ilog2() + 1));
    for factor in p - count..p {
        if merged > room {
            *product *= mem::replace(&mut merged, 1);
        }
        merged *= u64::from(factor + 1);
    }
    *product *= merged;
}

/// Step 3: the columns of H = (I | T), in 64-bit limbs.
struct Matrix {
    limbs: Vec<u64>,
    /// The bytes of a column.
    len: usize,
}

impl Matrix {
    fn new(key: &PublicKey) -> Self {
        let (n, bits) = (key.params().n(), key.params().syndrome_bits());
        let (len, stride) = (bits.div_ceil(8), 8 * bits.div_ceil(64));
        let mut bytes = vec![0; n * stride];
        (0..bits).for_each(|i| bytes[i * stride + i / 8] = 0x80 >> (i % 8));
        let encoded = key.to_bytes();
        for (column, encoded) in bytes.chunks_mut(stride).skip(bits).zip(encoded.chunks(len)) {
            column[..len].copy_from_slice(encoded);
        }
        Self { limbs: bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect(), len }
    }

    /// Sums a limb at a time, which the compiler leaves scalar.
    fn push_syndrome(&self, word: &[u32], out: &mut Vec<u8>) {
        let (stride, end) = (self.len.div_ceil(8), out.len() + self.len);
        for k in 0..stride {
            let sum = word.iter().fold(0, |sum, &p| sum ^ self.limbs[p as usize * stride + k]);
            out.extend(sum.to_ne_bytes());
        }
        out.truncate(end);
    }
}
