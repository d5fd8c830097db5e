//! What the parsers accept. Going past a limit gives [`Error::Limit`](crate::Error::Limit).

/// Bytes in the header of an age file. A nieder stanza takes under 2 KiB.
pub const HEADER_LEN: usize = 4 << 20;

/// Recipients of one file, and keys in one key file or list.
pub const RECIPIENTS: usize = 1024;

/// Bytes in a line of a key file or of armor. An `age1pq1…` recipient takes about 2000.
pub const LINE_LEN: usize = 16 << 10;

/// Bytes in a public key file or recipient list. A standard key takes under 2 MiB.
pub const PUBLIC_FILE_LEN: usize = 64 << 20;

/// Bytes in a secret key file.
pub const SECRET_FILE_LEN: usize = 1 << 20;

/// Bytes in a passphrase.
pub const PASSPHRASE_LEN: usize = 16 << 10;

/// The base-two logarithm of scrypt's cost, as in `age`. Each unit of cost takes 1 KiB of memory.
pub const SCRYPT_LOG_N: u8 = 22;
