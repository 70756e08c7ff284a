//! Solves a program with CBC. All that we know of its quirks is here.

use std::ffi::{CStr, CString};

use mpscl_model::Status;

use super::cbc_model::Matrix;
use super::formulation::{Column, Demand, Model, Program};
use crate::budget::{Budget, Stop};
use crate::line::{Line, Window};

/// The copies that presolve, the simplex method and the cuts make of one coefficient.
const BYTES_A_COEFFICIENT: f64 = 60.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Integrality {
    Integer,
    Relaxed,
}

pub(crate) struct CbcSolution {
    /// For each group of sensors, the windows in use and their values. `None` if CBC found none.
    pub windows: Option<Vec<Vec<(Window, f64)>>>,
    pub convoy: bool,
    /// In ticks, or in sensors if those are minimised; the optimum unless `stop` is set.
    pub bound: Option<f64>,
    pub stop: Option<Stop>,
}

pub(crate) fn solve_with_cbc(
    line: &Line,
    model: Model,
    demand: Demand,
    integrality: Integrality,
    budget: &Budget,
) -> Result<CbcSolution, Stop> {
    let infeasible = || {
        Stop::new(
            Status::Infeasible,
            "CBC proved that no plan does what is asked",
        )
    };
    if !line.reaches_required() && demand.convoy.is_none() {
        return Err(infeasible());
    }
    if line.classes.is_empty() {
        if demand.least_ticks > Some(0.0) {
            return Err(infeasible());
        }
        return Ok(CbcSolution {
            windows: Some(Vec::new()),
            convoy: false,
            bound: Some(0.0),
            stop: None,
        });
    }
    let fits = |coefficients: f64| {
        // CBC counts coefficients in 32 bits.
        let bytes = if coefficients < f64::from(i32::MAX) {
            coefficients * BYTES_A_COEFFICIENT
        } else {
            f64::INFINITY
        };
        budget.fits(
            bytes,
            "CBC's model",
            "use `exact`, or `engine=columns` for an LP",
        )
    };
    fits(3.0 * (line.points() * line.classes.len()) as f64)?;
    let program = Program::new(line, model)?.asking(demand);
    fits(program.size())?;

    let counts_sensors = program.demand.least_ticks.is_some();
    let unit = if counts_sensors {
        1.0
    } else {
        -program.ticks_a_unit()
    };
    let matrix = load(&program);
    budget.on_time()?;
    // The root LP ignores the limit (coin-or/Cbc#514), so callers also need a process to kill.
    let seconds = CString::new(budget.time_left().as_secs_f64().min(1e9).to_string())
        .expect("a number has no NUL");
    let parameters: [(&CStr, &CStr); 5] = [
        (c"log", c"0"),
        (c"timeMode", c"elapsed"),
        (c"seconds", &seconds),
        (c"ratioGap", c"0"),
        (c"allowableGap", c"0"),
    ];
    let cbc = match integrality {
        Integrality::Integer => matrix.solve(true, &parameters),
        Integrality::Relaxed => matrix.solve(false, &[]),
    };

    let circles = program.demand.convoy.is_some() && cbc.columns.last() > Some(&0.5);

    // When time runs out in preprocessing, CBC can report a proof that it never finished.
    let late =
        integrality == Integrality::Integer && (cbc.out_of_time || budget.on_time().is_err());
    if late {
        let possible = cbc.best_possible * unit;
        let searched = cbc.out_of_time
            && possible > 0.0
            && possible
                < if counts_sensors {
                    line.points() as f64
                } else {
                    line.total()
                };
        // Without a plan the objective is 1e50 and the vector is some LP solution.
        let windows = (cbc.objective < 1e40)
            .then(|| windows(&program, &cbc.columns))
            .filter(|groups| {
                let whole = groups
                    .iter()
                    .flatten()
                    .all(|&(_, value)| (value - 1.0).abs() < 1e-5);
                whole
                    && groups
                        .iter()
                        .zip(&program.groups)
                        .all(|(used, group)| used.len() <= group.size)
            });
        return Ok(CbcSolution {
            convoy: windows.is_some() && circles,
            windows,
            bound: searched.then_some(possible),
            stop: Some(budget.out_of_time()),
        });
    }
    if cbc.infeasible && (counts_sensors || line.has_required()) {
        return Err(infeasible());
    }
    if !cbc.optimal {
        return Err(Stop {
            status: Status::Failed,
            message: format!("CBC gave up with status {:?}", cbc.statuses),
        });
    }
    let bound = (cbc.objective * unit).max(0.0);
    Ok(CbcSolution {
        windows: Some(windows(&program, &cbc.columns)),
        convoy: circles,
        bound: Some(bound),
        stop: None,
    })
}

fn load(program: &Program) -> Matrix {
    let limits = program.rows().map(|row| program.limit(row));
    let mut matrix =
        Matrix::new(limits.map(|(limit, exact)| (if exact { limit } else { f64::MIN }, limit)));
    for column in program.columns() {
        program.entries(column, |row, value| matrix.push(row, value));
        // Maximising can give a wrong optimum (coin-or/Cbc#296), so minimise the negated weight.
        matrix.end_column(match program.demand.least_ticks {
            Some(_) => program.sensors(column),
            None => -program.gain(column) / program.ticks_a_unit(),
        });
    }
    matrix
}

fn windows(program: &Program, solution: &[f64]) -> Vec<Vec<(Window, f64)>> {
    let mut groups = vec![Vec::new(); program.groups.len()];
    for (column, &value) in program.columns().zip(solution) {
        if let Column::Start { group, point } = column
            && value > 1e-9
        {
            groups[group].push((program.window(group, point), value));
        }
    }
    groups
}
