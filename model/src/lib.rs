//! What a problem and an answer are, and the checker that scores a plan. There is no search here.
//!
//! ```
//! use mpscl_model::{Instance, Placement, Plan, Problem, check};
//!
//! let road = Instance::new(vec![0.1, 0.3, 7.0], Some(vec![5.0, 1.0, 2.5]), vec![0.4], 1.0)?;
//! let plan = Plan::from(vec![Placement::new(0, 0.1, 0.3)]);
//! assert_eq!(check(&Problem::from(road), &plan)?.weight, 6.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod checker;
mod instance;
mod options;
mod plan;
mod problem;
mod question;
mod range;
mod rules;
mod spelling;
mod tags;
mod text;
mod validity;
mod weight_sum;

pub use answer::{Answer, Status, UnknownStatus};
pub use checker::{Coverage, Share, check, tolerance};
pub use instance::{Instance, InstanceError};
pub use options::{Limits, Options, Progress, Watch};
pub use plan::{Placement, Plan};
pub use problem::Problem;
pub use question::{Minimised, Question, QuestionError};
pub use rules::{Lines, RuleError, Rules, Zone};
pub use spelling::suggestion;
pub use tags::{Tag, Tags};
pub use text::printable;
pub use validity::PlanError;

// Shared by our own crates, and no part of the API.
#[doc(hidden)]
pub use {
    range::{Range, Stretch, distance, lap_period, laps},
    spelling::{advice, nearest},
    weight_sum::WeightSum,
};
