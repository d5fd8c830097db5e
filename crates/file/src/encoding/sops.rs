//! Knows a sops document. Its age blocks hold only its data key, and must not pass for its contents.

use memchr::memmem::find;

use crate::{Error, Result};

/// Which of two marks the lines so far have shown. Prose may mention either.
#[derive(Default)]
pub(crate) struct Sops {
    value: bool,
    metadata: bool,
}

impl Sops {
    pub(crate) fn refuse(&mut self, line: &[u8]) -> Result<()> {
        // No line of Base64 has a mark, and most lines are such.
        if memchr::memchr3(b':', b'[', b'_', line).is_some() {
            self.value |= find(line, b"ENC[AES256_GCM,data:").is_some();
            // YAML, INI, JSON and dotenv.
            self.metadata |= matches!(line.trim_ascii(), b"sops:" | b"[sops]")
                || find(line, b"\"sops\":").is_some()
                || line.starts_with(b"sops_");
        }
        if self.value && self.metadata { Err(Error::Sops) } else { Ok(()) }
    }
}
