//! Integer lists and the six integer codes. A list has exactly one code.
#![no_main]

use nieder_codes::{Form, integer};
use nieder_fuzz::{accepted, chain_checksums, kat, pick, seed, trickle, written};
use nieder_lab::commands::code::{Scheme, decode, encode};

nieder_fuzz::target!();

/// The data is a list of integers.
const LIST: u8 = 0;
/// The data is a binary file.
const FILE: u8 = 1;
/// The data is codewords, which get a header, a frame and its checksum.
const FRAME: u8 = 2;
/// The data is codewords as `0` and `1`.
const DIGITS: u8 = 3;

fn seeds() -> Vec<Vec<u8>> {
    let (list, mut seeds) = (kat("codes/integers.txt"), Vec::new());
    for (choice, &scheme) in (0..).zip(integer::Scheme::ALL) {
        let file = kat(&format!("codes/{}.bin", scheme.name()));
        let digits =
            written(|out| encode(Scheme::Integers(scheme), Form::Digits, &mut &list[..], out));
        seeds.push(seed(&[FRAME, choice, file[9].wrapping_neg()], &file[10..file.len() - 4]));
        seeds.push(seed(&[FILE, choice, 0xff], file));
        seeds.push(seed(&[DIGITS, choice, 0xff], digits.unwrap()));
        seeds.push(seed(&[LIST, choice, 0xff], &list));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, choice, step], data) = data.split_first_chunk()?;
    let scheme = *pick(integer::Scheme::ALL, choice);
    let (id, scheme) = (scheme as u8, Scheme::Integers(scheme));
    let encode =
        |form, list: &[u8]| written(|out| encode(scheme, form, &mut trickle(list, step), out));
    let decode =
        |form, code: &[u8]| written(|out| decode(scheme, form, &mut trickle(code, step), out));

    let (form, code) = match mode {
        LIST => (Form::Binary, accepted(encode(Form::Binary, data))?),
        FILE => (Form::Binary, data.to_vec()),
        FRAME => {
            let bits = (8 * data.len() as u32).checked_sub(u32::from(step % 8))?;
            let mut file = [&b"\x89NIC\x01"[..], &[id], &bits.to_be_bytes(), data].concat();
            *file.last_mut()? &= 0xff << (step % 8);
            (Form::Binary, chain_checksums([&file[..]]))
        }
        _ => (Form::Digits, data.to_vec()),
    };
    let list = accepted(decode(form, &code));
    if mode == LIST && data.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()) {
        let numbers = str::from_utf8(data).unwrap().split_ascii_whitespace();
        let lines: String = numbers.flat_map(|n| [n.trim_start_matches('0'), "\n"]).collect();
        assert_eq!(list, Some(lines.into()));
    }
    assert!(mode != LIST || list.is_some());

    let again = encode(form, list.as_ref()?).unwrap();
    assert_eq!(decode(form, &again).ok(), list);
    assert!(mode != FRAME || again == code);
    Some(())
}
