//! Known answers for Sendrier's scheme: a message, its words, and their syndromes.

use std::fmt;
use std::io::Read;

use nieder_constant_weight::{Codec, Kind};
use nieder_file::hazmat::paper_params;
use nieder_goppa::Params;
use nieder_reference::{bits, niederreiter, sendrier};
use nieder_stream::excerpt;
use rand_core::Rng;
use sha2::{Digest, Sha256};

use crate::compare::{first_difference, slip_and_around};
use crate::drbg::Drbg;
use crate::error::{Error, Mismatch, Result};
use crate::rsp::{self, Lines};
use crate::sets::Implementation;
use crate::verifier::Summary;

/// Four times the longest that we write.
const MAX_MESSAGE_LEN: usize = 8192;

/// A known answer for the paper's scheme. It displays as its lines in a `.rsp` file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PaperRecord {
    /// Its number, from 0.
    pub count: u64,
    /// The length of a word.
    pub n: usize,
    /// The weight of a word.
    pub t: usize,
    /// The way from bits to words.
    pub codec: Kind,
    /// The seed of the key.
    pub seed: [u8; 32],
    /// The SHA-256 of the public matrix, which itself takes up to 16 MB.
    pub pk_sha256: [u8; 32],
    /// The plaintext.
    pub msg: Vec<u8>,
    /// The positions of each word's ones.
    pub words: Vec<Vec<u32>>,
    /// The syndrome of each word, completed to a byte.
    pub ct: Vec<u8>,
}

impl PaperRecord {
    /// The records of this code and codec, without end. One that does not decrypt is an error.
    pub fn sequence(n: usize, t: usize, codec: Kind) -> impl Iterator<Item = Result<Self>> {
        (0..).zip(Drbg::seeds()).map(move |(count, seed)| {
            let (params, mut rng) = (params(count, n, t)?, Drbg::new(&seed));
            let (seed, pk_sha256, words, ct) = (rng.request(), [0; 32], Vec::new(), Vec::new());
            let mut msg = vec![0; (count % 8 + 1) as usize * params.syndrome_bits().div_ceil(8)];
            // The shortest and the longest gaps come from runs of one bit.
            match count {
                1 => msg.fill(0),
                2 => msg.fill(0xff),
                _ => rng.fill_bytes(&mut msg),
            }
            Self { count, n, t, codec, seed, pk_sha256, msg, words, ct }.again(Implementation::Fast)
        })
    }

    /// What follows from its size, codec, seed and message.
    fn again(&self, by: Implementation) -> Result<Self> {
        let params = params(self.count, self.n, self.t)?;
        let fault = Mismatch::of_field("ct", "does not decrypt to msg").in_record(self.count);
        let encrypt = if by == Implementation::Fast { encrypt } else { encrypt_plainly };
        let words = encode(by, self.codec, self.n, self.t, &self.msg);
        let both = words.and_then(|words| Some((encrypt(params, &self.seed, &words)?, words)));
        let ((pk, ct), words) = both.ok_or(fault.in_this_build())?;
        Ok(Self { pk_sha256: Sha256::digest(pk).into(), words, ct, ..self.clone() })
    }

    /// Reads the lines that follow `count`.
    fn read(lines: &mut Lines<impl Read>, count: u64) -> Result<Self> {
        Ok(Self {
            count,
            n: lines.value("n", rsp::number)?,
            t: lines.value("t", rsp::number)?,
            codec: lines.value("codec", |name| {
                let codec = str::from_utf8(name).ok().and_then(|name| name.parse().ok());
                codec.ok_or_else(|| format!("`{}` is none of the paper's three", excerpt(name)))
            })?,
            seed: lines.value("seed", rsp::fixed)?,
            pk_sha256: lines.value("pk_sha256", rsp::fixed)?,
            msg: lines.value("msg", |digits| match rsp::bytes(digits)? {
                msg if msg.len() <= MAX_MESSAGE_LEN => Ok(msg),
                _ => Err(format!("is too long: the limit is {MAX_MESSAGE_LEN} bytes")),
            })?,
            words: lines.value("words", words)?,
            ct: lines.value("ct", rsp::bytes)?,
        })
    }

    fn check(&self, implementation: Implementation) -> Result<()> {
        let (&Self { count, n, t, codec, .. }, ours) = (self, self.again(implementation)?);
        let (field, why, notes) = if self.pk_sha256 != ours.pk_sha256 {
            let notes = slip_and_around("pk_sha256", &ours.pk_sha256, &self.pk_sha256);
            ("pk_sha256", "is not that of the key which this seed gives".into(), notes)
        } else if let Some(word) = first_difference(&self.words, &ours.words) {
            let line = |(which, words): (&str, &[Vec<u32>])| {
                let positions = words.get(word).into_iter().flatten().take(t + 1);
                format!("word {word}, {which} {:?}", Vec::from_iter(positions))
            };
            let notes = [("expected", &ours.words[..]), ("found   ", &self.words)].map(line);
            let why = format!("differ at word {word} from what {} makes of msg", codec.name());
            ("words", why, notes.into())
        } else if let Some(byte) = first_difference(&self.ct, &ours.ct) {
            let word = byte / params(count, n, t)?.syndrome_bits().div_ceil(8);
            let why = format!("differs at byte {byte}, in the syndrome of word {word}");
            ("ct", why, slip_and_around("ct", &ours.ct, &self.ct))
        } else {
            return Ok(());
        };
        Err(Mismatch::of_field(field, why).noting(notes).in_record(count).into())
    }
}

