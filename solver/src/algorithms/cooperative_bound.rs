//! A weight that no schedule exceeds, even one whose sensors cooperate.
//!
//! In one period a sensor travels at most `v·T`, twice its range, and every point that counts is
//! visited in that period. So the LP value with doubled ranges bounds them all. It costs one LP.

use std::sync::Arc;

use mpscl_model::Problem;

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::Line;
use crate::method::{Built, Method, Options};
use crate::relaxation::Engine;

struct CooperativeBound;

pub(super) fn build(_: &mut Options) -> Built {
    Ok(Arc::new(CooperativeBound))
}

impl Method for CooperativeBound {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let mut line = Line::new(problem);
        line.classes
            .iter_mut()
            .for_each(|class| class.range = class.range.doubled());
        let relaxation = Engine::Columns.relax(&line, budget)?;
        Ok(Finding::bound(relaxation.value).cut_short(relaxation.stop))
    }

    fn bounds_cooperation(&self) -> bool {
        true
    }
}
