//! The instructions on general registers.

use iced_x86::{ConditionCode, Register, RflagsBits};

use super::Machine;
use crate::circuit::{Circuit, FALSE, TRUE, Wire, Word, constant, known, not};

/// `None` is a flag that the last instruction left undefined, or that the machine does not work out.
#[derive(Default)]
pub struct Flags {
    /// It gives the zero, sign and parity flags.
    result: Option<Word>,
    carry: Option<Wire>,
    overflow: Option<Wire>,
}

impl Flags {
    fn of(result: &[Wire], carry: Wire, overflow: Wire) -> Self {
        Self { result: Some(result.to_vec()), carry: Some(carry), overflow: Some(overflow) }
    }
}

/// `word` moved up by `count` places, or down if that is negative, with `fill` coming in.
pub fn shifted(word: &[Wire], count: i64, fill: Wire) -> Word {
    (0..word.len() as i64)
        .map(|i| word.get((i - count) as usize).copied().unwrap_or(fill))
        .collect()
}

impl Machine {
    /// `None` for any other instruction.
    pub(super) fn scalar(&mut self, name: &str) -> Option<()> {
        match name {
            "nop" => {}
            "lea" => self.lea(),
            "push" => self.push(&self.read(0)),
            "pop" => {
                let value = self.pop();
                self.write(0, &value);
            }
            "ret" => {
                let back = self.pop();
                self.ip = self.public(&back);
            }
            "call" => {
                let back = self.ip;
                self.ip = self.public(&self.read(0));
                self.push(&constant(back, 64));
            }
            _ if name == "jmp" || self.now.is_jcc_short_or_near() => {
                let taken = self.condition();
                if self.public(&[taken]) == 1 {
                    self.ip = self.public(&self.read(0));
                }
            }
            // A processor with every feature, and a system that saves every register.
            "cpuid" | "xgetbv" => {
                let written = [Register::EAX, Register::EDX, Register::EBX, Register::ECX];
                let count = if name == "cpuid" { 4 } else { 2 };
                written[..count].iter().for_each(|&register| self.set_number(register, !0));
            }
            _ if self.now.op_count() == 0 => return None,
            _ => return self.compute(name),
        }
        Some(())
    }

    fn compute(&mut self, name: &str) -> Option<()> {
        let last = self.now.op_count() - 1;
        let (old, a, b) = (self.read(0), self.read(last.saturating_sub(1)), self.read(last));
        let (bits, top) = (old.len(), old.len() - 1);
        let mut new = Flags::default();
        let result = match name {
            "mov" | "movzx" => b,
            "movsx" | "movsxd" => (0..bits).map(|i| b[i.min(b.len() - 1)]).collect(),
            "xchg" => {
                self.write(1, &a);
                b
            }
            "cmpxchg" => {
                let expected = &self.get(Register::RAX)[..bits];
                assert_eq!(self.public(&a), self.public(expected), "the machine has one thread");
                new.result = Some(constant(0, bits));
                b
            }
            "not" => not(&a),
            "bswap" => a.rchunks(8).flatten().copied().collect(),
            "and" | "test" | "andn" | "or" | "xor" => {
                let (gate, a): (fn(&mut Circuit, _, _) -> _, _) = match name {
                    "or" => (Circuit::or, a),
                    "xor" => (Circuit::xor, a),
                    "andn" => (Circuit::and, not(&a)),
                    _ => (Circuit::and, a),
                };
                let result = self.circuit.bitwise(gate, &a, &b);
                new = Flags::of(&result, FALSE, FALSE);
                result
            }
            "add" | "adc" | "inc" | "sub" | "sbb" | "dec" | "cmp" | "neg" => {
                let (a, b, carry) = match name {
                    "inc" | "dec" => (a, constant(1, bits), FALSE),
                    "neg" => (constant(0, bits), a, FALSE),
                    "adc" | "sbb" => (a, b, self.flags.carry?),
                    _ => (a, b, FALSE),
                };
                let subtracts = Wire::from(!matches!(name, "add" | "adc" | "inc"));
                let b = if subtracts == TRUE { not(&b) } else { b };
                let (sum, carry, overflow) = self.circuit.add(&a, &b, carry ^ subtracts);
                new = Flags::of(&sum, carry ^ subtracts, overflow);
                sum
            }
            "imul" if last > 0 => self.circuit.multiply(&a, &b),
            "mul" | "div" => return self.wide(name, &b),
            "shl" | "shlx" | "shr" | "shrx" | "sar" | "sarx" | "rol" => {
                let count = self.public(&b[..if bits == 64 { 6 } else { 5 }]) as i64;
                let result = match &name[..3] {
                    "shl" => shifted(&a, count, FALSE),
                    "shr" => shifted(&a, -count, FALSE),
                    "sar" => shifted(&a, -count, a[top]),
                    _ => (0..bits).map(|i| a[(i + 64 - count as usize) % bits]).collect(),
                };
                new.result = (count > 0).then(|| result.clone());
                result
            }
            "shld" => shifted(&[a, old].concat(), self.public(&b) as i64 % bits as i64, FALSE)
                .split_off(bits),
            "bt" if self.now.op0_register().is_gpr() => {
                new.carry = Some(a[self.public(&b) as usize % bits]);
                a
            }
            "bzhi" => a[..bits.min(self.public(&b[..8]) as usize)].to_vec(),
            "popcnt" => self.circuit.total(b.chunks(1), 7),
            "tzcnt" => constant(self.public(&b).trailing_zeros().min(bits as u32).into(), bits),
            "lzcnt" => {
                constant(u64::from(self.public(&b).leading_zeros()) + bits as u64 - 64, bits)
            }
            "bsr" => {
                new.result = Some(constant(u64::from(self.public(&b) != 0), 8));
                self.public(&b).checked_ilog2().map_or(old, |log| constant(log.into(), bits))
            }
            _ if name.starts_with("set") => [vec![self.condition()], constant(0, 7)].concat(),
            _ if name.starts_with("cmov") => {
                let condition = self.condition();
                self.circuit.choose(condition, &b, &a)
            }
            _ => return None,
        };
        if !matches!(name, "cmp" | "test" | "bt") {
            self.write(0, &result);
        }
        self.update(new);
        Some(())
    }

