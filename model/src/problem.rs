//! An instance with its rules and its question.

use std::sync::Arc;

use crate::instance::Instance;
use crate::question::{Minimised, Question};
use crate::rules::{RuleError, Rules};

/// All that an answer depends on. It cannot exist unvalidated, and clones share their lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    instance: Instance,
    rules: Arc<Rules>,
    question: Question,
}

/// The most weight on one bare line.
impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self {
            instance,
            rules: Arc::default(),
            question: Question::default(),
        }
    }
}

impl Problem {
    /// Every name that [`features`](Self::features) can give. Programs compare these lists, so that
    /// none takes a problem of which it would drop a part.
    pub const FEATURES: &[&str] = &[
        "lines",
        "ring",
        "required",
        "zones",
        "turnarounds",
        "minimise-sensors",
        "minimise-period",
        "sensor-limit",
    ];

    /// Validates the rules against the instance. The question is the most weight.
    pub fn new(instance: Instance, rules: Rules) -> Result<Self, RuleError> {
        Ok(Self {
            rules: Arc::new(rules.validated(&instance)?),
            instance,
            question: Question::default(),
        })
    }

    /// The same instance and rules, with another question. For the shortest period the instance's
    /// own period becomes 1, since it has no part in the problem.
    pub fn asking(mut self, question: Question) -> Self {
        if question.minimised() == Some(Minimised::Period) {
            self.instance = self.instance.at_period(1.0);
        }
        Self { question, ..self }
    }

    /// The most weight on the same roads at another period, which must be finite and positive.
    #[doc(hidden)]
    pub fn at_period(&self, period: f64) -> Self {
        Self {
            instance: self.instance.at_period(period),
            rules: self.rules.clone(),
            question: Question::default(),
        }
    }

    /// The points, the speeds and the period.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The rules. A list that rules nothing out is `None`.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// What is asked.
    pub fn question(&self) -> Question {
        self.question
    }

    /// The names of the rules and the question that it has beyond a plain instance.
    pub fn features(&self) -> impl Iterator<Item = &'static str> + use<> {
        let present = [
            self.rules.lines.is_some(),
            self.rules.circumference.is_some(),
            self.rules.required.is_some(),
            self.rules.zones.is_some(),
            !self.rules.turnarounds.is_empty(),
        ];
        let named = Self::FEATURES.iter().zip(present);
        named
            .filter_map(|(&name, present)| present.then_some(name))
            .chain(self.question.feature())
    }

    /// Whether it is the most weight on one bare line.
    pub fn is_plain(&self) -> bool {
        self.features().next().is_none()
    }

    /// A hash that is the same on every machine and in every release. A plain problem has its instance's.
    pub fn fingerprint(&self) -> [u8; 32] {
        if self.is_plain() {
            return self.instance.fingerprint();
        }
        let mut hasher = blake3::Hasher::new_derive_key("mpscl problem 1");
        hasher.update(&self.instance.fingerprint());
        // Each part comes with its length, or with none if it is absent, so no two problems run together.
        let mut part = |bytes: Option<&[u8]>| {
            let length = bytes.map_or(u64::MAX, |bytes| bytes.len() as u64);
            hasher.update(&length.to_le_bytes());
            hasher.update(bytes.unwrap_or_default());
        };
        let numbers =
            |list: &[f64]| -> Vec<u8> { list.iter().flat_map(|x| x.to_le_bytes()).collect() };
        part(Some(
            self.features().collect::<Vec<_>>().join(" ").as_bytes(),
        ));
        let Rules {
            lines,
            circumference,
            required,
            zones,
            turnarounds,
        } = &*self.rules;
        if let Some(lines) = lines {
            let indices = lines.of_points().iter().flat_map(|line| line.to_le_bytes());
            part(Some(&indices.collect::<Vec<_>>()));
            lines
                .names()
                .iter()
                .for_each(|name| part(Some(name.as_bytes())));
        }
        if let Some(required) = required {
            part(Some(
                &required
                    .iter()
                    .map(|&flag| u8::from(flag))
                    .collect::<Vec<_>>(),
            ));
        }
        for zone in zones.iter().flatten() {
            part(zone.line.as_deref().map(str::as_bytes));
            part(Some(&numbers(zone.from.as_slice())));
            part(Some(&numbers(zone.to.as_slice())));
        }
        for (line, positions) in turnarounds {
            part(line.as_deref().map(str::as_bytes));
            part(Some(&numbers(positions)));
        }
        let limit = self.question.sensor_limit().map(|limit| limit as f64);
        for number in [*circumference, self.question.cover(), limit] {
            part(Some(&numbers(number.as_slice())));
        }
        hasher.finalize().into()
    }
}
