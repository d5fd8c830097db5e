//! Asks for secrets on the terminal itself, so that standard input stays free for data.

#[cfg(unix)]
mod line;
#[cfg(unix)]
mod unix;
#[cfg(not(unix))]
mod windows;

#[cfg(unix)]
pub(crate) use unix::Prompt;
#[cfg(not(unix))]
pub(crate) use windows::Prompt;
