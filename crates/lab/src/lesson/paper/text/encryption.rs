//! Steps 4 and 5.

use nieder_file::CodecKind as Codec;
use nieder_reference::{BigUint, bits, cover};

use super::{Page, Trace};
use crate::lesson::notation::{digits, in_hex, number};
use crate::lesson::paper::Message;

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
    page.say(match trace.message.len().saturating_sub(8 * trace.input.len()) {
        0 => format!("{source}Bytes are read from their highest bit."),
        added => format!(
            "{source}Bytes are read from their highest bit. The input gave {} bits, and zeros \
             make up the other {added}.",
            8 * trace.input.len()
        ),
    });
}

pub(super) fn word(page: &mut Page, trace: &Trace) {
    let (n, t, read) = (trace.key.code.n(), trace.word.len(), trace.message.len());
    let count = cover::binomial(n, t);
    page.step("From bits to a word");
    // Such a number fits no sentence and no table.
    let is_long = page.is_whole() && number(&count) != count.to_string();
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
    if page.is_whole() {
        page.bits("word", &bits::vector(n, &trace.word));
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
        let (step, one) = (&trace.steps[i], trace.steps[i].one(&trace.word));
        let zeros = one.map_or(step.d, |one| one - (trace.key.code.n() - step.n));
        let read = format!("{} {}", digits(&step.bits[..1]), digits(&step.bits[1..]));
        let [n, t, d, zeros] = [step.n, step.t, step.d, zeros].map(|value| value.to_string());
        [n, t, d, read.trim_end().to_owned(), zeros, one.map_or("-".into(), |p| p.to_string())]
    });
    if trace.steps.iter().filter_map(|step| step.one(&trace.word)).count() < trace.word.len() {
        page.say("Now there are only as many places as ones, so the rest takes no bits.");
    }
}

pub(super) fn syndrome(page: &mut Page, trace: &Trace) {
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

pub(super) fn codeword(page: &mut Page, trace: &Trace) {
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
    page.bits("check bits", &Vec::from_iter(key.pivots.iter().map(|&j| trace.codeword[j])));
    page.bits("codeword", &trace.codeword);
}

pub(super) fn errors(page: &mut Page, trace: &Trace) {
    page.step("The errors");
    page.say(format!(
        "The sender flips t bits at random; here {} them. Without the secret key, it is hard \
         to tell which they were.",
        if trace.word_is_given { "you chose" } else { "the seed chooses" }
    ));
    page.list("errors at", &trace.word);
    page.blank();
    let start = trace.key.message_places()[0];
    let sum = [
        ("codeword".to_owned(), trace.codeword.clone()),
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
    let whole_bytes = (in_view.len() / 8).min(trace.input.len());
    if whole_bytes > 0 {
        page.quoted("as bytes", &bits::to_bytes_msb(&in_view[..8 * whole_bytes]));
    }
    page.say(
        "H takes the codeword to zero, so the ciphertext has the syndrome of the error. \
         Niederreiter's scheme sends only that, and the two are equally hard to break.",
    );
    page.bits("syndrome", &trace.syndrome);
}
