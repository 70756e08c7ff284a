//! The inputs of a submission, and their tags.

use crate::wire::{self, input::Kind, tag};
use mpscl_model::{Instance, Problem, Tag, Tags};
use mpscl_solver::Recipe;
use std::collections::BTreeMap;

impl wire::Input {
    /// One plain instance under a name, with a name for each sensor or for none.
    pub fn instance(name: String, instance: &Instance, sensor_names: Vec<String>) -> Self {
        Self::problem(name, &instance.clone().into(), sensor_names, &Tags::new())
    }

    /// One problem under a name. Unless it is plain, a coordinator of release 0.1.0 refuses it.
    pub fn problem(
        name: String,
        problem: &Problem,
        sensor_names: Vec<String>,
        tags: &Tags,
    ) -> Self {
        let tags = tags_to_wire(tags);
        let kind = match problem.is_plain() {
            true => Kind::Instance(wire::NamedInstance {
                name,
                instance: Some(problem.instance().into()),
                sensor_names,
                tags,
            }),
            false => Kind::Problem(wire::NamedProblem {
                name,
                problem: Some(problem.into()),
                sensor_names,
                tags,
            }),
        };
        Self { kind: Some(kind) }
    }

    /// `count` generated instances, whose repeat numbers count up from that of `first`.
    pub fn series(first: &Recipe, count: u32) -> Self {
        Self {
            kind: Some(Kind::Series(wire::Series {
                first: first.to_string(),
                count,
            })),
        }
    }
}

/// Tags as they travel.
pub fn tags_to_wire(tags: &Tags) -> BTreeMap<String, wire::Tag> {
    let kind = |tag: &Tag| match tag {
        Tag::Number(number) => tag::Kind::Number(*number),
        Tag::Text(text) => tag::Kind::Text(text.clone()),
    };
    tags.iter()
        .map(|(name, tag)| {
            (
                name.clone(),
                wire::Tag {
                    kind: Some(kind(tag)),
                },
            )
        })
        .collect()
}

/// The tags of a message, without any that has no value.
pub fn tags_from_wire(tags: BTreeMap<String, wire::Tag>) -> Tags {
    let tag = |kind| match kind {
        tag::Kind::Number(number) => Tag::Number(number),
        tag::Kind::Text(text) => Tag::Text(text),
    };
    tags.into_iter()
        .filter_map(|(name, value)| Some((name, tag(value.kind?))))
        .collect()
}
