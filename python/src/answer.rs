//! One answer, as a result line, as text and as a picture.

use mpscl_analysis::{CurveView, PlanView};
use mpscl_formats::Record;
use mpscl_model::Problem;
use mpscl_proto::wire;
use prost::Message;
use pyo3::prelude::*;

use crate::errors::{failed, invalid};
use crate::instance::Item;

/// What one algorithm made of one problem.
#[pyclass(frozen, module = "mpscl._native")]
pub struct Answer {
    #[pyo3(get)]
    pub item: Py<Item>,
    pub problem: Problem,
    pub algorithm: String,
    pub answer: mpscl_model::Answer,
}

impl Answer {
    /// Takes the algorithm, the question and the outcome of a stored result.
    pub fn of(item: Py<Item>, result: wire::TaskResult) -> PyResult<Self> {
        let question = wire::Question::read(result.question).map_err(invalid)?;
        Ok(Self {
            problem: item.get().item.problem().asking(question),
            item,
            algorithm: result.algorithm,
            answer: result
                .outcome
                .unwrap_or_default()
                .try_into()
                .map_err(invalid)?,
        })
    }

    fn view(&self) -> PlanView<'_> {
        let item = &self.item.get().item;
        PlanView::new(&item.name, &self.problem, &self.algorithm, &self.answer)
            .sensor_names(item.sensor_names())
            .table(item.table())
    }
}

#[pymethods]
impl Answer {
    fn to_json(&self) -> PyResult<String> {
        let mut record = Record::of_item(&self.item.get().item, &self.algorithm, &self.answer);
        record.question = self.problem.question();
        serde_json::to_string(&record).map_err(failed)
    }

    fn text(&self) -> PyResult<String> {
        self.view().text().map_err(failed)
    }

    fn svg(&self) -> PyResult<String> {
        self.view().svg().map_err(failed)
    }

    /// What `restore_answer` takes beside the item.
    fn dump(&self) -> Vec<u8> {
        let result = wire::TaskResult {
            algorithm: self.algorithm.clone(),
            question: wire::Question::of(self.problem.question()),
            outcome: Some(self.answer.clone().into()),
            ..Default::default()
        };
        result.encode_to_vec()
    }
}

/// The answer that was dumped.
#[pyfunction]
pub fn restore_answer(item: Py<Item>, dump: &[u8]) -> PyResult<Answer> {
    Answer::of(item, wire::TaskResult::decode(dump).map_err(invalid)?)
}

/// The text and the SVG of the answers for 1, 2, 3 and more sensors.
#[pyfunction]
pub fn curve(points: Vec<Py<Answer>>) -> PyResult<(String, String)> {
    let first = points
        .first()
        .ok_or_else(|| invalid("the curve has no point"))?
        .get();
    let answers: Vec<_> = points
        .iter()
        .map(|point| point.get().answer.clone())
        .collect();
    let total = first.problem.instance().total_weight();
    let view = CurveView::new(
        &first.item.get().item.name,
        total,
        &first.algorithm,
        &answers,
    );
    Ok((view.text(), view.picture().svg()))
}
