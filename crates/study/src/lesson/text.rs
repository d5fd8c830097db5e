//! The text of `explain`: a function for each step.

use nieder_file::Codec;
use nieder_reference::{BigUint, bits, cover, mceliece};

use super::notation::{digits, in_hex, in_z, number};
use super::page::Page;
use super::trace::{Scheme, Trace};

/// The longest code of which nothing is abridged.
const LONGEST_WHOLE: usize = 128;

/// The lesson for people. `built_in` says that the message is not the user's.
pub fn text(trace: &Trace, built_in: bool) -> String {
    let mut lesson = Lesson { page: Page::new(trace.size.n() <= LONGEST_WHOLE), trace, built_in };
    lesson.introduction();
    lesson.field();
    lesson.code();
    lesson.public_key();
    match trace.scheme {
        Scheme::Niederreiter => {
            lesson.word();
            lesson.syndrome();
            lesson.locator(
                "H begins with I, so the syndrome followed by zeros is a vector v with that same \
                 syndrome. It differs from the word by a codeword: v is a codeword with t errors.",
            );
            lesson.roots();
            lesson.bits_again();
        }
        Scheme::Mceliece => {
            lesson.codeword();
            lesson.errors();
            lesson.locator("The ciphertext is a codeword with t errors. Call it v.");
            lesson.roots();
            lesson.message_again();
        }
    }
    lesson.page.finish()
}

struct Lesson<'a> {
    page: Page,
    trace: &'a Trace,
    built_in: bool,
}

