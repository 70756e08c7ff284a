//! Decides which batch each lease comes from, and how many tasks it holds. No I/O, and the time is passed in.

use crate::store::{
    BatchId, WorkerId,
    leases::{Running, Want},
    workers::WALL_TIME_MARGIN,
};
use mpscl_proto::wire;
use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    sync::Arc,
    time::{Duration, Instant},
};

/// A lease should take about this many seconds: long beside a commit, short beside a person's patience.
const LEASE_SECONDS: f64 = 0.4;

/// What a task costs a slot beyond its solve: making the instance, checking the plan, passing both.
const OVERHEAD_SECONDS: f64 = 20e-6;

const MAX_TASKS_PER_LEASE: u64 = 1000;

/// One lease for every slot holds at most this many tasks in all, which bounds the memory and the time of a round.
const MAX_TASKS_PER_ROUND: u64 = 16_384;

/// The mean time of a task forgets over about this many tasks.
const MEMORY_TASKS: u64 = 256;

/// How long a worker is kept from a batch whose waiting tasks were all of algorithms that it lacks.
const REST: Duration = Duration::from_secs(1);

/// What a worker can take.
#[derive(Clone, Debug)]
pub(crate) struct Capacity {
    pub capabilities: Arc<wire::Capabilities>,
    pub slots: u32,
    pub only_batch: Option<BatchId>,
    pub wall_time_ends: Option<Instant>,
}

impl Capacity {
    fn suits(&self, batch: &Running, now: Instant) -> bool {
        let fits = |end: Instant| {
            end.saturating_duration_since(now).as_secs_f64() >= batch.time_limit + WALL_TIME_MARGIN
        };
        self.only_batch.is_none_or(|only| only == batch.id)
            && self.wall_time_ends.is_none_or(fits)
            && batch.needs.suit(&self.capabilities)
    }
}

/// What this coordinator has seen of a batch.
#[derive(Default)]
struct BatchLoad {
    observed: u64,
    mean_seconds: f64,
    /// The slot time that it has had. The batch with the least goes next, so all get an equal share.
    served: f64,
}

impl BatchLoad {
    fn tasks_per_lease(&self, waiting: u64, slots: u64) -> u64 {
        let by_time = (LEASE_SECONDS / self.mean_seconds) as u64;
        // The mean is trusted no further than its sample, and the last tasks are spread over all slots.
        let caps = [
            self.observed,
            waiting / (2 * slots),
            MAX_TASKS_PER_ROUND / slots,
            MAX_TASKS_PER_LEASE,
        ];
        caps.into_iter().fold(by_time, u64::min).max(1)
    }
}

#[derive(Default)]
pub(super) struct Schedule {
    workers: HashMap<WorkerId, Capacity>,
    /// One entry for each open request, oldest first.
    requests: VecDeque<WorkerId>,
    loads: HashMap<BatchId, BatchLoad>,
    resting_until: HashMap<(WorkerId, BatchId), Instant>,
}

impl Schedule {
    pub fn add_worker(&mut self, worker: WorkerId, capacity: Capacity) {
        self.workers.insert(worker, capacity);
    }

    pub fn remove_worker(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
        self.requests.retain(|&other| other != worker);
    }

    pub fn request(&mut self, worker: WorkerId) {
        if self.workers.contains_key(&worker) {
            self.requests.push_back(worker);
        }
    }

    /// Opens the request behind a want again. Another coordinator took the tasks first, or none suited the worker.
    pub fn unmet(&mut self, batch: BatchId, want: &Want, now: Instant) {
        if want.only.is_some() {
            self.resting_until.insert((want.worker, batch), now + REST);
        }
        self.request(want.worker);
    }

    /// Notes that one of a batch's tasks took this long.
    pub fn observe(&mut self, batch: BatchId, seconds: f64) {
        let Some(load) = self.loads.get_mut(&batch) else {
            return;
        };
        let seconds = seconds + OVERHEAD_SECONDS;
        load.observed += 1;
        load.mean_seconds += (seconds - load.mean_seconds) / load.observed.min(MEMORY_TASKS) as f64;
        load.served += seconds;
    }

    pub fn expected_seconds(&self, batch: BatchId, tasks: usize) -> Option<f64> {
        self.loads
            .get(&batch)
            .filter(|load| load.observed > 0)
            .map(|load| load.mean_seconds * tasks as f64)
    }

