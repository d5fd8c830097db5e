//! Steps 1 to 3.

use super::{Page, Trace};
use crate::lesson::notation::in_z;

pub(super) fn field(page: &mut Page, trace: &Trace) {
    let field = &trace.key.code.field;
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
}

pub(super) fn code(page: &mut Page, trace: &Trace) {
    let code = &trace.key.code;
    page.step("The secret key: g and the support");
    let (g, support) = match trace.key.seed {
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
}

pub(super) fn public_key(page: &mut Page, trace: &Trace) {
    let (m, n, t) = (trace.key.code.field.m(), trace.key.code.n(), trace.key.code.t());
    let checks = trace.key.code.parity_check_matrix();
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
    let rows = trace.key.pivots.len();
    let dropped = match m * t - rows {
        0 => String::new(),
        zero => format!(" Of the rows, {zero} became zero and are left out."),
    };
    let result = match trace.key.is_systematic() {
        true => format!(
            "H~=~(I~|~T). T is the public key, and has {rows} rows and {} columns",
            n - rows
        ),
        false => "the public key H. The first columns of this code are not independent, so the \
                  columns of the identity I stand in other places"
            .into(),
    };
    page.say(format!(
        "Its rows give the secret away. Adding rows to one another keeps the code and hides \
         that, so Gaussian elimination turns it into {result}.{dropped}"
    ));
    if !trace.key.is_systematic() {
        page.list("I is at", &trace.key.pivots);
        page.blank();
    }
    page.matrix(&trace.key.public);
}
