//! The validated inputs of one run.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use mpscl_model::Limits;
use mpscl_proto::limits::{MAX_ALGORITHMS, MAX_NAME_BYTES, MAX_POINTS, MAX_SENSORS, MAX_TASKS};
use mpscl_solver::Algorithm;

use super::names::Names;
use super::part::Part;
use super::sweep::{Sweep, SweepFile};
use crate::asking::curve;
use crate::error::ReadError;
use crate::file::{InputFile, Kind};
use crate::item::{Item, Series};
use crate::notes::{Note, Notes};
use crate::options::{ReadOptions, SolveOptions};
use crate::setting::Naming;
use crate::text::{count, counted, quoted};

/// Named instances, all of them valid. A clone is cheap.
///
/// Sweeps are generated and JSON Lines files are read again on demand, so their size costs no memory.
#[derive(Clone)]
pub struct Inputs {
    parts: Vec<Part>,
    names: Arc<Names>,
    census: Census,
    default_name: String,
    naming: Naming,
    as_curves: bool,
    notes: Arc<[Note]>,
}

/// How many instances there are, and how large the largest.
#[derive(Clone, Copy, Default)]
struct Census {
    instances: u64,
    points: usize,
    sensors: usize,
    name_bytes: usize,
}

impl Census {
    fn add(&mut self, instances: u64, (points, sensors): (usize, usize), name: &str) {
        self.instances = self.instances.saturating_add(instances);
        self.points = self.points.max(points);
        self.sensors = self.sensors.max(sensors);
        self.name_bytes = self.name_bytes.max(name.len());
    }
}

