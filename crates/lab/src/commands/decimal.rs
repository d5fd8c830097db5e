//! Integers of any size as decimal text.

use std::io::{self, Write};

use nieder_codes::BigUint;

/// The value of ASCII digits. `num-bigint` parses in quadratic time, so long numbers are halved.
pub(super) fn parse(digits: &[u8]) -> BigUint {
    match digits.len() {
        ..20 => digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')).into(),
        20..4000 => BigUint::parse_bytes(digits, 10).expect("the caller checked the digits"),
        len => {
            let (high, low) = digits.split_at(len / 2);
            parse(high) * BigUint::from(10u8).pow(low.len() as u32) + parse(low)
        }
    }
}

pub(super) fn write_line(value: &BigUint, output: &mut impl Write) -> io::Result<()> {
    match u128::try_from(value) {
        Ok(small) => output.write_all(itoa::Buffer::new().format(small).as_bytes())?,
        Err(_) => output.write_all(value.to_str_radix(10).as_bytes())?,
    }
    output.write_all(b"\n")
}
