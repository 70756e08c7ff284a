//! The value of the paper's LP relaxation (§4.3.2): an upper bound on the optimum, with no plan.

use std::sync::Arc;

use mpscl_model::Problem;

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::Line;
use crate::method::{Built, Method, Options};
use crate::relaxation::Engine;

struct Lp(Engine);

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(Lp(Engine::chosen(options)?)))
}

impl Method for Lp {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let relaxation = self.0.relax(&Line::new(problem), budget)?;
        Ok(Finding::bound(relaxation.value).cut_short(relaxation.stop))
    }

    fn uses_cbc(&self) -> bool {
        self.0 == Engine::Cbc
    }
}
