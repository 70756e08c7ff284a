//! An algorithm as users name it: `name:option=value:option=value`.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::algorithms::CATALOGUE;
use crate::budget::{Budget, Stop};
use crate::finding::Finding;
use crate::instance::Instance;
use crate::spelling::advice;

/// What each module of `algorithms` implements.
pub(crate) trait Method: Send + Sync {
    /// `Err` is a stop with neither plan nor bound.
    fn run(&self, instance: &Instance, budget: &Budget) -> Result<Finding, Stop>;

    fn guaranteed_share(&self) -> Option<f64> {
        None
    }

    fn uses_cbc(&self) -> bool {
        false
    }

    fn bounds_cooperation(&self) -> bool {
        false
    }
}

/// A method, or what is wrong with its options.
pub(crate) type Built = Result<Arc<dyn Method>, String>;

/// An algorithm with its options, parsed from text such as `velocity-rounding:alpha=3`.
///
/// It prints with the options that were given. The default is `exact`.
#[derive(Clone)]
pub struct Algorithm {
    text: String,
    method: Arc<dyn Method>,
}

/// Text that names no algorithm, or gives it a bad option.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct AlgorithmError(String);

impl Algorithm {
    /// The name of every algorithm.
    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        CATALOGUE.iter().map(|(name, _)| *name)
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
            Ok(Self { text, method })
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

/// The options after the name. A method asks for those it knows, and the rest are refused.
pub(crate) struct Options<'a> {
    given: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
}

impl<'a> Options<'a> {
    fn parse(parts: impl Iterator<Item = &'a str>) -> Result<Self, String> {
        let mut given: Vec<(&str, &str)> = Vec::new();
        for part in parts {
            let (key, value) = part
                .split_once('=')
                .ok_or_else(|| format!("write the option `{part}` as KEY=VALUE"))?;
            if given.iter().any(|(earlier, _)| *earlier == key.trim()) {
                return Err(format!("the option `{key}` is given twice"));
            }
            given.push((key.trim(), value.trim()));
        }
        Ok(Self {
            given,
            known: Vec::new(),
        })
    }

    fn text(&mut self, key: &'static str) -> Option<&'a str> {
        self.known.push(key);
        self.given
            .iter()
            .find(|(given, _)| *given == key)
            .map(|(_, value)| *value)
    }

    pub fn integer(&mut self, key: &'static str, least: u64, default: u64) -> Result<u64, String> {
        let Some(text) = self.text(key) else {
            return Ok(default);
        };
        text.parse()
            .ok()
            .filter(|&value| value >= least)
            .ok_or_else(|| {
                format!("`{key}` is `{text}`, but must be a whole number of at least {least}")
            })
    }

    /// One of `choices`; the first is the default.
    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<T, String> {
        let text = self.text(key).unwrap_or(choices[0].0);
        choices
            .iter()
            .find(|(name, _)| *name == text)
            .map(|(_, value)| *value)
            .ok_or_else(|| {
                let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
                format!("unknown {key} `{text}`; {}", advice(text, &names))
            })
    }

    fn refuse_unknown(&self) -> Result<(), String> {
        match self.given.iter().find(|(key, _)| !self.known.contains(key)) {
            Some((key, _)) => Err(format!(
                "unknown option `{key}`; {}",
                advice(key, &self.known)
            )),
            None => Ok(()),
        }
    }
}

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
    fn a_mistake_is_refused_with_the_nearest_valid_name() {
        for (text, expected) in [
            ("exatc", "did you mean `exact`?"),
            ("derand", "did you mean `derandomized`?"),
            ("velocity-rounding:alhpa=3", "did you mean `alpha`?"),
            ("velocity-rounding:alpha=1", "at least 2"),
            ("lp:engine=cbx", "did you mean `cbc`?"),
            ("lp:cbc", "KEY=VALUE"),
            ("lp:engine=cbc:engine=cbc", "twice"),
            ("greedy:seed=1", "it takes none"),
        ] {
            let message = text.parse::<Algorithm>().unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
