//! Messages and reports. Unlike `println!`, nothing here panics when a stream is closed.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use nieder_os::{Facts, Kind, Waiting};
use nieder_stream::escape;

use crate::error::{Error, Result, STDOUT};
use crate::{progress, redact};

/// Whether [`print()`] has been used.
static PRINTED: AtomicBool = AtomicBool::new(false);

/// Writes a line to standard error, above the progress bar if one shows.
pub fn note(message: impl Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = write_line(Waiting(io::stderr()), message);
}

/// Writes a line of a report to standard output, above the progress bar if one shows.
pub fn print(line: impl Display) -> Result<()> {
    PRINTED.store(true, Ordering::Relaxed);
    write_line(Waiting(io::stdout()), line).map_err(not_printed)
}

/// A reader that closes the pipe has all that it wants, as with `| head`.
pub(crate) fn not_printed(error: io::Error) -> Error {
    let stdout = nieder_os::stdout().and_then(|stdout| Facts::of(&stdout));
    match error.kind() {
        io::ErrorKind::BrokenPipe if stdout.is_ok_and(|out| out.kind == Kind::Pipe) => {
            Error::quiet(0)
        }
        _ => Error::from(error).about(STDOUT),
    }
}

fn write_line(mut stream: impl Write, line: impl Display) -> io::Result<()> {
    let line = format!("{line}\n");
    progress::suspend(|| stream.write_all(line.as_bytes()).and_then(|()| stream.flush()))
}

/// Checks that all that was printed has arrived. A store reports a loss when any descriptor of the
/// file is closed, so closing a copy will do.
pub fn finish() -> Result<()> {
    if !PRINTED.load(Ordering::Relaxed) {
        return Ok(());
    }
    nieder_os::stdout().and_then(nieder_os::close).map_err(not_printed)
}

impl Error {
    /// Prints the message and gives the exit status.
    pub fn report(&self) -> ExitCode {
        if !self.is_quiet() {
            note(format_args!("nieder: {}", shown(&self.to_string())));
            if let Some(hint) = &self.hint {
                note(format_args!("  hint: {}", shown(hint)));
            }
        }
        ExitCode::from(self.status)
    }
}

/// Makes outside text fit for a message: escaped, and without any argument that may be a secret.
pub fn shown(text: &str) -> String {
    escape(redact::without_secrets(text))
}

/// JSON in which whatever could steer a terminal or hide text is a `\u` escape. It reads back the same.
pub fn json(value: &serde_json::Value, pretty: bool) -> String {
    let text = if pretty { format!("{value:#}") } else { value.to_string() };
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        // A line feed within a string is an escape already.
        if matches!(c, ' '..='~' | '\n') || !escape(c.to_string()).starts_with('\\') {
            safe.push(c);
        } else {
            safe.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    safe
}

/// A path as one word of a suggested command.
pub fn quoted(path: &std::path::Path) -> String {
    let text = shown(&path.to_string_lossy());
    let bare = |c: char| c.is_alphanumeric() || "/._-+,:@".contains(c);
    match text.chars().all(|c| bare(c) || (cfg!(windows) && c == '\\')) {
        true => text,
        // cmd.exe knows no single quotes.
        false if cfg!(windows) => format!("\"{text}\""),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
