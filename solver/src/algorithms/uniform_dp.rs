//! The optimum when all speeds are equal, in O(N·M) time and bytes. The paper's §4.1.
//!
//! If the sensors, laid end to end, miss a point, it is `class-dp` with a single class.

use std::sync::Arc;

use mpscl_model::{Problem, Status};

use super::class_dp;
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::full_cover::full_cover;
use crate::line::Line;
use crate::method::{Built, Method, Options};

struct UniformDp;

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(UniformDp))
}

impl Method for UniformDp {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        if let Some(pair) = problem
            .instance()
            .velocities()
            .windows(2)
            .find(|pair| pair[0] != pair[1])
        {
            let message = format!(
                "`uniform-dp` needs equal speeds, but there are {} and {}; use `exact` or `class-dp`",
                pair[0], pair[1]
            );
            return Err(Stop {
                status: Status::Unsupported,
                message,
            });
        }
        let line = Line::new(problem);
        let windows = match full_cover(&line, budget)? {
            Some(windows) => windows,
            None => class_dp::best_windows(&line, &line.classes, budget)?,
        };
        Ok(Finding::optimal(line.plan(windows)))
    }

    fn guaranteed_share(&self) -> Option<f64> {
        Some(1.0)
    }
}
