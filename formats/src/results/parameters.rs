//! What describes an instance in a table: its grid keys and its seed.

use std::cell::RefCell;
use std::sync::Arc;

use mpscl_solver::{Recipe, RecipeError};

/// Keys with their values as text.
pub type Parameters = Arc<[(&'static str, String)]>;

thread_local! {
    /// Results come in runs of one series, and parsing it costs as much as all the rest of an export.
    static LAST: RefCell<(String, Parameters)> = RefCell::default();
}

/// The parameters of an instance of `series`. One that was not generated has only its size.
pub fn parameters(series: &str, points: u64, sensors: u64) -> Result<Parameters, RecipeError> {
    let sizes = || {
        [
            ("points", points.to_string()),
            ("sensors", sensors.to_string()),
        ]
    };
    if series.is_empty() {
        return Ok(sizes().into());
    }
    LAST.with_borrow_mut(|(last, parameters)| {
        if last != series {
            let recipe: Recipe = series.parse()?;
            let mut all = recipe.cell.parameters();
            all.retain(|(key, _)| !matches!(*key, "points" | "sensors"));
            all.extend(sizes());
            all.push(("seed", recipe.seed.to_string()));
            (*last, *parameters) = (series.to_owned(), all.into());
        }
        Ok(parameters.clone())
    })
}