impl fmt::Display for PaperRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { count, n, t, codec, .. } = self;
        writeln!(f, "count = {count}\nn = {n}\nt = {t}\ncodec = {}", codec.name())?;
        rsp::write_hex(f, "seed", &self.seed)?;
        rsp::write_hex(f, "pk_sha256", &self.pk_sha256)?;
        rsp::write_hex(f, "msg", &self.msg)?;
        let word = |word: &Vec<u32>| Vec::from_iter(word.iter().map(u32::to_string)).join(" ");
        writeln!(f, "words = {}", Vec::from_iter(self.words.iter().map(word)).join(", "))?;
        rsp::write_hex(f, "ct", &self.ct)
    }
}

/// The public key and the ciphertext, if that leads back to the words.
type Encrypted = Option<(Vec<u8>, Vec<u8>)>;

fn encrypt(params: Params, seed: &[u8; 32], words: &[Vec<u32>]) -> Encrypted {
    let ((public, secret), mut ct) = (nieder_goppa::keypair(params, seed), Vec::new());
    for word in words {
        let syndrome = public.syndrome(word).ok()?;
        ct.extend((secret.decode(&syndrome).ok()? == *word).then_some(syndrome)?);
    }
    Some((public.to_bytes(), ct))
}

/// The reference's [`encrypt`].
fn encrypt_plainly(params: Params, seed: &[u8; 32], words: &[Vec<u32>]) -> Encrypted {
    let (m, n, t) = (params.m(), params.n(), params.t());
    let ((matrix, code), mut ct) = (niederreiter::keygen(m, n, t, seed), Vec::new());
    for word in words {
        let word = Vec::from_iter(word.iter().map(|&position| position as usize));
        let syndrome = niederreiter::encrypt(&matrix, &word);
        let decrypts = niederreiter::decrypt(&code, &syndrome)? == word;
        ct.extend(decrypts.then(|| bits::to_bytes_msb(&syndrome))?);
    }
    Some(((m * t..n).flat_map(|j| bits::to_bytes_msb(&matrix.column(j))).collect(), ct))
}

/// The words for this message, if they lead back to it.
pub(crate) fn encode(
    by: Implementation,
    codec: Kind,
    n: usize,
    t: usize,
    msg: &[u8],
) -> Option<Vec<Vec<u32>>> {
    if by == Implementation::Fast {
        let codec = Codec::new(codec, n, t).ok()?;
        let words = codec.encode(msg);
        return (codec.decode(&words, msg.len()).ok()? == msg).then_some(words);
    }
    let codec = sendrier::Codec::named(codec.name())?;
    let words = codec.words(n, t, msg);
    let back = Vec::from_iter(words.iter().flat_map(|word| codec.bits(n, word)));
    let narrow = |word: &Vec<usize>| word.iter().map(|&position| position as u32).collect();
    bits::to_bytes_msb(&back).starts_with(msg).then(|| words.iter().map(narrow).collect())
}

fn params(count: u64, n: usize, t: usize) -> Result<Params> {
    paper_params(n, t).map_err(|why| Error::Malformed(format!("record {count}: {why}")))
}

/// Commas part the words, and spaces their positions.
fn words(text: &[u8]) -> Result<Vec<Vec<u32>>, String> {
    let word = |word: &[u8]| {
        let numbers = word.split(u8::is_ascii_whitespace).filter(|digits| !digits.is_empty());
        let word: Vec<u32> = numbers.map(rsp::number).collect::<Result<_, _>>().ok()?;
        (word.len() >= 2).then_some(word)
    };
    let words: Option<_> = text.split(|&c| c == b',').map(word).collect();
    words.ok_or_else(|| "must be lists of positions, with a comma after each but the last".into())
}

/// Recomputes the record that `count` has started, and all that follow.
pub(crate) fn verify(
    mut lines: Lines<impl Read>,
    first: u64,
    by: Implementation,
) -> Result<Summary> {
    let (mut next, mut records, mut name) = (Some(first), 0, String::new());
    while let Some(count) = next {
        let record = PaperRecord::read(&mut lines, count)?;
        record.check(by)?;
        let own = format!(" of paper-{}-{} with {}", record.n, record.t, record.codec.name());
        name = if records == 0 || name == own { own } else { " of the paper's scheme".into() };
        records += 1;
        next = lines.count()?;
    }
    Ok(Summary::new(records, "record", &name))
}
