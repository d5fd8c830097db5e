//! Repeated readings of one figure.

use serde_json::Value;

/// At least one reading, in ascending order.
pub(super) struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(readings: I) -> Self {
        let mut readings = Vec::from_iter(readings);
        readings.sort_by(f64::total_cmp);
        Self(readings)
    }
}

impl Sample {
    /// The reading that has this many quarters of the readings below it: 0 is the least, and 4 the
    /// greatest.
    pub(super) fn quartile(&self, quarters: usize) -> f64 {
        self.0[(self.0.len() * quarters / 4).min(self.0.len() - 1)]
    }

    /// Of two in the middle, it is the greater.
    pub(super) fn median(&self) -> f64 {
        self.quartile(2)
    }

    /// The median, in a range that leaves out this many quarters of the readings at each end.
    pub(super) fn figure(&self, quarters: usize) -> Figure {
        let [low, median, high] = [quarters, 2, 4 - quarters].map(|i| self.quartile(i));
        Figure { low, median, high, readings: self.0.len() }
    }
}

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
    use super::Sample;

    #[test]
    fn quartiles_are_readings() {
        let quartiles = |readings: &[f64]| {
            [0, 1, 2, 3, 4].map(|i| Sample::from_iter(readings.to_vec()).quartile(i))
        };
        assert_eq!(quartiles(&[5.0, 1.0, 90.0, 2.0, 3.0]), [1.0, 2.0, 3.0, 5.0, 90.0]);
        assert_eq!(quartiles(&[7.0]), [7.0; 5]);
    }
}
