//! Why compression or decompression stopped.

use std::io;

/// Why [`compress`](crate::compress) or [`decompress`](crate::decompress) stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reader failed.
    #[error("cannot read the input: {0}")]
    Read(#[source] io::Error),
    /// The writer failed.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// The input has no bytes at all. Even empty data compresses to a header.
    #[error("the file is empty")]
    Empty,
    /// The input does not start as compressed data does.
    #[error("this is not a file made by `nieder compress`")]
    NotCompressed,
    /// The input was compressed data until something re-encoded it as text.
    #[error("this compressed file was mangled into text, as PowerShell's `>` and `|` do")]
    Mangled,
    /// The input has a format version that is newer than this release.
    #[error("the file has format version {0}, which is newer than this program")]
    NewerVersion(u8),
    /// The input ends before its last block does.
    #[error("the compressed file is cut off")]
    CutOff,
    /// A block is malformed, out of place, or fails its checksum.
    #[error("the compressed file is damaged in the block at byte {offset}")]
    #[non_exhaustive]
    Damaged {
        /// Where the block starts in the input.
        offset: u64,
    },
    /// The compressed data is whole, but something else follows it.
    #[error("other data follows the compressed file, from byte {offset}")]
    #[non_exhaustive]
    TrailingData {
        /// Where the other data starts in the input.
        offset: u64,
    },
}
