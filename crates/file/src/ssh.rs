//! A line of `authorized_keys`: `[options] type Base64 [comment]` (see sshd(8)).

use std::time::UNIX_EPOCH;

use nieder_age::bech32::has_prefix;

use crate::{Error, Problem, Result};

/// Every option of sshd, without any `no-` before it or value after it.
const OPTIONS: &str = "agent-forwarding cert-authority command environment expiry-time from \
    permitlisten permitopen port-forwarding principals pty restrict touch-required tunnel user-rc \
    verify-required x11-forwarding";

/// Longer than the name of any type of key.
const MAX_TYPE_LEN: usize = 80;

/// If `text` starts with a key, what follows that key.
pub(crate) fn after_key(text: &[u8]) -> Option<&[u8]> {
    ["ssh-", "ecdsa-", "sk-"].iter().find(|start| has_prefix(text, start))?;
    let rest = text[text.iter().take(MAX_TYPE_LEN).position(u8::is_ascii_whitespace)?..]
        .trim_ascii_start();
    // The Base64 starts with the length of the type's name, in four bytes.
    let rest = rest.strip_prefix(b"AAAA")?;
    Some(
        &rest
            [rest.iter().take_while(|c| c.is_ascii_alphanumeric() || b"+/=".contains(c)).count()..],
    )
}

/// The field before the key, which may be empty, and the line from the key's type on.
pub(crate) fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    if after_key(line).is_some() {
        return Some((b"", line));
    }
    // Every line of a text comes here, and those of one word are soon dealt with.
    memchr::memchr2(b' ', b'\t', line).filter(|_| !line.starts_with(b"#"))?;
    let options = fields(line, b" \t").next()?;
    let key = line[options.len()..].trim_ascii_start();
    after_key(key).map(|_| (options, key))
}

/// Splits at any of `separators` outside quotes. A backslash keeps a quote from counting.
fn fields<'a>(text: &'a [u8], separators: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    let (mut quoted, mut before) = (false, 0);
    text.split(move |&byte| {
        quoted ^= byte == b'"' && before != b'\\';
        before = byte;
        !quoted && separators.contains(&byte)
    })
}

/// Refuses options under which the key is not that of someone who may log in today.
pub(crate) fn check_options(options: &[u8]) -> Result<()> {
    for option in fields(&options.to_ascii_lowercase(), b",").filter(|option| !option.is_empty()) {
        let option = String::from_utf8_lossy(option);
        let (name, value) = option.split_once('=').unwrap_or((&option, ""));
        if !OPTIONS.split(' ').any(|known| known == name.trim_start_matches("no-")) {
            return Err(Problem::SshPrefix.into());
        } else if name == "cert-authority" {
            return Err(Error::UnsupportedKey("the SSH key of a certificate authority".into()));
        } else if name == "expiry-time" {
            let now = UNIX_EPOCH.elapsed().map_or(u64::MAX, |time| time.as_secs());
            if expiry(value.trim_matches('"')).ok_or(Problem::BadExpiry)? <= now {
                return Err(Problem::Expired.into());
            }
        }
    }
    Ok(())
}

/// The seconds since 1970 of `YYYYMMDD[HHMM[SS]][z]`. Without the `z` it is in the time zone of some
/// server, so it counts as in the earliest one, UTC+14.
fn expiry(time: &str) -> Option<u64> {
    let (digits, ahead) = time.strip_suffix('z').map_or((time, 14 * 3600), |digits| (digits, 0));
    if ![8, 12, 14].contains(&digits.len()) || !digits.bytes().all(|c| c.is_ascii_digit()) {
        return None;
    }
    let pair = |at: usize| digits.get(at..at + 2).and_then(|two| two.parse().ok()).unwrap_or(0u64);
    let (year, [month, day, hour, minute, second]) =
        (100 * pair(0) + pair(2), [4, 6, 8, 10, 12].map(pair));
    let leap_day =
        |year: u64| u64::from(year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 }));
    let months = [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (last_day, earlier) = months.get(..month as usize)?.split_last()?;
    if !(1..=*last_day).contains(&day) || hour > 23 || minute > 59 || second > 60 {
        return None;
    }
    let days: u64 =
        (1970..year).map(|year| 365 + leap_day(year)).chain(earlier.iter().copied()).sum();
    Some(((((days + day - 1) * 24 + hour) * 60 + minute) * 60 + second).saturating_sub(ahead))
}
