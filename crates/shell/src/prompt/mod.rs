//! Asks for secrets on the terminal itself, so that standard input stays free for data.

#[cfg(unix)]
mod line;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "windows.rs")]
mod system;

pub(crate) use system::Prompt;
