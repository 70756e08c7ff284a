//! Between messages and problems. What arrives is validated on the way in.

use crate::{
    error::ConvertError,
    wire::{self, question, source},
};
use mpscl_model::{Instance, Lines, Minimised, Problem, Question, Rules, Zone};
use mpscl_solver::Recipe;

impl From<&Instance> for wire::Instance {
    fn from(instance: &Instance) -> Self {
        Self {
            positions: instance.positions().to_vec(),
            weights: instance.weights().to_vec(),
            velocities: instance.velocities().to_vec(),
            period: instance.period(),
        }
    }
}

impl TryFrom<wire::Instance> for Instance {
    type Error = ConvertError;

    fn try_from(message: wire::Instance) -> Result<Self, ConvertError> {
        Ok(Self::new(
            message.positions,
            unless_empty(message.weights),
            message.velocities,
            message.period,
        )?)
    }
}

fn unless_empty<T>(list: Vec<T>) -> Option<Vec<T>> {
    Some(list).filter(|list| !list.is_empty())
}

impl wire::Question {
    /// `None` for the most weight.
    pub fn of(question: Question) -> Option<Self> {
        let kind = match (question.minimised(), question.cover()) {
            (Some(Minimised::Sensors), Some(cover)) => question::Kind::FewestSensors(cover),
            (Some(Minimised::Period), Some(cover)) => question::Kind::ShortestPeriod(cover),
            _ => question::Kind::SensorLimit(question.sensor_limit()? as u64),
        };
        Some(Self { kind: Some(kind) })
    }

    /// Reads a field that is absent for the most weight.
    pub fn read(field: Option<Self>) -> Result<Question, ConvertError> {
        let Some(message) = field else {
            return Ok(Question::default());
        };
        Ok(match message.kind.ok_or(ConvertError::Field("question"))? {
            question::Kind::FewestSensors(cover) => Question::minimise(Minimised::Sensors, cover)?,
            question::Kind::ShortestPeriod(cover) => Question::minimise(Minimised::Period, cover)?,
            question::Kind::SensorLimit(limit) => Question::with_at_most(limit as usize),
        })
    }
}

impl From<&Rules> for wire::Rules {
    fn from(rules: &Rules) -> Self {
        let lines = rules.lines.as_ref();
        let zones = rules.zones.iter().flatten();
        let turnarounds = rules.turnarounds.clone().into_iter();
        Self {
            lines: lines.map_or_else(Vec::new, |lines| lines.names().to_vec()),
            line_of_point: lines.map_or_else(Vec::new, |lines| lines.of_points().to_vec()),
            circumference: rules.circumference,
            required: rules.required.clone().unwrap_or_default(),
            zones: zones
                .map(|zone| wire::Zone {
                    line: zone.line.clone(),
                    from: zone.from,
                    to: zone.to,
                })
                .collect(),
            turnarounds: turnarounds
                .map(|(line, positions)| wire::Turnarounds { line, positions })
                .collect(),
        }
    }
}

impl TryFrom<wire::Rules> for Rules {
    type Error = ConvertError;

    fn try_from(message: wire::Rules) -> Result<Self, ConvertError> {
        let mut rules = Self::default();
        if !(message.lines.is_empty() && message.line_of_point.is_empty()) {
            let names = message
                .line_of_point
                .iter()
                .map(|&line| message.lines.get(line as usize));
            rules.lines = Some(
                names
                    .collect::<Option<Lines>>()
                    .ok_or(ConvertError::Field("line_of_point"))?,
            );
        }
        rules.circumference = message.circumference;
        rules.required = unless_empty(message.required);
        let zones = message.zones.into_iter();
        rules.zones = unless_empty(
            zones
                .map(|zone| Zone::new(zone.line, zone.from, zone.to))
                .collect(),
        );
        for list in message.turnarounds {
            rules
                .turnarounds
                .entry(list.line)
                .or_default()
                .extend(list.positions);
        }
        Ok(rules)
    }
}

