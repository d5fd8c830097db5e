//! Checks that the KEM wipes all the stack that it uses. It reads its own memory through Linux's
//! `/proc`, and exits with 1 if an operation leaves data behind, or if the control does not.

use std::fs::File;
use std::hint::black_box;
use std::os::unix::fs::FileExt;
use std::process::ExitCode;

use nieder_constant_time::backend;
use nieder_kem::{CompactKey, ParameterSet};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

const AREA: usize = 128 << 10;
const PAINT: u8 = 0xa5;
/// The frames above the wiped part hold arguments and results, which are pointers and lengths.
const CALLERS: usize = 1024;

/// Paints the stack below the caller, and returns where.
#[inline(never)]
fn paint() -> u64 {
    black_box(&[black_box(PAINT); AREA]).as_ptr().addr() as u64
}

/// How far below the caller `work` left anything but zeros.
#[inline(never)]
fn residue_depth(work: &mut dyn FnMut()) -> usize {
    let (memory, mut copy) = (File::open("/proc/self/mem").unwrap(), vec![0; AREA]);
    let area = paint();
    work();
    memory.read_exact_at(&mut copy, area).unwrap();
    // The wiping routine calls `memset`, which leaves one return address just below the zeros.
    let is_code = |word: u64| word.abs_diff((paint as fn() -> u64) as usize as u64) < 1 << 24;
    let is_data = |word| word != 0 && word != u64::from_ne_bytes([PAINT; 8]) && !is_code(word);
    let mut words = copy.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word));
    words.position(is_data).map_or(0, |index| AREA - 8 * index)
}

fn main() -> ExitCode {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut passed = true;
    let mut check = |name: &str, clean: bool, work: &mut dyn FnMut()| {
        let depth = residue_depth(work);
        if (depth <= CALLERS) != clean {
            println!("FAILED: {name} on {} leaves data {depth} bytes down the stack", backend());
            passed = false;
        }
    };
    for &set in ParameterSet::ALL {
        let (pk, sk) = nieder_kem::generate(set, rng);
        let (compact, prepared, ct) = (sk.compact(), sk.prepare(), pk.encapsulate(rng).0);
        let batch = vec![ct.clone(); 9];
        check("generate", true, &mut || drop(nieder_kem::generate(set, rng)));
        check("compact generate", true, &mut || drop(CompactKey::generate(set, rng)));
        check("encapsulate", true, &mut || drop(pk.encapsulate(rng)));
        check("decapsulate", true, &mut || drop(sk.decapsulate(&ct)));
        check("prepare", true, &mut || drop(sk.prepare()));
        check("compact prepare", true, &mut || drop(compact.prepare()));
        check("prepared decapsulate", true, &mut || drop(prepared.decapsulate(&ct)));
        check("batch", true, &mut || drop(prepared.decapsulate_batch(&batch)));
        check("public key", true, &mut || drop((sk.public_key(), compact.public_key())));
    }
    check("the control", false, &mut || rng.fill_bytes(black_box(&mut [0; 2 * CALLERS])));
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
