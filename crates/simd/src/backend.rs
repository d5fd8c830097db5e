//! Choosing a back end.

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr};

use crate::portable::Portable;
#[cfg(target_arch = "x86_64")]
use crate::{avx2::Avx2, avx512::Avx512};

/// Every back end's name, slowest first.
const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];

/// A back end that this CPU can run. All of them give identical results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Backend(Token);

/// What [`dispatch!`](crate::dispatch) matches on.
#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Backend {
    /// The back end that [`from_environment`](Self::from_environment) gives, or the fastest where
    /// that fails. The choice is remembered without a lock.
    pub fn current() -> Self {
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        static CHOSEN: AtomicUsize = AtomicUsize::new(usize::MAX);
        Self::detect().nth(CHOSEN.load(Relaxed)).unwrap_or_else(|| {
            let backend = Self::from_environment().unwrap_or_else(|_| Self::fastest());
            CHOSEN.store(Self::detect().take_while(|&other| other != backend).count(), Relaxed);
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

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable(_) => NAMES[0],
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => NAMES[1],
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => NAMES[2],
        }
    }

    #[doc(hidden)]
    pub fn token(self) -> Token {
        self.0
    }

    fn fastest() -> Self {
        Self::detect().last().unwrap_or(Self(Token::Portable(Portable)))
    }

    fn detect() -> impl Iterator<Item = Self> {
        let tokens = [
            Some(Token::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Token::Avx512),
        ];
        tokens.into_iter().flatten().map(Self)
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
