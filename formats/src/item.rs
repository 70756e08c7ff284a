//! A named instance, as the readers yield it.

use std::sync::Arc;

use mpscl_model::{Problem, Question, Tags};
use mpscl_proto::{ConvertError, wire};
use mpscl_solver::Recipe;

use crate::table::source::TableSource;

/// An instance with its name, which no other instance of the same inputs has.
#[derive(Clone, Debug)]
pub struct Item {
    /// What results and imported plans call it.
    pub name: String,
    source: Source,
    tags: Tags,
    table: Option<Arc<TableSource>>,
}

/// An instance, or how to make it.
#[derive(Clone, Debug)]
enum Source {
    Recipe(Recipe),
    Explicit {
        problem: Problem,
        /// One for each velocity, or none.
        sensor_names: Vec<String>,
    },
}

impl Item {
    /// An instance that is spelled out.
    pub fn new(name: impl Into<String>, problem: impl Into<Problem>) -> Self {
        Self::with_sensor_names(name, problem, Vec::new())
    }

    /// Like [`Item::new`], with a name for each sensor.
    pub fn with_sensor_names(
        name: impl Into<String>,
        problem: impl Into<Problem>,
        sensor_names: Vec<String>,
    ) -> Self {
        Self {
            name: name.into(),
            source: Source::Explicit {
                problem: problem.into(),
                sensor_names,
            },
            tags: Tags::new(),
            table: None,
        }
    }

    /// The same, with these labels.
    pub fn with_tags(self, tags: Tags) -> Self {
        Self { tags, ..self }
    }

    /// The same instance under the same name, with another question.
    pub fn asking(mut self, question: Question) -> Self {
        match &mut self.source {
            Source::Recipe(recipe) => *recipe = recipe.clone().asking(question),
            Source::Explicit { problem, .. } => *problem = problem.clone().asking(question),
        }
        self
    }

    /// What is asked, known without generating it.
    pub fn question(&self) -> Question {
        match &self.source {
            Source::Recipe(recipe) => recipe.question(),
            Source::Explicit { problem, .. } => problem.question(),
        }
    }

    /// The user's names and units, if it was read from a table.
    pub fn table(&self) -> Option<&TableSource> {
        self.table.as_deref()
    }

    pub(crate) fn read_from(self, table: TableSource) -> Self {
        Self {
            table: Some(Arc::new(table)),
            ..self
        }
    }

    /// Its labels, which change no answer.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    /// How to generate the instance, if it is a sweep's.
    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.source {
            Source::Recipe(recipe) => Some(recipe),
            Source::Explicit { .. } => None,
        }
    }

    /// The instance with its rules and question, generated now if it is a recipe.
    pub fn problem(&self) -> Problem {
        match &self.source {
            Source::Recipe(recipe) => recipe.problem(),
            Source::Explicit { problem, .. } => problem.clone(),
        }
    }

    /// A name for each sensor, or none.
    pub fn sensor_names(&self) -> &[String] {
        match &self.source {
            Source::Recipe(_) => &[],
            Source::Explicit { sensor_names, .. } => sensor_names,
        }
    }

    /// How many points and sensors it has, known without generating it.
    pub(crate) fn size(&self) -> (usize, usize) {
        match &self.source {
            Source::Recipe(recipe) => (recipe.cell.points(), recipe.cell.sensors()),
            Source::Explicit { problem, .. } => {
                let instance = problem.instance();
                (instance.positions().len(), instance.velocities().len())
            }
        }
    }
}

impl From<Recipe> for Item {
    fn from(recipe: Recipe) -> Self {
        Self {
            name: recipe.name(),
            source: Source::Recipe(recipe),
            tags: Tags::new(),
            table: None,
        }
    }
}

/// An instance of a stored batch.
impl TryFrom<wire::BatchInstance> for Item {
    type Error = ConvertError;

    fn try_from(stored: wire::BatchInstance) -> Result<Self, ConvertError> {
        let problem = Problem::try_from(stored.source.unwrap_or_default())?;
        let item = Self::with_sensor_names(stored.name, problem, stored.sensor_names);
        Ok(item.with_tags(wire::tags_from_wire(stored.tags)))
    }
}

/// One instance, or all the repeats of one cell of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Series {
    /// The instance, or the first repeat.
    pub first: Item,
    /// How many instances it stands for: 1, unless `first` has a recipe.
    pub count: u32,
}

impl Series {
    pub(crate) fn single(first: Item) -> Self {
        Self { first, count: 1 }
    }

    pub(crate) fn into_items(self) -> impl Iterator<Item = Item> {
        let recipe = self.first.recipe().cloned();
        let later = (1..self.count).map_while(move |offset| {
            let mut recipe = recipe.clone()?;
            recipe.repeat += offset;
            Some(recipe.into())
        });
        std::iter::once(self.first).chain(later)
    }
}

/// As it is submitted.
impl From<&Series> for wire::Input {
    fn from(Series { first, count }: &Series) -> Self {
        match &first.source {
            Source::Recipe(recipe) => Self::series(recipe, *count),
            Source::Explicit {
                problem,
                sensor_names,
            } => Self::problem(
                first.name.clone(),
                problem,
                sensor_names.clone(),
                &first.tags,
            ),
        }
    }
}
