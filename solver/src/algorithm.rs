//! An algorithm as users name it: `name:option=value:option=value`.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use mpscl_model::{advice, printable};

use crate::algorithms::CATALOGUE;
use crate::method::{Method, Options};

/// An algorithm with its options, parsed from text such as `velocity-rounding:alpha=3`.
///
/// It prints with the options that were given. The default is `exact`.
#[derive(Clone)]
pub struct Algorithm {
    text: String,
    canonical: String,
    method: Arc<dyn Method>,
}

/// Text that names no algorithm, or gives it a bad option.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", printable(.0))]
pub struct AlgorithmError(String);

impl Algorithm {
    /// The name of every algorithm.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        CATALOGUE.iter().map(|(name, _)| *name)
    }

    /// One text for all spellings of the same options: in a fixed order, and without defaults.
    pub fn canonical(&self) -> &str {
        &self.canonical
    }

    /// Whether it honours one of a problem's [features](mpscl_model::Problem::features). If not, it answers `unsupported`.
    pub fn takes(&self, feature: &str) -> bool {
        self.method.takes(feature)
    }

    /// The share of the separation optimum that every finished solve reaches. `None` for bounds,
    /// and for a guarantee that holds only in expectation.
    pub fn guaranteed_share(&self) -> Option<f64> {
        self.method.guaranteed_share()
    }

    /// Whether it calls CBC, which can overrun its limits, print and abort. Run it in a process
    /// of its own where that matters.
    pub fn uses_cbc(&self) -> bool {
        self.method.uses_cbc()
    }

    /// Whether its bound is on schedules of every kind, and so not comparable with the others.
    pub fn bounds_cooperation(&self) -> bool {
        self.method.bounds_cooperation()
    }

    #[cfg(test)]
    pub(crate) fn unlisted(name: &str, method: impl Method + 'static) -> Self {
        Self {
            text: name.to_owned(),
            canonical: name.to_owned(),
            method: Arc::new(method),
        }
    }

    pub(crate) fn method(&self) -> &dyn Method {
        &*self.method
    }
}

impl FromStr for Algorithm {
    type Err = AlgorithmError;

    fn from_str(text: &str) -> Result<Self, AlgorithmError> {
        let mut parts = text.split(':').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let Some((_, build)) = CATALOGUE.iter().find(|(known, _)| *known == name) else {
            let names: Vec<_> = Self::names().collect();
            return Err(AlgorithmError(format!(
                "unknown algorithm `{name}`; {}",
                advice(name, &names)
            )));
        };
        let configure = || {
            let mut options = Options::parse(parts)?;
            let method = build(&mut options)?;
            options.refuse_unknown()?;
            let text = options
                .given
                .iter()
                .fold(name.to_owned(), |text, (key, value)| {
                    format!("{text}:{key}={value}")
                });
            let canonical = format!("{name}{}", options.changed);
            Ok(Self {
                text,
                canonical,
                method,
            })
        };
        configure().map_err(|cause: String| AlgorithmError(format!("algorithm `{text}`: {cause}")))
    }
}

impl Default for Algorithm {
    fn default() -> Self {
        "exact".parse().expect("`exact` is in the catalogue")
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Algorithm").field(&self.text).finish()
    }
}

impl PartialEq for Algorithm {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Algorithm {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_algorithm_prints_the_options_that_were_given() {
        for text in [
            "lp",
            "lp:engine=columns",
            "random-rounding:seed=7:engine=cbc",
        ] {
            assert_eq!(text.parse::<Algorithm>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn the_same_options_have_one_canonical_form() {
        for (text, canonical) in [
            (
                "random-rounding:seed=07:engine=columns",
                "random-rounding:seed=7",
            ),
            (
                "random-rounding:seed=7:engine=cbc",
                "random-rounding:engine=cbc:seed=7",
            ),
            ("velocity-rounding:alpha=2", "velocity-rounding"),
        ] {
            assert_eq!(text.parse::<Algorithm>().unwrap().canonical(), canonical);
        }
    }

    #[test]
    fn a_mistake_is_refused_with_the_nearest_valid_name() {
        for (text, expected) in [
            ("exatc", "did you mean `exact`?"),
            ("derand", "did you mean `derandomized`?"),
            ("velocity-rounding:alhpa=3", "did you mean `alpha`?"),
            ("velocity-rounding:alpha=1", "at least 2"),
            ("lp:engine=cbx", "did you mean `cbc`?"),
            ("\x1b[2J", r"`\u{1b}[2J`; valid: exact"),
            ("lp:cbc", "KEY=VALUE"),
            ("lp:engine=cbc:engine=cbc", "twice"),
            ("greedy:seed=1", "it takes none"),
        ] {
            let message = text.parse::<Algorithm>().unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
