//! Bits, polynomials and large numbers as ASCII, which every terminal shows alike.

use nieder_reference::{BigUint, bits, polynomial::Polynomial};

pub(super) fn digits(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// As `nieder words encrypt` prints a syndrome.
pub(super) fn in_hex(bits: &[bool]) -> String {
    hex::encode(bits::to_bytes_msb(bits))
}

/// The nonzero terms, highest first.
pub(super) fn terms(polynomial: &Polynomial, variable: char) -> Vec<String> {
    let term = |(power, &coefficient): (usize, &u16)| {
        let factor = if coefficient == 1 { String::new() } else { coefficient.to_string() };
        match power {
            _ if coefficient == 0 => None,
            0 => Some(coefficient.to_string()),
            1 => Some(format!("{factor}{variable}")),
            _ => Some(format!("{factor}{variable}^{power}")),
        }
    };
    polynomial.coefficients().iter().enumerate().rev().filter_map(term).collect()
}

/// The polynomial in z whose coefficients are the bits of `value`.
pub(super) fn in_z(value: u32) -> String {
    let coefficients: Vec<_> = (0..u32::BITS).map(|i| (value >> i & 1) as u16).collect();
    terms(&Polynomial::new(&coefficients), 'z').join(" + ")
}

/// At most 32 characters.
pub(super) fn number(value: &BigUint) -> String {
    let text = value.to_string();
    match text.len() {
        ..=32 => text,
        len => format!("{}...{} ({len} digits)", &text[..8], &text[len - 8..]),
    }
}
