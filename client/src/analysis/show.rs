//! `show`: a stored plan, as `solve` shows a fresh one.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use mpscl_proto::v1::{self, get_instance_request::Instance as Which};
use mpscl_solver::{Instance, Status};

use crate::exit::refuse;
use crate::input::suggest;
use crate::output::Record;
use crate::output::destination::Destination;
use crate::output::text::{count, printable};
use crate::plan::Plan;
use crate::session::{Session, SessionArgs};

const EXAMPLES: &str = "\
Examples:
  mpscl-client show last --plot plan.svg
  mpscl-client show table-2 n200-m5-v5-50-integer-r0 --algorithm greedy";

/// Show a stored plan: who patrols where
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An id, a name or `last`
    batch: String,

    /// The instance's name; not needed for a batch of one
    instance: Option<String>,

    /// Whose result to show [default: the one with the best plan]
    #[arg(long, short)]
    algorithm: Option<String>,

    /// Also draw the plan as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    session: SessionArgs,
}

pub async fn run(args: Args) -> Result<()> {
    let session = args.session.open().await?;
    let batch = session.batch(&args.batch).await?;
    let which = match args.instance {
        Some(name) => Which::Name(name),
        None if batch.instances == 1 => Which::Index(0),
        None => {
            let first = StoredInstance::read(&session, batch.id, Which::Index(0)).await?;
            let (instances, first) = (count(batch.instances), printable(&first.name));
            refuse!(
                "batch {} has {instances} instances: name one, such as `{first}`",
                batch.id
            );
        }
    };
    let stored = StoredInstance::read(&session, batch.id, which).await?;
    let Some(best) = stored.best() else {
        refuse!("`{}` has no result yet", printable(&stored.name));
    };
    let record = match &args.algorithm {
        None => best,
        Some(algorithm) => match stored.by(algorithm) {
            Some(record) => record,
            None => {
                let advice = suggest(
                    algorithm,
                    stored
                        .records
                        .iter()
                        .map(|record| record.algorithm.as_str()),
                );
                refuse!(
                    "`{}` has no result from `{algorithm}`; {advice}",
                    printable(&stored.name)
                );
            }
        },
    };
    let plan = stored.plan(record);
    if let Some(path) = &args.plot {
        Destination::save(path, &(plan.svg()? + "\n"))?;
    }
    Ok(io::stdout().write_all(plan.text()?.as_bytes())?)
}

/// Prints the best stored plan for each of a batch's instances.
pub async fn print_best_plans(session: &Session, batch: u64, out: &mut impl Write) -> Result<()> {
    for index in 0..session.batch(&batch.to_string()).await?.instances {
        let stored = StoredInstance::read(session, batch, Which::Index(index)).await?;
        if let Some(best) = stored.best() {
            let gap = if index == 0 { "" } else { "\n" };
            write!(out, "{gap}{}", stored.plan(best).text()?)?;
        }
    }
    Ok(())
}

/// An instance, and its results in one batch.
pub(super) struct StoredInstance {
    name: String,
    instance: Instance,
    sensor_names: Vec<String>,
    records: Vec<Record>,
    cooperative_bound: Option<f64>,
}

impl StoredInstance {
    pub async fn read(session: &Session, batch: u64, which: Which) -> Result<Self> {
        let request = v1::GetInstanceRequest {
            batch: batch.to_string(),
            instance: Some(which),
        };
        let response = session
            .call(async |mut client| client.get_instance(request.clone()).await)
            .await?;
        let found = response
            .instance
            .context("the coordinator sent no instance")?;
        Ok(Self {
            name: found.name,
            instance: found.source.unwrap_or_default().try_into()?,
            sensor_names: found.sensor_names,
            cooperative_bound: response
                .results
                .iter()
                .find_map(|result| result.knowledge?.cooperative_bound),
            records: response
                .results
                .into_iter()
                .map(Record::from_wire)
                .collect::<Result<_>>()?,
        })
    }

    pub fn by(&self, algorithm: &str) -> Option<&Record> {
        self.records
            .iter()
            .find(|record| record.algorithm == algorithm)
    }

    /// A proved optimum if there is one, or else the heaviest plan; the first of equals.
    pub fn best(&self) -> Option<&Record> {
        let proved = |record: &Record| record.status == Status::Optimal;
        let weight = |record: &Record| record.weight.unwrap_or(-1.0);
        let order = |a: &&Record, b: &&Record| {
            proved(b)
                .cmp(&proved(a))
                .then(weight(b).total_cmp(&weight(a)))
        };
        self.records.iter().min_by(order)
    }

    pub fn plan<'a>(&'a self, record: &'a Record) -> Plan<'a> {
        Plan {
            name: &self.name,
            instance: &self.instance,
            sensor_names: &self.sensor_names,
            algorithm: &record.algorithm,
            status: record.status,
            bound: record.bound,
            placements: &record.placements,
            message: record.message.as_deref(),
            cooperative_bound: self.cooperative_bound,
        }
    }
}
