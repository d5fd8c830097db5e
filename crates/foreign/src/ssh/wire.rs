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

/// `start`, and then the `fields`.
pub(super) fn join(start: &[u8], fields: &[&[u8]]) -> Zeroizing<Vec<u8>> {
    let lengths: Vec<_> = fields.iter().map(|field| (field.len() as u32).to_be_bytes()).collect();
    let fields = lengths.iter().zip(fields).flat_map(|(len, field)| [&len[..], field]);
    [start].into_iter().chain(fields).collect::<Vec<_>>().concat().into()
}
