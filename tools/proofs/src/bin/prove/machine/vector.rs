//! The vector instructions that the compiler uses in the kernels. SSE, AVX and AVX-512 forms share a
//! name here, and their last two vector operands are `a` and `b`.

use iced_x86::{EncodingKind, OpKind, Register};

use super::Machine;
use super::scalar::shifted;
use crate::circuit::{Circuit, FALSE, Wire, Word, not};

/// Makes an element of a result from those of two operands.
type Elementwise<'a> = &'a dyn Fn(&mut Circuit, &[Wire], &[Wire]) -> Word;

/// The bits in an element, by the letter of a mnemonic.
fn size(letter: u8) -> usize {
    match letter {
        b'b' => 8,
        b'w' => 16,
        b'd' | b's' => 32,
        _ => 64,
    }
}

fn element(word: &[Wire], bits: usize, index: usize) -> &[Wire] {
    &word[bits * index..][..bits]
}

impl Machine {
    /// `None` for an unknown instruction.
    pub(super) fn vector(&mut self, name: &str) -> Option<()> {
        if name == "zeroupper" {
            (0..16).for_each(|i| self.registers[Register::ZMM0 as usize + i][128..].fill(FALSE));
            return Some(());
        }
        let mut result = self.vector_result(name)?;
        if self.now.op_mask() != Register::None {
            // So far the compiler masks only XORs, and keeps the other elements.
            (name.starts_with("pxor") && self.now.merging_masking()).then_some(())?;
            let (mask, bits) = (self.get(self.now.op_mask()).to_vec(), size(name.as_bytes()[4]));
            for (i, (new, old)) in result.iter_mut().zip(self.read(0)).enumerate() {
                *new = self.circuit.look_up(&[old, *new], &[mask[i / bits]]);
            }
        }
        self.write(0, &result);
        Some(())
    }

