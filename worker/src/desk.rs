//! Where the slots' threads and the stream to the coordinator meet.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use mpscl_proto::v1::Lease;
use tokio::sync::Notify;

use crate::holdings::Holdings;

pub(crate) struct Desk {
    holdings: Mutex<Holdings>,
    closed: AtomicBool,
    lease_arrived: Condvar,
    /// Rung when a slot starts or ends a lease, so that reports and requests go out at once.
    pub bell: Notify,
}

impl Desk {
    pub fn new(slots: usize) -> Self {
        Self {
            holdings: Mutex::new(Holdings::new(slots)),
            closed: AtomicBool::new(false),
            lease_arrived: Condvar::new(),
            bell: Notify::new(),
        }
    }

    pub fn holdings(&self) -> MutexGuard<'_, Holdings> {
        self.holdings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn offer(&self, lease: Lease) {
        self.holdings().accept(lease, Instant::now());
        self.lease_arrived.notify_one();
    }

    /// Blocks until there is a lease for `slot`, or until the desk closes.
    pub fn take(&self, slot: usize) -> Option<Lease> {
        let mut holdings = self.holdings();
        while !self.is_closed() {
            let lease = holdings.start(slot, Instant::now());
            self.bell.notify_one();
            if lease.is_some() {
                return lease;
            }
            holdings = self
                .lease_arrived
                .wait(holdings)
                .unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// Makes every slot drop its work and end.
    pub fn close(&self) {
        // Under the lock, so that no slot is between its look at the flag and its wait.
        let _holdings = self.holdings();
        self.closed.store(true, Ordering::Relaxed);
        self.lease_arrived.notify_all();
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }
}
