//! Bech32 (BIP 173) without its length limit, as age uses it.
//!
//! Secret keys pass through here, so no branch or address depends on the data. The `bech32` crate
//! indexes tables by each character and leaves copies unwiped.

use nieder_secret::ct;
use zeroize::Zeroizing;

use crate::{Error, Result};

const ALPHABET: &[u8; 32] = b"qpzry9x8gf2tvdw0s3jn54khce6mua7l";
const GENERATOR: [u32; 5] = [0x3b6a_57b2, 0x2650_8e6d, 0x1ea1_19fa, 0x3d42_33dd, 0x2a14_62b3];
const CHECKSUM_LEN: usize = 6;
/// A bit above those of a character's value.
const KNOWN: u8 = 32;

/// `prefix` is the human-readable part with its separator `1`. The result takes its case.
pub fn encode(prefix: &str, bytes: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut digits = regroup(bytes, 8, 5, (8 * bytes.len()).div_ceil(5) + CHECKSUM_LEN);
    let checksum = residue(prefix, &digits) ^ 1;
    for (place, digit) in digits.iter_mut().rev().take(CHECKSUM_LEN).enumerate() {
        *digit = (checksum >> (5 * place)) as u8 & 31;
    }

    let mut alphabet = *ALPHABET;
    if prefix.starts_with(char::is_uppercase) {
        alphabet.make_ascii_uppercase();
    }
    let letter = |&digit: &u8| look_up((0..).zip(alphabet), digit);
    let mut text = Zeroizing::new(Vec::with_capacity(prefix.len() + digits.len()));
    text.extend(prefix.bytes().chain(digits.iter().map(letter)));
    text
}

pub(crate) fn encode_public(prefix: &str, bytes: &[u8]) -> String {
    encode(prefix, bytes).iter().copied().map(char::from).collect()
}

/// Whether `text` starts with `prefix`, in either case.
pub fn has_prefix(text: &[u8], prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

/// Whether every character is one that may follow the prefix.
pub fn is_data(text: &[u8]) -> bool {
    let all = text.iter().fold(KNOWN, |all, &letter| all & value(letter));
    // Public: it is true of every key.
    ct::declassify(all.into()) != 0
}

/// The prefix of a well-formed `text`, with its separator.
pub fn prefix_of(text: &[u8]) -> Option<&str> {
    let separator = text.iter().rposition(|&byte| byte == b'1')?;
    str::from_utf8(&text[..=separator]).ok().filter(|prefix| decode(prefix, text).is_ok())
}

/// The value of each character after `prefix`, in either case. Those that Bech32 lacks count as 0.
fn digits(prefix: &str, text: &[u8]) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(text.iter().skip(prefix.len()).map(|&letter| value(letter) & 31).collect())
}

/// [`KNOWN`] plus the value of a character in either case, or 0 if Bech32 lacks it.
fn value(letter: u8) -> u8 {
    // Bit 6 is set in letters and not in digits, and bit 5 makes a letter lower-case.
    look_up(ALPHABET.iter().copied().zip(KNOWN..), letter | (letter >> 1 & 0x20))
}

/// What stands beside `wanted` in `pairs`, or 0. Every pair is read.
fn look_up(pairs: impl Iterator<Item = (u8, u8)>, wanted: u8) -> u8 {
    pairs.fold(0, |found, (key, value)| found | value & !ct::nonzero((key ^ wanted).into()) as u8)
}

/// What the checksum leaves of a `text` whose start is taken for `prefix`. That is 0 if it holds, and
/// otherwise depends only on the mistake, since the code is linear.
pub fn syndrome(prefix: &str, text: &[u8]) -> u32 {
    residue(prefix, &digits(prefix, text)) ^ 1
}

