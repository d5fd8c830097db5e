/// A result with this crate's error.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a lesson or a benchmark stopped.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("there is not enough memory for the data and its encoding")]
    Memory,
    #[error("the input is too short to fill one word")]
    ShortInput,
    /// The user's code or size is none that a lesson can have.
    #[error("{0}")]
    Refused(String),
    /// A result failed its check.
    #[error("{0}")]
    Wrong(String),
    #[error(transparent)]
    Codec(#[from] nieder_constant_weight::Error),
    #[error(transparent)]
    Codes(#[from] nieder_codes::Error),
    #[error(transparent)]
    File(#[from] nieder_file::Error),
    #[error(transparent)]
    Goppa(#[from] nieder_goppa::Error),
    #[error(transparent)]
    Kem(#[from] nieder_kem::Error),
    #[error(transparent)]
    Plot(#[from] plotters::drawing::DrawingAreaErrorKind<std::io::Error>),
}

/// Fails with `fault` unless a result is `right`.
pub(crate) fn check(right: bool, fault: impl Into<String>) -> Result<()> {
    if right { Ok(()) } else { Err(Error::Wrong(fault.into())) }
}