    /// Takes the requests that can be served, and says what to lease for each.
    pub fn plan(&mut self, running: &[Running], now: Instant) -> BTreeMap<BatchId, Vec<Want>> {
        self.loads
            .retain(|id, _| running.iter().any(|batch| batch.id == *id));
        self.resting_until.retain(|_, until| *until > now);
        let least_served = self
            .loads
            .values()
            .map(|load| load.served)
            .reduce(f64::min)
            .unwrap_or(0.0);
        let mut open: Vec<Running> = running
            .iter()
            .filter(|batch| batch.waiting > 0)
            .cloned()
            .collect();
        for batch in &open {
            self.loads.entry(batch.id).or_insert(BatchLoad {
                served: least_served,
                ..BatchLoad::default()
            });
        }
        let mut plan: BTreeMap<_, Vec<_>> = BTreeMap::new();
        if open.is_empty() {
            return plan;
        }
        let slots = self
            .workers
            .values()
            .map(|capacity| u64::from(capacity.slots))
            .sum::<u64>()
            .max(1);
        let (workers, loads) = (&self.workers, &mut self.loads);
        let mut front: f64 = 0.0;
        self.requests.retain(|&worker| {
            let suitable = open
                .iter_mut()
                .filter(|batch| batch.waiting > 0 && workers[&worker].suits(batch, now))
                .filter(|batch| !self.resting_until.contains_key(&(worker, batch.id)));
            // Of equals, the newest goes first.
            let next = suitable.min_by(|a, b| {
                loads[&a.id]
                    .served
                    .total_cmp(&loads[&b.id].served)
                    .then(b.id.cmp(&a.id))
            });
            let Some(batch) = next else { return true };
            let load = loads.entry(batch.id).or_default();
            let tasks = load.tasks_per_lease(batch.waiting, slots);
            front = front.max(load.served);
            // The real time is charged as results come. This token amount makes batches take turns until then.
            load.served += OVERHEAD_SECONDS;
            batch.waiting -= tasks;
            plan.entry(batch.id).or_default().push(Want {
                worker,
                tasks,
                only: batch.needs.only(&workers[&worker].capabilities),
            });
            false
        });
        // A batch that could not take its turns does not save them up, to shut out the others later.
        for load in self.loads.values_mut() {
            load.served = load.served.max(front);
        }
        plan
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::capabilities::{Needs, or_released};

    const WORKER: WorkerId = WorkerId(1);

    fn any() -> Capacity {
        Capacity {
            capabilities: Arc::new(or_released(None)),
            slots: 1,
            only_batch: None,
            wall_time_ends: None,
        }
    }

    fn batch(id: u64, waiting: u64) -> Running {
        let algorithms = vec![wire::BatchAlgorithm {
            name: "exact".into(),
            ..Default::default()
        }];
        Running {
            id: BatchId(id),
            salt: 0,
            needs: Arc::new(Needs {
                algorithms,
                ..Needs::default()
            }),
            time_limit: 60.0,
            waiting,
        }
    }

    fn schedule(capacity: Capacity) -> Schedule {
        let mut schedule = Schedule::default();
        schedule.add_worker(WORKER, capacity);
        schedule
    }

    /// Leases once and solves the lease; returns the batch's id and the number of tasks.
    fn turn(
        schedule: &mut Schedule,
        running: &[Running],
        seconds_of: impl Fn(u64) -> f64,
    ) -> Option<(u64, u64)> {
        schedule.request(WORKER);
        let (batch, wants) = schedule.plan(running, Instant::now()).pop_first()?;
        (0..wants[0].tasks).for_each(|_| schedule.observe(batch, seconds_of(batch.0)));
        Some((batch.0, wants[0].tasks))
    }

    fn lease_sizes(seconds: f64, waiting: u64) -> Vec<u64> {
        let mut schedule = schedule(any());
        (0..12)
            .map(|_| {
                turn(&mut schedule, &[batch(1, waiting)], |_| seconds)
                    .unwrap()
                    .1
            })
            .collect()
    }

    #[test]
    fn cheap_tasks_go_in_growing_chunks_and_expensive_ones_singly() {
        assert_eq!(
            lease_sizes(1e-6, 1_000_000),
            [1, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1000]
        );
        assert_eq!(lease_sizes(0.01, 1_000_000)[11], 39);
        assert_eq!(lease_sizes(2.0, 1_000_000), [1; 12]);
    }

    #[test]
    fn no_lease_takes_more_than_half_of_what_is_left() {
        assert_eq!(lease_sizes(1e-6, 10)[11], 5);
    }

    #[test]
    fn a_new_batch_of_quick_tasks_gets_as_much_time_as_an_old_one_of_slow_tasks() {
        let mut schedule = schedule(any());
        let seconds_of = |id| if id == 1 { 10.0 } else { 0.5 };
        for _ in 0..100 {
            turn(&mut schedule, &[batch(1, 1_000_000)], seconds_of);
        }
        let both = [batch(1, 1_000_000), batch(2, 1000)];
        let turns: Vec<_> = (0..210)
            .map(|_| turn(&mut schedule, &both, seconds_of).unwrap().0)
            .collect();
        assert_eq!(turns[0], 2);
        assert_eq!(turns.iter().filter(|&&id| id == 1).count(), 10);
    }

    #[test]
    fn a_worker_gets_no_task_that_its_wall_time_cannot_hold() {
        let mut schedule = schedule(Capacity {
            wall_time_ends: Some(Instant::now() + Duration::from_secs(3000)),
            ..any()
        });
        let long = Running {
            time_limit: 3600.0,
            ..batch(2, 5)
        };
        assert_eq!(
            turn(&mut schedule, std::slice::from_ref(&long), |_| 1.0),
            None
        );
        assert_eq!(
            turn(&mut schedule, &[long, batch(1, 5)], |_| 1.0),
            Some((1, 1))
        );
    }

    #[test]
    fn a_worker_for_one_batch_gets_no_other() {
        let mut schedule = schedule(Capacity {
            only_batch: Some(BatchId(1)),
            ..any()
        });
        assert_eq!(
            turn(&mut schedule, &[batch(1, 0), batch(2, 5)], |_| 1.0),
            None
        );
    }
}