impl Inputs {
    /// Reads and validates every file. The path `-` is standard input.
    pub fn open(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Self, ReadError> {
        let notes = Notes::default();
        let files = paths.iter().map(|path| InputFile::open(path.as_ref()));
        let read = files
            .collect::<Result<_>>()
            .and_then(|files| Self::read(files, options, &notes));
        Self::noted(read, notes)
    }

    /// Takes instances that are in memory, under a name for the whole.
    pub fn from_items(name: &str, items: Vec<Item>) -> Result<Self, ReadError> {
        Self::from_items_with(name, items, &ReadOptions::default())
    }

    /// Like [`Inputs::from_items`], with the question and the naming of `options`.
    pub fn from_items_with(
        name: &str,
        items: Vec<Item>,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let notes = Notes::default();
        let surveyed = refuse_idle_settings(&[], options)
            .and_then(|()| Part::asked(items, options))
            .and_then(|part| Self::survey(vec![part], name.to_owned(), options, &notes));
        Self::noted(surveyed, notes)
    }

    /// What was read, guessed and left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// How many instances there are: at least one. Each point of a curve counts.
    pub fn count(&self) -> u64 {
        self.census.instances
    }

    /// A name for the whole: the first sweep's, or else the first file's.
    pub fn name(&self) -> String {
        let named = self.sweeps().find_map(|sweep| sweep.name.clone());
        named.unwrap_or_else(|| self.default_name.clone())
    }

    /// The sweep files as they were typed.
    pub fn sweep_files(&self) -> Vec<SweepFile> {
        self.sweeps().map(|sweep| sweep.file.clone()).collect()
    }

    /// The instances in the order given. An error means that a file changed since it was opened.
    pub fn items(&self) -> impl Iterator<Item = Result<Item, ReadError>> + Send + use<> {
        let (names, as_curves) = (Arc::clone(&self.names), self.as_curves);
        self.walk().zip(0..).flat_map(move |(series, place)| {
            let names = Arc::clone(&names);
            let error = series.as_ref().err().cloned();
            let items = series.into_iter().flat_map(Series::into_items);
            items
                .flat_map(move |item| questions(names.make_unique(item, place), as_curves))
                .map(Ok)
                .chain(error.map(Err))
        })
    }

    /// Like [`Inputs::items`], with all the repeats of a sweep's cell as one entry.
    pub fn series(&self) -> impl Iterator<Item = Result<Series, ReadError>> + Send + use<> {
        let (names, as_curves) = (Arc::clone(&self.names), self.as_curves);
        self.walk().zip(0..).flat_map(move |(series, place)| {
            let error = series.as_ref().err().cloned();
            let asked = series.map(|Series { first, count }| {
                questions(names.make_unique(first, place), as_curves)
                    .map(move |first| Ok(Series { first, count }))
            });
            asked.into_iter().flatten().chain(error.map(Err))
        })
    }

    /// The algorithms, each once, and the limits: from `options`, else the sweep files, else the defaults.
    pub fn resolve(&self, options: &SolveOptions) -> Result<(Vec<Algorithm>, Limits), ReadError> {
        let given = Some(options.algorithms.clone()).filter(|list| !list.is_empty());
        let listed = self.choose(given, "algorithm", |sweep| sweep.algorithms.clone())?;
        let mut algorithms = Vec::new();
        for algorithm in listed.unwrap_or_else(|| vec![Algorithm::default()]) {
            if !algorithms.contains(&algorithm) {
                algorithms.push(algorithm);
            }
        }
        self.check_tasks(algorithms.len()).map_err(ReadError::new)?;
        let time = self.choose(options.time_limit, "time_limit", |sweep| sweep.time_limit)?;
        let memory = self.choose(options.memory_limit, "memory_limit", |sweep| {
            sweep.memory_limit
        })?;
        let defaults = Limits::default();
        let limits = Limits {
            time: time.unwrap_or(defaults.time),
            memory_bytes: memory.unwrap_or(defaults.memory_bytes),
        };
        Ok((algorithms, limits))
    }

    /// Refuses, at once, what no coordinator would take as a batch with this many algorithms.
    pub fn check_batch(&self, algorithms: usize) -> Result<(), ReadError> {
        self.check_tasks(algorithms).map_err(ReadError::new)?;
        let Census {
            points,
            sensors,
            name_bytes,
            ..
        } = self.census;
        for (subject, noun, found, most) in [
            ("the run", "algorithm", algorithms, MAX_ALGORITHMS),
            ("an instance", "point", points, MAX_POINTS),
            ("an instance", "sensor", sensors, MAX_SENSORS),
            ("an instance's name", "byte", name_bytes, MAX_NAME_BYTES),
        ] {
            if found > most {
                return Err(ReadError::new(format!(
                    "{subject} has {}, and is too large for a batch, which takes {}",
                    counted(found, noun),
                    count(most as u64)
                )));
            }
        }
        Ok(())
    }

    fn check_tasks(&self, algorithms: usize) -> Result<()> {
        ensure!(
            self.count().saturating_mul(algorithms as u64) <= MAX_TASKS,
            "{} has {} instances for {}, but a run takes at most {} tasks; lower {}, or split it",
            quoted(&self.name()),
            count(self.count()),
            counted(algorithms, "algorithm"),
            count(MAX_TASKS),
            self.naming.of("repeats")
        );
        Ok(())
    }

    /// The value given, or else the one that the sweep files agree on.
    fn choose<T: PartialEq>(
        &self,
        given: Option<T>,
        keyword: &'static str,
        of_sweep: impl Fn(&Sweep) -> Option<T>,
    ) -> Result<Option<T>, ReadError> {
        if given.is_some() {
            return Ok(given);
        }
        let mut values = self.sweeps().filter_map(of_sweep);
        let first = values.next();
        if values.any(|value| Some(&value) != first.as_ref()) {
            return Err(ReadError::new(format!(
                "the sweep files disagree; choose with {}, or run them one by one",
                self.naming.of(keyword)
            )));
        }
        Ok(first)
    }

    fn read(files: Vec<InputFile>, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        refuse_idle_settings(&files, options)?;
        let first_stem = files.first().map(InputFile::stem).unwrap_or_default();
        let parts = files.into_iter().map(|file| {
            let label = file.label.clone();
            Part::read(file, options, notes).context(label)
        });
        Self::survey(parts.collect::<Result<_>>()?, first_stem, options, notes)
    }

    /// Validates what is read lazily, counts it all, and finds the names that stand twice.
    fn survey(
        parts: Vec<Part>,
        default_name: String,
        options: &ReadOptions,
        notes: &Notes,
    ) -> Result<Self> {
        let as_curves = options.asking.curve;
        let (mut census, mut names) = (Census::default(), Names::default());
        if let [Part::Sweep(sweep)] = parts.as_slice() {
            // Its names are unique as they are, and it may have too many cells to walk twice.
            census.add(sweep.count, sweep.largest, "");
        } else {
            let mut named_instances = 0u64;
            for (series, place) in parts.iter().cloned().flat_map(Part::series).zip(0..) {
                let series = series?;
                let Series { first, count } = &series;
                let (_, sensors) = first.size();
                let named = first.sensor_names().len();
                ensure!(
                    named == 0 || named == sensors,
                    "{} has {}, but {}",
                    quoted(&first.name),
                    counted(sensors, "sensor"),
                    counted(named, "sensor name")
                );
                let questions = if as_curves { curve(sensors).len() } else { 1 };
                let instances = u64::from(*count).saturating_mul(questions as u64);
                census.add(instances, first.size(), &first.name);
                named_instances = named_instances.saturating_add((*count).into());
                names.add(series, place);
            }
            names.finish(named_instances, notes);
        }
        ensure!(census.instances > 0, "there is no instance");
        Ok(Self {
            parts,
            names: Arc::new(names),
            census,
            default_name,
            naming: options.naming,
            as_curves,
            notes: Arc::default(),
        })
    }

    fn noted(read: Result<Self>, notes: Notes) -> Result<Self, ReadError> {
        match read {
            Ok(inputs) => Ok(Self {
                notes: notes.into_vec().into(),
                ..inputs
            }),
            Err(error) => Err(ReadError::new(error).after(notes.into_vec())),
        }
    }

    fn walk(&self) -> impl Iterator<Item = Result<Series, ReadError>> + Send + use<> {
        let series = self.parts.clone().into_iter().flat_map(Part::series);
        series.map(|series| series.map_err(ReadError::new))
    }

    fn sweeps(&self) -> impl Iterator<Item = &Sweep> {
        self.parts.iter().filter_map(|part| match part {
            Part::Sweep(sweep) => Some(&**sweep),
            _ => None,
        })
    }
}

/// The item itself, or each point of its curve.
fn questions(item: Item, as_curve: bool) -> Box<dyn Iterator<Item = Item> + Send> {
    match as_curve {
        true => Box::new(curve(item.size().1).map(move |point| item.clone().asking(point))),
        false => Box::new(std::iter::once(item)),
    }
}

/// A setting that applies to none of the inputs is a mistake, which must not pass in silence.
fn refuse_idle_settings(files: &[InputFile], options: &ReadOptions) -> Result<()> {
    let holds = |test: fn(Kind) -> bool| files.iter().any(|file| test(file.kind));
    for (given, applies, target) in [
        (
            options.table.given(),
            holds(|kind| matches!(kind, Kind::Table(_))),
            "table",
        ),
        (
            options.given_for_sweeps(),
            holds(|kind| kind == Kind::Sweep),
            "sweep file",
        ),
    ] {
        if let Some(keyword) = given {
            let setting = options.naming.of(keyword);
            ensure!(
                applies,
                "{setting} applies to a {target}, and no input is one"
            );
        }
    }
    Ok(())
}
