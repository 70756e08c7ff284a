//! `verify`: checks a certificate against its instance, or an archive, with no search.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use mpscl_certify::{Certificate, Verdict, verify};
use mpscl_model::{Minimised, Problem};
use serde_json::json;

use crate::exit::{bad_input, refuse};
use crate::input::InputArgs;
use crate::output::Format;

const EXAMPLES: &str = "\
Examples:
  mpscl-client solve road.json --certificate road.proof
  mpscl-client verify road.json road.proof
  mpscl-client verify road.csv road.proof --position milepost --velocities 45,60 --period 1
  mpscl-client verify study.mpscl";

/// Check a certificate, given after its instance, or a whole archive: exit 0 and what it proves, or 1 and the reason
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the verdict
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(mut args: Args) -> Result<()> {
    let path = match args.input.take_last() {
        (path, 1..) => path,
        (path, 0) if is_half_of_a_pair(&path) => refuse!(
            "give an instance and then its certificate, as in `verify road.json road.proof`, or an archive alone"
        ),
        (path, 0) => return crate::archive::verify::run(&path, args.format),
    };
    let refused = || format!("{} is refused", path.display());
    let certificate = Certificate::from_json(&read(&path)?).with_context(refused)?;
    let question = certificate.question().with_context(refused)?;
    let inputs = args.input.open_by_default_for(question)?;
    let (Some(item), 1) = (inputs.items().next(), inputs.count()) else {
        refuse!(
            "a certificate is for one instance, and the input holds {}",
            inputs.count()
        );
    };
    let item = item?;
    if item.question() != question && item.question().feature().is_some() {
        bail!("{}: it answers another question", refused());
    }
    let problem = item.problem().asking(question);
    let verdict = verify(&problem, &certificate).with_context(refused)?;
    let line = match args.format {
        Format::Text => sentence(&problem, &verdict),
        Format::Jsonl => json!({
            "instance": item.name,
            "optimum": verdict.optimum,
            "infeasible": verdict.infeasible,
            "weight": verdict.weight,
            "bound": verdict.bound,
            "minimised": question.minimised().map(Minimised::as_str),
            "cover": question.cover(),
            "sensor_limit": question.sensor_limit(),
            "value": verdict.value,
            "value_bound": verdict.value_bound,
            "tolerance": verdict.tolerance,
        })
        .to_string(),
    };
    Ok(writeln!(io::stdout(), "{line}")?)
}

fn is_half_of_a_pair(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["json", "jsonl", "toml", "csv", "tsv", "xlsx", "proof"]
        .iter()
        .any(|known| extension == *known)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| {
        bad_input(anyhow::Error::new(error).context(format!("cannot read {}", path.display())))
    };
    let (file, most) = (
        File::open(path).map_err(unreadable)?,
        Certificate::MOST_BYTES as u64,
    );
    if file.metadata().is_ok_and(|metadata| metadata.len() > most) {
        bail!(
            "{} is refused: a certificate has at most 1 GiB",
            path.display()
        );
    }
    let mut bytes = Vec::new();
    file.take(most + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(bytes)
}

/// What is proved, with every digit, since a reader may quote it.
pub fn sentence(problem: &Problem, verdict: &Verdict) -> String {
    let question = problem.question();
    let share = format!(
        "that a share of {} of the weight needs",
        question.cover().unwrap_or(1.0)
    );
    let (asked, beyond) = match (question.minimised(), question.sensor_limit()) {
        (Some(Minimised::Sensors), _) => (format!("the number of sensors {share}"), "at least"),
        (Some(Minimised::Period), _) => (format!("the period {share}"), "at least"),
        (None, Some(limit)) => (
            format!("the most weight with at most {limit} of the sensors"),
            "at most",
        ),
        (None, None) => ("the optimum".to_owned(), "at most"),
    };
    let proved = match (verdict.optimum, verdict.value_bound.or(verdict.bound)) {
        (Some(optimum), _) => format!("Proved: {asked} is {optimum}"),
        (None, Some(bound)) => {
            let plan = verdict
                .value
                .or(verdict.weight)
                .map(|own| format!(", and the plan has {own}"));
            format!(
                "Only a bound is proved: {asked} is {beyond} {bound}{}",
                plan.unwrap_or_default()
            )
        }
        (None, None) => "Proved: infeasible; no plan does what is asked".to_owned(),
    };
    match verdict.tolerance {
        0.0 => proved + ".",
        weight => format!(
            "{proved}, to within a weight of {weight:.2e}, since the weights have no decimal unit."
        ),
    }
}
