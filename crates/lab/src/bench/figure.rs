//! Repeated readings of one figure.

use serde_json::Value;

/// A positive figure and its range. That of a sum or a ratio is the widest that its parts allow.
#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub(super) low: f64,
    pub(super) median: f64,
    pub(super) high: f64,
    /// The fewest that any of its parts rests on.
    pub(super) readings: usize,
}

impl Figure {
    /// The median of one or more readings, in a range that leaves out this many quarters of them at
    /// each end. Of two in the middle, the median is the greater.
    pub(super) fn of(readings: impl IntoIterator<Item = f64>, quarters: usize) -> Self {
        let mut sorted = Vec::from_iter(readings);
        sorted.sort_by(f64::total_cmp);
        let quartile = |i: usize| sorted[(sorted.len() * i / 4).min(sorted.len() - 1)];
        let [low, median, high] = [quarters, 2, 4 - quarters].map(quartile);
        Self { low, median, high, readings: sorted.len() }
    }

    pub(super) fn exact(value: f64) -> Self {
        Self { low: value, median: value, high: value, readings: usize::MAX }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let (low, high) = (self.low + other.low, self.high + other.high);
        let readings = self.readings.min(other.readings);
        Self { low, median: self.median + other.median, high, readings }
    }

    pub(super) fn over(self, other: Self) -> Self {
        let (low, high) = (self.low / other.high, self.high / other.low);
        let readings = self.readings.min(other.readings);
        Self { low, median: self.median / other.median, high, readings }
    }

    /// Sets the fields `name`, `name_min` and `name_max` of a JSON object.
    pub(super) fn record(figure: Option<Self>, name: &str, object: &mut Value) {
        object[name] = figure.map(|figure| figure.median).into();
        object[format!("{name}_min")] = figure.map(|figure| figure.low).into();
        object[format!("{name}_max")] = figure.map(|figure| figure.high).into();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn quartiles_are_readings() {
        let quartiles = |readings: &[f64]| {
            let [all, half] = [0, 1].map(|i| super::Figure::of(readings.to_vec(), i));
            [all.low, half.low, half.median, half.high, all.high]
        };
        assert_eq!(quartiles(&[5.0, 1.0, 90.0, 2.0, 3.0]), [1.0, 2.0, 3.0, 5.0, 90.0]);
        assert_eq!(quartiles(&[7.0]), [7.0; 5]);
    }
}
