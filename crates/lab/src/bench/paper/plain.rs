//! The paper's own method on this machine: a word at a time, on one thread, with no vector code and
//! no table of binomial coefficients. It tells how much of a speed-up is ours and how much is the
//! hardware's, so it must stay about as fast as `benches/paper.c`.
//!
//! That is why two codecs have loops of their own here. The library's `cover::unrank` is slower
//! than the C, its `combinatorial` uses tables, and its scalar `pow2` gains nothing from d = 2^k, so
//! each would skew the paper's claims. [`measure`] checks these loops against the library first.

use std::hint::black_box;
use std::mem;
use std::time::{Duration, Instant};

use nieder_bits::BitReader;
use nieder_constant_weight::{BigUint, Codec, Encoder, Kind, binomial};
use nieder_goppa::PublicKey;

use crate::Result;
use crate::error::check;

/// The sample ends with the piece that passes this time.
const SAMPLE_TIME: Duration = Duration::from_millis(250);

/// Each piece is a message of its own, so it wastes half a word: at most 0.5%.
const PIECE_LEN: usize = 16 << 10;

pub(super) struct Figures {
    /// The whole loop.
    pub(super) mbit_s: f64,
    /// Step 2 alone, from bits to words. Its time is its share of the whole loop's, so that the two
    /// rates agree even if the machine's speed drifts.
    pub(super) coding_mbit_s: f64,
    /// The time of step 2 over that of step 3.
    pub(super) coding_over_syndromes: f64,
    /// The length of the sample, which is the start of the data.
    pub(super) bytes: usize,
}

pub(super) fn measure(codec: &Codec, key: &PublicKey, data: &[u8]) -> Result<Figures> {
    let (mut coder, matrix) = (Coder::new(codec), Matrix::new(key));
    let (mut words, mut syndromes) = (Vec::new(), Vec::new());

    // This also warms the caches.
    let first = &data[..data.len().min(PIECE_LEN)];
    coder.for_each_word(first, |word| matrix.push_syndrome(word, &mut syndromes));
    let right = syndromes == expected(codec, key, first)?;
    check(right, "the plain method gave other syndromes than the fast one")?;

    let (start, mut bytes) = (Instant::now(), 0);
    for piece in data.chunks(PIECE_LEN) {
        syndromes.clear();
        coder.for_each_word(piece, |word| matrix.push_syndrome(word, &mut syndromes));
        black_box(&syndromes);
        bytes += piece.len();
        if start.elapsed() > SAMPLE_TIME {
            break;
        }
    }
    let mbit_s = bytes as f64 * 8e-6 / start.elapsed().as_secs_f64();

    // Reading the clock costs about as much as a syndrome, so the steps take a piece each in turn.
    let (mut coding_time, mut syndrome_time) = (Duration::ZERO, Duration::ZERO);
    for piece in data[..bytes].chunks(PIECE_LEN) {
        words.clear();
        syndromes.clear();
        let start = Instant::now();
        coder.for_each_word(piece, |word| words.extend_from_slice(word));
        let middle = Instant::now();
        for word in words.chunks(codec.t()) {
            matrix.push_syndrome(word, &mut syndromes);
        }
        black_box(&syndromes);
        syndrome_time += middle.elapsed();
        coding_time += middle - start;
    }

    Ok(Figures {
        mbit_s,
        coding_mbit_s: mbit_s * (coding_time + syndrome_time).div_duration_f64(coding_time),
        coding_over_syndromes: coding_time.div_duration_f64(syndrome_time),
        bytes,
    })
}

/// The libraries' syndromes for a message, each completed to a byte.
fn expected(codec: &Codec, key: &PublicKey, message: &[u8]) -> Result<Vec<u8>> {
    let mut syndromes = Vec::new();
    for word in codec.encode(message) {
        syndromes.extend(key.syndrome(&word)?);
    }
    Ok(syndromes)
}

/// Step 2.
enum Coder<'a> {
    Combinatorial(Unranker),
    /// For a single message, the library runs `BtoCW` just as the paper gives it.
    Linear(&'a Codec),
    Pow2(Pow2),
}

impl<'a> Coder<'a> {
    fn new(codec: &'a Codec) -> Self {
        match codec.kind() {
            Kind::Combinatorial => {
                Self::Combinatorial(Unranker::new(codec.n() as u32, codec.t() as u32))
            }
            Kind::Pow2 => Self::Pow2(Pow2::new(codec.n() as u32, codec.t() as u32)),
            _ => Self::Linear(codec),
        }
    }

    fn for_each_word(&mut self, message: &[u8], mut take: impl FnMut(&[u32])) {
        let mut bits = BitReader::new(message);
        match self {
            Self::Pow2(pow2) => {
                while bits.remaining() > 0 {
                    take(pow2.read_word(&mut bits));
                }
            }
            Self::Combinatorial(unranker) => {
                while bits.remaining() > 0 {
                    take(unranker.read_word(&mut bits));
                }
            }
            Self::Linear(codec) => {
                let mut encoder = Encoder::new(codec);
                encoder.push(message);
                encoder.close();
                while let Some(word) = encoder.next_word() {
                    take(word);
                }
            }
        }
    }
}

/// `BtoCW` with what §III-E gains from d = 2^k: f_d is then just k bits.
struct Pow2 {
    zeros: u32,
    /// slope(t), slope(t − 1), …
    slopes: Vec<u32>,
    word: Vec<u32>,
}

impl Pow2 {
    fn new(n: u32, t: u32) -> Self {
        let slope = |t| (32768.0 * (1.0 - (-1.0 / f64::from(t)).exp2())).round() as u32;
        Self { zeros: n - t, slopes: (1..=t).rev().map(slope).collect(), word: vec![0; t as usize] }
    }

    fn read_word(&mut self, bits: &mut BitReader) -> &[u32] {
        let (mut zeros, t) = (self.zeros, self.word.len() as u32);
        for ((j, position), slope) in (0..).zip(&mut self.word).zip(&self.slopes) {
            while zeros > 0 {
                // Formula (4) never asks for more zeros than are left.
                let d = (((2 * zeros + t - j + 1) * slope + (1 << 15)) >> 16).max(1);
                let (k, window) = ((181 * d).ilog2() - 7, bits.peek());
                if window >> 63 == 0 {
                    zeros -= (window >> (63 - k)) as u32;
                    bits.skip(u64::from(1 + k));
                    break;
                }
                zeros -= 1 << k;
                bits.skip(1);
            }
            *position = self.zeros - zeros + j;
        }
        &self.word
    }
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
    word: Vec<u32>,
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
            word: vec![0; t as usize],
        }
    }

    fn read_word(&mut self, bits: &mut BitReader) -> &[u32] {
        for (i, digit) in self.digits.iter_mut().enumerate().rev() {
            *digit = bits.read((self.short_len - 32 * i as u64).min(32) as u32) as u32;
        }
        let mut x = BigUint::from_slice(&self.digits);
        if x >= self.short {
            x = x * 2u8 + bits.read(1) - &self.short;
        }
        x *= &self.factorial;
        for j in (1..=self.word.len() as u32).rev() {
            self.word[j as usize - 1] =
                if x.bits() == 0 { j - 1 } else { self.position(&mut x, j) };
        }
        &self.word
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
