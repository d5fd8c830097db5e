//! The name of a public key.

use std::fmt;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use sha3::{Digest, Sha3_256};

/// The SHA3-256 digest that names a public key. It displays as lower-case hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub(crate) [u8; 32]);

impl Fingerprint {
    /// The digest.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fingerprint({self})")
    }
}

/// The hash of a key that is still being read. Hashing takes longer than all else that a small file
/// needs, so a second thread can do it meanwhile.
#[derive(Default)]
pub(crate) struct Hasher {
    state: Sha3_256,
    /// How many bytes it has been given.
    len: usize,
    helper: Option<(Sender<Vec<u8>>, JoinHandle<Sha3_256>)>,
}

impl Hasher {
    /// Starts the second thread. If the system refuses one, the caller's does the work.
    pub(crate) fn with_helper() -> Self {
        let (pieces, received) = channel();
        let hash = || received.into_iter().fold(Sha3_256::new(), Digest::chain_update);
        let helper = nieder_os::spawn_on_another_core(hash).ok().map(|thread| (pieces, thread));
        Self { helper, ..Self::default() }
    }

    /// Takes what is new in `block`, which has only grown since the last call. The last 32 bytes are
    /// left out, since the fingerprint stands there in the end.
    pub(crate) fn keep_up(&mut self, block: &[u8]) {
        let new = &block[self.len..block.len().saturating_sub(size_of::<Fingerprint>())];
        self.len += new.len();
        match &self.helper {
            _ if new.is_empty() => {}
            // Sending fails only after a panic, which `finish` passes on.
            Some((pieces, _)) => _ = pieces.send(new.to_vec()),
            None => self.state.update(new),
        }
    }

    pub(crate) fn finish(mut self) -> Fingerprint {
        if let Some((pieces, thread)) = self.helper {
            drop(pieces);
            self.state = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        Fingerprint(self.state.finalize().into())
    }
}
