//! Scores outside plans with the checker, and stores the valid ones.

use super::{instances, validate};
use crate::{
    error::{Error, Result, refuse},
    store::{
        BatchId, Db, Store, batches, imports,
        inputs::{Inputs, Member},
        problems,
    },
};
use mpscl_model::{Answer, Problem};
use mpscl_proto::wire::{self, import_request::Part};
use std::{
    collections::HashMap,
    ops::ControlFlow,
    time::{Duration, Instant},
    vec,
};
use tonic::{Status, Streaming};

const MAX_REJECTIONS_LISTED: usize = 10_000;

/// The most plans in one transaction.
const STEP: usize = 1000;

/// Scoring large instances takes long, and PostgreSQL ends a transaction that stays silent.
const LONGEST_READ: Duration = Duration::from_secs(1);

/// What a name stands for.
#[derive(Clone, Copy)]
enum Target {
    Open(u64),
    /// This import has already had a plan for it.
    Taken,
    Ambiguous,
    /// The name alone is that of every point of a curve.
    Curve,
}

/// Stands in for a name and a limit on sensors at a fraction of their memory.
type Key = [u8; 16];

fn key(name: &str, sensor_limit: Option<u64>) -> Key {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&sensor_limit.unwrap_or(u64::MAX).to_le_bytes());
    let mut digest = [0; 16];
    hasher
        .update(name.as_bytes())
        .finalize_xof()
        .fill(&mut digest);
    digest
}

struct Import {
    store: Store,
    batch: BatchId,
    header: wire::ImportHeader,
    targets: HashMap<Key, Target>,
    response: wire::ImportResponse,
}

pub(super) async fn receive(
    store: &Store,
    mut parts: Streaming<wire::ImportRequest>,
) -> Result<wire::ImportResponse, Status> {
    let Some(Part::Header(header)) = parts.message().await?.and_then(|request| request.part) else {
        refuse!("an import starts with its header");
    };
    let mut import = Import::begin(store.clone(), header).await?;
    while let Some(request) = parts.message().await? {
        let Some(Part::Plans(plans)) = request.part else {
            refuse!("after its header, an import takes only plans")
        };
        import.take(plans.plans).await?;
    }
    let mut response = import.response;
    response.rejections.sort_by_key(|rejection| rejection.line);
    tracing::info!(
        batch = import.batch.0,
        stored = response.stored,
        rejected = response.rejected,
        "plans imported"
    );
    Ok(response)
}

impl Import {
    async fn begin(store: Store, header: wire::ImportHeader) -> Result<Self> {
        validate::imported_name(&header.algorithm)?;
        let reference = header.batch.clone();
        let batch = store
            .read(move |db| batches::resolve(db, &reference))
            .await?;
        let mut targets = HashMap::new();
        let index_names = instances::scan(&store, batch, |(member, sensor_limit)| {
            if sensor_limit.is_some() {
                targets
                    .entry(key(&member.name, None))
                    .or_insert(Target::Curve);
            }
            targets
                .entry(key(&member.name, sensor_limit))
                .and_modify(|target| *target = Target::Ambiguous)
                .or_insert(Target::Open(member.index));
            ControlFlow::<()>::Continue(())
        });
        index_names.await?;
        Ok(Self {
            store,
            batch,
            header,
            targets,
            response: wire::ImportResponse::default(),
        })
    }

    async fn take(&mut self, plans: Vec<wire::Plan>) -> Result<()> {
        let batch = self.batch;
        let aimed: Vec<_> = plans
            .into_iter()
            .map(|plan| {
                (
                    self.targets
                        .get(&key(&plan.instance, plan.sensor_limit))
                        .copied(),
                    plan,
                )
            })
            .collect();
        let mut aimed = aimed.into_iter();
        while aimed.len() > 0 {
            let read = move |db: &mut Db| Ok((judge_some(db, batch, &mut aimed)?, aimed));
            let verdicts;
            (verdicts, aimed) = self.store.read(read).await?;
            self.keep(verdicts).await?;
        }
        Ok(())
    }

