//! One word's way through the reference implementation, with every value kept.

use std::cell::RefCell;
use std::iter::{repeat, repeat_with};

use nieder_file::Codec;
use nieder_goppa::Params;
use nieder_reference::{bits, mceliece, niederreiter, sendrier};
use nieder_reference::{goppa::Code, matrix::Matrix, polynomial::Polynomial};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::error::check;

/// Whose form of the system a lesson shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// The message is a word of weight T, sent as its syndrome
    Niederreiter,
    /// The message is a codeword, sent with T errors
    Mceliece,
}

/// The values of one lesson.
pub struct Trace {
    pub(super) size: Params,
    pub(super) scheme: Scheme,
    pub(super) codec: Codec,
    pub(super) seed: [u8; 32],
    pub(super) code: Code,
    /// H = (I | T).
    pub(super) public: Matrix,
    /// The bytes of input that the message's bits come from.
    pub(super) input: Vec<u8>,
    /// The bits that are encrypted. Zeros follow a short input.
    pub(super) message: Vec<bool>,
    /// Niederreiter's word, or McEliece's error.
    pub(super) word: Vec<usize>,
    /// How `BtoCW` read the word. The combinatorial codec takes no steps.
    pub(super) steps: Vec<Step>,
    pub(super) syndrome: Vec<bool>,
    /// What the decoder starts from: the syndrome and zeros, or McEliece's ciphertext.
    pub(super) received: Vec<bool>,
    pub(super) syndrome_polynomial: Polynomial,
    pub(super) locator: Polynomial,
    /// The positions of the locator's roots.
    pub(super) found: Vec<usize>,
    pub(super) decrypted: Vec<bool>,
}

/// One call of `BtoCW`, with n places and t ones left.
pub(super) struct Step {
    pub(super) n: usize,
    pub(super) t: usize,
    pub(super) d: usize,
    pub(super) bits: Vec<bool>,
}

impl Step {
    /// Where this step puts a one, unless it only skips d zeros.
    pub(super) fn one(&self, word: &[usize]) -> Option<usize> {
        (!self.bits[0]).then(|| word[word.len() - self.t])
    }
}

impl Trace {
    /// Makes the key of `seed`, and takes the start of `input` there and back.
    pub fn new(
        size: Params,
        scheme: Scheme,
        codec: Codec,
        seed: [u8; 32],
        input: &[u8],
    ) -> Result<Self> {
        let (n, t) = (size.n(), size.t());
        let plain_codec =
            sendrier::Codec::named(codec.name()).expect("the reference has every codec");
        let (public, code) = niederreiter::keygen(size.m(), n, t, &seed);
        let stream = bits::from_bytes_msb(input).into_iter().chain(repeat(false));

        let (message, word, steps) = match scheme {
            Scheme::Niederreiter => read_word(plain_codec, n, t, stream),
            Scheme::Mceliece => {
                // The error comes from the seed too, so that a lesson can be repeated.
                let mut rng = ChaCha8Rng::from_seed(seed);
                let error = plain_codec.word(n, t, &mut repeat_with(|| rng.next_u32() % 2 == 1));
                (stream.take(size.message_bits()).collect(), error, Vec::new())
            }
        };
        let syndrome = niederreiter::encrypt(&public, &word);
        let received = match scheme {
            Scheme::Niederreiter => bits::vector(n, &bits::ones(&syndrome)),
            Scheme::Mceliece => mceliece::encrypt(&public, &message, &word),
        };

        let syndrome_polynomial = code.syndrome_polynomial(&received);
        let locator = code.locator(&syndrome_polynomial);
        let found = code.roots(&locator);
        let decrypted = match scheme {
            Scheme::Niederreiter => plain_codec.bits(n, &found),
            Scheme::Mceliece => {
                bits::add(&received, &bits::vector(n, &found)).split_off(size.syndrome_bits())
            }
        };
        check(
            decrypted == message,
            "the reference did not decrypt its own message, which is a bug",
        )?;
        let input = input[..input.len().min(message.len().div_ceil(8))].to_vec();
        Ok(Self {
            size,
            scheme,
            codec,
            seed,
            code,
            public,
            input,
            message,
            word,
            steps,
            syndrome,
            received,
            syndrome_polynomial,
            locator,
            found,
            decrypted,
        })
    }
}

/// The bits read, their word, and the steps. `BtoCW` asks for a d at the start of each step, so the
/// bits that it reads belong to the last d that it asked for.
fn read_word(
    codec: sendrier::Codec,
    n: usize,
    t: usize,
    stream: impl Iterator<Item = bool>,
) -> (Vec<bool>, Vec<usize>, Vec<Step>) {
    let (mut read, steps) = (Vec::new(), RefCell::new(Vec::<Step>::new()));
    let mut stream = stream.inspect(|&bit| {
        read.push(bit);
        if let Some(step) = steps.borrow_mut().last_mut() {
            step.bits.push(bit);
        }
    });
    let mut watched = |best_d: fn(usize, usize) -> usize| {
        sendrier::positions(&sendrier::BtoCW(n, t, 0, &mut stream, &mut |n, t| {
            let d = best_d(n, t);
            steps.borrow_mut().push(Step { n, t, d, bits: Vec::new() });
            d
        }))
    };
    let word = match codec {
        sendrier::Codec::Linear => watched(sendrier::best_d),
        sendrier::Codec::Pow2 => watched(sendrier::best_d_pow2),
        sendrier::Codec::Combinatorial => codec.word(n, t, &mut stream),
    };
    drop(stream);
    (read, word, steps.into_inner())
}
