//! Shows that each lane of a slice depends on itself alone, and then tries every value in every lane.

use super::{Verdict, all};
use crate::circuit::{Circuit, Node, Wire, node, value};

const LANES: usize = 512;

/// Whether each lane of `outputs` is `function` of that lane of `inputs`.
pub fn check(
    circuit: &Circuit,
    inputs: &[Wire],
    outputs: &[Wire],
    function: impl Fn(u16) -> u16,
) -> Verdict {
    // The one lane that a node depends on, if there is just one.
    let mut lanes = vec![None; circuit.0.len()];
    inputs.iter().enumerate().for_each(|(i, &wire)| lanes[node(wire)] = Some(i % LANES));
    for (i, &gate) in circuit.0.iter().enumerate() {
        if let Node::Xor(a, b) | Node::And(a, b) = gate {
            lanes[i] = lanes[node(a)].filter(|_| lanes[node(a)] == lanes[node(b)]);
        }
    }
    all(outputs.len(), |i| lanes[node(outputs[i])] == Some(i % LANES))?;

    let (m, mut values) = (inputs.len() / LANES, vec![0; circuit.0.len()]);
    for first in (0..1 << m).step_by(64) {
        let planes = |f: &dyn Fn(u16) -> u16| -> Vec<u64> {
            (0..m).map(|j| (0..64).map(|k| u64::from(f(first + k) >> j & 1) << k).sum()).collect()
        };
        let (given, expected) = (planes(&|x| x), planes(&function));
        inputs.iter().enumerate().for_each(|(i, &wire)| values[node(wire)] = given[i / LANES]);
        circuit.simulate(&mut values);
        all(outputs.len(), |i| value(&values, outputs[i]) == expected[i / LANES])?;
    }
    Ok(())
}
