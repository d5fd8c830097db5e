//! Claims with so few inputs that the processor can try them all.

use nieder_proofs::{Decoder, Field};
use nieder_reference::{bits, field, goppa::Code, polynomial::Polynomial};
use nieder_simd::{Backend, Block};

/// Every product and inverse of single elements. The controls are wrong for one input.
pub fn elements() {
    for m in [12, 13] {
        let (ours, reference) = (Field::new(m), field::Field::new(m));
        let multiplies = |mul: &dyn Fn(u16, u16) -> u16| {
            (0..1 << m).all(|a| (0..1 << m).all(|b| mul(a, b) == reference.mul(a, b)))
        };
        let inverts =
            |invert: &dyn Fn(u16) -> u16| (0..1 << m).all(|a| invert(a) == reference.inverse(a));
        assert!(multiplies(&|a, b| ours.mul(a, b)) && inverts(&|a| ours.invert(a)), "m = {m}");
        assert!(!multiplies(&|a, b| ours.mul(a, b) ^ u16::from((a, b) == (0x103, 0x206))));
        assert!(!inverts(&|a| ours.invert(a) ^ u16::from(a == 0x103)));
    }
}

/// One received word for each of the 2^20 syndromes of a code with m = 10 and t = 2. The control
/// turns away one error vector. Returns the back ends that ran.
pub fn decoder() -> Vec<Backend> {
    let (m, n, field) = (10, 1024, field::Field::new(10));
    let mut candidates = (1..).map(|constant| Polynomial::monic(&[constant, 1]));
    let g = candidates.find(|g| g.is_irreducible(&field)).expect("half of them are irreducible");
    let support = (0..n as u16).map(|place| place.reverse_bits() >> (16 - m)).collect();
    let code = Code { field, g, support };

    // Positions whose syndromes are a basis, so that their subsets have every syndrome once.
    let (mut positions, mut basis) = (Vec::new(), Vec::<u32>::new());
    let syndrome = |position: usize| {
        let inverse = code.field.inverse(code.g.at(&code.field, code.support[position]));
        u32::from(inverse) | u32::from(code.field.mul(inverse, code.support[position])) << m
    };
    for position in 0..n {
        let rest = basis.iter().fold(syndrome(position), |rest, known| rest.min(rest ^ known));
        if rest != 0 {
            positions.push(position);
            basis.push(rest);
        }
    }
    assert_eq!(positions.len(), 2 * m);

    let new = |_| Decoder::new(Field::new(m), &code.g.coefficients()[..2]);
    let decoders = Vec::from_iter(Backend::in_turn().map(new));
    let (mut accepted, mut caught) = (0, 0);
    for subset in 0..1u32 << (2 * m) {
        let ones =
            Vec::from_iter((0..2 * m).filter(|i| subset >> i & 1 == 1).map(|i| positions[i]));
        let expected =
            code.decode(&bits::vector(n, &ones)).map(|error| blocks(&error).map(|b| *b.bytes()));
        accepted += usize::from(expected.is_some());
        for (decoder, backend) in decoders.iter().zip(Backend::in_turn()) {
            let mut word = blocks(&ones);
            let mask = decoder.decode(&mut word);
            let found = (mask != 0).then(|| word.map(|block| *block.bytes()));
            assert!(
                found == expected && [0, !0].contains(&mask),
                "{backend:?} is wrong for {ones:?}"
            );
            caught += usize::from(found.filter(|_| word[0].word(0) != 0b11) != expected);
        }
    }
    assert_eq!(accepted, n * (n - 1) / 2, "each error vector has one syndrome");
    assert_eq!(caught, decoders.len(), "the control was missed");
    Backend::available()
}

fn blocks(ones: &[usize]) -> [Block; 2] {
    let mut blocks = [Block::ZERO; 2];
    ones.iter().for_each(|i| blocks[i / 512].bytes_mut()[i % 512 / 8] |= 1 << (i % 8));
    blocks
}
