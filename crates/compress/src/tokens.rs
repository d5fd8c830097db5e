//! The dictionary stage: text to tokens of one to three bytes, and back.
//!
//! A word is a run of capitals, or a letter followed by any small letters. It becomes a flag for
//! its case, if it needs one, and then its code, or its small letters if it has no code. A space
//! before it is implied after a letter or a stop.
//!
//! | bytes | meaning |
//! |---|---|
//! | 0 to 3 | `ESCAPE`, `GLUE`, `CAPITALS`, `CAPITAL` |
//! | 4 to 75 | the characters of `LITERALS` |
//! | 76 to 123 | one-byte words |
//! | 124 to 183 | lead: with a trail, a two-byte word |
//! | 184 to 207 | page: with a lead and a trail, a three-byte word |
//! | 208 to 255 | trail |
//!
//! The ranges are disjoint so that, once sorted, a byte's neighbours all play the same part.

use crate::dictionary::{Index, MAX_LETTERS, Spelling, Words, spelling};

/// The next byte stands for itself.
const ESCAPE: u8 = 0;
/// No space is implied before the next word.
const GLUE: u8 = 1;
/// The next word is all in capitals.
const CAPITALS: u8 = 2;
/// The next word starts with a capital.
const CAPITAL: u8 = 3;

/// Characters that follow like contexts stand together. The letters are last.
const LITERALS: &[u8; 72] =
    b"\t\r\n .?!;:,)]}\"'-([{*_`/\\|<=>+#$%&@^~0123456789aeiouybcdfghjklmnpqrstvwxz";

const LITERAL: u8 = 4;
const LETTER: u8 = SHORT - 26;
const SHORT: u8 = LITERAL + LITERALS.len() as u8;
const LEAD: u8 = 124;
const PAGE: u8 = 184;
const TRAIL: u8 = 208;

const SHORTS: usize = (LEAD - SHORT) as usize;
const LEADS: usize = (PAGE - LEAD) as usize;
const TRAILS: usize = 256 - TRAIL as usize;

/// Each byte's token, or `ESCAPE`.
static TOKENS: [u8; 256] = {
    let mut tokens = [ESCAPE; 256];
    let mut i = 0;
    while i < LITERALS.len() {
        tokens[LITERALS[i] as usize] = LITERAL + i as u8;
        i += 1;
    }
    tokens
};

#[inline(always)]
fn implies_space(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b',' | b';' | b':' | b'.' | b'?' | b'!')
}

/// The tokens of `text`, unless they are no shorter than it.
pub(crate) fn encode(text: &[u8]) -> Option<Vec<u8>> {
    let index = Index::get();
    let mut out = Vec::with_capacity(text.len() + 8);
    // Where a word starts that is one space after the last word that was spelt out.
    let mut after_spelt = None;
    let mut start = 0;
    while let Some((&first, rest)) = text[start..].split_first() {
        if out.len() >= text.len() {
            return None;
        }
        if !first.is_ascii_alphabetic() {
            match TOKENS[usize::from(first)] {
                ESCAPE => out.extend([ESCAPE, first]),
                token => out.push(token),
            }
            start += 1;
            continue;
        }

        let (flag, alphabet) = match rest {
            _ if first.is_ascii_lowercase() => (None, b'a'),
            [b'A'..=b'Z', ..] => (Some(CAPITALS), b'A'),
            _ => (Some(CAPITAL), b'a'),
        };
        let len = 1 + rest.iter().take_while(|&&byte| byte.wrapping_sub(alphabet) < 26).count();
        let found = if len <= MAX_LETTERS { index.find(spelling(text, start, len)) } else { None };

        // Only the space parts two words that are both spelt out.
        let needs_space = found.is_none() && flag.is_none() && after_spelt == Some(start);
        match text[..start] {
            [.., before, b' '] if implies_space(before) && !needs_space => _ = out.pop(),
            [.., before] if implies_space(before) => out.push(GLUE),
            _ => {}
        }
        out.extend(flag);
        if let Some(index) = found {
            push_code(&mut out, index);
        } else {
            let letters = &text[start..start + len];
            out.extend(letters.iter().map(|byte| TOKENS[usize::from(byte.to_ascii_lowercase())]));
            after_spelt = Some(start + len + 1);
        }
        start += len;
    }
    (out.len() < text.len()).then_some(out)
}

#[inline(always)]
fn push_code(out: &mut Vec<u8>, index: usize) {
    let Some(index) = index.checked_sub(SHORTS) else { return out.push(SHORT + index as u8) };
    let (row, trail) = (index / TRAILS, index % TRAILS);
    if let Some(page) = (row / LEADS).checked_sub(1) {
        out.push(PAGE + page as u8);
    }
    out.extend([LEAD + (row % LEADS) as u8, TRAIL + trail as u8]);
}

