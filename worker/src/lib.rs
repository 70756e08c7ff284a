//! The mpscl worker: solves leased tasks in child processes.
