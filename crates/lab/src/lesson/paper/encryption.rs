//! Steps 4 and 5: a message on its way to a ciphertext.

use std::cell::RefCell;
use std::iter::{repeat, repeat_with};

use nieder_file::CodecKind as Codec;
use nieder_reference::{BigUint, bits, cover, niederreiter, sendrier};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::key::Key;
use crate::lesson::notation::{digits, in_hex, number};
use crate::lesson::page::Page;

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

/// One message, encrypted.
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
    pub(super) is_given: bool,
    /// How `BtoCW` read the word. The combinatorial codec takes no steps.
    pub(super) steps: Vec<Step>,
    pub(super) syndrome: Vec<bool>,
    /// What the decoder starts from: the syndrome among zeros, or McEliece's ciphertext.
    pub(super) received: Vec<bool>,
}

/// One call of `BtoCW`, with n places and t ones left.
pub(super) struct Step {
    pub(super) n: usize,
    pub(super) t: usize,
    pub(super) d: usize,
    pub(super) bits: Vec<bool>,
    /// Where it puts a one, unless it only skips d zeros.
    one: Option<usize>,
}

impl Trace {
    /// Takes the start of a message to its ciphertext. `positions`, which are at most t, are
    /// Niederreiter's message or McEliece's error.
    pub fn new(
        key: Key,
        scheme: Scheme,
        codec: Codec,
        source: Message,
        positions: Option<Vec<usize>>,
    ) -> Self {
        let (n, t) = (key.code.n(), positions.as_ref().map_or(key.code.t(), Vec::len));
        let plain_codec = plain(codec);
        let mut input = match (&source, &positions) {
            (Message::Input(bytes), _) => bytes.clone(),
            (Message::Positions, Some(word)) => bits::to_bytes_msb(&plain_codec.bits(n, word)),
            _ => BUILT_IN.to_vec(),
        };
        let stream = bits::from_bytes_msb(&input).into_iter().chain(repeat(false));

        let is_given = positions.is_some();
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
        let received = match scheme {
            Scheme::Niederreiter => key.vector_of(&syndrome),
            Scheme::Mceliece => bits::add(&key.codeword(&message), &bits::vector(n, &word)),
        };
        Self {
            key,
            scheme,
            codec,
            source,
            input,
            message,
            word,
            is_given,
            steps,
            syndrome,
            received,
        }
    }

    /// Writes both steps, and gives the JSON fields that only this scheme has.
    pub(super) fn explain(&self, page: &mut Page) -> Value {
        if self.scheme == Scheme::Mceliece {
            let sent = bits::add(&self.received, &bits::vector(self.key.code.n(), &self.word));
            codeword(page, self, &sent);
            let (sent, received) = (in_hex(&sent), in_hex(&self.received));
            return json!({ "scheme": "mceliece", "codeword": sent, "ciphertext": received });
        }
        word(page, self);
        let steps = Value::from_iter(self.steps.iter().map(|Step { n, t, d, bits, one }| {
            json!({ "n": n, "t": t, "d": d, "bits": digits(bits), "position": one })
        }));
        json!({ "scheme": "niederreiter", "steps": steps, "rank": cover::rank(&self.word).to_string() })
    }

    /// Shows those whole bytes of `message` that stand for input.
    pub(super) fn quote(&self, page: &mut Page, label: &str, message: &[bool]) {
        let whole_bytes = (message.len() / 8).min(self.input.len());
        if whole_bytes > 0 {
            page.quoted(label, &bits::to_bytes_msb(&message[..8 * whole_bytes]));
        }
    }
}

pub(super) fn plain(codec: Codec) -> sendrier::Codec {
    sendrier::Codec::named(codec.name()).expect("the reference has every codec")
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
            steps.borrow_mut().push(Step { n, t, d, bits: Vec::new(), one: None });
            d
        }))
    };
    let word = match codec {
        sendrier::Codec::Linear => watched(sendrier::best_d),
        sendrier::Codec::Pow2 => watched(sendrier::best_d_pow2),
        sendrier::Codec::Combinatorial => codec.word(n, t, &mut stream),
    };
    drop(stream);
    let place = |step: Step| Step { one: (!step.bits[0]).then(|| word[t - step.t]), ..step };
    let steps = steps.into_inner().into_iter().map(place).collect();
    (read, word, steps)
}

