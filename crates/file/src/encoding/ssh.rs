//! Finds the key on a line of `authorized_keys`: `[options] type Base64 [comment]` (see sshd(8)).

use super::bech32::has_prefix;

/// How the names of options start. Any other first word, such as a host's name, makes no key line.
const OPTIONS: [&str; 17] = [
    "agent-forwarding",
    "cert-authority",
    "command=",
    "environment=",
    "expiry-time=",
    "from=",
    "no-",
    "permitlisten=",
    "permitopen=",
    "port-forwarding",
    "principals=",
    "pty",
    "restrict",
    "tunnel=",
    "user-rc",
    "verify-required",
    "X11-forwarding",
];

pub(crate) fn is_type(word: &[u8]) -> bool {
    ["ssh-", "ecdsa-", "sk-"].iter().any(|start| has_prefix(word, start))
}

/// The options, which may be empty, and the line from the key's type on.
pub(crate) fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    // Every line of a text comes here, and those of one word are soon dealt with.
    line.iter().find(|byte| byte.is_ascii_whitespace())?;
    let has_options = OPTIONS.iter().any(|name| has_prefix(line, name));
    let (options, key) = line.split_at(if has_options { options_len(line)? } else { 0 });
    let key = key.trim_ascii_start();
    let end = is_type(key).then(|| key.iter().position(u8::is_ascii_whitespace))??;
    // The Base64 starts with the length of the type's name, in four bytes.
    key[end..].trim_ascii_start().starts_with(b"AAAA").then_some((options, key))
}

/// Options end at a space outside quotes. A backslash keeps a quote from counting.
fn options_len(line: &[u8]) -> Option<usize> {
    let (mut quoted, mut before) = (false, 0);
    line.iter().position(|&byte| {
        quoted ^= byte == b'"' && before != b'\\';
        before = byte;
        !quoted && byte.is_ascii_whitespace()
    })
}
