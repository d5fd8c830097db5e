//! What each kernel must compute. The fields and the sizes are those of `nieder-reference`.

use std::iter::{once, successors};

use nieder_proofs::{BACKENDS, Kernel, ParameterSet};
use nieder_reference::classic::{Parameters, permutation};
use nieder_reference::field::Field;

use crate::circuit::{Circuit, FALSE, TRUE, Wire, Word, node, value};
use crate::lift::{Lifted, lift};
use crate::methods::quadratic::{Term, equals};
use crate::methods::{all, diagram, lanes, linear, switches};

const LANES: usize = 512;

/// The terms of bit `k` of a·b.
fn product(field: &Field, k: usize, a: &[Wire], b: &[Wire]) -> Vec<Term> {
    let pairs = (0..field.m()).flat_map(|i| (0..field.m()).map(move |j| (i, j)));
    let pairs = pairs.filter(|(i, j)| field.mul(1 << i, 1 << j) >> k & 1 == 1);
    pairs.map(|(i, j)| [a[i], b[j]]).collect()
}

pub fn products(backend: &str) {
    for m in [12, 13] {
        let field = Field::new(m);
        lift(backend, Kernel::Products, m, [3 * m, 7 * m], |_| true).prove(|c, input, output| {
            all(4 * m * LANES, |o| {
                let (slice, k) = (o / LANES / m, o / LANES % m);
                let lane = Word::from_iter(input[o % LANES..].iter().step_by(LANES).copied());
                let mut terms = product(&field, k, &lane, &lane[if slice == 3 { 0 } else { m }..]);
                terms.extend((slice == 2).then_some([TRUE, lane[2 * m + k]]));
                equals(c, output[o], terms)
            })
        });
        lift(backend, Kernel::Inverse, m, [m, 4 * m], |_| true).prove(|c, input, output| {
            lanes::check(c, input, &output[..input.len()], |a| field.inverse(a))
        });
        let is_free = |i| m > if i < 2 * LANES { i / LANES * 8 + i % 8 } else { i % LANES };
        lift(backend, Kernel::SplitProducts, m, [3, 4], is_free).prove(|c, input, output| {
            all(output.len(), |o| {
                let (k, start) = (o / LANES % 2 * 8 + o % 8, o % LANES / 8 * 8);
                let element = [&input[start..][..8], &input[LANES + start..][..8]].concat();
                equals(c, output[o], product(&field, k, &element, &input[2 * LANES..]))
            })
        });
    }
}

/// Proves that each of the first output bits is the input bit `source(o)`, or else zero.
fn moves(lifted: Lifted, bits: usize, source: impl Fn(usize) -> Option<usize>) {
    lifted.prove(|c, input, output| {
        all(bits, |o| equals(c, output[o], source(o).map(|i| [TRUE, input[i]])))
    });
}

pub fn packing(backend: &str) {
    for m in [12, 13] {
        let pack = lift(backend, Kernel::Pack, m, [16, m], |_| true);
        moves(pack, m * LANES, |o| Some(o % LANES * 16 + o / LANES));
        let unpack = lift(backend, Kernel::Unpack, m, [m, 16], |_| true);
        moves(unpack, 16 * LANES, |o| (o % 16 < m).then_some(o % 16 * LANES + o / 16));
    }
    moves(lift(backend, Kernel::Transpose, 13, [1, 1], |_| true), 64, |o| Some(o % 8 * 8 + o / 8));
}

/// For the KEM's polynomials, and those of the smallest decoder.
pub fn transforms(backend: &str) {
    for (m, degrees) in [(10, &[2usize][..]), (12, &[64]), (13, &[96, 119, 128])] {
        let (field, planes, sums) = (Field::new(m), m << (m - 9), 2 << (m - 6));
        // α^i for each place in field order.
        let powers: Vec<Vec<u16>> = Vec::from_iter((0..1u16 << m).map(|place| {
            let alpha = place.reverse_bits() >> (16 - m);
            successors(Some(1), |&power| Some(field.mul(power, alpha))).take(sums).collect()
        }));
        // Bit `to` of z^from·α^i.
        let entry = |place: usize, i: usize, from: usize, to: usize| {
            field.mul(1 << from, powers[place][i]) >> to & 1 == 1
        };
        // Each bit of the values and of the coefficients, as the number of its element and its plane.
        let value = |b| (b / LANES / m * LANES + b % LANES, b / LANES % m);
        let values = Vec::from_iter((0..planes * LANES).map(value));
        let bits = Vec::from_iter((0..sums * m).map(|b| (b / m, b % m)));

        for len in degrees.iter().map(|t| t + 1) {
            let (kernel, blocks) = (Kernel::Evaluate(len), [len.div_ceil(32), planes + 2 * m]);
            lift(backend, kernel, m, blocks, |i| i % 16 < m).prove(|c, input, output| {
                let input = Word::from_iter(bits[..len * m].iter().map(|(i, j)| input[16 * i + j]));
                linear::check(c, &input, &output[..values.len()], |i, o| {
                    entry(values[o].0, bits[i].0, bits[i].1, values[o].1)
                })
            });
        }
        lift(backend, Kernel::PowerSums, m, [planes, 2 * m], |_| true).prove(|c, input, output| {
            let output = Word::from_iter(bits.iter().map(|(i, j)| output[j * LANES + i]));
            linear::check(c, input, &output, |i, o| {
                entry(values[i].0, bits[o].0, values[i].1, bits[o].1)
            })
        });
    }
}

