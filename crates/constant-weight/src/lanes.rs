//! One word in each vector lane, by any codec, for n ≤ 65536.

use alloc::vec;
use alloc::vec::Vec;

use nieder_bits::BitWriter;
use nieder_simd::dispatch;

use crate::codec::{Codec, Method};
use crate::combinatorial::Combinatorial;
use crate::cursors::{Cursors, Row, STRIPS};

pub(crate) struct Lanes {
    /// Row j holds position j of each word.
    pub(crate) rows: Vec<Row>,
    ranks: Vec<[u64; STRIPS]>,
}

impl Lanes {
    pub(crate) fn new(codec: &Codec) -> Self {
        let ranks = match &codec.method {
            Method::Combinatorial(Combinatorial { table: Some(table), .. }) => table.ranks(),
            _ => Vec::new(),
        };
        Self { rows: vec![[0; STRIPS]; codec.t()], ranks }
    }

    /// Reads one word from each strip.
    pub(crate) fn read(&mut self, codec: &Codec, cursors: &mut Cursors) {
        let Self { rows, ranks } = self;
        match &codec.method {
            Method::RunLength(method) => dispatch!(|s| method.read_words(s, cursors, rows)),
            Method::Combinatorial(Combinatorial { table: Some(table), .. }) => {
                dispatch!(|_s| table.read_words(cursors, ranks, rows));
            }
            Method::Combinatorial(_) => {
                let mut word = vec![0; rows.len()];
                for w in 0..cursors.count {
                    let mut bits = cursors.reader(w);
                    codec.read_word(&mut bits, &mut word);
                    cursors.positions[w] = bits.position() as u32;
                    rows.iter_mut().zip(&word).for_each(|(row, &position)| row[w] = position);
                }
            }
        }
    }

    /// Writes one of `words`, which must be valid, to each writer.
    pub(crate) fn write(&mut self, codec: &Codec, words: &[u32], writers: &mut [BitWriter]) {
        let (Self { rows, ranks }, each) = (self, words.chunks_exact(codec.t()));
        for (lane, word) in (0..STRIPS).zip(each.clone()) {
            rows.iter_mut().zip(word).for_each(|(row, &position)| row[lane] = position);
        }
        // The spare lanes get the word 0, 1, 2, …
        (0..).zip(&mut *rows).for_each(|(j, row)| row[each.len()..].fill(j));
        match &codec.method {
            Method::RunLength(method) => dispatch!(|s| method.write_words(s, rows, writers)),
            Method::Combinatorial(Combinatorial { table: Some(table), .. }) => {
                dispatch!(|_s| table.write_words(rows, ranks, writers));
            }
            Method::Combinatorial(_) => {
                each.zip(writers).for_each(|(word, to)| codec.write_word(word, to))
            }
        }
    }
}