    fn vector_result(&mut self, name: &str) -> Option<Word> {
        let mut count = self.now.op_count();
        let has_immediate = self.now.op_kind(count.checked_sub(1)?) == OpKind::Immediate8;
        let immediate = if has_immediate { self.now.immediate8() as usize } else { 0 };
        count -= u32::from(has_immediate);
        let (old, a, b) = (self.read(0), self.read(count.saturating_sub(2)), self.read(count - 1));
        let (bits, last) = (old.len(), size(name.as_bytes()[name.len() - 1]));
        let to_mask = self.now.op0_register().is_k();
        let legacy = self.now.encoding() == EncodingKind::Legacy;
        let is = |prefix: &str| name.starts_with(prefix);

        // For each element of the result, `from` says whether it is one of `b`, and its number.
        let pick = |size: usize, from: &dyn Fn(usize) -> (bool, usize)| -> Word {
            let source = |(of_b, i)| element(if of_b { &b } else { &a }, size, i);
            (0..bits / size).map(from).flat_map(source).copied().collect()
        };
        let field = |i: usize, width: usize| immediate >> (i * width % 8) & ((1 << width) - 1);
        let index = |word: &[Wire], size, i| self.public(&element(word, size, i)[..8]) as usize;
        // First those that only move bits, and then those that need gates.
        let moved = match name {
            "movaps" | "movups" | "movapd" | "movupd" => b.clone(),
            "movdqa" | "movdqu" | "movdqa64" | "movdqu64" => b.clone(),
            "movd" | "movq" | "kmovb" | "kmovw" | "kmovd" | "kmovq" => b[..last].to_vec(),
            "movsd" if b.len() == 128 && bits == 128 => [&b[..64], &a[64..]].concat(),
            "movsd" => b[..64].to_vec(),
            "movlhps" => [&a[..64], &b[..64]].concat(),
            _ if is("pbroadcast") => b[..last].repeat(bits / last),
            "broadcasti128" => b.repeat(2),
            "extracti128" => element(&b, 128, immediate % 2).to_vec(),
            _ if is("pextr") => element(&b, last, immediate % (128 / last)).to_vec(),
            "inserti128" | "insertf128" | "pinsrb" => {
                let len = if is("pinsr") { 8 } else { 128 };
                pick(len, &|i| if i == immediate % (bits / len) { (true, 0) } else { (false, i) })
            }
            _ if is("punpck") || matches!(name, "unpcklpd" | "unpckhpd") => {
                let size = if is("punpck") { size(name.as_bytes()[7]) } else { 64 };
                let (lane, high) = (128 / size, usize::from(name.contains("ckh")));
                pick(size, &|i| (i % 2 == 1, i - i % lane + (i % lane + high * lane) / 2))
            }
            "pshufd" => pick(32, &|i| (true, i & !3 | field(i, 2))),
            "shufps" => pick(32, &|i| (i & 2 != 0, i & !3 | field(i, 2))),
            "shufpd" => pick(64, &|i| (i & 1 != 0, i & !1 | field(i, 1))),
            "permq" | "permpd" if has_immediate => pick(64, &|i| (true, i & !3 | field(i, 2))),
            "perm2i128" | "perm2f128" if immediate & 0x88 == 0 => {
                pick(128, &|i| (field(i, 4) & 2 != 0, field(i, 4) & 1))
            }
            "shufi64x2" | "shuff64x2" if bits == 512 => pick(128, &|i| (i > 1, field(i, 2))),
            "permd" => pick(32, &|i| (true, index(&a, 32, i) % (bits / 32))),
            "permt2b" | "permt2q" => {
                let both = [&old, &b[..bits]].concat();
                let place = |i| index(&a, last, i) % (2 * bits / last);
                (0..bits / last).flat_map(|i| element(&both, last, place(i))).copied().collect()
            }
            "pblendw" | "pblendd" | "blendps" => pick(last, &|i| (field(i, 1) == 1, i)),
            "palignr" if immediate <= 16 => {
                pick(8, &|i| (i % 16 + immediate < 16, i & !15 | (i + immediate) & 15))
            }
            "pslldq" | "psrldq" => {
                let count = 8 * immediate as i64 * if name == "pslldq" { 1 } else { -1 };
                b.chunks(128).flat_map(|lane| shifted(lane, count, FALSE)).collect()
            }
            _ if is("psll") || is("psrl") => {
                let count = |i| match name.len() {
                    _ if has_immediate => immediate as u64,
                    6 => self.public(element(&b, last, i)),
                    _ => self.public(&b[..64]),
                };
                let sign = if is("psll") { 1 } else { -1 };
                let source = (if has_immediate { &b[..bits] } else { &a }).chunks(last).enumerate();
                source
                    .flat_map(|(i, x)| shifted(x, sign * count(i).min(64) as i64, FALSE))
                    .collect()
            }
            _ if is("pmovzx") => {
                let from = size(name.as_bytes()[6]);
                let bit =
                    |i: usize| if i % last < from { b[i / last * from + i % last] } else { FALSE };
                (0..bits).map(bit).collect()
            }
            "pmovwb" => b.chunks(16).flat_map(|x| &x[..8]).copied().collect(),
            "pmovmskb" | "movmskps" | "pmovb2m" | "pmovq2m" => {
                let size = if to_mask { size(name.as_bytes()[4]) } else { last };
                b.chunks(size).map(|x| x[size - 1]).collect()
            }
            _ if is("pmovm2") => (0..bits).map(|i| b[i / last]).collect(),
            _ => vec![],
        };
        if !moved.is_empty() {
            return Some(moved);
        }

        let (blended, implicit) =
            (self.read(count.saturating_sub(3)), self.get(Register::XMM0).to_vec());
        let c = &mut self.circuit;
        let mut each = |size: usize, f: Elementwise| -> Word {
            a.chunks(size).zip(b.chunks(size)).flat_map(|(a, b)| f(c, a, b)).collect()
        };
        let flag = |bit: Wire| vec![bit; if to_mask { 1 } else { last }];
        let differ = |c: &mut Circuit, gate, a: &[Wire], b: &[Wire]| {
            let bits = c.bitwise(gate, a, b);
            c.any(&bits)
        };
        Some(match name {
            _ if is("pxor") || is("xorp") => c.bitwise(Circuit::xor, &a, &b),
            _ if is("pandn") || is("andnp") => c.bitwise(Circuit::and, &not(&a), &b),
            _ if is("pand") || is("andp") => c.bitwise(Circuit::and, &a, &b),
            _ if is("por") || is("orp") => c.bitwise(Circuit::or, &a, &b),
            _ if is("pternlog") => {
                (0..bits).map(|i| ternary(c, immediate, [b[i], a[i], old[i]])).collect()
            }
            "paddb" | "paddw" | "paddd" | "paddq" => each(last, &|c, a, b| c.add(a, b, FALSE).0),
            _ if is("pcmpeq") => each(last, &|c, a, b| flag(differ(c, Circuit::xor, a, b) ^ 1)),
            _ if is("ptestm") => each(last, &|c, a, b| flag(differ(c, Circuit::and, a, b))),
            _ if is("pcmpgt") => each(last, &|c, a, b| flag(c.less(b, a))),
            "pcmpq" if immediate == 1 => each(last, &|c, a, b| flag(c.less(a, b))),
            _ if is("pmins") || is("pmaxs") => each(last, &|c, a, b| {
                let takes_a = c.less(a, b) ^ Wire::from(is("pmaxs"));
                c.choose(takes_a, a, b)
            }),
            _ if is("popcnt") => b.chunks(last).flat_map(|x| c.total(x.chunks(1), last)).collect(),
            "psadbw" if b.iter().all(|&bit| bit == FALSE) => {
                each(64, &|c, a, _| c.total(a.chunks(8), 64))
            }
            "packuswb" | "packusdw" => each(128, &|c, a, b| {
                a.chunks(2 * last).chain(b.chunks(2 * last)).flat_map(|x| saturated(c, x)).collect()
            }),
            "pshufb" => each(128, &|c, table, indices| {
                indices.chunks(8).flat_map(|index| shuffled(c, table, index)).collect()
            }),
            "pblendvb" => {
                let (no, yes, mask) = if legacy { (&a, &b, &implicit) } else { (&blended, &a, &b) };
                (0..bits).map(|i| c.look_up(&[no[i], yes[i]], &[mask[i | 7]])).collect()
            }
            "gf2p8affineqb" => each(64, &|c, bytes, matrix| {
                let bit = |i: usize| {
                    let (row, byte) = (element(matrix, 8, 7 - i % 8), element(bytes, 8, i / 8));
                    let terms = c.bitwise(Circuit::and, row, byte);
                    c.parity(&terms) ^ field(i, 1) as Wire
                };
                (0..64).map(bit).collect()
            }),
            _ => return None,
        })
    }
}