/// Takes a word's code off the front of `tokens` and returns its index.
#[inline(always)]
fn take_code(tokens: &mut &[u8]) -> Option<usize> {
    let long = |page: u8, lead: u8, trail: u8| {
        let row = usize::from(page) * LEADS + usize::from(lead - LEAD);
        SHORTS + row * TRAILS + usize::from(trail - TRAIL)
    };
    let (index, len) = match **tokens {
        [short @ SHORT..LEAD, ..] => (usize::from(short - SHORT), 1),
        [lead @ LEAD..PAGE, trail @ TRAIL..=u8::MAX, ..] => (long(0, lead, trail), 2),
        [page @ PAGE..TRAIL, lead @ LEAD..PAGE, trail @ TRAIL..=u8::MAX, ..] => {
            (long(page - PAGE + 1, lead, trail), 3)
        }
        _ => return None,
    };
    *tokens = &tokens[len..];
    Some(index)
}

/// The `len` bytes that `tokens` stand for, or `None` if they are malformed or give another length.
pub(crate) fn decode(mut tokens: &[u8], len: usize) -> Option<Vec<u8>> {
    let words = Words::get();
    let literal = |token: u8| LITERALS[usize::from(token - LITERAL)];
    // A word is stored at its full width and then cut, which needs no loop.
    let mut text = Vec::with_capacity(len + 1 + size_of::<Spelling>());
    let (mut space, mut flag) = (false, None);
    while text.len() <= len
        && let Some(&token) = tokens.first()
    {
        if token < LETTER {
            tokens = &tokens[1..];
            let byte = match token {
                GLUE => {
                    space = false;
                    continue;
                }
                CAPITALS | CAPITAL => {
                    flag = Some(token);
                    continue;
                }
                ESCAPE => *tokens.split_off_first()?,
                _ => literal(token),
            };
            text.push(byte);
            space = implies_space(byte);
            continue;
        }

        if std::mem::replace(&mut space, true) {
            text.push(b' ');
        }
        let start = text.len();
        if token < SHORT {
            let count = tokens.iter().take_while(|token| (LETTER..SHORT).contains(token)).count();
            if start + count > len {
                return None;
            }
            text.extend(tokens.split_off(..count)?.iter().copied().map(literal));
        } else {
            let (word, count) = words.word(take_code(&mut tokens)?)?;
            text.extend_from_slice(&word.to_le_bytes());
            text.truncate(start + count);
        }
        match flag.take() {
            Some(CAPITAL) => text[start].make_ascii_uppercase(),
            Some(_) => text[start..].make_ascii_uppercase(),
            None => {}
        }
    }
    (text.len() == len).then_some(text)
}

#[cfg(test)]
mod tests {
    use rand::{SeedableRng, seq::IndexedRandom};

    use super::*;

    #[test]
    fn every_word_has_its_own_code() {
        for index in (0..).take_while(|&index| Words::get().word(index).is_some()) {
            let mut code = Vec::new();
            push_code(&mut code, index);
            let mut rest = &code[..];
            assert_eq!((take_code(&mut rest), rest.len()), (Some(index), 0));
        }
    }

    #[test]
    fn malformed_tokens_are_refused() {
        let past_the_list = [TRAIL - 1, PAGE - 1, 255];
        for tokens in [&[ESCAPE][..], &[LEAD], &[TRAIL], &[PAGE, TRAIL, TRAIL], &past_the_list] {
            assert!((0..20).all(|len| decode(tokens, len).is_none()), "{tokens:?}");
        }
        assert_eq!(decode(&[SHORT; 2], 7).unwrap(), b"the the");
        assert_eq!((decode(&[SHORT; 2], 6), decode(&[SHORT; 2], 8)), (None, None));
    }

    #[test]
    fn any_mix_of_words_cases_and_spaces_returns() {
        let pieces = "the|The|THE|tHe|qz|Qz|QZ|I|a|characteristics|characteristically| | | |, |.|'|\n|\0|é|7";
        let pieces: Vec<_> = pieces.split('|').collect();
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for count in (0..=30).cycle().take(2000) {
            // The start is there to make the tokens shorter than the text.
            let mut text = "which ".repeat(30);
            text.extend((0..count).map(|_| *pieces.choose(&mut rng).unwrap()));
            let tokens = encode(text.as_bytes()).unwrap();
            assert_eq!(decode(&tokens, text.len()), Some(text.into_bytes()));
        }
    }
}
