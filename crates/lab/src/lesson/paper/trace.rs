//! One word's way through the reference implementation, with every value kept.

use std::cell::RefCell;
use std::iter::{repeat, repeat_with};

use nieder_file::CodecKind as Codec;
use nieder_reference::{bits, niederreiter, polynomial::Polynomial, sendrier};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::key::Key;
use crate::{Result, Strength, check};

/// At 16,2 its first letter takes both kinds of step, and puts a one in each half of H.
const BUILT_IN: &[u8] = b"Try to read this without the key.";

/// Where the bits of a lesson come from.
#[derive(PartialEq, Eq)]
pub enum Message {
    /// The start of the user's input.
    Input(Vec<u8>),
    /// A sentence of our own.
    BuiltIn,
    /// The bits that spell the given positions.
    Positions,
}

/// Whose form of the system a lesson shows.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Scheme {
    /// The message is a word of weight T, sent as its syndrome
    Niederreiter,
    /// The message is a codeword, sent with T errors
    Mceliece,
}

/// The values of one lesson.
pub struct Trace {
    pub(super) key: Key,
    pub(super) scheme: Scheme,
    pub(super) codec: Codec,
    pub(super) source: Message,
    /// The bytes of input that the message's bits come from.
    pub(super) input: Vec<u8>,
    /// The bits that are encrypted. Zeros follow a short input.
    pub(super) message: Vec<bool>,
    /// Niederreiter's word, or McEliece's error.
    pub(super) word: Vec<usize>,
    pub(super) word_is_given: bool,
    /// How `BtoCW` read the word. The combinatorial codec takes no steps.
    pub(super) steps: Vec<Step>,
    pub(super) syndrome: Vec<bool>,
    /// McEliece's. Niederreiter's scheme has none.
    pub(super) codeword: Vec<bool>,
    /// What the decoder starts from: the syndrome among zeros, or McEliece's ciphertext.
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
    /// Takes the start of a message there and back. `positions`, which are at most t, are
    /// Niederreiter's message or McEliece's error.
    pub fn new(
        key: Key,
        scheme: Scheme,
        codec: Codec,
        source: Message,
        positions: Option<Vec<usize>>,
    ) -> Result<Self> {
        let (code, n, t) =
            (&key.code, key.code.n(), positions.as_ref().map_or(key.code.t(), Vec::len));
        let plain_codec =
            sendrier::Codec::named(codec.name()).expect("the reference has every codec");
        let mut input = match (&source, &positions) {
            (Message::Input(bytes), _) => bytes.clone(),
            (Message::Positions, Some(word)) => bits::to_bytes_msb(&plain_codec.bits(n, word)),
            _ => BUILT_IN.to_vec(),
        };
        let stream = bits::from_bytes_msb(&input).into_iter().chain(repeat(false));

        let word_is_given = positions.is_some();
        let (message, word, steps) = match scheme {
            Scheme::Niederreiter => read_word(plain_codec, n, t, stream),
            Scheme::Mceliece => {
                // The error comes from the seed too, so that a lesson can be repeated.
                let mut rng = ChaCha8Rng::from_seed(key.seed.unwrap_or_default());
                let mut random = repeat_with(|| rng.next_u32() % 2 == 1);
                let error = positions.unwrap_or_else(|| plain_codec.word(n, t, &mut random));
                (stream.take(n - key.pivots.len()).collect(), error, Vec::new())
            }
        };
        input.truncate(message.len().div_ceil(8));
        let syndrome = niederreiter::encrypt(&key.public, &word);
        let (received, codeword) = match scheme {
            Scheme::Niederreiter => (key.vector_of(&syndrome), Vec::new()),
            Scheme::Mceliece => {
                let codeword = key.codeword(&message);
                (bits::add(&codeword, &bits::vector(n, &word)), codeword)
            }
        };

        let syndrome_polynomial = code.syndrome_polynomial(&received);
        let locator = code.locator(&syndrome_polynomial);
        let found = code.roots(&locator);
        let decrypted = match scheme {
            Scheme::Niederreiter => plain_codec.bits(n, &found),
            Scheme::Mceliece => key.message_in(&bits::add(&received, &bits::vector(n, &found))),
        };
        let right = found == word && decrypted == message;
        check(right, "the reference did not decrypt its own message, which is a bug")?;
        Ok(Self {
            key,
            scheme,
            codec,
            source,
            input,
            message,
            word,
            word_is_given,
            steps,
            syndrome,
            codeword,
            received,
            syndrome_polynomial,
            locator,
            found,
            decrypted,
        })
    }

    pub(super) fn strength(&self) -> Strength {
        Strength::new(self.key.code.n(), self.key.pivots.len(), self.key.code.t())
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
