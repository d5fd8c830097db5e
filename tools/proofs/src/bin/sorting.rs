//! Proves that the KEM's sorting networks sort, for every size of vector.
//!
//! `sort.rs` is compiled here against a stand-in for `nieder-simd`, whose lanes hold the names of
//! values and whose `order` records comparators. It offers no way to see a value, so the record holds
//! for every input. `prove comparators` shows that the real back ends do what the stand-in records.
//!
//! The record must be a tree of bitonic merges. A merge that is right for all sorted runs of zeros and
//! ones is right for all sorted runs, and those are few enough to try.

extern crate self as nieder_simd;

#[allow(unused)]
#[path = "../../../../crates/kem/src/permutation/sort.rs"]
mod sort;

use std::cell::RefCell;
use std::collections::HashMap;

use nieder_proofs::BACKENDS;
use sort::{Order, sort};

/// Stands in for the KEM's module of that name. `prove comparators` covers its real masks.
mod array {
    pub const fn inner_bits<S: crate::Simd>() -> usize {
        (8 * S::BYTES).ilog2() as usize
    }

    pub fn address_mask<S: crate::Simd>(_: S, bit: usize, _: usize) -> crate::Mask {
        assert!((5..inner_bits::<S>()).contains(&bit));
        crate::Mask(bit - 5)
    }
}

#[macro_export]
macro_rules! enter {
    ($s:expr, $body:expr) => {
        $body
    };
}

/// Twice the number of a value, plus one for the upper 32 bits of a 64-bit lane.
type Name = u32;

/// The name of each 32 bits of a vector. The stand-in's blocks are single vectors.
#[derive(Clone, Copy)]
pub struct Block([Name; 16]);

/// The 32-bit lanes whose number has this bit.
#[derive(Clone, Copy)]
pub struct Mask(usize);

/// The comparators so far: for two values, the smaller name first, their minimum and maximum.
type Record = HashMap<[Name; 2], [Name; 2]>;

/// The inputs have the names below this.
const INPUTS: Name = 1 << 16;

pub trait Simd: Copy {
    type V: Copy;
    const BYTES: usize;
    fn vectors_mut(self, blocks: &mut [Block]) -> &mut [Self::V];
    fn zero(self) -> Self::V;
    fn order<const LANE: usize>(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    fn swap(self, v: Self::V, distance: usize) -> Self::V;
    fn blend(self, mask: Mask, a: Self::V, b: Self::V) -> Self::V;
}

#[derive(Clone, Copy)]
struct Recorder<'a, const BYTES: usize>(&'a RefCell<Record>);

impl<const BYTES: usize> Simd for Recorder<'_, BYTES> {
    type V = Block;
    const BYTES: usize = BYTES;

    fn vectors_mut(self, blocks: &mut [Block]) -> &mut [Block] {
        blocks
    }

    fn zero(self) -> Block {
        Block([Name::MAX; 16])
    }

    fn order<const LANE: usize>(self, a: Block, b: Block) -> [Block; 2] {
        let (mut record, mut ordered) = (self.0.borrow_mut(), [a, b]);
        for i in (0..BYTES / 4).step_by(LANE / 32) {
            let (pair, next) =
                ([a.0[i].min(b.0[i]), a.0[i].max(b.0[i])], INPUTS + 4 * record.len() as Name);
            let results = *record.entry(pair).or_insert([next, next + 2]);
            for (vector, result) in ordered.iter_mut().zip(results) {
                let (lane, name) =
                    (&mut vector.0[i..][..LANE / 32], |v: Name| (v..).take(LANE / 32));
                assert!(lane.iter().copied().eq(name(lane[0] & !1)), "a lane is one whole value");
                lane.iter_mut().zip(name(result)).for_each(|(half, name)| *half = name);
            }
        }
        ordered
    }

    fn swap(self, v: Block, distance: usize) -> Block {
        assert!(distance.is_multiple_of(32) && (32..8 * BYTES).contains(&distance));
        Block(std::array::from_fn(|i| v.0[i ^ (distance / 32)]))
    }

    fn blend(self, mask: Mask, a: Block, b: Block) -> Block {
        Block(std::array::from_fn(|i| if i >> mask.0 & 1 == 1 { a.0[i] } else { b.0[i] }))
    }
}

/// Batcher's merge of the two sorted halves of `values`.
fn merge<T: Copy>(values: &mut [T], order: &mut impl FnMut(T, T) -> Option<[T; 2]>) -> Option<()> {
    let len = values.len();
    values[len / 2..].reverse();
    for distance in (0..len.ilog2()).rev().map(|bit| 1 << bit) {
        for run in values.chunks_exact_mut(2 * distance) {
            let (low, high) = run.split_at_mut(distance);
            for (a, b) in low.iter_mut().zip(high) {
                [*a, *b] = order(*a, *b)?;
            }
        }
    }
    Some(())
}

