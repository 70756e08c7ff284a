//! The mpscl coordinator: queues tasks, leases them to workers and stores results.
