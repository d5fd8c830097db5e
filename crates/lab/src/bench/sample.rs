//! Repeated readings of one figure.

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
