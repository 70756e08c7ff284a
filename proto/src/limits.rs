//! What a coordinator accepts, and the settings that both ends of a connection share.

use std::time::Duration;

/// The most points in an instance.
pub const MAX_POINTS: usize = 10_000_000;

/// The most sensors in an instance.
pub const MAX_SENSORS: usize = 100_000;

/// The most algorithms in a batch.
pub const MAX_ALGORITHMS: usize = 1000;

/// The most tasks in a batch.
pub const MAX_TASKS: u64 = 1_000_000_000;

/// The most bytes in the name of a batch, an instance or an algorithm.
pub const MAX_NAME_BYTES: usize = 1024;

/// The most bytes in a message. The largest instance fits with room to spare.
pub const MAX_MESSAGE_BYTES: usize = 256 << 20;

/// How often each end pings the other.
pub const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(5);

/// How long a ping may go unanswered before the connection counts as broken.
pub const KEEPALIVE_TIMEOUT: Duration = Duration::from_secs(15);

/// The most tags on an instance. Each name and each text is limited as a name is.
pub const MAX_TAGS: usize = 1000;