/// One bit of `pternlog`. It branches on the oldest wire first, which is a switch's control bit.
fn ternary(c: &mut Circuit, table: usize, inputs: [Wire; 3]) -> Wire {
    let mut order = [0, 1, 2];
    order.sort_by_key(|&k| !inputs[k]);
    let entry = |i: usize| (0..3).map(|k| (i >> k & 1) << order[k]).sum::<usize>();
    let table: [Wire; 8] = std::array::from_fn(|i| (table >> entry(i) & 1) as Wire);
    c.look_up(&table, &order.map(|k| inputs[k]))
}

/// One byte of `pshufb`.
fn shuffled(c: &mut Circuit, table: &[Wire], index: &[Wire]) -> [Wire; 8] {
    std::array::from_fn(|bit| {
        let found =
            c.look_up(&std::array::from_fn::<_, 16, _>(|i| table[8 * i + bit]), &index[..4]);
        c.and(found, index[7] ^ 1)
    })
}

/// A signed number, as the nearest unsigned one of half its size.
fn saturated(c: &mut Circuit, number: &[Wire]) -> Word {
    let (low, high) = number.split_at(number.len() / 2);
    let (large, negative) = (c.any(high), number[number.len() - 1]);
    c.choose(large, &vec![negative ^ 1; low.len()], low)
}