    /// A compiler also adds numbers with this.
    fn lea(&mut self) {
        let registers = [self.now.memory_base(), self.now.memory_index()];
        let [base, index] =
            registers.map(|r| if r.is_gpr() { self.get(r).to_vec() } else { vec![] });
        let scaled = [constant(0, self.now.memory_index_scale().ilog2() as usize), index].concat();
        let displacement = constant(self.now.memory_displacement64(), 64);
        let sum = self.circuit.total([&base[..], &scaled, &displacement].into_iter(), 64);
        self.write(0, &sum);
    }

    /// `mul` and `div`, of constants.
    fn wide(&mut self, name: &str, operand: &[Wire]) -> Option<()> {
        let (bits, by) = (operand.len(), u128::from(known(operand)?));
        let pair = match bits {
            8 => [Register::AL, Register::AH],
            32 => [Register::EAX, Register::EDX],
            64 => [Register::RAX, Register::RDX],
            _ => return None,
        };
        let [low, high] = pair.map(|register| known(self.get(register)).map(u128::from));
        let (low, high) = match name {
            "mul" => (low? * by, (low? * by) >> bits),
            _ => ((high? << bits | low?) / by, (high? << bits | low?) % by),
        };
        self.set_number(pair[0], low as u64);
        self.set_number(pair[1], high as u64);
        let overflow = (name == "mul").then_some(Wire::from(high != 0));
        self.update(Flags { result: None, carry: overflow, overflow });
        Some(())
    }

    /// Takes those flags that the instruction changes.
    fn update(&mut self, new: Flags) {
        let changes = |flag| self.now.rflags_modified() & flag != 0;
        if changes(RflagsBits::ZF | RflagsBits::SF | RflagsBits::PF) {
            self.flags.result = new.result;
        }
        if changes(RflagsBits::CF) {
            self.flags.carry = new.carry;
        }
        if changes(RflagsBits::OF) {
            self.flags.overflow = new.overflow;
        }
    }

    fn condition(&mut self) -> Wire {
        use ConditionCode::*;
        let code = self.now.condition_code();
        let (Flags { result, carry, overflow }, c) = (&self.flags, &mut self.circuit);
        let result = || result.as_deref().expect("the zero and sign flags are known");
        let sign = || result()[result().len() - 1];
        let [carry, overflow] =
            [carry, overflow].map(|flag| move || flag.expect("the flag is known"));
        let (mut holds, or_zero) = match code {
            None => (TRUE, false),
            o | no => (overflow(), false),
            b | ae | be | a => (carry(), matches!(code, be | a)),
            e | ne => (FALSE, true),
            s | ns => (sign(), false),
            p | np => (c.parity(&result()[..8]) ^ 1, false),
            l | ge | le | g => (c.xor(sign(), overflow()), matches!(code, le | g)),
        };
        if or_zero {
            let zero = c.any(result()) ^ 1;
            holds = c.or(holds, zero);
        }
        holds ^ Wire::from(matches!(code, no | ae | a | ne | ns | np | ge | g))
    }
}