impl Lesson<'_> {
    fn introduction(&mut self) {
        let Self { page, trace, .. } = self;
        let (n, t) = (trace.size.n(), trace.size.t());
        let name = if trace.scheme == Scheme::Mceliece { "McEliece" } else { "Niederreiter" };
        page.say(format!(
            "{name}'s scheme, on a code of length n~=~{n} that corrects t~=~{t} errors. Steps 1 to \
             3 make the keys, 4 and 5 encrypt, and 6 to 8 decrypt. These are the keys of"
        ));
        page.line(format_args!("nieder keygen --paper {n},{t} -o lesson \\"));
        page.line(format_args!("  --seed {}", hex::encode(trace.seed)));
        if n > LONGEST_WHOLE {
            page.say(format!(
                "Long values are abridged with \"...\". Up to n~=~{LONGEST_WHOLE} none is, and \
                 --paper~16,2 is small enough to check by hand."
            ));
        }
    }

    fn field(&mut self) {
        let (page, field) = (&mut self.page, &self.trace.code.field);
        let (m, q, modulus) = (field.m(), field.q(), field.modulus());
        page.step("The field");
        page.say(format!(
            "Each of the n places of a vector needs a name, and GF(2^{m}) has {q} elements to name \
             them with. They are the polynomials in z with coefficients 0 and 1, modulo"
        ));
        page.line(format_args!("f(z) = {}", in_z(modulus)));
        let (half, product) = (q / 2, field.mul((q / 2) as u16, 2));
        page.say(format!(
            "We write one as the number whose bits are its coefficients, so 11 is {}. Adding and \
             subtracting are both XOR, and f(z) keeps products in range:",
            in_z(11).replace(' ', "~")
        ));
        page.line(format_args!("11 + 6 = {}", 11 ^ 6));
        let reduced = in_z(product.into());
        page.line(format_args!("{half} * 2 = z^{} * z = z^{m} = {reduced} = {product}", m - 1));
    }

    fn code(&mut self) {
        let (page, code) = (&mut self.page, &self.trace.code);
        page.step("The secret key: g and the support");
        page.say("The Goppa polynomial g is a random one of degree t that has no factors.");
        page.polynomial("g", &code.g);
        page.say("The support gives each place i a different element a_i, at random.");
        page.across(&["i", "a_i", "g(a_i)"], code.n(), |i| {
            vec![i, code.support[i].into(), code.g.at(&code.field, code.support[i]).into()]
        });
        page.say(
            "A vector is a codeword if the sum of 1/(x~-~a_i), over the places i of its ones, is \
             zero modulo g. Any two codewords differ in more than 2t places.",
        );
    }

    fn public_key(&mut self) {
        let Self { page, trace, .. } = self;
        let (m, n, t) = (trace.size.m(), trace.size.n(), trace.size.t());
        let checks = trace.code.parity_check_matrix();
        page.step("The public key: H");
        let powers: Vec<_> = page.shown(t, 3, 0).into_iter().flatten().collect();
        page.say(format!(
            "That is the same as t linear equations. For each j~<~t, the sum of a_i^j/g(a_i) over \
             the ones of a codeword is zero. These are the terms{}:",
            if powers.len() < t { " of the first few" } else { "" }
        ));
        let labels = powers.iter().map(|j| format!("j = {j}"));
        page.across(&["i".to_owned()].into_iter().chain(labels).collect::<Vec<_>>(), n, |i| {
            let entry = |j| (0..m).map(|bit| usize::from(checks.get(m * j + bit, i)) << bit).sum();
            [i].into_iter().chain(powers.iter().map(entry)).collect()
        });
        page.say(format!(
            "Write each as a column of {m} bits, with the lowest on top. That gives a parity-check \
             matrix of {} rows and {n} columns, which takes every codeword to zero.",
            m * t
        ));
        page.matrix(&checks);
        page.say(format!(
            "Its rows give the secret away. Adding rows to one another keeps the code and hides \
             that, so Gaussian elimination turns it into H~=~(I~|~T). T is the public key, and has \
             {} rows and {} columns.",
            m * t,
            n - m * t
        ));
        page.matrix(&trace.public);
    }

    /// The input and the bits that are taken from it.
    fn message(&mut self) {
        let Self { page, trace, built_in } = self;
        page.line(format_args!("{:13} {}", "input", quoted(&trace.input)));
        page.bits("bits read", &trace.message);
        let source =
            if *built_in { "There was no input, so this is a built-in message. " } else { "" };
        page.say(match trace.message.len().saturating_sub(8 * trace.input.len()) {
            0 => format!("{source}Bytes are read from their highest bit."),
            added => format!(
                "{source}Bytes are read from their highest bit. The input gave {} bits, and zeros \
                 make up the other {added}.",
                8 * trace.input.len()
            ),
        });
    }

    fn word(&mut self) {
        let trace = self.trace;
        let (n, t, read) = (trace.size.n(), trace.size.t(), trace.message.len());
        let count = cover::binomial(n, t);
        self.page.step("From bits to a word");
        self.page.say(format!(
            "A message must be a word: n bits of which exactly t are ones. There are \
             C(n,t)~=~{} words, so one can carry about {:.1} bits. This one carries {read}.",
            number(&count),
            crate::log2_binomial(n, t),
        ));
        self.message();
        if trace.codec == Codec::Combinatorial {
            self.unranking(&count)
        } else {
            self.run_lengths()
        }
        self.page.list(&format!("{:13}", "ones at"), &trace.word);
        if n <= LONGEST_WHOLE {
            self.page.bits("word", &bits::vector(n, &trace.word));
        }
    }

    fn unranking(&mut self, count: &BigUint) {
        let (page, word) = (&mut self.page, &self.trace.word);
        let u = (count - 1u8).bits();
        let short = (BigUint::from(1u8) << u) - count;
        page.say(format!(
            "The combinatorial codec reads the word's rank, a number below d~=~C(n,t), in the code \
             f_d. That takes {} bits if they are less than s~=~2^{u}~-~d. If not, it takes {u} \
             bits and subtracts s.",
            u - 1
        ));
        for (name, value) in [("d", count), ("s", &short), ("rank", &cover::rank(word))] {
            page.line(format_args!("{name:13} {}", number(value)));
        }
        page.say(
            "With j ones left, the last is at the greatest p for which C(p,j) fits into what is \
             left of the rank.",
        );
        page.down(["j", "left of the rank", "p", "C(p,j)"], word.len(), |row| {
            let j = word.len() - row;
            let (left, p) = (cover::rank(&word[..j]), word[j - 1]);
            [j.to_string(), number(&left), p.to_string(), number(&cover::binomial(p, j))]
        });
    }

    fn run_lengths(&mut self) {
        let Self { page, trace, .. } = self;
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
            let zeros = one.map_or(step.d, |one| one - (trace.size.n() - step.n));
            let read = format!("{} {}", digits(&step.bits[..1]), digits(&step.bits[1..]));
            let [n, t, d, zeros] = [step.n, step.t, step.d, zeros].map(|value| value.to_string());
            [n, t, d, read.trim_end().to_owned(), zeros, one.map_or("-".into(), |p| p.to_string())]
        });
        if trace.steps.iter().filter_map(|step| step.one(&trace.word)).count() < trace.word.len() {
            page.say("Now there are only as many places as ones, so the rest takes no bits.");
        }
    }

    fn syndrome(&mut self) {
        let Self { page, trace, .. } = self;
        page.step("The syndrome");
        page.say(format!(
            "The ciphertext is the word's syndrome, of {} bits: the XOR of the columns of H at its \
             ones. Without the secret key, it is hard to tell which t columns those were.",
            trace.syndrome.len()
        ));
        let column =
            |j: usize| (format!("column {}", trace.word[j]), trace.public.column(trace.word[j]));
        let mut sum = page.rows(trace.word.len(), column);
        sum.push(("syndrome".to_owned(), trace.syndrome.clone()));
        page.aligned(&sum);
        page.digits("in hex", &in_hex(&trace.syndrome));
        if trace.word.iter().all(|&position| position < trace.syndrome.len()) {
            page.say(
                "Here it is not hard: all the ones fall in the I of H, so the syndrome is the word \
                 itself. That is one reason why a real system sends only random words.",
            );
        }
    }

    fn codeword(&mut self) {
        let size = self.trace.size;
        self.page.step("From the message to a codeword");
        self.page.say(format!("A message u has n~-~mt~=~{} bits.", size.message_bits()));
        self.message();
        self.page.say(format!(
            "Its codeword is {} check bits Tu, and then u. H takes that to Tu~+~Tu, which is zero. \
             McEliece published a scrambled generator matrix, which hides u from the eye alone: \
             anybody can reduce it to the one used here.",
            size.syndrome_bits()
        ));
        let codeword = mceliece::codeword(&self.trace.public, &self.trace.message);
        self.page.bits("check bits", &codeword[..size.syndrome_bits()]);
        self.page.bits("codeword", &codeword);
    }

    fn errors(&mut self) {
        let Self { page, trace, .. } = self;
        page.step("The errors");
        page.say(
            "The sender flips t bits at random; here the seed chooses them. Without the secret \
             key, it is hard to tell which they were. Most of the message is still in view, so a \
             real system sends only random bits this way.",
        );
        page.list(&format!("{:13}", "errors at"), &trace.word);
        page.blank();
        page.aligned(&[
            ("codeword".to_owned(), mceliece::codeword(&trace.public, &trace.message)),
            ("error".to_owned(), bits::vector(trace.size.n(), &trace.word)),
            ("ciphertext".to_owned(), trace.received.clone()),
        ]);
        page.say(
            "H takes the codeword to zero, so the ciphertext has the syndrome of the error. \
             Niederreiter's scheme sends only that, and the two are equally hard to break.",
        );
        page.bits("syndrome", &trace.syndrome);
    }

    fn locator(&mut self, about_v: &str) {
        let Self { page, trace, .. } = self;
        page.step("The locator");
        page.say(about_v);
        page.bits("v", &trace.received);
        page.say(
            "With the secret key, add up 1/(x~-~a_i) over the ones of v, modulo g^2. In a binary \
             code a codeword's sum is zero modulo g^2 as well, so only the errors count.",
        );
        page.polynomial("S", &trace.syndrome_polynomial);
        page.say(
            "Let the locator L be the product of the (x~-~a_i) over the errors. Then S~=~L'/L, \
             modulo g^2. Euclid's algorithm on g^2 and S finds that fraction, when it is stopped \
             at the first remainder of degree below t.",
        );
        page.polynomial("L", &trace.locator);
    }

    fn roots(&mut self) {
        let (page, trace, code) = (&mut self.page, self.trace, &self.trace.code);
        page.step("Its roots");
        page.say("Try each element of the support. The errors are where L is zero.");
        page.across(&["i", "a_i", "L(a_i)"], code.n(), |i| {
            vec![i, code.support[i].into(), trace.locator.at(&code.field, code.support[i]).into()]
        });
        page.list(&format!("{:13}", "roots"), trace.found.iter().map(|&i| code.support[i]));
        page.list(&format!("{:13}", "their places"), &trace.found);
    }

    fn bits_again(&mut self) {
        self.page.step("The bits again");
        self.page.say(match self.trace.codec {
            Codec::Combinatorial => {
                "Those are the ones of the word. Their C(p,j) add up to its rank, and f_d of that \
                 is what was read."
            }
            _ => {
                "Those are the ones of the word. Sendrier's CWtoB meets the same n, t and d as \
                 step 4 did, and writes the bits that were read there."
            }
        });
        self.result("A file goes on with the next word, from the next bit.");
    }

    fn message_again(&mut self) {
        let Self { page, trace, .. } = self;
        page.step("The message again");
        page.say("Flip those bits back. The message is the end of the codeword.");
        let error = bits::vector(trace.size.n(), &trace.found);
        page.bits("codeword", &bits::add(&trace.received, &error));
        self.result("");
    }

    fn result(&mut self, more: &str) {
        let Self { page, trace, .. } = self;
        page.bits("bits", &trace.decrypted);
        let whole_bytes = (trace.decrypted.len() / 8).min(trace.input.len());
        if whole_bytes > 0 {
            let bytes = bits::to_bytes_msb(&trace.decrypted[..8 * whole_bytes]);
            page.line(format_args!("{:13} {}", "whole bytes", quoted(&bytes)));
        }
        page.say(format!("They are the {} bits of step 4. {more}", trace.decrypted.len()));
    }
}

/// The start of `bytes` as a string with escapes, in at most 64 columns.
fn quoted(bytes: &[u8]) -> String {
    let mut text = String::new();
    for escaped in bytes.iter().map(|byte| byte.escape_ascii().to_string()) {
        if text.len() + escaped.len() > 59 {
            return format!("\"{text}\"...");
        }
        text += &escaped;
    }
    format!("\"{text}\"")
}
