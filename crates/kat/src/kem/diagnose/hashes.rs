//! The usual slips in the input of a hash.

use nieder_reference::bits;
use sha3::{Digest, Sha3_256};
use shake::{ExtendableOutput, Shake128, Shake256, Update};

use crate::compare::Slip;

/// What SHAKE256 should take: a prefix byte, a value, and for a shared secret the ciphertext.
pub(super) struct Input<'a> {
    pub(super) prefix: u8,
    /// The specification's name for `value`.
    pub(super) name: &'a str,
    pub(super) value: &'a [u8],
    pub(super) syndrome: &'a [u8],
    pub(super) confirmation: &'a [u8],
}

impl<'a> Input<'a> {
    pub(super) fn new(prefix: u8, name: &'a str, value: &'a [u8]) -> Self {
        Self { prefix, name, value, syndrome: &[], confirmation: &[] }
    }

    pub(super) fn then(self, (syndrome, confirmation): (&'a [u8], &'a [u8])) -> Self {
        Self { syndrome, confirmation, ..self }
    }

    pub(super) fn hash(&self) -> [u8; 32] {
        shake::<Shake256>(&[&[self.prefix], self.value, self.syndrome, self.confirmation])
    }

    /// The slip that gives `found`, which is not the right hash, as a sentence about `output`.
    pub(super) fn slip(&self, output: &str, found: &[u8]) -> Option<String> {
        let Self { prefix, name, value, syndrome, confirmation } = *self;
        let (b, ct) = (&[prefix][..], &[syndrome, confirmation].concat()[..]);
        let gives = |parts: &[&[u8]]| shake::<Shake256>(parts) == found;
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
            (shake::<Shake128>(&[&whole]) == found, "with SHAKE128, not SHAKE256".into()),
            (Sha3_256::digest(&whole)[..] == *found, "with SHA3-256, not SHAKE256".into()),
        ];
        if let Some((_, how)) = slips.into_iter().find(|(fits, _)| *fits) {
            return Some(format!("{output} is hashed {how}"));
        }
        let packing = Slip::ALL.into_iter().find_map(|slip| {
            let (other_value, other_ct) = (slip.apply(value), slip.apply(ct));
            let forms: [(&[u8], &[u8], _); 3] = [
                (&other_value, ct, name.to_owned()),
                (value, &other_ct, "ct".into()),
                (&other_value, &other_ct, format!("{name} and of ct")),
            ];
            let (.., names) = forms.into_iter().find(|(value, ct, _)| gives(&[b, value, ct]))?;
            Some(format!("{output} is hashed from another packing: {}", slip.in_words(&names)))
        });
        packing.or_else(|| Slip::find(output, &self.hash(), found))
    }
}

fn shake<H: Default + Update + ExtendableOutput>(parts: &[&[u8]]) -> [u8; 32] {
    let mut output = [0; 32];
    parts.iter().fold(H::default(), Update::chain).finalize_xof_into(&mut output);
    output
}
