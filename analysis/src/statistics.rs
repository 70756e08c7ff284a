//! Means, quantiles and confidence intervals.

/// Values in ascending order; never empty.
#[derive(Debug)]
pub struct Sample {
    sorted: Vec<f64>,
    mean: f64,
}

impl Sample {
    pub fn new(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted: Vec<f64> = values.into_iter().collect();
        sorted.sort_unstable_by(f64::total_cmp);
        // Summing in sorted order makes the mean independent of the order in which results came.
        let mean = sorted.iter().sum::<f64>() / sorted.len() as f64;
        (!sorted.is_empty()).then_some(Self { sorted, mean })
    }

    pub fn count(&self) -> usize {
        self.sorted.len()
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn min(&self) -> f64 {
        self.sorted[0]
    }

    pub fn max(&self) -> f64 {
        self.sorted[self.count() - 1]
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// Interpolates between neighbours, as NumPy and R do by default.
    pub fn quantile(&self, fraction: f64) -> f64 {
        let rank = fraction * (self.count() - 1) as f64;
        let (below, above) = (
            self.sorted[rank.floor() as usize],
            self.sorted[rank.ceil() as usize],
        );
        below + (above - below) * rank.fract()
    }

    /// Half the width of the mean's 95% confidence interval, by Student's t; none for one value.
    pub fn margin(&self) -> Option<f64> {
        let freedom = self.count() - 1;
        let squares: f64 = self
            .sorted
            .iter()
            .map(|value| (value - self.mean).powi(2))
            .sum();
        (freedom > 0)
            .then(|| student_t(freedom) * (squares / (freedom as f64 * self.count() as f64)).sqrt())
    }

    pub fn into_sorted(self) -> Vec<f64> {
        self.sorted
    }
}

/// The 97.5% quantile of Student's t, to about five digits.
fn student_t(freedom: usize) -> f64 {
    const FEW: [f64; 7] = [
        12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582, 2.446_912, 2.364_624,
    ];
    // The Cornish–Fisher expansion round the normal quantile, in powers of 1 / freedom.
    const SERIES: [f64; 5] = [1.959_964, 2.372_271, 2.822_499, 2.555_850, 1.589_534];
    let series = || {
        SERIES
            .iter()
            .rev()
            .fold(0.0, |sum, term| sum / freedom as f64 + term)
    };
    FEW.get(freedom - 1).copied().unwrap_or_else(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_t_matches_the_printed_tables() {
        for (freedom, expected) in [
            (1, 12.7062),
            (7, 2.3646),
            (8, 2.3060),
            (9, 2.2622),
            (30, 2.0423),
            (1000, 1.9623),
        ] {
            assert!((student_t(freedom) - expected).abs() < 1e-4, "{freedom}");
        }
    }

    #[test]
    fn a_sample_gives_the_textbook_figures() {
        let sample = Sample::new([4.0, 1.0, 3.0, 2.0]).unwrap();
        assert_eq!((sample.min(), sample.max(), sample.mean()), (1.0, 4.0, 2.5));
        assert_eq!((sample.quantile(0.25), sample.median()), (1.75, 2.5));
        assert!((sample.margin().unwrap() - 2.054_260).abs() < 1e-6);
    }

    #[test]
    fn one_value_has_no_interval_and_none_is_no_sample() {
        assert_eq!(Sample::new([1.0]).unwrap().margin(), None);
        assert!(Sample::new([]).is_none());
    }
}
