//! The few calls that we make to CBC's C interface.
//!
//! The crate `coin_cbc` has them too, but its build also links any CBC that is installed, beside the
//! bundled one, and only an environment variable that `cargo install --git` does not set can stop it.

// Links the bundled library, which no Rust item refers to.
extern crate cbc_src;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{NonNull, null};
use std::sync::{Mutex, PoisonError};

type Handle = NonNull<c_void>;

unsafe extern "C" {
    fn Cbc_newModel() -> Handle;
    fn Cbc_deleteModel(model: Handle);
    fn Cbc_loadProblem(
        model: Handle,
        columns: c_int,
        rows: c_int,
        starts: *const c_int,
        indices: *const c_int,
        values: *const f64,
        column_lower: *const f64,
        column_upper: *const f64,
        costs: *const f64,
        row_lower: *const f64,
        row_upper: *const f64,
    );
    fn Cbc_setInteger(model: Handle, column: c_int);
    fn Cbc_setLogLevel(model: Handle, level: c_int);
    fn Cbc_setParameter(model: Handle, name: *const c_char, value: *const c_char);
    fn Cbc_solve(model: Handle) -> c_int;
    fn Cbc_status(model: Handle) -> c_int;
    fn Cbc_secondaryStatus(model: Handle) -> c_int;
    fn Cbc_isProvenOptimal(model: Handle) -> c_int;
    fn Cbc_isProvenInfeasible(model: Handle) -> c_int;
    fn Cbc_isSecondsLimitReached(model: Handle) -> c_int;
    fn Cbc_getObjValue(model: Handle) -> f64;
    fn Cbc_getBestPossibleObjValue(model: Handle) -> f64;
    fn Cbc_getColSolution(model: Handle) -> *const f64;
}

/// A program to minimise, column by column. Each column runs from 0 to 1.
pub(super) struct Matrix {
    starts: Vec<c_int>,
    rows: Vec<c_int>,
    values: Vec<f64>,
    costs: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

/// How CBC ended.
pub(super) struct Ending {
    pub optimal: bool,
    pub infeasible: bool,
    pub out_of_time: bool,
    pub statuses: (c_int, c_int),
    /// 1e50 without a solution.
    pub objective: f64,
    pub best_possible: f64,
    pub columns: Vec<f64>,
}

impl Matrix {
    /// No columns yet, and rows between these limits.
    pub fn new(limits: impl Iterator<Item = (f64, f64)>) -> Self {
        let (lower, upper) = limits.unzip();
        Self {
            starts: vec![0],
            rows: Vec::new(),
            values: Vec::new(),
            costs: Vec::new(),
            lower,
            upper,
        }
    }

    /// Adds a coefficient to the column being written.
    pub fn push(&mut self, row: usize, value: f64) {
        assert!(row < self.lower.len());
        self.rows.push(row as c_int);
        self.values.push(value);
    }

    pub fn end_column(&mut self, cost: f64) {
        let end = self.rows.len().try_into();
        self.starts.push(end.expect("the caller limits the size"));
        self.costs.push(cost);
    }

    pub fn solve(self, integer: bool, parameters: &[(&CStr, &CStr)]) -> Ending {
        // CBC keeps its parameters in globals.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let columns = self.costs.len();
        // SAFETY: the methods above keep the lists' lengths and indices consistent, and CBC copies them.
        // The model is used by this thread alone, and its solution is copied before it is deleted.
        unsafe {
            let model = Cbc_newModel();
            Cbc_loadProblem(
                model,
                columns as c_int,
                self.lower.len() as c_int,
                self.starts.as_ptr(),
                self.rows.as_ptr(),
                self.values.as_ptr(),
                null(),
                vec![1.0; columns].as_ptr(),
                self.costs.as_ptr(),
                self.lower.as_ptr(),
                self.upper.as_ptr(),
            );
            drop(self);
            Cbc_setLogLevel(model, 0);
            if integer {
                (0..columns as c_int).for_each(|column| Cbc_setInteger(model, column));
            }
            for (name, value) in parameters {
                Cbc_setParameter(model, name.as_ptr(), value.as_ptr());
            }
            Cbc_solve(model);
            let solution = Cbc_getColSolution(model);
            let ending = Ending {
                optimal: Cbc_isProvenOptimal(model) != 0,
                infeasible: Cbc_isProvenInfeasible(model) != 0,
                out_of_time: Cbc_isSecondsLimitReached(model) != 0,
                statuses: (Cbc_status(model), Cbc_secondaryStatus(model)),
                objective: Cbc_getObjValue(model),
                best_possible: Cbc_getBestPossibleObjValue(model),
                columns: match solution.is_null() {
                    true => Vec::new(),
                    false => std::slice::from_raw_parts(solution, columns).to_vec(),
                },
            };
            Cbc_deleteModel(model);
            ending
        }
    }
}
