//! The question that a run puts to its instances.

use anyhow::{Result, bail, ensure};
use mpscl_model::{Minimised, Question};

use crate::error::ReadError;
use crate::item::Item;
use crate::setting::Naming;

/// What to ask of every instance. Each part that is set takes the place of what a file says.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Asking {
    /// What to make as small as possible.
    pub minimise: Option<Minimised>,
    /// The share of the weight to cover meanwhile, from 0 to 1. The default is all of it.
    pub cover: Option<f64>,
    /// Makes an [`Item`] for each number of sensors from 1 to all, under the instance's name.
    pub curve: bool,
}

impl Asking {
    /// Whether an input that asks nothing itself must give a period.
    pub fn needs_period(&self) -> bool {
        self.minimise != Some(Minimised::Period)
    }

    /// The question that `item` is to answer.
    #[doc(hidden)]
    pub fn question_for(&self, item: &Item) -> Result<Question, ReadError> {
        let question = self.question(item.question(), Naming::default());
        question.map_err(ReadError::new)
    }

    /// The question for an instance whose file asks `own`. A curve's points are made from the answer.
    pub(crate) fn question(&self, own: Question, naming: Naming) -> Result<Question> {
        let (minimise, cover) = (naming.of("minimise"), naming.of("cover"));
        if self.curve {
            ensure!(
                self.minimise.is_none() && self.cover.is_none(),
                "{} asks for the most weight, so it takes no {minimise} or {cover}",
                naming.of("curve")
            );
            return Ok(Question::default());
        }
        match self.minimise.or(own.minimised()) {
            Some(what) => {
                let cover = self.cover.or(own.cover()).unwrap_or(1.0);
                Ok(Question::minimise(what, cover)?)
            }
            None if self.cover.is_some() => bail!(
                "{cover} needs {} or {}",
                minimise.set_to("sensors"),
                minimise.set_to("period")
            ),
            None => Ok(own),
        }
    }
}

/// The questions of a curve. With no sensor it still has a point, so that no instance goes unanswered.
pub fn curve(sensors: usize) -> impl ExactSizeIterator<Item = Question> + Send {
    (1..sensors.max(1) + 1).map(Question::with_at_most)
}
