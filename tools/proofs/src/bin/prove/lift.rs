//! Turns a kernel's machine code into a circuit, and has a claim judge it and its two controls.

use nieder_proofs::{Job, Kernel, linear_fault, rare_fault, run};
use nieder_simd::Block;

use crate::circuit::{Circuit, FALSE, Wire, Word};
use crate::machine::Machine;
use crate::methods::Verdict;

pub struct Lifted {
    name: String,
    circuit: Circuit,
    input: Word,
    /// The kernel's output, and then the same with each fault.
    outputs: [Word; 3],
}

/// Runs the kernel with so many `blocks` of input and output. An input bit is a variable where
/// `is_free` says so, and otherwise zero. The output starts with variables of its own.
pub fn lift(
    backend: &str,
    kernel: Kernel,
    m: usize,
    blocks: [usize; 2],
    is_free: impl Fn(usize) -> bool,
) -> Lifted {
    let [from, mut to] = blocks.map(|count| vec![Block::ZERO; count]);
    let [input_at, output_at] = [from.as_ptr(), to.as_ptr()].map(|start| start.addr() as u64);
    let mut circuit = Circuit::new();
    let free = |i| if is_free(i) { circuit.variable() } else { FALSE };
    let input: Word = (0..blocks[0] * Block::BITS).map(free).collect();
    let stale: Word = (0..blocks[1] * Block::BITS).map(|_| circuit.variable()).collect();

    let mut machine = Machine::new(circuit);
    machine.store(input_at, &input);
    let job = &mut Job { backend, kernel, m, input: &from, output: &mut to };
    let mut after = |function, before: &[Wire]| {
        machine.store(output_at, before);
        machine.call(function, job);
        machine.load(output_at, before.len() / 8)
    };
    let output = after(run, &stale);
    let outputs = [output.clone(), after(rare_fault, &output), after(linear_fault, &output)];
    let name = format!("{kernel:?} with m = {m} on {backend}");
    Lifted { name, circuit: machine.circuit, input, outputs }
}

impl Lifted {
    /// Panics unless `claim` accepts the input and output of the kernel, and refuses each control.
    pub fn prove(mut self, claim: impl Fn(&mut Circuit, &[Wire], &[Wire]) -> Verdict) {
        let gates = self.circuit.0.len();
        for (number, output) in self.outputs.iter().enumerate() {
            match (number, claim(&mut self.circuit, &self.input, output)) {
                (0, Err(why)) => panic!("{} is not proved: {why}", self.name),
                (1.., Ok(())) => panic!("{}: control {number} was missed", self.name),
                _ => self.circuit.0.truncate(gates),
            }
        }
    }
}
