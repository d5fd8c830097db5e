use std::collections::VecDeque;

use num_bigint::BigUint;

use super::{Code, Variant, kernel};
use crate::Result;

/// Encodes blocks in one pass, holding at most four.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: Code,
    step: u64,
    /// `None` before a run's first symbol.
    spill: Option<BigUint>,
    /// The first symbol of a pair, waiting for the second.
    first: Option<BigUint>,
    /// The last two blocks of a tight code, which EOF may have to precede.
    held: VecDeque<BigUint>,
}

impl Encoder {
    /// Starts a code. Only [`finish`](Self::finish) completes it.
    pub fn new(code: Code) -> Self {
        Self { code, step: 0, spill: None, first: None, held: VecDeque::new() }
    }

    /// Continues in mid-run, before the double block of `step` ≥ 1.
    pub(super) fn resume(code: Code, step: u64, spill: BigUint) -> Self {
        Self { step, spill: Some(spill), ..Self::new(code) }
    }

    /// Takes one block, and appends to `output` the blocks of the code that this settles.
    pub fn push(&mut self, block: BigUint, output: &mut Vec<BigUint>) -> Result<()> {
        self.code.check_block(&block)?;
        self.held.push_back(block);
        let lag = if self.code.variant == Variant::Tight { 2 } else { 0 };
        if self.held.len() > lag
            && let Some(oldest) = self.held.pop_front()
        {
            self.symbol(oldest, output);
        }
        Ok(())
    }

    /// Appends the rest of the code to `output`.
    pub fn finish(mut self, output: &mut Vec<BigUint>) {
        if self.code.variant == Variant::Tight {
            return self.finish_tight(output);
        }
        self.symbol(self.code.base.clone(), output);
        if self.first.is_some() {
            self.symbol(self.code.base.clone(), output);
        }
        self.close_run(output);
    }

    pub(super) fn finish_with(
        mut self,
        blocks: impl IntoIterator<Item = BigUint>,
    ) -> Result<Vec<BigUint>> {
        let mut output = Vec::new();
        blocks.into_iter().try_for_each(|block| self.push(block, &mut output))?;
        self.finish(&mut output);
        Ok(output)
    }

    /// Takes a symbol with no lag.
    pub(super) fn symbol(&mut self, symbol: BigUint, output: &mut Vec<BigUint>) {
        self.close_full_run(output);
        if self.spill.is_none() && self.code.variant == Variant::Lose {
            self.spill = Some(symbol);
        } else if let Some(first) = self.first.take() {
            self.pair(&[first, symbol], output);
        } else {
            self.first = Some(symbol);
        }
    }

    /// Takes as many 64-bit symbols as the kernel can, with no lag, and returns their number.
    /// As many blocks of `output` are filled.
    pub(super) fn bulk(&mut self, input: &[[u8; 8]], output: &mut [[u8; 8]]) -> usize {
        let (Some(spill), None, 1..) = (&mut self.spill, &self.first, self.step) else { return 0 };
        let pairs = kernel::pairs(input, self.code.steps - self.step);
        let narrow = u128::try_from(&*spill).expect("a spill has 65 bits");
        let output = output.as_chunks_mut().0;
        *spill = kernel::encode(self.code.variant, self.step, narrow, pairs, output).into();
        self.step += pairs.len() as u64;
        2 * pairs.len()
    }

    fn pair(&mut self, pair: &[BigUint; 2], output: &mut Vec<BigUint>) {
        let (spill, short) = self.code.split(self.step, pair);
        self.emit(&short, output);
        self.spill = Some(spill);
        self.step += 1;
    }

    fn emit(&mut self, short: &BigUint, output: &mut Vec<BigUint>) {
        let double = self.code.pack(self.step, short, &self.spill.take().unwrap_or_default());
        output.extend(double.into_iter().skip(self.code.omits_low(self.step).into()));
    }

    fn close_run(&mut self, output: &mut Vec<BigUint>) {
        self.emit(&BigUint::ZERO, output);
        self.step = 0;
    }

    fn close_full_run(&mut self, output: &mut Vec<BigUint>) {
        if self.step == self.code.steps {
            self.close_run(output);
        }
    }

    /// EOF and the two held blocks fill two pairs. The last may be one step past a full run: its
    /// spill is not packed, so it need only be below 2B.
    fn finish_tight(mut self, output: &mut Vec<BigUint>) {
        self.close_full_run(output);
        let eof = self.code.base.clone();
        let (odd, zero) = (self.first.is_some(), BigUint::ZERO);
        let (beside_eof, last) =
            match (self.first.take(), self.held.pop_front(), self.held.pop_front()) {
                (Some(first), Some(a), Some(b)) => (first, [a, b]),
                (_, Some(a), Some(b)) => (a, [b, zero]),
                // The paper needs n ≥ 2. A second EOF, which it never writes, marks shorter messages.
                (_, Some(only), None) => (&eof + 1u8, [only, zero]),
                (_, None, _) => (eof.clone(), [zero.clone(), zero]),
            };
        let (last_spill, _) = self.code.split(self.step + 1, &last);
        // After a pair (block, 0) the whole spill is the final bit; otherwise its top bit is.
        let final_bit = if odd { &last_spill >> self.code.width } else { last_spill.clone() };
        let eof = eof + final_bit;
        self.pair(&if odd { [beside_eof, eof] } else { [eof, beside_eof] }, output);
        self.pair(&last, output);
        if odd {
            output.push(last_spill % &self.code.base);
        }
    }
}