/// The input and the bits that are taken from it.
fn message(page: &mut Page, trace: &Trace) {
    if trace.source == Message::Positions {
        page.bits("bits read", &trace.message);
        return page.say("You gave the word's positions, and these are the bits that spell it.");
    }
    page.quoted("input", &trace.input);
    page.bits("bits read", &trace.message);
    let source = match trace.source {
        Message::BuiltIn => "There was no input, so this is a built-in message. ",
        _ => "",
    };
    let given = 8 * trace.input.len();
    let zeros = match trace.message.len().saturating_sub(given) {
        0 => String::new(),
        added => format!(" The input gave {given} bits, and zeros make up the other {added}."),
    };
    page.say(format!("{source}Bytes are read from their highest bit.{zeros}"));
}

fn word(page: &mut Page, trace: &Trace) {
    let (n, t, read) = (trace.key.code.n(), trace.word.len(), trace.message.len());
    let count = cover::binomial(n, t);
    page.step("From bits to a word");
    // Such a number fits no sentence and no table.
    let is_long = page.whole && number(&count) != count.to_string();
    page.say(format!(
        "A message must be a word: n bits of which exactly t are ones. There are \
         C(n,t){} words, so one can carry about {:.1} bits. This one carries {read}.",
        if is_long { String::new() } else { format!("~=~{}", number(&count)) },
        crate::log2_binomial(n, t),
    ));
    if is_long {
        page.number("C(n,t)", &count);
    }
    message(page, trace);
    if trace.codec == Codec::Combinatorial {
        unranking(page, trace, &count, is_long)
    } else {
        run_lengths(page, trace)
    }
    page.list("ones at", &trace.word);
    if page.whole {
        page.bits("word", &bits::vector(n, &trace.word));
    }

    page.step("The syndrome");
    page.say(format!(
        "The ciphertext is the word's syndrome, of {} bits: the XOR of the columns of H at its \
         ones. Without the secret key, it is hard to tell which t columns those were.",
        trace.syndrome.len()
    ));
    let column =
        |j: usize| (format!("column {}", trace.word[j]), trace.key.public.column(trace.word[j]));
    let mut sum = page.rows(trace.word.len(), column);
    sum.push(("syndrome".to_owned(), trace.syndrome.clone()));
    page.aligned(&sum);
    page.digits("in hex", &in_hex(&trace.syndrome));
    if trace.word.iter().all(|position| trace.key.pivots.contains(position)) {
        page.say(
            "Here it is not hard: all the ones fall in the I of H, so the syndrome is the word \
             itself. That is one reason why a real system sends only random words.",
        );
    }
}

fn unranking(page: &mut Page, trace: &Trace, count: &BigUint, is_long: bool) {
    let word = &trace.word;
    let u = (count - 1u8).bits();
    let short = (BigUint::from(1u8) << u) - count;
    page.say(format!(
        "The combinatorial codec reads the word's rank, a number below d~=~C(n,t), in the code \
         f_d. That takes {} bits if they are less than s~=~2^{u}~-~d. If not, it takes {u} \
         bits and subtracts s.",
        u.saturating_sub(1)
    ));
    for (name, value) in [("d", count), ("s", &short), ("rank", &cover::rank(word))] {
        page.number(name, value);
    }
    page.say(
        "With j ones left, the last is at the greatest p for which C(p,j) fits into what is \
         left of the rank.",
    );
    if is_long {
        let mut left = cover::rank(word);
        for (j, &p) in (1..word.len() + 1).zip(word).rev() {
            page.line(format_args!("j = {j}, p = {p}"));
            page.number("left", &left);
            page.number("C(p,j)", &cover::binomial(p, j));
            page.blank();
            left -= cover::binomial(p, j);
        }
        return;
    }
    page.down(["j", "left of the rank", "p", "C(p,j)"], word.len(), |row| {
        let j = word.len() - row;
        let (left, p) = (cover::rank(&word[..j]), word[j - 1]);
        [j.to_string(), number(&left), p.to_string(), number(&cover::binomial(p, j))]
    });
}

