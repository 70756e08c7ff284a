//! The flags that say what is asked.

use mpscl_formats::Asking;
use mpscl_model::{Minimised, Question};

/// The question. With none of these, it is the most weight that the fleet covers.
#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Questions")]
pub struct QuestionArgs {
    /// Find the fewest sensors, or the shortest period, in place of the most weight
    #[arg(long, visible_alias = "minimize", value_name = "sensors|period")]
    minimise: Option<Minimised>,
    /// The share of the weight to cover, with --minimise, such as 90% [default: 100%]
    #[arg(long, value_name = "SHARE", value_parser = Question::parse_cover)]
    cover: Option<f64>,
    /// One result for each number of sensors, from 1 to the whole fleet
    #[arg(long, conflicts_with_all = ["minimise", "cover"])]
    curve: bool,
}

impl QuestionArgs {
    pub fn asking(&self) -> Asking {
        let mut asking = Asking::default();
        (asking.minimise, asking.cover, asking.curve) = (self.minimise, self.cover, self.curve);
        asking
    }
}
