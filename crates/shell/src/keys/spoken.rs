//! A fingerprint as words, to compare over the phone.

use nieder_file::Fingerprint;

/// Each takes 11 bits, so these hold the first 132.
const WORDS: usize = 12;

/// The start of the fingerprint, highest bit first, in words of BIP 39's English list.
pub fn words(fingerprint: Fingerprint) -> String {
    let list: &[&str; 2048] = bip39::Language::English.word_list();
    let bit = |at: usize| usize::from(fingerprint.0[at / 8] >> (7 - at % 8) & 1);
    let word = |index: usize| list[(11 * index..).take(11).fold(0, |sum, at| 2 * sum + bit(at))];
    (0..WORDS).map(word).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_of_the_first_132_bits_counts() {
        let of = |bytes: [u8; 32]| words(hex::encode(bytes).parse().unwrap());
        let zero = of([0; 32]);
        assert_eq!(zero, ["abandon"; 12].join(" "));
        assert!(of([0x7f; 32]).starts_with("legal winner thank year wave sausage worth useful"));
        for at in 0..256 {
            let mut bytes = [0; 32];
            bytes[at / 8] = 0x80 >> (at % 8);
            assert_eq!(of(bytes) != zero, at < 132, "{at}");
        }
    }
}
