//! Runs this program's own x86-64 code, with a [`Wire`] in place of every bit.
//!
//! It panics at a branch or an address that depends on a variable, and at an instruction that it does
//! not know. So a run that ends has taken the only path, and its circuit holds for every input.

mod scalar;
mod vector;

use std::collections::BTreeMap;
use std::rc::Rc;

use iced_x86::{Decoder, EncodingKind, Instruction, OpKind, Register};

use crate::circuit::{Circuit, FALSE, Wire, Word, constant, known};

const PAGE: u64 = 4096;
/// In memory that the machine has not written.
const UNWRITTEN: Wire = Wire::MAX;
/// The machine's stack grows down from here, and its heap up. No real address is so large.
const OWN_MEMORY: u64 = 1 << 60;

pub struct Machine {
    pub circuit: Circuit,
    /// By the number of each full register.
    registers: Vec<Word>,
    flags: scalar::Flags,
    /// What the machine has written. The real memory stays as it is.
    pages: BTreeMap<u64, Word>,
    heap: u64,
    ip: u64,
    now: Instruction,
}

impl Machine {
    pub fn new(circuit: Circuit) -> Self {
        let registers =
            Register::values().map(|register| vec![FALSE; 8 * register.size()]).collect();
        let (flags, pages, now) = Default::default();
        Self { circuit, registers, flags, pages, heap: OWN_MEMORY, ip: 0, now }
    }

    pub fn call<T>(&mut self, function: extern "C" fn(&mut T), argument: &mut T) {
        self.set_number(Register::RDI, (&raw mut *argument).expose_provenance() as u64);
        self.set_number(Register::RSP, OWN_MEMORY);
        self.push(&constant(0, 64));
        self.ip = function as usize as u64;
        let mut decoded = BTreeMap::<u64, (Instruction, Rc<str>)>::new();
        while self.ip != 0 {
            if self.call_library() {
                continue;
            }
            let (instruction, name) = decoded.entry(self.ip).or_insert_with(|| decode(self.ip));
            (self.now, self.ip) = (*instruction, instruction.next_ip());
            if self.scalar(name).is_none() && self.vector(name).is_none() {
                panic!("the machine does not know {:?}", self.now.code());
            }
        }
    }

    /// Stands in for a function of the C library, if one starts here.
    fn call_library(&mut self) -> bool {
        unsafe extern "C" {
            fn bcmp();
        }
        let is = |function: *const ()| function.addr() as u64 == self.ip;
        let argument = |i: usize| self.number([Register::RDI, Register::RSI, Register::RDX][i]);
        let result = if is(libc::memmove as _) || is(libc::memcpy as _) {
            let (to, bits) = (argument(0), self.load(argument(1), argument(2) as usize));
            self.store(to, &bits);
            to
        } else if is(libc::memset as _) {
            let (to, bits) = (argument(0), self.get(Register::SIL).repeat(argument(2) as usize));
            self.store(to, &bits);
            to
        } else if is(bcmp as _) {
            let bytes = |i| self.public(&self.load(argument(i), argument(2) as usize));
            assert!(argument(2) <= 8, "only the names of back ends are compared");
            u64::from(bytes(0) != bytes(1))
        } else if is(libc::malloc as _) {
            self.allocate(argument(0))
        } else if is(libc::calloc as _) {
            self.allocate(argument(0) * argument(1))
        } else if is(libc::realloc as _) {
            let (bits, new) =
                (self.load(argument(0), argument(1) as usize), self.allocate(argument(1)));
            self.store(new, &bits);
            new
        } else if is(libc::posix_memalign as _) {
            let (to, new) = (argument(0), self.allocate(argument(2)));
            self.store(to, &constant(new, 64));
            0
        } else if is(libc::free as _) {
            0
        } else {
            return false;
        };
        self.set_number(Register::RAX, result);
        let back = self.pop();
        self.ip = self.public(&back);
        true
    }

    /// Zeros that were never used before.
    fn allocate(&mut self, bytes: u64) -> u64 {
        let start = self.heap;
        self.heap += bytes.next_multiple_of(64);
        start
    }

