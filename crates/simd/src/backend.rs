//! Choosing a back end.

use alloc::{string::String, vec::Vec};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use core::{fmt, str::FromStr};

use crate::token::{Any, NAMES};

/// A back end that this CPU can run. All of them give identical results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Backend(Any);

impl Backend {
    /// The back end that [`from_environment`](Self::from_environment) gives, or the fastest where
    /// that fails.
    ///
    /// The choice is remembered without a lock, which a forked child could find taken for ever.
    /// Threads that make the first call together each choose, and choose the same.
    pub fn current() -> Self {
        static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);
        #[cfg(feature = "std")]
        if let Some(backend) = turns::current() {
            return backend;
        }
        Any::detect(CHOSEN.load(Relaxed)).map(Self).unwrap_or_else(|| {
            let backend = Self::from_environment().unwrap_or_else(|_| Self::fastest());
            CHOSEN.store(backend.0.number(), Relaxed);
            backend
        })
    }

    /// The back end that `NIEDER_BACKEND` names, or the fastest if it is unset or empty. Without
    /// the `std` feature there is no environment to read.
    pub fn from_environment() -> Result<Self, BackendError> {
        #[cfg(feature = "std")]
        if let Some(name) = std::env::var_os("NIEDER_BACKEND").filter(|name| !name.is_empty()) {
            return name.to_string_lossy().parse();
        }
        Ok(Self::fastest())
    }

    /// Every back end that this CPU can run, slowest first.
    pub fn available() -> Vec<Self> {
        Self::detect().collect()
    }

    /// The name of its folder, such as `avx2`.
    pub fn name(self) -> &'static str {
        NAMES[self.0.number()]
    }

    /// What [`dispatch!`](crate::dispatch) matches on.
    pub fn token(self) -> Any {
        self.0
    }

    fn fastest() -> Self {
        Self::detect().last().expect("one back end runs on any CPU")
    }

    fn detect() -> impl Iterator<Item = Self> {
        (0..NAMES.len()).filter_map(Any::detect).map(Self)
    }
}

#[cfg(feature = "std")]
mod turns {
    use core::cell::Cell;
    use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use super::Backend;

    /// Keeps all but tests away from thread-local storage, whose first use in a library that was
    /// loaded at run time can take the loader's lock.
    static IN_USE: AtomicBool = AtomicBool::new(false);

    std::thread_local!(static TURN: Cell<Option<Backend>> = const { Cell::new(None) });

    pub(super) fn current() -> Option<Backend> {
        if IN_USE.load(Relaxed) { TURN.get() } else { None }
    }

    /// The turn to go back to when dropped.
    struct Restore(Option<Backend>);

    impl Drop for Restore {
        fn drop(&mut self) {
            TURN.set(self.0);
        }
    }

    impl Backend {
        /// How a test chooses a back end. In the body of `for backend in Backend::in_turn()`, each
        /// one that this CPU can run is the [current](Self::current) one of the calling thread.
        pub fn in_turn() -> impl Iterator<Item = Self> {
            IN_USE.store(true, Relaxed);
            Self::detect().scan(Restore(TURN.get()), |_, backend| {
                TURN.set(Some(backend));
                Some(backend)
            })
        }
    }
}

impl FromStr for Backend {
    type Err = BackendError;

    fn from_str(name: &str) -> Result<Self, BackendError> {
        Self::detect()
            .find(|backend| backend.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| BackendError(name.into()))
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name that is no back end of this CPU.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BackendError(String);

impl fmt::Display for BackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if NAMES.iter().any(|name| name.eq_ignore_ascii_case(&self.0)) {
            write!(f, "this CPU cannot run the back end {:?}", self.0)?;
        } else {
            write!(f, "there is no back end {:?}", self.0)?;
        }
        let names: Vec<_> = Backend::detect().map(Backend::name).collect();
        write!(f, " (available: {})", names.join(", "))
    }
}

impl core::error::Error for BackendError {}
