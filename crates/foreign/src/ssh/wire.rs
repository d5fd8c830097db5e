//! SSH's encoding of keys (RFC 4251), in which a field is a 32-bit length and that many bytes.

use zeroize::Zeroizing;

/// Takes the next field off `bytes`.
pub(super) fn field<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = number(bytes)?;
    bytes.split_off(..len as usize)
}

pub(super) fn number(bytes: &mut &[u8]) -> Option<u32> {
    bytes.split_off(..4)?.try_into().ok().map(u32::from_be_bytes)
}

/// Whether any field is all zero bytes. No key has one, and as a number of an RSA key it makes
/// version 0.13.0 of the `age` crate panic.
pub(super) fn has_zero_field(mut bytes: &[u8]) -> bool {
    let is_zero = |field: &[u8]| !field.is_empty() && field.iter().all(|&byte| byte == 0);
    std::iter::from_fn(|| field(&mut bytes)).any(is_zero)
}

/// `start`, and then the `fields`.
pub(super) fn join(start: &[u8], fields: &[&[u8]]) -> Zeroizing<Vec<u8>> {
    let lengths: Vec<_> = fields.iter().map(|field| (field.len() as u32).to_be_bytes()).collect();
    let fields = lengths.iter().zip(fields).flat_map(|(len, field)| [&len[..], field]);
    [start].into_iter().chain(fields).collect::<Vec<_>>().concat().into()
}
