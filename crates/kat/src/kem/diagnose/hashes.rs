//! The usual slips in the input of a hash.

use nieder_reference::bits;
use sha3::{Digest, Sha3_256};
use shake::{ExtendableOutput, Shake128, Shake256, Update};

use crate::compare::Slip;

/// SHAKE256 of a prefix byte, a value, and for a shared secret the ciphertext.
pub(super) fn hash(prefix: u8, value: &[u8], ct: &[u8]) -> [u8; 32] {
    shake::<Shake256, 32>(&[&[prefix], value, ct])
}

/// The slip that gives `found` in place of this [`hash`], as a sentence about `output`. `name` is
/// the specification's for `value`.
pub(super) fn slip(
    (output, found): (&str, &[u8]),
    prefix: u8,
    (name, value): (&str, &[u8]),
    ct: &[u8],
) -> Option<String> {
    let (b, syndrome) = (&[prefix][..], &ct[..ct.len().saturating_sub(32)]);
    let gives = |parts: &[&[u8]]| shake::<Shake256, 32>(parts) == found;
    let rule = format!("its input must start with the byte {prefix}");

    if let Some(other) = (0..=u8::MAX).find(|&other| gives(&[&[other], value, ct])) {
        return Some(format!("{output} is hashed with the wrong prefix {other}; {rule}"));
    }
    let unpacked = Vec::from_iter(bits::from_bytes_lsb(value).into_iter().map(u8::from));
    let whole = [b, value, ct].concat();
    let slips = [
        (gives(&[value, ct]), format!("with its prefix missing; {rule}")),
        (gives(&[value, ct, b]), format!("with its prefix last; {rule}")),
        (gives(&[b, ct, value]), format!("with ct before {name}")),
        (gives(&[b, value]), "without ct".into()),
        (gives(&[b, value, syndrome]), "without the confirmation that ends ct".into()),
        (gives(&[b, ct]), format!("without {name}")),
        (gives(&[b, &unpacked, ct]), format!("with no packing: a byte for each bit of {name}")),
        (shake::<Shake128, 32>(&[&whole]) == found, "with SHAKE128, not SHAKE256".into()),
        (Sha3_256::digest(&whole)[..] == *found, "with SHA3-256, not SHAKE256".into()),
    ];
    if let Some((_, how)) = slips.into_iter().find(|(fits, _)| *fits) {
        return Some(format!("{output} is hashed {how}"));
    }
    let packing = Slip::ALL.into_iter().find_map(|slip| {
        let forms = [(name, [b, &slip.apply(value), ct]), ("ct", [b, value, &slip.apply(ct)])];
        let (name, _) = forms.into_iter().find(|(_, parts)| gives(parts))?;
        Some(format!("{output} is hashed from another packing: {}", slip.in_words(name)))
    });
    packing.or_else(|| Slip::find(output, &hash(prefix, value, ct), found))
}

pub(crate) fn shake<H: Default + ExtendableOutput, const N: usize>(parts: &[&[u8]]) -> [u8; N] {
    let mut output = [0; N];
    parts.iter().fold(H::default(), Update::chain).finalize_xof_into(&mut output);
    output
}
