//! Wilcoxon's signed-rank test, two-sided, with the defaults of `scipy.stats.wilcoxon` since 1.15:
//! zeros are dropped, equal sizes share a rank, and there is no continuity correction.

use std::f64::consts::PI;

/// Up to this many differences, with no zeros or equal sizes among them, the p-value is exact.
const MOST_EXACT: usize = 50;
/// Up to this many it is exact in any case. Otherwise it is the normal approximation's.
const MOST_EXACT_WITH_TIES: usize = 13;

pub struct SignedRank {
    /// The lesser of the sums of the positive and of the negative differences' ranks.
    pub statistic: f64,
    pub p_value: f64,
}

impl SignedRank {
    /// `None` if no difference is other than 0.
    pub fn of(differences: &[f64]) -> Option<Self> {
        let mut sorted: Vec<f64> = differences
            .iter()
            .copied()
            .filter(|&it| it != 0.0)
            .collect();
        sorted.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
        // Ranks are doubled, so that shared ones are whole too.
        let (mut ranks, mut positive) = (Vec::new(), 0);
        let mut has_ties = sorted.len() < differences.len();
        for equal in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
            let rank = 2 * ranks.len() + equal.len() + 1;
            positive += rank * equal.iter().filter(|&&it| it > 0.0).count();
            ranks.extend(equal.iter().map(|_| rank));
            has_ties |= equal.len() > 1;
        }
        let total: usize = ranks.iter().sum();
        let lesser = positive.min(total - positive);
        let most_exact = if has_ties {
            MOST_EXACT_WITH_TIES
        } else {
            MOST_EXACT
        };
        let p_value = if differences.len() <= most_exact {
            2.0 * chance_of_at_most(lesser, &ranks)
        } else {
            let variance = ranks.iter().map(|&it| (it as f64).powi(2)).sum::<f64>() / 4.0;
            erfc((total as f64 / 2.0 - lesser as f64) / (2.0 * variance).sqrt())
        };
        (total > 0).then_some(Self {
            statistic: lesser as f64 / 2.0,
            p_value: p_value.min(1.0),
        })
    }
}

/// The chance that the ranks that each win a toss add up to no more than `sum`.
fn chance_of_at_most(sum: usize, ranks: &[usize]) -> f64 {
    let mut chances = vec![0.0; sum + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for total in (0..=sum).rev() {
            let with_rank = total.checked_sub(rank).map_or(0.0, |rest| chances[rest]);
            chances[total] = (chances[total] + with_rank) / 2.0;
        }
    }
    chances.iter().sum()
}

/// The complementary error function for `x` ≥ 0, to about twelve digits far into the tail: by a
/// power series near 0, and by Laplace's continued fraction beyond.
fn erfc(x: f64) -> f64 {
    let density = (-x * x).exp() / PI.sqrt();
    let steps = (1..=100).rev().map(f64::from);
    if x < 2.0 {
        1.0 - 2.0
            * density
            * x
            * steps.fold(1.0, |sum, n| 1.0 + sum * 2.0 * x * x / (2.0 * n + 1.0))
    } else {
        density / steps.fold(x, |tail, n| x + n / 2.0 / tail)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_method_agrees_with_scipy() {
        // From scipy 1.17.1. The difference i is (37 i² + 11 i) mod `modulus`, less `shift`, for i from 1 to `count`.
        for (count, modulus, shift, statistic, p_value) in [
            (1, 101, 3.0, 0.0, 1.0),
            (9, 1009, 300.25, 14.0, 0.359375),
            (13, 7, 2.0, 6.0, 0.0390625),
            (14, 7, 2.0, 10.0, 0.07051342305808123),
            (50, 10007, 4000.25, 509.0, 0.21866240175859453),
            (51, 10007, 4000.25, 517.0, 0.17114743842067615),
            (200, 101, 50.0, 9322.0, 0.677174799454721),
            (3000, 101, 30.0, 734469.0, 4.177302198899325e-211),
        ] {
            let difference = |i: u32| f64::from((37 * i * i + 11 * i) % modulus) - shift;
            let test = SignedRank::of(&(1..=count).map(difference).collect::<Vec<_>>()).unwrap();
            assert_eq!(test.statistic, statistic, "{count}");
            assert!(
                (test.p_value / p_value - 1.0).abs() < 1e-10,
                "{count}: {}",
                test.p_value
            );
        }
    }

    #[test]
    fn nothing_but_ties_gives_no_test() {
        assert!(SignedRank::of(&[]).is_none() && SignedRank::of(&[0.0; 60]).is_none());
    }
}