    pub fn load(&self, start: u64, bytes: usize) -> Word {
        let mut bits = Word::with_capacity(8 * bytes);
        for address in start..start + bytes as u64 {
            let page = self.pages.get(&(address / PAGE));
            match page.map(|page| &page[8 * (address % PAGE) as usize..][..8]) {
                Some(byte) if byte[0] != UNWRITTEN => bits.extend(byte),
                _ if address > OWN_MEMORY / 2 => bits.extend([FALSE; 8]),
                // SAFETY: the code that is running would read this byte of the process itself.
                _ => bits.extend(constant(unsafe { *(address as *const u8) }.into(), 8)),
            }
        }
        bits
    }

    pub fn store(&mut self, start: u64, bits: &[Wire]) {
        for (address, byte) in (start..).zip(bits.chunks(8)) {
            let page = self
                .pages
                .entry(address / PAGE)
                .or_insert_with(|| vec![UNWRITTEN; 8 * PAGE as usize]);
            page[8 * (address % PAGE) as usize..][..8].copy_from_slice(byte);
        }
    }

    fn public(&self, word: &[Wire]) -> u64 {
        known(word).unwrap_or_else(|| panic!("{:?} needs a constant", self.now.code()))
    }

    fn get(&self, register: Register) -> &[Wire] {
        &self.registers[register.full_register() as usize][bits_of(register)]
    }

    /// Zeros follow a short `value`, and what is too long is cut off.
    fn set(&mut self, register: Register, value: &[Wire]) {
        let (full, range) =
            (&mut self.registers[register.full_register() as usize], bits_of(register));
        let keeps_rest =
            register.size() < 4 || register.is_xmm() && self.now.encoding() == EncodingKind::Legacy;
        let end = if keeps_rest { range.end } else { full.len() };
        let len = value.len().min(range.len());
        full[range.start..][..len].copy_from_slice(&value[..len]);
        full[range.start + len..end].fill(FALSE);
    }

    fn number(&self, register: Register) -> u64 {
        self.public(self.get(register))
    }

    fn set_number(&mut self, register: Register, value: u64) {
        self.set(register, &constant(value, 64));
    }

    fn push(&mut self, value: &[Wire]) {
        let top = self.number(Register::RSP) - 8;
        self.set_number(Register::RSP, top);
        self.store(top, value);
    }

    fn pop(&mut self) -> Word {
        let top = self.number(Register::RSP);
        self.set_number(Register::RSP, top + 8);
        self.load(top, 8)
    }

    fn address(&self, operand: u32) -> u64 {
        let address = self.now.virtual_address(operand, 0, |register, _, _| match register {
            // SAFETY: this only asks for the thread's descriptor, at which FS points.
            Register::FS => Some(unsafe { libc::pthread_self() }),
            _ if register.is_segment_register() => Some(0),
            _ => register.is_gpr().then(|| self.number(register)),
        });
        address.expect("it is no gather or scatter")
    }

    /// An immediate comes in 64 bits, and a broadcast fills 512.
    fn read(&self, operand: u32) -> Word {
        match self.now.op_kind(operand) {
            OpKind::Register => self.get(self.now.op_register(operand)).to_vec(),
            OpKind::NearBranch64 => constant(self.now.near_branch64(), 64),
            OpKind::Memory => {
                let bits = self.load(self.address(operand), self.now.memory_size().size());
                if self.now.is_broadcast() { bits.repeat(512 / bits.len()) } else { bits }
            }
            _ => constant(self.now.immediate(operand), 64),
        }
    }

    fn write(&mut self, operand: u32, value: &[Wire]) {
        match self.now.op_kind(operand) {
            OpKind::Register => self.set(self.now.op_register(operand), value),
            _ => self.store(self.address(operand), &value[..8 * self.now.memory_size().size()]),
        }
    }
}

/// Where a register lies in its full register.
fn bits_of(register: Register) -> std::ops::Range<usize> {
    if (Register::AH..=Register::BH).contains(&register) { 8..16 } else { 0..8 * register.size() }
}

/// The instruction, and its mnemonic without the `v` of an AVX form.
fn decode(ip: u64) -> (Instruction, Rc<str>) {
    // SAFETY: no instruction is longer, and other sections follow this program's code.
    let bytes = unsafe { std::slice::from_raw_parts(ip as *const u8, 15) };
    let instruction = Decoder::with_ip(64, bytes, ip, 0).decode();
    let name = format!("{:?}", instruction.mnemonic()).to_lowercase();
    (instruction, name.trim_start_matches('v').into())
}
