//! Where the slots' threads and the stream to the coordinator meet.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use mpscl_proto::wire::Lease;
use tokio::sync::Notify;

use crate::in_flight::InFlight;

pub(crate) struct SharedState {
    in_flight: Mutex<InFlight>,
    closed: AtomicBool,
    lease_arrived: Condvar,
    /// Notified when a slot starts or ends a lease, so that reports and requests go out at once.
    pub notify: Notify,
}

impl SharedState {
    pub fn new(slots: usize) -> Self {
        Self {
            in_flight: Mutex::new(InFlight::new(slots)),
            closed: AtomicBool::new(false),
            lease_arrived: Condvar::new(),
            notify: Notify::new(),
        }
    }

    pub fn in_flight(&self) -> MutexGuard<'_, InFlight> {
        self.in_flight
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn offer(&self, lease: Lease) {
        self.in_flight().accept(lease, Instant::now());
        self.lease_arrived.notify_one();
    }

    /// Blocks until there is a lease for `slot`, or until the worker stops.
    pub fn take(&self, slot: usize) -> Option<Lease> {
        let mut in_flight = self.in_flight();
        while !self.is_closed() {
            let lease = in_flight.start(slot, Instant::now());
            self.notify.notify_one();
            if lease.is_some() {
                return lease;
            }
            in_flight = self
                .lease_arrived
                .wait(in_flight)
                .unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Makes every slot drop its work and end.
    pub fn close(&self) {
        // Under the lock, so that no slot is between its look at the flag and its wait.
        let _in_flight = self.in_flight();
        self.closed.store(true, Ordering::Relaxed);
        self.lease_arrived.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }
}
