//! SOLE, LOSE and the prefix-free code, as streams and edited in place.
#![no_main]

use nieder_codes::sole::{Code, Editor, Variant};
use nieder_codes::{BigUint, Form};
use nieder_fuzz::{accepted, kat, pick, seed, trickle, written};
use nieder_lab::commands::code::{Scheme, decode, encode};

nieder_fuzz::target!();

/// The data is a message.
const MESSAGE: u8 = 0;
/// The data is a code.
const CODE: u8 = 1;
/// The data is a code as `0` and `1`.
const DIGITS: u8 = 2;
/// The data is a code with blocks of any width.
const BLOCKS: u8 = 3;
/// Each two bytes of the data are an edit.
const EDITS: u8 = 4;

const VARIANTS: [Variant; 3] = [Variant::Sole, Variant::Tight, Variant::Lose];

fn schemes() -> Vec<(Scheme, &'static str)> {
    let all = Scheme::all().map(|(scheme, name, _)| (scheme, name));
    all.filter(|(scheme, _)| !matches!(scheme, Scheme::Integers(_))).collect()
}

fn seeds() -> Vec<Vec<u8>> {
    let (message, mut seeds) = (kat("compress/prose.txt"), Vec::new());
    for (choice, (scheme, name)) in (0..).zip(schemes()) {
        let code = kat(&format!("codes/{name}.bin"));
        let digits = written(|out| encode(scheme, Form::Digits, &mut &message[..20], out));
        seeds.push(seed(&[MESSAGE, choice, 0xff], &message));
        seeds.push(seed(&[DIGITS, choice, 0xff], digits.unwrap()));
        seeds.push(seed(&[EDITS, choice, 5], &message[..60]));
        seeds.extend([CODE, BLOCKS].map(|mode| seed(&[mode, choice, 64], &code)));
    }
    seeds
}

fn check(data: &[u8]) -> Option<()> {
    let (&[mode, choice, size], data) = data.split_first_chunk()?;
    let scheme = pick(&schemes(), choice).0;
    let encode =
        |form, text: &[u8]| written(|out| encode(scheme, form, &mut trickle(text, size), out));
    let decode =
        |form, code: &[u8]| written(|out| decode(scheme, form, &mut trickle(code, size), out));
    let code = || accepted(Code::new(*pick(&VARIANTS, choice), size.into()));
    match mode {
        MESSAGE => {
            let code = encode(Form::Binary, data).unwrap();
            assert_eq!(decode(Form::Binary, &code).unwrap(), data);
            assert!(decode(Form::Binary, &code[..code.len() - 1]).is_err(), "a prefix is a code");
        }
        CODE => {
            let message = accepted(decode(Form::Binary, data))?;
            assert_eq!(encode(Form::Binary, &message).unwrap(), data);
        }
        DIGITS => {
            let message = accepted(decode(Form::Digits, data))?;
            assert_eq!(
                decode(Form::Digits, &encode(Form::Digits, &message).unwrap()).unwrap(),
                message
            );
        }
        BLOCKS => {
            let editor = accepted(Editor::open(code()?, data.to_vec()))?;
            assert_eq!(build(code()?, &blocks(&editor)).as_bytes(), data);
        }
        EDITS => check_edits(code()?, size, data),
        _ => {}
    }
    Some(())
}

fn check_edits(code: Code, width: u8, edits: &[u8]) {
    let (mut editor, mut model) = (Editor::new(code.clone()), Vec::new());
    for &[action, byte] in edits.as_chunks().0.iter().take(100) {
        let block = BigUint::from_bytes_le(&[byte; 32]) >> (256 - usize::from(width));
        match (action % 4, usize::from(action / 4)) {
            (0, _) => assert_eq!(editor.pop(), model.pop()),
            (1, index) if index < model.len() => {
                editor.set(index as u64, block.clone()).unwrap();
                model[index] = block;
            }
            _ => {
                editor.push(block.clone()).unwrap();
                model.push(block);
            }
        }
    }
    assert_eq!(editor.as_bytes(), build(code.clone(), &model).as_bytes());
    assert_eq!(blocks(&Editor::open(code, editor.as_bytes().to_vec()).unwrap()), model);
}

fn blocks(editor: &Editor) -> Vec<BigUint> {
    (0..editor.len()).map(|index| editor.get(index).unwrap()).collect()
}

fn build(code: Code, blocks: &[BigUint]) -> Editor {
    let mut editor = Editor::new(code);
    blocks.iter().for_each(|block| editor.push(block.clone()).unwrap());
    editor
}