/// Decodes a `text` whose start is taken for `prefix`. Case is ignored.
pub fn decode(prefix: &str, text: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    if !is_data(text.get(prefix.len()..).unwrap_or_default()) {
        return Err(Error::damaged_key(
            "it has a character that keys never use, such as B, I or O",
        ));
    }
    let digits = digits(prefix, text);
    // Whether the text is a key at all is public.
    let any = |bits: u32| ct::declassify(ct::nonzero(bits.into())) != 0;
    if digits.len() < CHECKSUM_LEN || any(residue(prefix, &digits) ^ 1) {
        return Err(Error::damaged_key("its checksum fails, so it is mistyped or cut off"));
    }
    let digits = &digits[..digits.len() - CHECKSUM_LEN];
    let padding = 5 * digits.len() % 8;
    if padding >= 5
        || digits.last().is_some_and(|&last| any(u32::from(last) & ((1 << padding) - 1)))
    {
        return Err(Error::damaged_key("its padding is not canonical"));
    }
    Ok(regroup(digits, 5, 8, 5 * digits.len() / 8))
}

/// The first `count` groups of `to` bits in the `from`-bit `groups`, with zero bits after those.
fn regroup(groups: &[u8], from: usize, to: usize, count: usize) -> Zeroizing<Vec<u8>> {
    let mut out = Zeroizing::new(vec![0; count]);
    for bit in 0..(from * groups.len()).min(to * count) {
        let value = (groups[bit / from] >> (from - 1 - bit % from)) & 1;
        out[bit / to] |= value << (to - 1 - bit % to);
    }
    out
}

/// The remainder of the prefix and digits, as a polynomial over GF(32), by the code's generator.
fn residue(prefix: &str, digits: &[u8]) -> u32 {
    let name = prefix[..prefix.len() - 1].bytes().map(|letter| letter.to_ascii_lowercase());
    let expanded = name.clone().map(|c| c >> 5).chain([0]).chain(name.map(|c| c & 31));
    expanded.chain(digits.iter().copied()).fold(1, step)
}

/// One step of the checksum. With a `digit` of 0, it moves a mistake one place further from the end.
pub fn step(state: u32, digit: u8) -> u32 {
    let shifted = ((state & 0x01ff_ffff) << 5) ^ u32::from(digit);
    let terms = (25..).zip(GENERATOR);
    terms.fold(shifted, |sum, (bit, term)| sum ^ term & ct::mask((state >> bit).into()) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of the age specification, whose key is 32 times 0x42.
    const PREFIX: &str = "AGE-SECRET-KEY-1";
    const KEY: &[u8] =
        b"AGE-SECRET-KEY-1GFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPYYSJZGFPQ4EGAEX";

    #[test]
    fn matches_the_specification() {
        assert_eq!(*encode(PREFIX, &[0x42; 32]), KEY);
        assert_eq!(*decode(PREFIX, &KEY.to_ascii_lowercase()).unwrap(), [0x42; 32]);
    }

    #[test]
    fn every_length_round_trips() {
        for len in 0..=20u8 {
            let bytes: Vec<u8> = (0..len).map(|i| !i.wrapping_mul(37)).collect();
            assert_eq!(*decode("age1", &encode("age1", &bytes)).unwrap(), bytes);
        }
    }

    #[test]
    fn padding_is_under_five_zero_bits() {
        for len in 0..=16 {
            for last in 0..32 {
                let mut digits = [vec![last; len], vec![0; CHECKSUM_LEN]].concat();
                let checksum = residue("age1", &digits) ^ 1;
                (0..CHECKSUM_LEN).for_each(|i| digits[len + i] = (checksum >> (25 - 5 * i)) as u8);
                let letters = digits.iter().map(|digit| ALPHABET[usize::from(digit & 31)]);
                let text: Vec<u8> = "age1".bytes().chain(letters).collect();
                let padding = 5 * len as u32 % 8;
                let canonical = padding < 5 && last.trailing_zeros() >= padding;
                assert_eq!(decode("age1", &text).is_ok(), canonical, "{len} digits of {last}");
            }
        }
    }

    #[test]
    fn every_typo_and_cut_is_caught() {
        for at in PREFIX.len()..KEY.len() {
            assert!(decode(PREFIX, &KEY[..at]).is_err());
            for typo in (0..=255).filter(|typo| !KEY[at].eq_ignore_ascii_case(typo)) {
                let mut text = KEY.to_vec();
                text[at] = typo;
                assert!(decode(PREFIX, &text).is_err());
            }
        }
    }
}
