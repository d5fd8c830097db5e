//! A code that the user wrote down, in the JSON that a lesson prints.

use std::collections::HashMap;

use nieder_reference::{field::Field, goppa::Code, polynomial::Polynomial};
use nieder_stream::excerpt;
use serde_json::{Map, Value};

use super::key::{Key, MOST_ROWS};
use crate::lesson::notation::in_z;
use crate::{Error, Result};

/// A parsed value can take 600 bytes, so the file's length alone does not bound the memory. The
/// largest lesson has under 100,000.
const MOST_VALUES: usize = 120_000;

/// What a file for `explain --code` holds.
pub struct OwnCode {
    /// From `modulus`, `g` and `support`.
    pub key: Key,
    /// `positions`, sorted, if it is given.
    pub positions: Option<Vec<usize>>,
    /// The names of the other fields, unless the file is a lesson's own output.
    pub unused: Vec<String>,
}

macro_rules! refuse {
    ($($why:tt)*) => { return Err(Error::new(format!($($why)*))) };
}

impl OwnCode {
    /// Reads one object, and checks that it is a binary Goppa code.
    pub fn parse(json: &[u8]) -> Result<Self> {
        // Every value but the outermost has one of these marks before it.
        if json.iter().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
            refuse!("it has too many values: the limit is {MOST_VALUES} commas and open brackets");
        }
        let mut object = match serde_json::from_slice(json) {
            Ok(Value::Object(object)) => object,
            Ok(_) => refuse!("it is JSON, but not an object"),
            Err(_) if json.trim_ascii().is_empty() => refuse!("it is empty"),
            Err(error) => refuse!("it is not JSON: {error}"),
        };
        let field = field(&take(&mut object, "modulus")?)?;
        let mut elements = |name| -> Result<Vec<u16>> {
            let what = format!("an element of GF(2^{})", field.m());
            let list = numbers(name, &take(&mut object, name)?, field.q(), &what)?;
            Ok(list.into_iter().map(|element| element as u16).collect())
        };
        let (g, support) = (Polynomial::new(&elements("g")?), elements("support")?);
        let code = Code { field, g, support };
        check(&code)?;
        let key = Key::from_code(code);
        if key.pivots.len() == key.code.n() {
            refuse!(
                "the only codeword is zero: give a longer support, or a g of lower degree, so \
                 that mt is below n"
            );
        }
        let positions = object.remove("positions").filter(|value| !value.is_null());
        let positions = positions.map(|value| word(&value, &key.code)).transpose()?;
        let is_ours = object.contains_key("scheme") && object.contains_key("n");
        let unused = object.into_iter().map(|(name, _)| name).filter(|_| !is_ours).collect();
        Ok(Self { key, positions, unused })
    }
}

fn take(object: &mut Map<String, Value>, name: &str) -> Result<Value> {
    object.remove(name).ok_or_else(|| Error::new(format!("the field \"{name}\" is missing")))
}

/// Numerical programs write 2 as 2.0.
fn whole(value: &Value) -> Option<u64> {
    let number = value.as_f64()?;
    (number >= 0.0 && number.fract() == 0.0).then_some(number as u64)
}

fn field(modulus: &Value) -> Result<Field> {
    let Some(f) = whole(modulus).filter(|f| (1 << 2..1 << 17).contains(f)) else {
        refuse!("modulus must be a polynomial of degree 2 to 16, as a number: 11 is z^3 + z + 1");
    };
    Field::with_modulus(f as u32).or_else(|factor| {
        refuse!("the modulus {f} is {}, which has the factor {}", in_z(f as u32), in_z(factor))
    })
}

/// An array of whole numbers below `bound`, each of which is `what`.
fn numbers(name: &str, array: &Value, bound: usize, what: &str) -> Result<Vec<usize>> {
    let Some(array) = array.as_array() else { refuse!("{name} must be an array of numbers") };
    let number = |(i, value): (usize, &Value)| match whole(value) {
        Some(number) if number < bound as u64 => Ok(number as usize),
        _ => refuse!("{name}[{i}] is not {what}, which is a whole number from 0 to {}", bound - 1),
    };
    array.iter().enumerate().map(number).collect()
}

fn check_distinct(name: &str, list: impl Iterator<Item = usize>) -> Result<()> {
    let mut places = HashMap::new();
    for (i, item) in list.enumerate() {
        if let Some(first) = places.insert(item, i) {
            refuse!("{item} is repeated: it is both {name}[{first}] and {name}[{i}]");
        }
    }
    Ok(())
}

fn check(Code { field, g, support }: &Code) -> Result<()> {
    match g.degree().unwrap_or(0) * field.m() {
        0 => refuse!("g must have degree 1 or more; its coefficients go from the lowest up"),
        1..=MOST_ROWS => {}
        rows => refuse!("mt is {rows}, and the limit is {MOST_ROWS}: the reference is slow"),
    }
    check_distinct("support", support.iter().map(|&element| element.into()))?;
    if let Some(i) = support.iter().position(|&element| g.at(field, element) == 0) {
        refuse!("support[{i}] is {}, which is a root of g", support[i]);
    }
    if !g.is_square_free(field) {
        // Squaring squares each term, and m squarings give an element back.
        let square_root = |&c: &u16| (1..field.m()).fold(c, |c, _| field.mul(c, c));
        let root = Vec::from_iter(g.coefficients().iter().step_by(2).map(square_root));
        let h = Polynomial::new(&root);
        if h.times(field, &h) == *g && h.is_square_free(field) {
            refuse!(
                "g must be square-free, and is the square of {}. Its code is that of this root, \
                 so give the root as g",
                excerpt(format!("{root:?}"))
            );
        }
        refuse!(
            "g has a repeated factor, and must be square-free for the code to correct t errors"
        );
    }
    Ok(())
}

fn word(positions: &Value, code: &Code) -> Result<Vec<usize>> {
    let mut word = numbers("positions", positions, code.n(), "a place in the support")?;
    check_distinct("positions", word.iter().copied())?;
    if word.len() > code.t() {
        refuse!(
            "there may be at most as many positions as the degree of g, {}, not {}",
            code.t(),
            word.len()
        );
    }
    word.sort_unstable();
    Ok(word)
}
