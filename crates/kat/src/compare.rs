//! How a string of bytes differs from the right one.

/// The bytes shown on each side of the first that differs.
const MARGIN: usize = 8;

/// A way to misplace bits or bytes. Each is its own inverse.
#[derive(Clone, Copy)]
pub(crate) struct Slip {
    /// The bytes are reversed within each run of this many.
    run: usize,
    reverses_bits: bool,
}

impl Slip {
    const WHOLE: usize = usize::MAX;

    pub(crate) const ALL: [Self; 9] = [
        Self { run: 1, reverses_bits: true },
        Self { run: Self::WHOLE, reverses_bits: false },
        Self { run: Self::WHOLE, reverses_bits: true },
        Self { run: 2, reverses_bits: false },
        Self { run: 4, reverses_bits: false },
        Self { run: 8, reverses_bits: false },
        Self { run: 2, reverses_bits: true },
        Self { run: 4, reverses_bits: true },
        Self { run: 8, reverses_bits: true },
    ];

    /// The first slip that turns `expected` into `found`, as a sentence about `name`.
    pub(crate) fn find(name: &str, expected: &[u8], found: &[u8]) -> Option<String> {
        Some(Self::ALL.iter().find(|slip| slip.fits(expected, found))?.in_words(name))
    }

    pub(crate) fn fits(self, expected: &[u8], found: &[u8]) -> bool {
        self.bytes(expected).eq(found.iter().copied())
    }

    pub(crate) fn apply(self, value: &[u8]) -> Vec<u8> {
        self.bytes(value).collect()
    }

    fn bytes(self, value: &[u8]) -> impl Iterator<Item = u8> {
        let bytes = value.chunks(self.run).flat_map(|run| run.iter().rev());
        bytes.map(move |byte| if self.reverses_bits { byte.reverse_bits() } else { *byte })
    }

    pub(crate) fn in_words(self, name: &str) -> String {
        let order = "in reverse order";
        match (self.run, self.reverses_bits) {
            (1, _) => format!("each byte of {name} has its bits {order}"),
            (Self::WHOLE, true) => format!("all the bits of {name} are {order}"),
            (Self::WHOLE, false) => {
                format!("the bytes of {name} are {order}, as in a big-endian number")
            }
            (run, true) => format!("each {}-bit word of {name} has its bits {order}", 8 * run),
            (run, false) => {
                format!("each {}-bit word of {name} is big-endian, the other endianness", 8 * run)
            }
        }
    }
}

/// The index of the first item that differs, or that only one side has.
pub(crate) fn first_difference<T: PartialEq>(a: &[T], b: &[T]) -> Option<usize> {
    (a != b).then(|| a.iter().zip(b).take_while(|(a, b)| a == b).count())
}

/// Two lines with both values around their first difference, which is in brackets. There are none if
/// the values are equal.
pub(crate) fn around(name: &str, expected: &[u8], found: &[u8]) -> Vec<String> {
    let Some(at) = first_difference(expected, found) else { return Vec::new() };
    let line = |(which, value): (&str, &[u8])| {
        let digits = |from: usize, to: usize| faster_hex::hex_string(&value[from.min(to)..to]);
        let (start, next) = (at.saturating_sub(MARGIN), value.len().min(at + 1));
        let end = value.len().min(next + MARGIN);
        let dots = |is_cut| if is_cut { "…" } else { "" };
        format!(
            "{name} at byte {at}, {which} {}{}[{}]{}{}",
            dots(start > 0),
            digits(start, at),
            digits(at, next),
            digits(next, end),
            dots(end < value.len()),
        )
    };
    [("expected", expected), ("found   ", found)].map(line).into()
}

/// The slip that explains a difference, if any does, and then [`around`].
pub(crate) fn slip_and_around(name: &str, expected: &[u8], found: &[u8]) -> Vec<String> {
    Slip::find(name, expected, found).into_iter().chain(around(name, expected, found)).collect()
}
