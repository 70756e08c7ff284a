//! One instance, and the check of a plan for it.

use mpscl_formats::text::quoted;
use mpscl_formats::{Asking, InstanceWriter, PlanLine};
use mpscl_model::{Minimised, Problem, Question};
use mpscl_solver::{Cell, Recipe};
use pyo3::prelude::*;

use crate::errors::{failed, invalid};
use crate::settings::{self, Settings};

/// What an instance is called that was given no name.
pub const NAMELESS: &str = "instance";

/// A named instance with its rules and tags.
#[pyclass(frozen, module = "mpscl._native")]
pub struct Item {
    pub item: mpscl_formats::Item,
    /// Kept, so that a recipe is generated once.
    problem: Problem,
    /// If not, the problem's period is a stand-in, and only the shortest period may be asked for.
    #[pyo3(get)]
    has_period: bool,
}

impl From<mpscl_formats::Item> for Item {
    fn from(item: mpscl_formats::Item) -> Self {
        Self {
            has_period: item.question().minimised() != Some(Minimised::Period),
            problem: item.problem(),
            item,
        }
    }
}

impl Item {
    /// Its problem, with what is asked in place of its own question.
    pub fn asked(&self, asking: &Asking) -> PyResult<Problem> {
        self.with_question(asking.question_for(&self.item).map_err(invalid)?)
    }

    pub fn with_question(&self, question: Question) -> PyResult<Problem> {
        if !self.has_period && question.minimised() != Some(Minimised::Period) {
            return Err(invalid(format!(
                "{} has no `period`; give it one, or ask for the shortest with `minimise=period`",
                quoted(&self.item.name)
            )));
        }
        Ok(self.problem.clone().asking(question))
    }
}

#[pymethods]
impl Item {
    /// `rest` is a JSON object with the other keys of an instance.
    #[new]
    fn new(
        positions: Vec<f64>,
        weights: Option<Vec<f64>>,
        velocities: Vec<f64>,
        period: Option<f64>,
        rest: &str,
    ) -> PyResult<Self> {
        let instance =
            mpscl_model::Instance::new(positions, weights, velocities, period.unwrap_or(1.0));
        let item = mpscl_formats::item_with_keys(instance.map_err(invalid)?, rest, NAMELESS);
        let mut made = Self::from(item.map_err(invalid)?);
        made.has_period &= period.is_some();
        Ok(made)
    }

    #[getter]
    fn name(&self) -> &str {
        &self.item.name
    }

    #[getter]
    fn size(&self) -> (usize, usize) {
        let instance = self.problem.instance();
        (instance.positions().len(), instance.velocities().len())
    }

    fn to_json(&self) -> PyResult<String> {
        let mut writer = InstanceWriter::lines(Vec::new());
        writer.write(&self.item)?;
        String::from_utf8(writer.finish()?).map_err(failed)
    }
}

/// The instance of one cell of a grid.
#[pyfunction]
pub fn generate(py: Python, grid: Vec<(String, String)>, seed: u64, repeat: u32) -> PyResult<Item> {
    let grid: Vec<_> = grid.iter().map(|(key, value)| (&**key, &**value)).collect();
    let cell = Cell::new(&grid).map_err(invalid)?;
    let cell = cell.ok_or_else(|| invalid("`v_min` is above `v_max`"))?;
    Ok(py.detach(|| mpscl_formats::Item::from(Recipe { cell, seed, repeat }).into()))
}

/// The weight that a plan covers, whether it covers each point, and its value. `plan` is a line as `import` reads it.
#[pyfunction]
pub fn check(
    item: &Item,
    plan: &str,
    settings: Settings,
) -> PyResult<(f64, Vec<bool>, Option<f64>)> {
    let problem = item.asked(&settings::parse(&settings)?.read.asking)?;
    let line: PlanLine = plan.parse().map_err(invalid)?;
    let coverage = mpscl_model::check(&problem, &line.plan).map_err(invalid)?;
    Ok((coverage.weight, coverage.covered, coverage.value))
}