/// The specification's `Encode`, which is (I | T) e, for each of the five codes.
pub fn syndrome(backend: &str) {
    use ParameterSet::*;
    for set in [McEliece348864, McEliece460896, McEliece6688128, McEliece6960119, McEliece8192128] {
        let p = Parameters::named(set.name()).expect("the reference has every set");
        let (rows, row_bits) = (p.mt(), p.k().next_multiple_of(8));
        let key = p.n.next_multiple_of(LANES) + LANES;
        let blocks = [key + rows * row_bits, rows].map(|bits| bits.div_ceil(LANES));
        let lifted =
            lift(backend, Kernel::Syndrome(set), p.field.m(), blocks, |i| i < p.n || i >= key);
        lifted.prove(|c, input, output| {
            all(rows.next_multiple_of(8), |i| {
                let right = (0..p.k()).map(|j| [input[rows + j], input[key + i * row_bits + j]]);
                equals(c, output[i], once([TRUE, input[i]]).chain(right).take_while(|_| i < rows))
            })
        });
    }
}

/// The specification's network of §9.2.10, on wires.
fn network(c: &mut Circuit, control: &[Wire], bits: &[Wire], backwards: bool) -> Word {
    let (m, mut bits) = (bits.len().ilog2() as usize, bits.to_vec());
    for step in 0..2 * m - 1 {
        let layer = if backwards { 2 * m - 2 - step } else { step };
        let gap = 1 << layer.min(2 * m - 2 - layer);
        for (x, &switch) in (0..1 << m).filter(|x| x & gap == 0).zip(&control[layer << (m - 1)..]) {
            let difference = c.xor(bits[x], bits[x + gap]);
            let change = c.and(switch, difference);
            (bits[x], bits[x + gap]) = (c.xor(bits[x], change), c.xor(bits[x + gap], change));
        }
    }
    bits
}

/// Tests that [`network`] says what the reference does, which has no wires.
fn compare_network(m: usize) {
    let scrambled = |i: usize| i.wrapping_mul(0x9e37_79b9_7f4a_7c15).count_ones() % 2 == 1;
    let (control, mut c) =
        (Vec::from_iter((0..(2 * m - 1) << (m - 1)).map(scrambled)), Circuit::new());
    let bits = Word::from_iter((0..1 << m).map(|_| c.variable()));
    let moved = network(&mut c, &Word::from_iter(control.iter().map(|&b| b.into())), &bits, false);
    let mut values = vec![0; c.0.len()];
    bits.iter().zip(0..).for_each(|(&wire, number)| values[node(wire)] = number);
    c.simulate(&mut values);
    assert!(moved.iter().map(|&wire| value(&values, wire) as usize).eq(permutation(m, &control)));
}

pub fn benes(backend: &str) {
    for (m, to_field) in [(12, false), (12, true), (13, false), (13, true)] {
        compare_network(m);
        let blocks = [(2 * m + 1) << (m - 10), 1 << (m - 9)];
        lift(backend, Kernel::Benes { to_field }, m, blocks, |_| true).prove(|c, input, output| {
            let (control, bits) = input.split_at(input.len() - output.len());
            let expected = network(c, control, bits, to_field);
            switches::check(c, output, &expected)
        });
    }
}

/// The steps of a sorting network are what `sorting` takes them for.
pub fn comparators(backend: &str) {
    for bits in [32, 64] {
        let lifted = lift(backend, Kernel::Order(bits), 13, [2, 2], |i| i % bits < bits - 1);
        lifted.prove(|c, input, output| {
            (0..LANES).step_by(bits).try_for_each(|start| {
                let [a, b] = [start, LANES + start].map(|start| &input[start..][..bits]);
                let found = [&output[start..][..bits], &output[LANES + start..][..bits]].concat();
                // The highest bit in which they differ decides.
                let less = a.iter().zip(b).fold(FALSE, |less, (&a, &b)| {
                    let differ = c.xor(a, b);
                    c.look_up(&[less, b], &[differ])
                });
                let expected = [c.choose(less, a, b), c.choose(less, b, a)].concat();
                let order = Word::from_iter((0..2 * bits).map(|i| [a, b][i % 2][i / 2]));
                diagram::check(c, &order, &found, &expected)
            })
        });
    }
    let (_, bytes) = BACKENDS.iter().find(|(name, _)| *name == backend).expect("it is a back end");
    for by in (32..8 * bytes).step_by(32) {
        let source = |o| Some(if o < LANES { o ^ by } else { o - LANES * (o >> by.ilog2() & 1) });
        moves(lift(backend, Kernel::Moves(by), 13, [2, 2], |_| true), 2 * LANES, source);
    }
}
