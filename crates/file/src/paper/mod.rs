//! Paper files: Sendrier's scheme, in which every word of a file becomes a syndrome.
//!
//! The scheme is deterministic, unauthenticated and variable-time, and is here for study.
//! `docs/paper-format.md` specifies the file.

mod chunk;
mod header;
mod key;
pub(crate) mod size;

use std::io::{Read, Write};

use nieder_constant_weight as constant_weight;
use nieder_constant_weight::internal::{StripDecoder, StripEncoder};
use nieder_goppa::{PublicKey, SecretKey};
use nieder_stream::{Batch, Buffer, available_threads, pipeline};

use self::chunk::{Chunk, ChunkReader, ChunkWriter, MAX_EXPANSION};
pub(crate) use self::header::{FILE, Header};
pub(crate) use self::key::{Public, SECRET_PREFIX, Secret, fits, pair};
pub use self::key::{paper_public_code, paper_secret_code, paper_seed};
use crate::{Error, Problem};

/// What all threads together may hold. The largest key, with its copies, takes as much again.
const JOB_BUDGET: usize = 56 << 20;

/// For each thread: enough to go on while another loses its core for a few milliseconds.
const SPARE_JOBS: usize = 8;

/// Positions decoded at a time: enough to spread the decoder's set-up and its second pass.
const DECODE_BATCH: usize = 1 << 19;

/// The paper's loop (§II-D), on up to 64 strips at once.
fn encrypt_chunk(mut strips: StripEncoder, key: &PublicKey, chunk: &mut Chunk) {
    // 1 and 2: read some bits from each strip, and make them a word.
    while let Some(words) = strips.next_round() {
        // 3 and 4: take the syndromes, and write them.
        chunk.push_syndromes(key, words);
    }
    chunk.seal();
}

/// The same steps backwards. `None` unless [`encrypt_chunk`] can have made this chunk.
fn decrypt_chunk(
    mut strips: StripDecoder,
    key: &SecretKey,
    chunk: &Chunk,
    words: &mut Vec<u32>,
    plaintext: &mut Vec<u8>,
) -> Option<()> {
    let size = (DECODE_BATCH / key.params().t()).next_multiple_of(512);
    for (syndromes, count) in chunk.batches(key.params(), size) {
        words.clear();
        key.decode_batch(syndromes, count, words).ok()?;
        strips.push(words).ok()?;
    }
    strips.finish(plaintext).ok()
}

/// Writes a whole file, header included.
pub(crate) fn encrypt(
    header: &Header,
    key: &PublicKey,
    threads: usize,
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
) -> Result<(), Error> {
    let codec = codec(header)?;
    let mut writer = ChunkWriter::start(header, output)?;
    let (threads, spare_jobs) = affordable(threads, (1 + MAX_EXPANSION) * header.chunk_len());
    pipeline(
        threads,
        spare_jobs,
        || (Buffer::new(header.chunk_len()), Chunk::new(header)),
        |(plaintext, chunk)| {
            let len = plaintext.fill(input, 0, header.chunk_len()).map_err(Error::reading)?;
            chunk.reset(len);
            Ok(match len {
                0 => Batch::None,
                _ if len < header.chunk_len() => Batch::Last,
                _ => Batch::More,
            })
        },
        |(plaintext, chunk)| {
            let strips = StripEncoder::new(&codec, plaintext.get(0..chunk.len), header.strip_len);
            encrypt_chunk(strips.map_err(unsupported)?, key, chunk);
            Ok(())
        },
        |(_, chunk)| writer.write(chunk),
    )?;
    writer.finish()
}

/// Reads what follows the header.
pub(crate) fn decrypt(
    header: &Header,
    key: &SecretKey,
    threads: usize,
    input: &mut (dyn Read + Send),
    output: &mut (dyn Write + Send),
) -> Result<(), Error> {
    let codec = codec(header)?;
    let mut reader = ChunkReader::new(header, input);
    // The strips and their concatenation, the syndromes, a batch of words, and the decoder's own.
    let job_bytes = (2 + MAX_EXPANSION) * header.chunk_len() + 4 * DECODE_BATCH + (3 << 20);
    let (threads, spare_jobs) = affordable(threads, job_bytes);
    pipeline(
        threads,
        spare_jobs,
        || (Vec::new(), Vec::new(), Chunk::new(header), 0),
        |(.., chunk, number)| {
            *number = reader.chunks_read;
            reader.read(chunk)
        },
        |(plaintext, words, chunk, number)| {
            let strips = StripDecoder::new(&codec, chunk.len, header.strip_len);
            plaintext.clear();
            decrypt_chunk(strips.map_err(unsupported)?, key, chunk, words, plaintext)
                .ok_or(Error::DamagedChunk { chunk: *number })
        },
        |(plaintext, ..)| output.write_all(plaintext).map_err(Error::Write),
    )
}

fn codec(header: &Header) -> Result<constant_weight::Codec, Error> {
    constant_weight::Codec::new(header.codec, header.n, header.t).map_err(unsupported)
}

fn unsupported(error: constant_weight::Error) -> Error {
    Problem::PaperParameters(error.to_string()).into()
}

/// As many threads, and then spare jobs, as fit in the budget, so that memory is bounded on any
/// machine.
fn affordable(threads: usize, job_bytes: usize) -> (usize, usize) {
    let jobs = JOB_BUDGET / job_bytes;
    let threads = if threads == 0 { available_threads() } else { threads }.min(jobs);
    (threads, (jobs - threads).min(SPARE_JOBS * threads))
}
