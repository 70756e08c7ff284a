//! What a person should hear while a call goes on.

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, pin::pin};

use mpscl_formats::text::{counted, quoted};

/// A call that takes longer than this looks like a hang.
const SLOW_ANSWER: Duration = Duration::from_secs(3);

/// Something that happened during a call, and does not end it. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// The coordinator or its store went away for this reason, and is being tried again.
    Outage(String),
    /// A call has had no answer for some seconds.
    SlowAnswer,
    /// A submission reuses results that another release found.
    #[non_exhaustive]
    OtherRelease {
        /// That release.
        version: String,
        /// How many of the reused results it found.
        results: u64,
    },
    /// A batch came from an archive, in which some optima or bounds had no certificate.
    #[non_exhaustive]
    UnprovedClaims {
        /// The batch's id.
        batch: u64,
        /// How many results of that archive make such a claim.
        results: u64,
    },
    /// An optimum is archived without the certificate that was asked for.
    #[non_exhaustive]
    Uncertified {
        /// Its instance's name.
        instance: String,
        /// Why it has none.
        reason: String,
    },
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Outage(why) => write!(formatter, "lost the coordinator ({why}); trying again"),
            Self::UnprovedClaims { batch, results } => write!(
                formatter,
                "batch {batch} came from an archive in which the optimum or bound of {} had no certificate: \
                 whatever rests on those is claimed, and was not proved here",
                counted(*results as usize, "result")
            ),
            Self::Uncertified { instance, reason } => write!(formatter, "{} gets no certificate: {reason}", quoted(instance)),
            Self::SlowAnswer => formatter.write_str(
                "still waiting for the store; a suspended program (Ctrl-Z) that uses it may hold its lock",
            ),
            Self::OtherRelease { version, results } => write!(
                formatter,
                "release {version} found {results} of the reused results, and this is release {}",
                env!("CARGO_PKG_VERSION")
            ),
        }
    }
}

/// Who hears a session's notices, if anyone does.
#[derive(Clone, Default)]
pub(crate) struct Listener(Option<Arc<dyn Fn(Notice) + Send + Sync>>);

impl Listener {
    pub(crate) fn new(hear: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(hear)))
    }

    pub(crate) fn tell(&self, notice: Notice) {
        if let Some(hear) = &self.0 {
            hear(notice);
        }
    }

    /// Awaits `answer`, and says so if that takes long.
    pub(crate) async fn await_answer<T>(&self, answer: impl Future<Output = T>) -> T {
        let mut answer = pin!(answer);
        if let Ok(answer) = tokio::time::timeout(SLOW_ANSWER, &mut answer).await {
            return answer;
        }
        self.tell(Notice::SlowAnswer);
        answer.await
    }
}
