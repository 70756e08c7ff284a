//! A plan as text for a terminal.

use mpscl_formats::text::{count, counted, listed, printable};
use mpscl_model::{Answer, Coverage, Minimised, Placement, Question, Share, Status, Stretch, Zone};
use mpscl_solver::Algorithm;

use super::figures::{figure, in_full, percent, roughly, rounded_up};
use super::headline::{NO_PLAN_EXISTS, least_needed};
use super::left_out::left_out;
use super::verdict::{SEPARATE, verdict};
use super::view::{Line, PlanView, has_plan};
use crate::error::Error;
use crate::table::Table;

const MOST_NAMED: usize = 10;

impl PlanView<'_> {
    /// The answer, each sensor's stretch, the heaviest points left out, and what is proved.
    pub fn text(&self) -> Result<String, Error> {
        let question = self.problem.question();
        match Self::text_without_plan(self.name, question, self.algorithm, self.answer) {
            Some(text) => Ok(text),
            None => Ok(describe(self, &self.coverage()?)),
        }
    }

    /// The text of an answer that has no plan. It needs no problem, which may not fit in memory.
    pub fn text_without_plan(
        name: &str,
        question: Question,
        algorithm: &str,
        answer: &Answer,
    ) -> Option<String> {
        if has_plan(answer) {
            return None;
        }
        let (status, message) = (status_line(name, algorithm, answer), message(answer));
        let least = question
            .minimised()
            .and_then(|what| least_needed(what, answer));
        Some(match (answer.status, least) {
            (Status::Infeasible, _) => match &answer.message {
                Some(reason) => format!("{NO_PLAN_EXISTS}: {}.\n{status}", printable(reason)),
                None => format!("{NO_PLAN_EXISTS}.\n{status}"),
            },
            (_, Some(least)) => format!("{status}{message}No plan; {least}.\n"),
            _ => format!(
                "{status}{message}No plan.{}\n",
                bare_bound(algorithm, answer)
            ),
        })
    }
}

fn status_line(name: &str, algorithm: &str, answer: &Answer) -> String {
    format!(
        "{}: {} ({})\n",
        printable(name),
        answer.status,
        printable(algorithm)
    )
}

fn message(answer: &Answer) -> String {
    (answer.message.as_deref()).map_or(String::new(), |message| format!("{}\n", printable(message)))
}

fn describe(plan: &PlanView, coverage: &Coverage) -> String {
    let lines = plan.lines(coverage);
    let heading = format!(
        "{}{}{}{}.\n",
        plan.headline(coverage)
            .map_or(String::new(), |it| it + "\n"),
        status_line(plan.name, plan.algorithm, plan.answer),
        message(plan.answer),
        plan.summary(coverage)
    );
    let sections = [
        Some(heading + &required(plan).unwrap_or_default()),
        convoy(plan),
        stretches(plan, &lines, coverage),
        idle(plan),
        by_line(plan, &lines),
        left_out(plan, coverage),
        Some(verdict(plan, coverage.weight)),
    ];
    let sections: Vec<_> = sections.into_iter().flatten().collect();
    sections.join("\n")
}

fn bare_bound(algorithm: &str, answer: &Answer) -> String {
    let Some(bound) = answer.bound else {
        return String::new();
    };
    let algorithm = algorithm.parse::<Algorithm>();
    let scope = match algorithm.is_ok_and(|algorithm| algorithm.bounds_cooperation()) {
        true => "schedule of any kind",
        false => SEPARATE,
    };
    format!(" Upper bound: {}, on every {scope}.", figure(bound))
}

fn table(header: &[&str], name_columns: usize, rows: Vec<Vec<String>>) -> Option<String> {
    (!rows.is_empty()).then(|| Table::new(header, name_columns, rows).text())
}

fn required(plan: &PlanView) -> Option<String> {
    let points = plan
        .rules()
        .required
        .as_ref()?
        .iter()
        .filter(|&&it| it)
        .count();
    if plan.piece_length().is_some() {
        return Some("That includes every required segment.\n".to_owned());
    }
    Some(format!(
        "That includes the {}.\n",
        counted(points, "required point")
    ))
}

fn convoy(plan: &PlanView) -> Option<String> {
    let (speed, interval) = plan.convoy_pace()?;
    let sensors = &plan.answer.plan.convoy;
    let names = listed(sensors.iter().map(|&it| plan.sensor_label(it)), usize::MAX);
    Some(match sensors.len() {
        1 => format!(
            "Convoy: {names}.\nIt circles the ring at {speed}, and passes each point every {interval}.\n"
        ),
        _ => format!(
            "Convoy: {names}.\nThey circle the ring evenly spaced at {speed}, and one passes each point every {interval}.\n"
        ),
    })
}