fn run_lengths(page: &mut Page, trace: &Trace) {
    let (rounding, code) = match trace.codec {
        Codec::Pow2 => (", rounded to a power of two", "plain binary"),
        _ => (
            "",
            "f_d: binary, in which the first few numbers are one bit shorter so that no \
                   string is wasted",
        ),
    };
    page.say(format!(
        "The {} codec is Sendrier's BtoCW. With n places and t ones left, half of all words go \
         on with d or more zeros, where d is about (n~-~(t~-~1)/2)(1~-~2^(-1/t)){rounding}. So \
         one bit says whether this word does. A 1 skips d zeros. A 0 is followed by the number \
         of zeros before the next one, in {code}.",
        trace.codec.name()
    ));
    page.down(["n", "t", "d", "bits", "zeros", "then a one at"], trace.steps.len(), |i| {
        let (step, one) = (&trace.steps[i], trace.steps[i].one);
        let zeros = one.map_or(step.d, |one| one - (trace.key.code.n() - step.n));
        let read = format!("{} {}", digits(&step.bits[..1]), digits(&step.bits[1..]));
        let [n, t, d, zeros] = [step.n, step.t, step.d, zeros].map(|value| value.to_string());
        [n, t, d, read.trim_end().to_owned(), zeros, one.map_or("-".into(), |p| p.to_string())]
    });
    if trace.steps.iter().filter_map(|step| step.one).count() < trace.word.len() {
        page.say("Now there are only as many places as ones, so the rest takes no bits.");
    }
}

fn codeword(page: &mut Page, trace: &Trace, sent: &[bool]) {
    let key = &trace.key;
    let (rows, k) = (key.pivots.len(), trace.message.len());
    page.step("From the message to a codeword");
    let name =
        if rows == key.code.field.m() * key.code.t() { "mt".into() } else { rows.to_string() };
    page.say(format!("A message u has n~-~{name}~=~{k} bits."));
    message(page, trace);
    let layout = match key.is_systematic() {
        true => ", and then u",
        false => " in the places of I, and u in the others, whose columns we call T",
    };
    page.say(format!(
        "Its codeword is {rows} check bits Tu{layout}. H takes that to Tu~+~Tu, which is zero. \
         McEliece published a scrambled generator matrix, which hides u from the eye alone: \
         anybody can reduce it to the one used here."
    ));
    page.bits("check bits", &Vec::from_iter(key.pivots.iter().map(|&j| sent[j])));
    page.bits("codeword", sent);

    page.step("The errors");
    page.say(format!(
        "The sender flips t bits at random; here {} them. Without the secret key, it is hard \
         to tell which they were.",
        if trace.is_given { "you chose" } else { "the seed chooses" }
    ));
    page.list("errors at", &trace.word);
    page.blank();
    let start = trace.key.message_places()[0];
    let sum = [
        ("codeword".to_owned(), sent.to_vec()),
        ("error".to_owned(), bits::vector(trace.key.code.n(), &trace.word)),
        ("ciphertext".to_owned(), trace.received.clone()),
    ];
    page.aligned_at(&sum, start);
    page.say(format!(
        "Most of the message is still in view, from place {start} on, so a real system sends \
         only random bits this way. Anybody can read this from the ciphertext:"
    ));
    let in_view = trace.key.message_in(&trace.received);
    page.bits("message", &trace.message);
    page.bits("in view", &in_view);
    trace.quote(page, "as bytes", &in_view);
    page.say(
        "H takes the codeword to zero, so the ciphertext has the syndrome of the error. \
         Niederreiter's scheme sends only that, and the two are equally hard to break.",
    );
    page.bits("syndrome", &trace.syndrome);
}