    async fn keep(&mut self, verdicts: Vec<(u64, String, Verdict)>) -> Result<()> {
        let batch = self.batch;
        let mut valid = Vec::new();
        let mut lines = Vec::new();
        for (line, name, verdict) in verdicts {
            // Only a valid plan takes its instance, so a second try further down the file still counts.
            match verdict.and_then(|scored| self.claim(scored.0).map(|()| scored)) {
                Ok((_, member, outcome)) => {
                    lines.push((member.index, line, name));
                    valid.push((member, outcome));
                }
                Err(reason) => self.reject(line, name, reason),
            }
        }
        if valid.is_empty() {
            return Ok(());
        }
        let header = self.header.clone();
        let kept = self
            .store
            .write(move |db| imports::add(db, batch, &header, valid))
            .await?;
        self.response.stored += (lines.len() - kept.len()) as u64;
        for (_, line, name) in lines.into_iter().filter(|(index, ..)| kept.contains(index)) {
            self.reject(
                line,
                name,
                format!(
                    "it already has a plan imported as `{}`, and replacing was not asked for",
                    self.header.algorithm
                ),
            );
        }
        Ok(())
    }

    fn claim(&mut self, key: Key) -> Result<(), String> {
        match self.targets.insert(key, Target::Taken) {
            Some(Target::Taken) => Err(SECOND_PLAN.into()),
            _ => Ok(()),
        }
    }

    fn reject(&mut self, line: u64, instance: String, reason: String) {
        self.response.rejected += 1;
        if self.response.rejections.len() < MAX_REJECTIONS_LISTED {
            self.response.rejections.push(wire::Rejection {
                line,
                instance,
                reason: mpscl_model::printable(&reason).into_owned(),
            });
        }
    }
}

const SECOND_PLAN: &str = "an earlier plan of this import is for the same instance";

type Verdict = Result<(Key, Member, wire::Outcome), String>;

/// Takes the next few plans, and gives each one's line, its instance's name and its verdict.
fn judge_some(
    db: &mut Db,
    batch: BatchId,
    plans: &mut vec::IntoIter<(Option<Target>, wire::Plan)>,
) -> Result<Vec<(u64, String, Verdict)>> {
    let mut inputs = Inputs::of(batch);
    let started = Instant::now();
    let in_time = (0..STEP).take_while(|&taken| taken == 0 || started.elapsed() < LONGEST_READ);
    let verdicts = in_time.zip(plans).map(|(_, (target, mut plan))| {
        let (line, name) = (plan.line, std::mem::take(&mut plan.instance));
        let verdict = match target {
            None if let Some(limit) = plan.sensor_limit => Err(format!(
                "batch {} has no instance of this name with a `sensor_limit` of {limit}",
                batch.0
            )),
            None => Err(format!("batch {} has no instance of this name", batch.0)),
            Some(Target::Curve) => {
                Err("this instance is a curve: give each plan its `sensor_limit`".into())
            }
            Some(Target::Ambiguous) => Err(format!(
                "batch {} has several instances of this name",
                batch.0
            )),
            Some(Target::Taken) => Err(SECOND_PLAN.into()),
            Some(Target::Open(index)) => {
                let input = inputs.holding(db, index, index)?;
                let problem = problems::source(db, input.reference(index))?
                    .try_into()
                    .map_err(Error::damaged)?;
                let key = key(&name, plan.sensor_limit);
                score(&problem, plan).map(|outcome| (key, input.member(index), outcome))
            }
        };
        Ok((line, name, verdict))
    });
    verdicts.collect()
}

fn score(problem: &Problem, plan: wire::Plan) -> Result<wire::Outcome, String> {
    let seconds = plan.seconds;
    if Duration::try_from_secs_f64(seconds).is_err() {
        return Err(format!("{seconds} seconds is no running time"));
    }
    let mut answer = Answer::new(mpscl_model::Status::Feasible);
    answer.plan = plan.into();
    let coverage = mpscl_model::check(problem, &answer.plan).map_err(|error| error.to_string())?;
    (answer.weight, answer.value) = (Some(coverage.weight), coverage.value);
    Ok(wire::Outcome {
        seconds,
        ..answer.into()
    })
}
