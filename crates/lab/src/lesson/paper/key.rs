//! The code of a lesson and its public matrix, and the sizes that a lesson takes.

use nieder_file::KeyKind;
use nieder_reference::{bits, goppa::Code, matrix::Matrix, mceliece, niederreiter};

use crate::lesson::{notation::in_z, page::Page};

/// The reference takes tens of seconds at this many rows. Every code up to n = 4096 has fewer.
pub(super) const MOST_ROWS: usize = 4096;

/// A Goppa code, and the reduced form H of its parity-check matrix.
pub struct Key {
    pub(super) code: Code,
    /// H. It has no rows of zeros, so a user's code may give it fewer than mt.
    pub(super) public: Matrix,
    /// The columns of H that make the identity. Only in a user's code may they not be the first.
    pub(super) pivots: Vec<usize>,
    /// `None` for a user's code.
    pub(super) seed: Option<[u8; 32]>,
}

/// Says why no lesson has a code of length `n` that corrects `t` errors, or else gives its m.
pub fn check_size(n: usize, t: usize) -> Result<usize, String> {
    if !(1..=1 << 16).contains(&n) || t == 0 {
        return Err("N must be from 1 to 65536, and T at least 1".into());
    }
    let m = n.next_power_of_two().ilog2().max(2) as usize;
    match m.saturating_mul(t) {
        rows if rows >= n => Err(format!(
            "there is no such code: over GF(2^{m}) it would have mT = {rows} parity checks, and \
             needs fewer than N = {n}"
        )),
        _ if t == 1 && n == 1 << m => Err(format!(
            "there is no such code: a g of degree 1 has a root, which leaves only {} elements of \
             GF(2^{m}) for the support",
            n - 1
        )),
        ..=MOST_ROWS => Ok(m),
        rows => Err(format!("mT is {rows}, and the limit is {MOST_ROWS}: the reference is slow")),
    }
}

impl Key {
    /// The code that `seed` stands for. Where a paper key may have this size, it is that key's.
    pub fn from_seed(n: usize, t: usize, seed: [u8; 32]) -> crate::Result<Self> {
        let m = check_size(n, t).map_err(crate::Error::new)?;
        let (public, code) = niederreiter::keygen(m, n, t, &seed);
        Ok(Self { code, public, pivots: (0..m * t).collect(), seed: Some(seed) })
    }

    pub(super) fn from_code(code: Code) -> Self {
        let mut reduced = code.parity_check_matrix();
        let pivots = reduced.reduce();
        let public = Matrix::from_fn(pivots.len(), code.n(), |i, j| reduced.get(i, j));
        Self { code, public, pivots, seed: None }
    }

    /// The most bytes that one word or one codeword can take from a message.
    pub fn most_bytes(&self) -> usize {
        // A word has fewer than n skips of one bit, and t ones of at most 1 + m bits.
        (self.code.n() + self.code.t() * (1 + self.code.field.m())).div_ceil(8)
    }

    pub(super) fn is_paper_key(&self) -> bool {
        self.seed.is_some() && KeyKind::paper(self.code.n(), self.code.t()).is_ok()
    }

    /// Whether H = (I | T).
    pub(super) fn is_systematic(&self) -> bool {
        self.pivots.iter().copied().eq(0..self.pivots.len())
    }

    /// The places outside the identity, where a codeword holds its message.
    pub(super) fn message_places(&self) -> Vec<usize> {
        (0..self.code.n()).filter(|j| self.pivots.binary_search(j).is_err()).collect()
    }

    /// The bits of `vector` at those places.
    pub(super) fn message_in(&self, vector: &[bool]) -> Vec<bool> {
        self.message_places().into_iter().map(|j| vector[j]).collect()
    }

    /// A vector with this syndrome: its bits under the identity, and zeros elsewhere.
    pub(super) fn vector_of(&self, syndrome: &[bool]) -> Vec<bool> {
        let ones: Vec<usize> = bits::ones(syndrome).into_iter().map(|i| self.pivots[i]).collect();
        bits::vector(self.code.n(), &ones)
    }

    /// The reference wants the identity on the left, so the columns go there and back.
    pub(super) fn codeword(&self, message: &[bool]) -> Vec<bool> {
        let order = [self.pivots.clone(), self.message_places()].concat();
        let entry = |i, j| self.public.get(i, order[j]);
        let systematic = Matrix::from_fn(self.pivots.len(), order.len(), entry);
        let ones = bits::ones(&mceliece::codeword(&systematic, message));
        bits::vector(order.len(), &ones.into_iter().map(|j| order[j]).collect::<Vec<_>>())
    }

    /// Steps 1 to 3. It gives the parity-check matrix before its reduction.
    pub(super) fn explain(&self, page: &mut Page) -> Matrix {
        let (code, field) = (&self.code, &self.code.field);
        let (m, q, modulus) = (field.m(), field.q(), field.modulus());
        page.step("The field");
        page.say(format!(
            "Each of the n places of a vector needs a name, and GF(2^{m}) has {q} elements to name \
         them with. They are the polynomials in z with coefficients 0 and 1, modulo"
        ));
        page.line(format_args!("f(z) = {}", in_z(modulus)));
        let (half, product) = (q / 2, field.mul((q / 2) as u16, 2));
        let (a, b) = if q > 11 { (11, 6) } else { (3, 2) };
        page.say(format!(
            "We write one as the number whose bits are its coefficients, so {a} is {}. Adding and \
         subtracting are both XOR, and f(z) keeps products in range:",
            in_z(a).replace(' ', "~")
        ));
        page.line(format_args!("{a} + {b} = {}", a ^ b));
        let reduced = in_z(product.into());
        page.line(format_args!("{half} * 2 = z^{} * z = z^{m} = {reduced} = {product}", m - 1));

        page.step("The secret key: g and the support");
        let (g, support) = match self.seed {
            Some(_) => ("is a random one of degree t that has no factors", ", at random"),
            None => ("has degree t and no repeated factor", ", which is no root of g"),
        };
        page.say(format!("The Goppa polynomial g {g}."));
        page.polynomial("g", &code.g);
        page.say(format!("The support gives each place i a different element a_i{support}."));
        page.across(&["i", "a_i", "g(a_i)"], code.n(), |i| {
            vec![i, code.support[i].into(), code.g.at(&code.field, code.support[i]).into()]
        });
        page.say(
            "A vector is a codeword if the sum of 1/(x~-~a_i), over the places i of its ones, is \
         zero modulo g. Any two codewords differ in more than 2t places.",
        );

        let (n, t, checks) = (code.n(), code.t(), code.parity_check_matrix());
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
        let rows = self.pivots.len();
        let dropped = match m * t - rows {
            0 => String::new(),
            zero => format!(" Of the rows, {zero} became zero and are left out."),
        };
        let result = match self.is_systematic() {
            true => format!(
                "H~=~(I~|~T). T is the public key, and has {rows} rows and {} columns",
                n - rows
            ),
            false => {
                "the public key H. The first columns of this code are not independent, so the \
                  columns of the identity I stand in other places"
                    .into()
            }
        };
        page.say(format!(
            "Its rows give the secret away. Adding rows to one another keeps the code and hides \
         that, so Gaussian elimination turns it into {result}.{dropped}"
        ));
        if !self.is_systematic() {
            page.list("I is at", &self.pivots);
            page.blank();
        }
        page.matrix(&self.public);
        checks
    }
}
