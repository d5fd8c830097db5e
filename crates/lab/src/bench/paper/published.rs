//! The figures that the paper gives, from one 2.4 GHz Pentium 4.

use nieder_constant_weight::Kind;

/// The n and t of the paper's rows.
pub const SIZES: [(usize, usize); 4] = [(1024, 50), (2048, 29), (4096, 9), (65536, 9)];

/// The bits that a word carries.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub(super) min: u64,
    pub(super) max: u64,
    pub(super) mean: f64,
    /// The mean over log2 C(n,t).
    pub(super) efficiency: f64,
}

/// One of the paper's tables, with an entry for each of [`SIZES`].
struct Table {
    title: &'static str,
    codec: Kind,
    mbit_s: [f64; 4],
    bits: Option<[(u64, u64, f64, f64); 4]>,
}

static TABLES: [Table; 3] = [
    Table {
        title: "Table I",
        codec: Kind::Combinatorial,
        mbit_s: [2.0, 4.1, 9.5, 10.6],
        bits: None,
    },
    Table {
        title: "Table II",
        codec: Kind::Linear,
        mbit_s: [14.0, 17.3, 20.5, 18.3],
        bits: Some([
            (272, 294, 282.4, 0.9941),
            (208, 223, 215.0, 0.9957),
            (86, 94, 89.2, 0.9967),
            (122, 129, 125.2, 0.9976),
        ]),
    },
    Table {
        title: "Table III",
        codec: Kind::Pow2,
        mbit_s: [25.4, 33.0, 39.5, 22.0],
        bits: Some([
            (262, 294, 280.4, 0.9874),
            (202, 224, 213.7, 0.9897),
            (82, 94, 89.1, 0.9950),
            (119, 131, 125.1, 0.9964),
        ]),
    },
];

/// What the paper says of one codec at one size, which may be nothing.
#[derive(Default)]
pub(super) struct Published {
    pub(super) mbit_s: Option<f64>,
    pub(super) bits: Option<Bits>,
}

impl Published {
    pub(super) fn of(codec: Kind, n: usize, t: usize) -> Self {
        let place = SIZES.iter().position(|&size| size == (n, t));
        let Some((table, i)) = table(codec).zip(place) else { return Self::default() };
        let bits = |(min, max, mean, efficiency)| Bits { min, max, mean, efficiency };
        Self { mbit_s: Some(table.mbit_s[i]), bits: table.bits.map(|column| bits(column[i])) }
    }
}

/// The codec's name, after that of its table in the paper.
pub(super) fn title(codec: Kind) -> String {
    table(codec).map_or(codec.to_string(), |table| format!("{}: {codec}", table.title))
}

fn table(codec: Kind) -> Option<&'static Table> {
    TABLES.iter().find(|table| table.codec == codec)
}
