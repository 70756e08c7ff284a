//! Solves the LP, then lets each sensor draw one start with the LP's probabilities.
//!
//! In expectation it reaches 1 − 1/e of the LP value. The paper's Algorithm 3.

use std::sync::Arc;

use mpscl_model::Problem;

use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::line::Line;
use crate::method::{Built, Method, Options};
use crate::random::Rng;
use crate::relaxation::Engine;

struct RandomRounding {
    engine: Engine,
    seed: u64,
}

pub(super) fn build(options: &mut Options) -> Built {
    Ok(Arc::new(RandomRounding {
        engine: Engine::chosen(options)?,
        seed: options.integer("seed", 0, 0)?,
    }))
}

impl Method for RandomRounding {
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
        let line = Line::new(problem);
        let relaxation = self.engine.relax(&line, budget)?;
        // The instance is part of the seed, or every instance of a sweep would get the same draws.
        let mut rng =
            Rng::new(blake3::keyed_hash(&problem.fingerprint(), &self.seed.to_le_bytes()).into());
        let drawn = relaxation
            .assignments(&line)
            .into_iter()
            .filter_map(|assignment| {
                let mut draw = rng.fraction();
                assignment.iter().find_map(|&(window, probability)| {
                    draw -= probability;
                    (draw < 0.0).then_some(window)
                })
            });
        Ok(
            Finding::feasible(line.plan(drawn.collect()), Some(relaxation.value))
                .cut_short(relaxation.stop),
        )
    }

    fn uses_cbc(&self) -> bool {
        self.engine == Engine::Cbc
    }
}
