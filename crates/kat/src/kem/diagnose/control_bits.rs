//! Control bits that differ from ours. Their 2m − 1 layers are counted from 0.

use nieder_reference::bits;
use nieder_reference::classic::{FieldOrdering, reversed};
use nieder_reference::field::Element;

use super::{Expansion, Pair};
use crate::compare::{Slip, first_difference};
use crate::error::{Mismatch, Step};

/// An `f` set's swaps move at most 64 elements. Two unrelated orderings agree in about one place.
const MAX_MOVED: usize = 64;

/// `unswapped` is the field ordering of `expected` before the column swaps.
pub(super) fn departure(
    theirs: &Pair,
    expected: &Pair,
    unswapped: &[Element],
    expansion: &Expansion,
) -> Option<Mismatch> {
    let (right, found) = (expected.control_bits, theirs.control_bits);
    let (m, layer_len) = (theirs.p.field.m(), theirs.p.field.q() / 16);
    let byte = first_difference(right, found)?;
    let switch = 8 * (byte % layer_len) + (right[byte] ^ found[byte]).trailing_zeros() as usize;
    let place = format!(
        "the first layer that differs is layer {} (counted from 0, of {}), at switch {switch}",
        byte / layer_len,
        2 * m - 1
    );
    let slip = Slip::find("the control bits", right, found)
        .or_else(|| layout(right, found, layer_len))
        .or_else(|| other_permutation(theirs, unswapped, &expansion.for_alpha));
    let detail =
        slip.unwrap_or_else(|| match first_difference(&theirs.key.alpha, &expected.key.alpha) {
            None => "they give the right field ordering, by another setting of the network".into(),
            Some(_) if theirs.key.alpha == unswapped => {
                "they give the field ordering as it was before the column swaps".into()
            }
            Some(i) => format!("they give another field ordering, from position {i}"),
        });
    Some(Mismatch::at(Step::ControlBits, detail).note(place).showing("control bits", right, found))
}

/// The right bits in other places.
fn layout(right: &[u8], found: &[u8], layer_len: usize) -> Option<String> {
    let (ours, theirs) = (right.chunks(layer_len), found.chunks(layer_len));
    if ours.clone().rev().eq(theirs.clone()) {
        return Some("the layers are in reverse order, which gives the inverse permutation".into());
    }
    let places = theirs.clone().map(|layer| ours.clone().position(|other| other == layer));
    if let Some(places) = places.collect::<Option<Vec<_>>>() {
        return Some(format!("they are our layers in another order: {places:?}"));
    }

    let (right, found) = (bits::from_bytes_lsb(right), bits::from_bytes_lsb(found));
    let forms = [
        (false, "all the layers of one come before those of the other"),
        (true, "each layer has the switches of one, then of the other"),
    ];
    let fits = |form: &(bool, _)| apart(&right, 8 * layer_len, form.0).concat() == found;
    let (_, how) = forms.into_iter().find(fits)?;
    Some(format!("the two halves of the network are not interleaved: {how}"))
}

/// The first layer, of `width` bits, the two networks of half the size, and the last layer. The
/// halves stand `side_by_side` in each layer, or else one after the other.
fn apart(network: &[bool], width: usize, side_by_side: bool) -> Vec<Vec<bool>> {
    if width == 1 {
        return vec![network.into()];
    }
    let (first, rest) = network.split_at(width);
    let (middle, last) = rest.split_at(rest.len() - width);
    let half = |side| Vec::from_iter(middle.iter().copied().skip(side).step_by(2));
    let [even, odd] = [0, 1].map(|side| apart(&half(side), width / 2, side_by_side));
    let middle = match side_by_side {
        true => even.into_iter().zip(odd).map(|(even, odd)| [even, odd].concat()).collect(),
        false => [even, odd].concat(),
    };
    [vec![first.into()], middle, vec![last.into()]].concat()
}

/// A sound network for a permutation that is easily taken for π.
fn other_permutation(theirs: &Pair, unswapped: &[Element], numbers: &[u8]) -> Option<String> {
    let field = &theirs.p.field;
    let pi_of = |alpha: &[Element]| Vec::from_iter(alpha.iter().map(|&a| reversed(field, a)));
    let (found, mut inverse) = (pi_of(&theirs.key.alpha), vec![0; unswapped.len()]);
    pi_of(unswapped).into_iter().zip(0..).for_each(|(y, x)| inverse[usize::from(y)] = x);
    let sorted_by = |key: fn(u32) -> u32| {
        let numbers = numbers.as_chunks().0.iter().map(|&bytes| key(u32::from_le_bytes(bytes)));
        let input = Vec::from_iter(numbers.flat_map(u32::to_le_bytes));
        pi_of(&FieldOrdering(&theirs.p, &input).unwrap_or_default())
    };
    let candidates = [
        (inverse, "they give the inverse permutation of π"),
        (unswapped.into(), "they give α in place of π; π(i) is α_i with its m bits reversed"),
        (sorted_by(u32::swap_bytes), "FieldOrdering has read its 32-bit numbers as big-endian"),
        (sorted_by(|x| x ^ 1 << 31), "FieldOrdering has sorted its 32-bit numbers as signed ones"),
        (sorted_by(|x| !x), "FieldOrdering has sorted its numbers in descending order"),
    ];
    let is_close = |other: &[Element]| {
        found.iter().zip(other).filter(|(a, b)| a == b).count() + MAX_MOVED >= found.len()
    };
    candidates.into_iter().find(|(other, _)| is_close(other)).map(|(_, words)| words.into())
}