fn stretches(plan: &PlanView, lines: &[Line], coverage: &Coverage) -> Option<String> {
    let rules = plan.rules();
    let row = |&(placement, share): &(&Placement, Share)| {
        let velocity = plan.instance().velocities()[placement.sensor];
        let stretch = Stretch::new(placement.start, placement.end, rules.circumference);
        let round_trip = match stretch.is_point() {
            true => 0.0,
            false => 2.0 * (stretch.length() / velocity),
        };
        let zone = |_| Table::cell(plan.zone(placement.sensor).map(zone));
        let names = [
            Some(plan.sensor_label(placement.sensor)),
            placement.line.clone(),
            rules.zones.as_ref().map(zone),
        ];
        let figures = [
            plan.speed(placement.sensor),
            in_full(placement.start),
            in_full(placement.end),
            count(share.points as u64),
            plan.weight(share.weight),
            plan.time(round_trip, roughly),
        ];
        names
            .into_iter()
            .flatten()
            .chain(without_points(plan, figures))
            .collect()
    };
    let names = [
        Some("Sensor"),
        rules.lines.as_ref().map(|_| "Line"),
        rules.zones.as_ref().map(|_| "Zone"),
    ];
    let mut header: Vec<_> = names.into_iter().flatten().collect();
    let name_columns = header.len();
    let [from, to] = ["From", "To"].map(|title| plan.with_unit(title));
    header.extend(without_points(
        plan,
        ["Speed", &from, &to, "Points", "Weight", "Round trip"],
    ));
    let rows = lines.iter().flat_map(|line| &line.stretches).map(row);
    let mut text = table(&header, name_columns, rows.collect())?;

    let period = match plan.problem.question().minimised() {
        Some(Minimised::Period) => plan.time(coverage.value?, rounded_up),
        _ => plan.time(plan.instance().period(), |period| period),
    };
    text += &format!("Each round trip is within the period of {period}.\n");
    if (plan.answer.plan.placements.iter()).any(|placement| placement.start > placement.end) {
        text += "A stretch that ends before its start runs on through 0.\n";
    }
    if !rules.turnarounds.is_empty() {
        text += "Where turnarounds are given, a sensor that moves turns at two of them.\n";
    }
    Some(text)
}

/// A row without its fourth figure, the count of points, where those are only pieces of segments.
fn without_points<T>(plan: &PlanView, row: impl Into<Vec<T>>) -> Vec<T> {
    let mut row = row.into();
    if plan.piece_length().is_some() {
        row.remove(3);
    }
    row
}

fn zone(zone: &Zone) -> String {
    let ends = match (zone.from.map(in_full), zone.to.map(in_full)) {
        (Some(from), Some(to)) => Some(format!("{from} to {to}")),
        (Some(from), None) => Some(format!("from {from}")),
        (None, to) => to.map(|to| format!("up to {to}")),
    };
    let parts: Vec<_> = zone.line.clone().into_iter().chain(ends).collect();
    parts.join(", ")
}

fn idle(plan: &PlanView) -> Option<String> {
    let idle = plan.idle();
    let labels = idle.iter().map(|&sensor| plan.sensor_label(sensor));
    (!idle.is_empty()).then(|| format!("Idle: {}.\n", listed(labels, MOST_NAMED)))
}

fn by_line(plan: &PlanView, lines: &[Line]) -> Option<String> {
    if lines.len() < 2 {
        return None;
    }
    let name = |line: &Line| printable(line.name.unwrap_or_default()).into_owned();
    let (bare, served): (Vec<_>, Vec<_>) = lines.iter().partition(|line| line.stretches.is_empty());
    let row = |line: &Line| {
        vec![
            name(line),
            count(line.stretches.len() as u64),
            plan.weight(line.covered),
            plan.weight(line.weight),
            percent(line.covered, line.weight),
        ]
    };
    let header = ["Line", "Sensors", "Covered", "Of", "Share"];
    let mut text = table(&header, 1, served.into_iter().map(row).collect()).unwrap_or_default();
    if !bare.is_empty() {
        text += &format!(
            "Lines with no sensor: {}.\n",
            listed(bare.into_iter().map(name), MOST_NAMED)
        );
    }
    Some(text)
}
