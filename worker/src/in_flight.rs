//! The leases in flight, from their arrival until the store has their results.
//!
//! Plain state changes: no socket, no process, and the time is an argument.

use std::collections::{HashSet, VecDeque};
use std::time::Instant;

use mpscl_proto::wire::{Crashed, Finished, Lease, Report, Revocation, TaskId};

/// A slot asks for its next lease early if the present one should end within this time.
const SHORT_SECONDS: f64 = 0.5;

/// A lease that waits for a slot goes back after its patience, but never sooner than this.
const LEAST_WAIT_SECONDS: f64 = 2.0 * SHORT_SECONDS;

/// With this many reports on their way for each slot, the store is behind and more work would only pile up.
const REPORTS_PER_SLOT: usize = 16;

struct Running {
    /// The tasks without a result, the running one first.
    tasks: VecDeque<TaskId>,
    since: Instant,
    is_short: bool,
}

pub(crate) struct InFlight {
    waiting: VecDeque<(Lease, Instant)>,
    slots: Vec<Option<Running>>,
    unsent: Report,
    unacknowledged: VecDeque<Report>,
    lease_has_arrived: bool,
}

fn ids(lease: &Lease) -> impl Iterator<Item = TaskId> {
    lease.tasks.iter().map(|task| task.id.unwrap_or_default())
}

impl InFlight {
    pub fn new(slots: usize) -> Self {
        Self {
            waiting: VecDeque::new(),
            slots: (0..slots).map(|_| None).collect(),
            unsent: Report::default(),
            unacknowledged: VecDeque::new(),
            lease_has_arrived: false,
        }
    }

    pub fn accept(&mut self, lease: Lease, now: Instant) {
        self.lease_has_arrived = true;
        if !lease.tasks.is_empty() {
            self.waiting.push_back((lease, now));
        }
    }

    /// Gives the oldest waiting lease to `slot`.
    pub fn start(&mut self, slot: usize, now: Instant) -> Option<Lease> {
        let (lease, _) = self.waiting.pop_front()?;
        self.slots[slot] = Some(Running {
            tasks: ids(&lease).collect(),
            since: now,
            is_short: lease
                .expected_seconds
                .is_some_and(|time| time <= SHORT_SECONDS),
        });
        Some(lease)
    }

    /// Whether `slot` has a task that is still wanted.
    pub fn is_running(&self, slot: usize) -> bool {
        self.slots[slot].is_some()
    }

    /// Whether there is a lease, or one has arrived since the last call.
    pub fn was_busy(&mut self) -> bool {
        std::mem::take(&mut self.lease_has_arrived)
            || !self.waiting.is_empty()
            || self.slots.iter().any(Option::is_some)
    }

    pub fn finish(&mut self, slot: usize, results: Vec<Finished>) {
        if let Some(running) = &mut self.slots[slot] {
            running
                .tasks
                .drain(..results.len().min(running.tasks.len()));
        }
        self.slots[slot].take_if(|running| running.tasks.is_empty());
        self.unsent.finished.extend(results);
    }

    /// Blames the running task of `slot`, and none of the others.
    pub fn crash(&mut self, slot: usize, message: String) -> Option<TaskId> {
        let id = self.slots[slot].as_mut()?.tasks.pop_front();
        self.unsent.crashed.push(Crashed { id, message });
        self.hand_back(slot);
        id
    }

    /// Hands back all that `slot` has left.
    pub fn hand_back(&mut self, slot: usize) {
        if let Some(running) = self.slots[slot].take() {
            self.unsent.handed_back.extend(running.tasks);
        }
    }

    /// Hands back the tasks behind the running one.
    pub fn hand_back_unstarted(&mut self, slot: usize) {
        if let Some(running) = &mut self.slots[slot] {
            self.unsent.handed_back.extend(running.tasks.drain(1..));
        }
    }

    /// Hands back leases that were fetched early for slots that then stayed busy.
    pub fn hand_back_overdue(&mut self, now: Instant) {
        self.hand_back_waiting(|lease, since| {
            (now - since).as_secs_f64() > lease.patience_seconds.max(LEAST_WAIT_SECONDS)
        });
    }

    /// Gives up every lease with a revoked task. All of it is handed back, which is harmless for tasks
    /// that are no longer ours, and frees those of a batch that was resumed in the meantime.
    pub fn revoke(&mut self, revocation: &Revocation) {
        let tasks: HashSet<_> = revocation.tasks.iter().collect();
        let is_revoked = |id: TaskId| revocation.batches.contains(&id.batch) || tasks.contains(&id);
        self.hand_back_waiting(|lease, _| ids(lease).any(is_revoked));
        for slot in 0..self.slots.len() {
            let mut held = self.slots[slot].iter().flat_map(|running| &running.tasks);
            if held.any(|&id| is_revoked(id)) {
                self.hand_back(slot);
            }
        }
    }

    fn hand_back_waiting(&mut self, is_unwanted: impl Fn(&Lease, Instant) -> bool) {
        self.waiting.retain(|(lease, since)| {
            let is_unwanted = is_unwanted(lease, *since);
            if is_unwanted {
                self.unsent.handed_back.extend(ids(lease));
            }
            !is_unwanted
        });
    }

    /// How many more leases the slots can use.
    pub fn leases_wanted(&self, now: Instant) -> usize {
        if self.unacknowledged.len() > REPORTS_PER_SLOT * self.slots.len() {
            return 0;
        }
        let ends_soon = |running: &Running| {
            running.is_short && (now - running.since).as_secs_f64() <= SHORT_SECONDS
        };
        let nearly_free = self
            .slots
            .iter()
            .filter(|slot| slot.as_ref().is_none_or(ends_soon));
        nearly_free.count().saturating_sub(self.waiting.len())
    }

    /// The news since the last report, if there is any. It is kept until it is acknowledged.
    pub fn next_report(&mut self) -> Option<Report> {
        let empty = |number| Report {
            number,
            ..Report::default()
        };
        let number = self.unsent.number;
        if self.unsent == empty(number) {
            return None;
        }
        let report = std::mem::replace(&mut self.unsent, empty(number + 1));
        self.unacknowledged.push_back(report.clone());
        Some(report)
    }

    pub fn acknowledge(&mut self, number: u64) {
        self.unacknowledged.retain(|report| report.number != number);
    }

    pub fn unacknowledged(&self) -> impl Iterator<Item = &Report> {
        self.unacknowledged.iter()
    }

    /// Every task that the coordinator must not give to another worker yet.
    pub fn held(&self) -> Vec<TaskId> {
        let mut held: Vec<_> = self
            .waiting
            .iter()
            .flat_map(|(lease, _)| ids(lease))
            .collect();
        held.extend(
            self.slots
                .iter()
                .flatten()
                .flat_map(|running| &running.tasks),
        );
        for report in self.unacknowledged().chain([&self.unsent]) {
            held.extend(report.finished.iter().filter_map(|finished| finished.id));
            held.extend(report.crashed.iter().filter_map(|crashed| crashed.id));
        }
        held
    }
}

#[cfg(test)]
mod tests;