/// Whether [`merge`] sorts every two sorted runs of `half` zeros and ones. It leaves out the
/// comparator with the number `skipped`.
fn merges(half: usize, skipped: Option<usize>) -> bool {
    // Bit `k` is the case in which the second run starts with `first + k` zeros.
    (0..=half).all(|zeros| {
        (0..=half).step_by(128).all(|first| {
            let cases = |ones_below: usize| match ones_below.saturating_sub(first) {
                count @ ..128 => (1u128 << count) - 1,
                _ => !0,
            };
            let runs =
                (0..half).map(|i| if i < zeros { 0 } else { !0 }).chain((1..=half).map(cases));
            let (mut values, mut numbers) = (Vec::from_iter(runs), 0..);
            merge(&mut values, &mut |a, b| {
                Some(if numbers.next() == skipped { [a, b] } else { [a & b, a | b] })
            });
            values.windows(2).all(|pair| pair[0] & !pair[1] == 0)
        })
    })
}

/// Whether each sequence of `lanes` comes out of a tree of merges of its inputs, in its `Order`.
fn is_merge_sort(record: &Record, lanes: &[Name], order: Order, depth: usize) -> bool {
    let mut recorded = |a: Name, b: Name| record.get(&[a.min(b), a.max(b)]).copied();
    (0..1 << depth).all(|sequence| {
        let len = lanes.len() >> depth;
        let mut places = Vec::from_iter((0..len).map(|place| place << depth | sequence));
        places.sort_by_key(|lane| order.rank((lane >> depth) as u32));
        let ranks = places.iter().map(|lane| (lane >> depth) as u32);
        assert!(
            ranks
                .zip(0..)
                .all(|(place, rank)| order.rank(place) == rank && order.place(rank) == place)
        );
        let mut values = Vec::from_iter(places.iter().map(|&lane| 2 * lane as Name));
        let mut sizes = (1..=len.ilog2()).map(|bits| 1 << bits);
        sizes.all(|size| values.chunks_mut(size).all(|run| merge(run, &mut recorded).is_some()))
            && places.iter().map(|&lane| lanes[lane]).eq(values)
    })
}

fn prove<const BYTES: usize, const LANE: usize>(m: usize, depth: usize) {
    let (record, halves) = (RefCell::default(), LANE / 32);
    let name = |i: usize| (i / halves * 2 + i % halves) as Name;
    let vector = |v: usize| Block(std::array::from_fn(|i| name(v * BYTES / 4 + i)));
    let (s, mut data) =
        (Recorder::<BYTES>(&record), Vec::from_iter((0..(LANE << m) / 8 / BYTES).map(vector)));
    sort::<_, LANE>(s, &mut data, depth);
    let order = Order::new::<_, LANE>(s, depth, m - depth);

    let lanes = data.iter().flat_map(|vector| vector.0[..BYTES / 4].chunks(halves));
    let whole =
        |lane: &[Name]| (lane[0]..).zip(lane).all(|(name, &half)| name == half).then_some(lane[0]);
    let lanes: Vec<_> = lanes.map(whole).collect::<Option<_>>().expect("a lane is one whole value");
    let (mut record, case) =
        (record.take(), format!("{BYTES} bytes, {LANE} bits, m = {m}, depth {depth}"));
    assert!(is_merge_sort(&record, &lanes, order, depth), "{case}: not proved");
    let last = *record.iter().max_by_key(|(_, results)| results[0]).expect("it has comparators").0;
    record.remove(&last);
    assert!(!is_merge_sort(&record, &lanes, order, depth), "{case}: the control was missed");
}

/// `FieldOrdering` sorts 64-bit lanes. The tables and the control bits sort 32-bit ones.
fn prove_all<const BYTES: usize>() {
    for m in [12, 13] {
        prove::<BYTES, 64>(m, 0);
        (0..m - 1).for_each(|depth| prove::<BYTES, 32>(m, depth));
    }
}

fn main() {
    for (_, bytes) in BACKENDS {
        match bytes {
            8 => prove_all::<8>(),
            16 => prove_all::<16>(),
            32 => prove_all::<32>(),
            64 => prove_all::<64>(),
            _ => unreachable!("a vector has no other size"),
        }
    }
    assert!((0..13).all(|bits| merges(1 << bits, None)), "a merge does not sort");
    // The first comparator matters only if one run's least value is above the other's greatest.
    assert!(!merges(256, Some(0)), "the control was missed");
    println!("sorting: {}", BACKENDS.map(|(name, _)| name).join(", "));
}
