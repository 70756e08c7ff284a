//! A session as blocking calls, which leave the interpreter free and stop at Ctrl-C.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};

use mpscl_analysis::{DatasetBuilder, optimum_and_share};
use mpscl_formats::Record;
use mpscl_model::Status;
use mpscl_proto::wire::{self, BatchState};
use mpscl_session::{
    Detail, Error, LocalWorkers, Location, Notice, Options, Program, Run, Submission, Which,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use tokio::runtime::Runtime;

use crate::answer::Answer;
use crate::certificates::counts;
use crate::dataset::Dataset;
use crate::errors::{failed, invalid, of_session, warn};
use crate::frame::Frame;
use crate::inputs::Inputs;
use crate::instance::Item;
use crate::solve::{SIGNAL_INTERVAL, solver_command};

/// Runs futures for Python, and hands it their notices as warnings.
struct Driver {
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
    notices: Arc<Mutex<Vec<Notice>>>,
}

impl Driver {
    fn runtime(&self) -> &Runtime {
        self.runtime
            .as_ref()
            .expect("the runtime lasts as long as the driver")
    }

    fn wait<T: Send>(
        &self,
        py: Python,
        call: impl Future<Output = Result<T, Error>> + Send,
    ) -> PyResult<T> {
        let mut call = pin!(call);
        loop {
            let slice = async { tokio::time::timeout(SIGNAL_INTERVAL, &mut call).await };
            let ended = py.detach(|| self.runtime().block_on(slice));
            let notices =
                std::mem::take(&mut *self.notices.lock().unwrap_or_else(PoisonError::into_inner));
            notices.iter().try_for_each(|notice| warn(py, notice))?;
            py.check_signals()?;
            if let Ok(ended) = ended {
                return ended.map_err(of_session);
            }
        }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // A plain drop would wait for a thread that waits for a frozen store.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// A connection to a coordinator, or one in this process.
#[pyclass(module = "mpscl._native")]
pub struct Session {
    open: Option<(mpscl_session::Session, Driver)>,
}

/// A batch as it was when it was last looked at.
#[pyclass(frozen, module = "mpscl._native")]
pub struct Batch(wire::Batch);

/// A command line, a command's words, or nothing for a program that only remote workers have.
#[derive(FromPyObject)]
enum Command {
    Line(String),
    Words(Vec<OsString>),
}

type Commands = Vec<(String, Option<Command>)>;

fn programs(commands: Commands) -> PyResult<Vec<Program>> {
    let program = |(name, command): (String, _)| match command {
        None => Program::named(&name),
        Some(Command::Line(line)) => Program::from_command_line(&name, &line),
        Some(Command::Words(words)) => Program::new(&name, words),
    };
    commands
        .into_iter()
        .map(program)
        .collect::<Result<_, _>>()
        .map_err(invalid)
}

impl Session {
    fn parts(&self) -> PyResult<&(mpscl_session::Session, Driver)> {
        self.open
            .as_ref()
            .ok_or_else(|| invalid("the client is closed"))
    }

    fn each_result(
        &self,
        py: Python,
        batch: &Batch,
        detail: Detail,
        mut take: impl FnMut(wire::TaskResult) -> PyResult<()>,
    ) -> PyResult<()> {
        let (session, driver) = self.parts()?;
        let progress = batch.0.progress.clone().unwrap_or_default();
        if progress.done < progress.tasks {
            let (id, done, tasks) = (batch.0.id, progress.done, progress.tasks);
            warn(
                py,
                format!("batch {id} is not finished: {done} of its {tasks} tasks have a result"),
            )?;
        }
        let mut results = session.results(&batch.0, detail);
        while let Some(page) = driver.wait(py, results.next())? {
            page.results.into_iter().try_for_each(&mut take)?;
        }
        Ok(())
    }
}

fn follow_to_end(driver: &Driver, run: &mut Run, on_update: &Bound<PyAny>) -> PyResult<()> {
    while let Some(update) = driver.wait(on_update.py(), run.next())? {
        on_update.call1((
            update.progress.done,
            update.wait.map(|wait| wait.to_string()),
        ))?;
    }
    Ok(())
}

#[pymethods]
impl Session {
    #[new]
    fn new(py: Python, store: String, access_file: Option<PathBuf>) -> PyResult<Self> {
        let driver = Driver {
            runtime: Some(Runtime::new()?),
            notices: Arc::default(),
        };
        let notices = Arc::clone(&driver.notices);
        let hear = move |notice| {
            notices
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(notice)
        };
        let options = Options::default().create(true).on_notice(hear);
        let location = access_file.map_or(Location::Store(store), Location::AccessFile);
        let session = driver.wait(py, mpscl_session::Session::open(&location, options))?;
        Ok(Self {
            open: Some((session, driver)),
        })
    }

    fn close(&mut self, py: Python) {
        if let Some((session, driver)) = self.open.take() {
            py.detach(|| driver.runtime().block_on(session.close()));
        }
    }

    fn submit(
        &self,
        py: Python,
        inputs: &Inputs,
        name: Option<&str>,
        algorithms: Vec<String>,
        commands: Commands,
        reuse: bool,
    ) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        let (all, programs) = (inputs.inputs.clone(), programs(commands)?);
        let submission =
            Submission::with_programs(name, all, &inputs.options, &algorithms, &programs);
        let submission = submission.map_err(of_session)?.reuse(reuse);
        driver.wait(py, session.submit(&submission)).map(Batch)
    }

    fn batch(&self, py: Python, batch: &str) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        driver.wait(py, session.batch(batch)).map(Batch)
    }

    fn batches(&self, py: Python) -> PyResult<Vec<Batch>> {
        let (session, driver) = self.parts()?;
        Ok(driver
            .wait(py, session.batches())?
            .into_iter()
            .map(Batch)
            .collect())
    }

    fn refresh(&self, py: Python, batch: &Batch) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        driver.wait(py, session.refresh(&batch.0)).map(Batch)
    }

    fn cancel(&self, py: Python, batch: &Batch) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        driver.wait(py, session.cancel(&batch.0)).map(Batch)
    }

    fn resume(&self, py: Python, batch: &Batch) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        driver.wait(py, session.resume(&batch.0)).map(Batch)
    }

    fn delete(&self, py: Python, batch: &Batch) -> PyResult<Batch> {
        let (session, driver) = self.parts()?;
        driver.wait(py, session.delete(&batch.0)).map(Batch)
    }

    fn archive(
        &self,
        py: Python,
        batches: Vec<PyRef<Batch>>,
        path: PathBuf,
        certify: bool,
    ) -> PyResult<[u64; 6]> {
        let (session, driver) = self.parts()?;
        let batches: Vec<_> = batches.iter().map(|batch| batch.0.clone()).collect();
        driver
            .wait(py, session.archive(&batches, &path, certify))
            .map(counts)
    }

    fn restore(&self, py: Python, path: PathBuf) -> PyResult<Vec<Batch>> {
        let (session, driver) = self.parts()?;
        let (batches, _) = driver.wait(py, session.restore(&path))?;
        Ok(batches.into_iter().map(Batch).collect())
    }

    /// Calls `on_update` with the number of tasks done and what the batch waits for, until it ends.
    ///
    /// It solves here in so many `slots`: by default in all on a store, and in none on a cluster.
    fn follow(
        &self,
        batch: &Batch,
        slots: Option<u16>,
        commands: Commands,
        on_update: &Bound<PyAny>,
    ) -> PyResult<()> {
        let ((session, driver), py) = (self.parts()?, on_update.py());
        let mut workers = None;
        if slots.map_or(session.is_embedded(), |slots| slots > 0) {
            let all = LocalWorkers::default()
                .solver_command(solver_command(py)?)
                .programs(programs(commands)?);
            workers = Some(match slots.and_then(NonZeroU16::new) {
                Some(slots) => all.slots(slots),
                None => all,
            });
        }
        let mut run = {
            let _inside = driver.runtime().enter();
            session.follow(&batch.0, Detail::default(), workers)
        };
        let followed = follow_to_end(driver, &mut run, on_update);
        let stopped = py.detach(|| driver.runtime().block_on(run.stop()));
        followed.and(stopped.map_err(of_session))
    }

    /// A list for each field of the results.
    fn columns<'py>(
        &self,
        py: Python<'py>,
        batch: &Batch,
        placements: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let detail = Detail::default().provenance().knowledge();
        let mut frame = Frame::default();
        let detail = if placements {
            detail.placements()
        } else {
            detail
        };
        self.each_result(py, batch, detail, |result| {
            let (optimum, share) = optimum_and_share(&result).unzip();
            let mut record = Record::from_wire(result).map_err(failed)?;
            (record.optimum, record.share) = (optimum, share.flatten());
            frame.add(py, &record)
        })?;
        frame.into_dict(py)
    }

    /// The results of these algorithms, or of all.
    fn dataset(&self, py: Python, batch: &Batch, algorithms: Vec<String>) -> PyResult<Dataset> {
        let mut builder = DatasetBuilder::default();
        builder.start_batch(batch.0.clone());
        let detail = Detail::default().knowledge();
        self.each_result(py, batch, detail, |result| {
            builder.add(result).map_err(failed)
        })?;
        let mut dataset = builder.finish();
        if !algorithms.is_empty() {
            let names: Vec<_> = algorithms.iter().map(String::as_str).collect();
            dataset.keep_algorithms(&names).map_err(invalid)?;
        }
        Ok(Dataset(dataset))
    }

    /// Each algorithm's answer for the first instance of this name.
    fn answers(&self, py: Python, batch: &Batch, instance: String) -> PyResult<Vec<Answer>> {
        let (session, driver) = self.parts()?;
        let found = driver.wait(py, session.instance(&batch.0, Which::Name(instance)))?;
        let item = mpscl_formats::Item::try_from(found.instance.unwrap_or_default());
        let item = Py::new(py, Item::from(item.map_err(failed)?))?;
        let answer = |result| Answer::of(item.clone_ref(py), result);
        found.results.into_iter().map(answer).collect()
    }
}

#[pymethods]
impl Batch {
    #[getter]
    fn id(&self) -> u64 {
        self.0.id
    }

    #[getter]
    fn name(&self) -> &str {
        &self.0.name
    }

    /// The state, the tasks that are done, all tasks, and the results by status.
    #[getter]
    fn progress(&self) -> (&'static str, u64, u64, BTreeMap<&'static str, u64>) {
        let progress = self.0.progress.clone().unwrap_or_default();
        let state = match progress.state() {
            BatchState::Running => "running",
            BatchState::Finished => "finished",
            BatchState::Cancelled => "cancelled",
            BatchState::Unspecified => "unknown",
        };
        let name = |status| Status::try_from(status).map_or("unknown", Status::as_str);
        let statuses = progress
            .statuses
            .iter()
            .map(|tally| (name(tally.status()), tally.count));
        (state, progress.done, progress.tasks, statuses.collect())
    }
}
