//! Shows that a circuit is linear, since it has only XOR gates, and then compares its whole matrix.

use super::Verdict;
use crate::circuit::{Circuit, Node, Wire, node};

/// Whether `outputs[o]` is the sum of the `inputs[i]` for which `entry(i, o)` holds.
pub fn check(
    circuit: &Circuit,
    inputs: &[Wire],
    outputs: &[Wire],
    entry: impl Fn(usize, usize) -> bool,
) -> Verdict {
    let (mut cone, mut gates) = (circuit.cone(outputs), Vec::new());
    inputs.iter().for_each(|&wire| cone[node(wire)] = false);
    for (i, &gate) in circuit.0.iter().enumerate().filter(|&(i, _)| cone[i]) {
        match gate {
            Node::False => {}
            Node::Xor(a, b) => gates.push([i, node(a), node(b)].map(|i| i as u32)),
            Node::And(..) => return Err("it is not linear".into()),
            Node::Variable => return Err("it depends on what its output held before".into()),
        }
    }
    if outputs.iter().any(|wire| wire & 1 == 1) {
        return Err("it does not take zero to zero".into());
    }

    // The gates run backwards give the transposed matrix, so start from the smaller side.
    let forwards = inputs.len() < outputs.len();
    let (from, to) = if forwards { (inputs, outputs) } else { (outputs, inputs) };
    let mut values = vec![0u128; circuit.0.len()];
    for (batch, units) in from.chunks(128).enumerate() {
        values.fill(0);
        units.iter().enumerate().for_each(|(j, &wire)| values[node(wire)] ^= 1 << j);
        if forwards {
            for &[sum, a, b] in &gates {
                values[sum as usize] = values[a as usize] ^ values[b as usize];
            }
        } else {
            for &[sum, a, b] in gates.iter().rev() {
                values[a as usize] ^= values[sum as usize];
                values[b as usize] ^= values[sum as usize];
            }
        }
        for (k, &wire) in to.iter().enumerate() {
            let entry =
                |j| if forwards { entry(128 * batch + j, k) } else { entry(k, 128 * batch + j) };
            if values[node(wire)]
                != (0..units.len()).rev().fold(0, |row, j| row << 1 | u128::from(entry(j)))
            {
                return Err("its matrix is not as claimed".into());
            }
        }
    }
    Ok(())
}
