use num_bigint::BigUint;
use num_traits::Zero;

use super::{Code, OUT_OF_RANGE, Variant, kernel};
use crate::{Error, Result};

const BAD_END: Error = Error::Damaged("its end is malformed");

/// Decodes blocks in one pass, and knows the last one when it sees it.
///
/// It accepts exactly what the [`Encoder`](super::Encoder) writes. That is nearly every string of
/// blocks in mid-stream, so most damage there changes up to four blocks and raises no error.
#[derive(Clone, Debug)]
pub struct Decoder {
    code: Code,
    /// The step whose double block comes next.
    step: u64,
    /// The short part of the step before.
    short: BigUint,
    state: State,
    first_run: bool,
}

#[derive(Clone, Debug)]
enum State {
    BeforeDouble,
    AfterLow(BigUint),
    /// One block of a tight code is left: the last spill, without this top bit.
    BeforeLast(BigUint),
    Finished,
    Failed,
}

impl Decoder {
    /// Starts at the first block of a code.
    pub fn new(code: Code) -> Self {
        Self { code, step: 0, short: BigUint::ZERO, state: State::BeforeDouble, first_run: true }
    }

    /// Continues before the double block of `step`; `short` is that of the step before, if any.
    pub(super) fn resume(code: Code, first_run: bool, step: u64, short: BigUint) -> Self {
        Self { step, short, first_run, ..Self::new(code) }
    }

    /// Whether the code has ended. An input that ends sooner is cut off.
    pub fn is_finished(&self) -> bool {
        matches!(self.state, State::Finished)
    }

    /// Takes one block of the code, and appends to `output` the message blocks that this settles.
    pub fn push(&mut self, block: BigUint, output: &mut Vec<BigUint>) -> Result<()> {
        self.code.check_block(&block)?;
        if self.is_finished() {
            return Err(Error::TrailingData);
        }
        self.state = match std::mem::replace(&mut self.state, State::Failed) {
            State::BeforeDouble if self.code.omits_low(self.step) => {
                self.double(&[BigUint::ZERO, block], output)?
            }
            State::BeforeDouble => State::AfterLow(block),
            State::AfterLow(low) => self.double(&[low, block], output)?,
            State::BeforeLast(final_bit) => {
                let spill = (final_bit << self.code.width) + block;
                let pair = self.code.join(self.step, &spill, &self.short)?;
                if !pair.iter().all(|symbol| self.code.is_block(symbol)) {
                    return Err(BAD_END);
                }
                output.extend(pair);
                State::Finished
            }
            State::Finished | State::Failed => return Err(OUT_OF_RANGE),
        };
        Ok(())
    }

    pub(super) fn finish_with(
        mut self,
        blocks: impl IntoIterator<Item = BigUint>,
    ) -> Result<Vec<BigUint>> {
        let mut output = Vec::new();
        blocks.into_iter().try_for_each(|block| self.push(block, &mut output))?;
        if self.is_finished() { Ok(output) } else { Err(Error::CutOff) }
    }

    /// Takes as many 64-bit blocks as the kernel can, and returns their number. As many blocks of
    /// `output` are filled.
    pub(super) fn bulk(&mut self, input: &[[u8; 8]], output: &mut [[u8; 8]]) -> usize {
        let (State::BeforeDouble, 1..) = (&self.state, self.step) else { return 0 };
        let doubles = kernel::pairs(input, self.code.steps - self.step);
        let short = u64::try_from(&self.short).expect("a short part has 64 bits");
        let output = output.as_chunks_mut().0;
        let (count, short) = kernel::decode(self.code.variant, self.step, short, doubles, output);
        self.short = short.into();
        self.step += count as u64;
        2 * count
    }

    fn double(&mut self, double: &[BigUint; 2], output: &mut Vec<BigUint>) -> Result<State> {
        let (short, spill) = self.code.unpack(self.step, double);
        let earlier_short = std::mem::replace(&mut self.short, short);
        let mut symbols = match self.step.checked_sub(1) {
            Some(step) => Vec::from(self.code.join(step, &spill, &earlier_short)?),
            None if self.code.variant == Variant::Lose => vec![spill],
            None => Vec::new(),
        };
        let blocks = symbols.iter().take_while(|symbol| self.code.is_block(symbol)).count();
        let from_eof = symbols.split_off(blocks);
        output.append(&mut symbols);
        if !from_eof.is_empty() {
            return self.end(from_eof, output);
        }
        if self.step < self.code.steps {
            self.step += 1;
        } else if self.short.is_zero() {
            (self.step, self.first_run) = (0, false);
        } else {
            return Err(OUT_OF_RANGE);
        }
        Ok(State::BeforeDouble)
    }

    /// Takes EOF and what follows it in its pair.
    fn end(&self, mut symbols: Vec<BigUint>, output: &mut Vec<BigUint>) -> Result<State> {
        let eof = &self.code.base;
        if self.code.variant != Variant::Tight {
            let closed = self.short.is_zero() && symbols.iter().all(|symbol| symbol == eof);
            return if closed { Ok(State::Finished) } else { Err(BAD_END) };
        }
        let final_bit = symbols.remove(0) - eof;
        let Some(beside_eof) = symbols.pop() else { return Ok(State::BeforeLast(final_bit)) };
        let [last, filler] = self.code.join(self.step, &final_bit, &self.short)?;
        if !self.code.is_block(&last) || !filler.is_zero() {
            return Err(BAD_END);
        }
        let first_pair = self.first_run && self.step == 1;
        if self.code.is_block(&beside_eof) {
            output.extend([beside_eof, last]);
        } else if first_pair && beside_eof > *eof {
            output.push(last);
        } else if !(first_pair && last.is_zero()) {
            return Err(BAD_END);
        }
        Ok(State::Finished)
    }
}
