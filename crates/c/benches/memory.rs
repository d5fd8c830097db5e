//! The most heap and stack that each operation of the KEM takes, as the table in `docs/kem.md`.
//!
//! It reads its own stack through Linux's `/proc`.
#![allow(unsafe_code, reason = "it counts allocations")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs::File;
use std::hint::black_box;
use std::io::{Read, Seek, SeekFrom};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use nieder_kem::{CompactKey, ParameterSet};
use rand::SeedableRng;
use rand::rngs::StdRng;

const AREA: usize = 512 << 10;
const PAINT: u8 = 0xa5;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Meter;

#[global_allocator]
static METER: Meter = Meter;

// SAFETY: every request is passed on to the system's allocator.
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Fills the stack below the caller, and returns where.
#[inline(never)]
fn paint() -> u64 {
    black_box(&[black_box(PAINT); AREA]).as_ptr().addr() as u64
}

/// The bytes of heap and of stack that `work` takes at most.
#[inline(never)]
fn measure(work: &mut dyn FnMut()) -> [usize; 2] {
    let (mut memory, mut copy) = (File::open("/proc/self/mem").unwrap(), vec![0; AREA]);
    let (area, before) = (paint(), IN_USE.load(Relaxed));
    PEAK.store(before, Relaxed);
    work();
    let heap = PEAK.load(Relaxed) - before;
    memory.seek(SeekFrom::Start(area)).and_then(|_| memory.read_exact(&mut copy)).unwrap();
    [heap, AREA - copy.iter().take_while(|&&byte| byte == PAINT).count()]
}

fn column(set: ParameterSet) -> Vec<(&'static str, [usize; 2])> {
    let rng = &mut StdRng::seed_from_u64(1);
    let (pk, sk) = nieder_kem::generate(set, rng);
    let (ct, prepared, compact) = (pk.encapsulate(rng).0, sk.prepare(), sk.compact());
    let expanded = compact.prepare().unwrap();
    vec![
        ("`generate`", measure(&mut || drop(nieder_kem::generate(set, rng)))),
        ("`CompactKey::generate`", measure(&mut || drop(CompactKey::generate(set, rng)))),
        ("`encapsulate`", measure(&mut || drop(pk.encapsulate(rng)))),
        ("`SecretKey::decapsulate`", measure(&mut || drop(sk.decapsulate(&ct)))),
        ("`SecretKey::prepare`", measure(&mut || drop(sk.prepare()))),
        ("`decapsulate` with that key", measure(&mut || drop(prepared.decapsulate(&ct)))),
        ("`CompactKey::prepare`", measure(&mut || drop(compact.prepare()))),
        ("`decapsulate` with that key", measure(&mut || drop(expanded.decapsulate(&ct)))),
        ("`SecretKey::public_key`", measure(&mut || drop(sk.public_key()))),
    ]
}

fn main() {
    let codes = Vec::from_iter(ParameterSet::ALL.chunks(4).map(|variants| {
        (variants[0].name().trim_start_matches("mceliece"), variants.iter().copied().map(column))
    }));
    let names = String::from_iter(codes.iter().map(|(name, _)| format!(" {name} |")));
    let codes = Vec::from_iter(codes.into_iter().map(|(_, columns)| Vec::from_iter(columns)));
    println!("| operation |{names} stack |\n|---|{}", "--:|".repeat(codes.len() + 1));
    for (row, (name, _)) in codes[0][0].iter().enumerate() {
        let most = |columns: &[Vec<(_, [usize; 2])>], which: usize| {
            columns.iter().map(|column| column[row].1[which].div_ceil(1024)).max().unwrap()
        };
        let heaps = String::from_iter(codes.iter().map(|code| format!(" {} |", most(code, 0))));
        println!("| {name} |{heaps} {} |", most(&codes.concat(), 1));
    }
    // Each key has been dropped, so this is the shared tables and a little of the program's own.
    drop((codes, names));
    println!("\nStill in use: {} KiB", IN_USE.load(Relaxed).div_ceil(1024));
}