impl From<&Problem> for wire::Problem {
    fn from(problem: &Problem) -> Self {
        Self {
            instance: Some(problem.instance().into()),
            rules: Some(problem.rules().into()),
            question: wire::Question::of(problem.question()),
            features: problem.features().map(String::from).collect(),
        }
    }
}

impl TryFrom<wire::Problem> for Problem {
    type Error = ConvertError;

    fn try_from(message: wire::Problem) -> Result<Self, ConvertError> {
        let mut features = message.features.into_iter();
        if let Some(unknown) = features.find(|name| !Self::FEATURES.contains(&name.as_str())) {
            return Err(ConvertError::Feature(unknown));
        }
        let instance = message.instance.unwrap_or_default().try_into()?;
        let problem = Self::new(instance, message.rules.unwrap_or_default().try_into()?)?;
        Ok(problem.asking(wire::Question::read(message.question)?))
    }
}

/// A plain problem travels as every release reads it, and any other in a form that release 0.1.0 refuses.
impl From<&Problem> for wire::Source {
    fn from(problem: &Problem) -> Self {
        let kind = match problem.is_plain() {
            true => source::Kind::Instance(problem.instance().into()),
            false => source::Kind::Problem(problem.into()),
        };
        Self { kind: Some(kind) }
    }
}

impl From<&Recipe> for wire::Source {
    fn from(recipe: &Recipe) -> Self {
        Self {
            kind: Some(source::Kind::Recipe(recipe.to_string())),
        }
    }
}

/// Generates the instance if the source is a recipe.
impl TryFrom<wire::Source> for Problem {
    type Error = ConvertError;

    fn try_from(source: wire::Source) -> Result<Self, ConvertError> {
        match source.kind.ok_or(ConvertError::Field("source"))? {
            source::Kind::Instance(instance) => Ok(Instance::try_from(instance)?.into()),
            source::Kind::Recipe(text) => Ok(text.parse::<Recipe>()?.problem()),
            source::Kind::Problem(problem) => problem.try_into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use prost::Message;

    fn rich() -> Problem {
        let instance = Instance::new(vec![0.0, 4.0, 2.0], None, vec![8.0, 3.0], 1.0).unwrap();
        let mut rules = Rules::default();
        rules.lines = Some(["b", "a", "b"].into_iter().collect());
        rules.required = Some(vec![false, true, false]);
        rules.zones = Some(vec![
            Zone::default(),
            Zone::new(Some("a".into()), Some(0.0), None),
        ]);
        rules.turnarounds.insert(Some("b".into()), vec![0.0, 2.5]);
        Problem::new(instance, rules).unwrap()
    }

    #[test]
    fn a_problem_comes_back_whole_and_the_released_types_refuse_it() {
        let minimise = |what| Question::minimise(what, 0.0).unwrap();
        for question in [
            Question::default(),
            Question::with_at_most(1),
            minimise(Minimised::Sensors),
            minimise(Minimised::Period),
        ] {
            let problem = rich().asking(question);
            let bytes = wire::Source::from(&problem).encode_to_vec();
            assert_eq!(
                Problem::try_from(wire::Source::decode(&*bytes).unwrap()).unwrap(),
                problem
            );
            assert!(Instance::try_from(crate::v1::Source::decode(&*bytes).unwrap()).is_err());
        }
    }

    #[test]
    fn a_recipe_keeps_its_question_and_the_released_types_refuse_it() {
        let recipe: Recipe = "seed=1 repeat=0 points=8 sensors=2".parse().unwrap();
        let source = wire::Source::from(&recipe.asking(Question::with_at_most(1)));
        assert!(
            Instance::try_from(crate::v1::Source::decode(&*source.encode_to_vec()).unwrap())
                .is_err()
        );
        assert_eq!(
            Problem::try_from(source).unwrap().question(),
            Question::with_at_most(1)
        );
    }

    #[test]
    fn a_feature_of_a_later_release_is_refused_by_name() {
        let mut message = wire::Problem::from(&rich());
        message.features.push("depots".into());
        assert!(
            Problem::try_from(message)
                .unwrap_err()
                .to_string()
                .contains("`depots`")
        );
    }
}
