//! No secret is left in memory that goes back to the allocator.
//!
//! An allocator records the words in every block that is freed. Work on two different secrets must
//! leave the same words behind, apart from pointers.
#![allow(unsafe_code, reason = "only an allocator can see freed memory")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::RefCell;
use std::collections::HashSet;
use std::mem::forget;
use std::ops::RangeInclusive;

use nieder_kem::{CompactKey, ParameterSet, PreparedKey, SecretKey};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use zeroize::Zeroizing;

#[derive(Default)]
struct Log {
    blocks: Vec<RangeInclusive<usize>>,
    words: HashSet<usize>,
}

thread_local! {
    static LOG: RefCell<Option<&'static mut Log>> = const { RefCell::new(None) };
}

/// Does nothing for the log's own allocations, during which it is borrowed.
fn record(entry: impl FnOnce(&mut Log)) {
    LOG.with(|log| log.try_borrow_mut().ok().and_then(|mut log| log.as_deref_mut().map(entry)));
}

struct Watcher;

#[global_allocator]
static WATCHER: Watcher = Watcher;

// SAFETY: every request is passed on to the system's allocator.
unsafe impl GlobalAlloc for Watcher {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract. Zeros hide what an earlier owner left.
        let block = unsafe { System.alloc_zeroed(layout) };
        record(|log| log.blocks.push(block.addr()..=block.addr() + layout.size()));
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(|log| {
            for offset in 0..layout.size() / size_of::<usize>() {
                // SAFETY: the word lies in the block, which is still allocated and began as zeros.
                let word = unsafe { block.cast::<usize>().add(offset).read_unaligned() };
                if word != 0 {
                    log.words.insert(word);
                }
            }
        });
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

/// How many freed words depend on the seed.
fn leaked_words(work: impl Fn(&mut ChaCha8Rng)) -> usize {
    let [first, second] = [1, 2].map(|seed| {
        let log = Box::leak(Box::default());
        LOG.set(Some(log));
        work(&mut ChaCha8Rng::seed_from_u64(seed));
        LOG.take().unwrap()
    });
    let is_pointer = |word| second.blocks.iter().any(|block| block.contains(word));
    second.words.difference(&first.words).filter(|word| !is_pointer(word)).count()
}

#[test]
fn freed_memory_holds_no_secret() {
    // The first set restarts key generation, and the second swaps columns.
    for (set, n) in [(ParameterSet::McEliece348864, 3488), (ParameterSet::McEliece6960119pcf, 6960)]
    {
        let leaked = leaked_words(|rng| {
            let (public, secret) = nieder_kem::generate(set, rng);
            let (ciphertext, sent) = public.encapsulate(rng);
            let (batch, compact) = (vec![ciphertext; 9], secret.compact());
            let secret = SecretKey::from_bytes(set, secret.as_bytes()).unwrap().clone();
            assert_eq!(secret.decapsulate(&batch[0]).unwrap(), sent.clone());
            let mut old = Zeroizing::new(secret.as_bytes()[CompactKey::LEN..].to_vec());
            old.rotate_right(n / 8);
            let round2 = PreparedKey::from_round2(set, &old).unwrap();
            for prepared in [secret.prepare(), compact.prepare().unwrap(), round2] {
                assert_eq!(prepared.decapsulate_batch(&batch).unwrap()[8], sent);
            }
            // Public values are not wiped, so they must not be freed here.
            forget((public, batch, secret.public_key(), CompactKey::generate(set, rng).0));
        });
        assert_eq!(leaked, 0, "{set}");
    }
}

#[test]
fn a_plain_copy_of_a_secret_is_noticed() {
    let leaked = leaked_words(|rng| {
        let (public, compact) = CompactKey::generate(ParameterSet::McEliece348864f, rng);
        drop(std::hint::black_box(compact.as_bytes()[..32].to_vec()));
        forget(public);
    });
    assert_eq!(leaked, 32 / size_of::<usize>());
}
