//! `stack [SET…]` checks that the KEM, and the wrapping and unwrapping of a file key, wipe all the
//! stack that they use. It reads its own memory through Linux's `/proc`, and exits with 1 if an
//! operation leaves data behind, or if the control does not.

use std::fs::File;
use std::hint::black_box;
use std::os::unix::fs::FileExt;
use std::process::ExitCode;

use nieder_constant_time::backend;
use nieder_file::hazmat::bech32;
use nieder_file::{Decryptor, Encryptor, Identity, KeyKind, Passphrase, Recipient, SecretKey};
use nieder_kem::{CompactKey, ParameterSet};
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

const AREA: usize = 512 << 10;
const PAINT: u8 = 0xa5;
/// The frames above the wiped part hold arguments and results, which are pointers and lengths.
const CALLERS: usize = 1024;
/// The same with a reader or a writer, which is larger. Its keys are on the heap.
const FILE_CALLERS: usize = 2048;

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

struct Check {
    passed: bool,
}

impl Check {
    fn wipes(&mut self, name: &str, callers: usize, work: &mut dyn FnMut()) {
        let depth = residue_depth(work);
        if depth > callers {
            println!("FAILED: {name} on {} leaves data {depth} bytes down the stack", backend());
            self.passed = false;
        }
    }

    fn kem(&mut self, set: ParameterSet, rng: &mut ChaCha8Rng) {
        let (pk, sk) = nieder_kem::generate(set, rng);
        let (compact, prepared, ct) = (sk.compact(), sk.prepare(), pk.encapsulate(rng).0);
        let batch = vec![ct.clone(); 9];
        let mut check = |name, work: &mut dyn FnMut()| self.wipes(name, CALLERS, work);
        check("generate", &mut || drop(nieder_kem::generate(set, rng)));
        check("compact generate", &mut || drop(CompactKey::generate(set, rng)));
        check("encapsulate", &mut || drop(pk.encapsulate(rng)));
        check("decapsulate", &mut || drop(sk.decapsulate(&ct)));
        check("prepare", &mut || drop(sk.prepare()));
        check("compact prepare", &mut || drop(compact.prepare()));
        check("prepared decapsulate", &mut || drop(prepared.decapsulate(&ct)));
        check("batch", &mut || drop(prepared.decapsulate_batch(&batch)));
        check("public key", &mut || drop((sk.public_key(), compact.public_key())));
    }

    /// A writer wraps a file key and a reader unwraps one, and neither does anything else yet.
    fn file_key(&mut self, identity: Identity, recipient: Recipient) {
        let (name, identities) = (identity.type_name(), [identity]);
        let encryptor = Encryptor::new(&[recipient]).unwrap();
        let mut writer = None;
        self.wipes(&format!("wrapping for {name}"), FILE_CALLERS, &mut || {
            writer = Some(encryptor.writer(Vec::new()).unwrap());
        });
        let file = writer.unwrap().finish().unwrap();
        let mut decryptor = Decryptor::new(&file[..]).ok();
        self.wipes(&format!("unwrapping for {name}"), FILE_CALLERS, &mut || {
            decryptor.take().unwrap().reader(&identities).unwrap();
        });
    }
}

fn main() -> ExitCode {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut sets = Vec::from_iter(std::env::args().skip(1).map(|name| name.parse().unwrap()));
    let mut check = Check { passed: true };
    // These use no back end of ours, so a short run leaves them out.
    if sets.is_empty() {
        sets = ParameterSet::ALL.into();
        for prefix in ["AGE-SECRET-KEY-1", "AGE-SECRET-KEY-PQ-1"] {
            let line = bech32::encode(prefix, &[0x42; 32]);
            let (line, mut key) = (str::from_utf8(&line).unwrap(), None::<Identity>);
            check.wipes(&format!("parsing {prefix}"), CALLERS, &mut || key = line.parse().ok());
            let key = key.unwrap();
            check.file_key(key.clone(), key.recipient().unwrap());
        }
        let passphrase = Passphrase::new("passphrase").unwrap();
        check.file_key(passphrase.clone().into(), passphrase.into());
    }
    for &set in &sets {
        check.kem(set, rng);
        let (secret, public) = SecretKey::generate_with_rng(KeyKind::Standard(set), rng).unwrap();
        check.file_key(secret.into(), public.into());
    }
    let control = &mut || rng.fill_bytes(black_box(&mut [0; 2 * FILE_CALLERS]));
    if residue_depth(control) <= FILE_CALLERS {
        println!("FAILED: the control was missed");
        return ExitCode::FAILURE;
    }
    println!("{}: {} sets; control caught", backend(), sets.len());
    if check.passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
