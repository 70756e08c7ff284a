//! What an algorithm's module provides, and how it reads its options.

use std::sync::Arc;

use mpscl_model::{Problem, advice};

use crate::budget::{Budget, Stop};
use crate::finding::Finding;

/// What each module of `algorithms` implements.
pub(crate) trait Method: Send + Sync {
    /// `Err` is a stop with neither plan nor bound.
    fn run(&self, problem: &Problem, budget: &Budget) -> Result<Finding, Stop>;

    /// Whether it honours one of [`Problem::FEATURES`]. It never sees a problem with any other.
    fn takes(&self, _feature: &str) -> bool {
        false
    }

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

/// The options after the name. A method asks for those it knows, and the rest are refused.
pub(crate) struct Options<'a> {
    pub given: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
    /// Those that differ from their defaults, in one spelling and the method's own order.
    pub changed: String,
}

impl<'a> Options<'a> {
    pub fn parse(parts: impl Iterator<Item = &'a str>) -> Result<Self, String> {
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
            changed: String::new(),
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
        let value = text
            .parse()
            .ok()
            .filter(|&value| value >= least)
            .ok_or_else(|| {
                format!("`{key}` is `{text}`, but must be a whole number of at least {least}")
            })?;
        if value != default {
            self.changed += &format!(":{key}={value}");
        }
        Ok(value)
    }

    /// One of `choices`; the first is the default.
    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
    ) -> Result<T, String> {
        let text = self.text(key).unwrap_or(choices[0].0);
        if text != choices[0].0 {
            self.changed += &format!(":{key}={text}");
        }
        choices
            .iter()
            .find(|(name, _)| *name == text)
            .map(|(_, value)| *value)
            .ok_or_else(|| {
                let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
                format!("unknown {key} `{text}`; {}", advice(text, &names))
            })
    }

    pub fn refuse_unknown(&self) -> Result<(), String> {
        match self.given.iter().find(|(key, _)| !self.known.contains(key)) {
            Some((key, _)) => Err(format!(
                "unknown option `{key}`; {}",
                advice(key, &self.known)
            )),
            None => Ok(()),
        }
    }
}
