use mpscl_model::Status::{Bound, Failed, Feasible, Optimal, TimeLimit};

use super::notes::gain;
use super::{Comparison, share};
use crate::dataset::example::{Line, batches};
use crate::table::Table;

fn table(lines: &[Line]) -> Table {
    Comparison::new(&batches(&[lines]), &[]).unwrap().table()
}

fn cell<'a>(table: &'a Table, row: usize, title: &str) -> &'a str {
    &table.rows[row][table
        .header
        .iter()
        .position(|found| found == title)
        .unwrap()]
}

fn assert_noted(table: &Table, words: &str) {
    assert!(
        table.notes.iter().any(|note| note.contains(words)),
        "{:#?}",
        table.notes
    );
}

#[test]
fn shares_are_of_the_proved_optimum() {
    let table = table(&[
        (1, "greedy", Feasible, Some(8.0), None),
        (2, "greedy", Feasible, Some(5.0), None),
        (1, "exact", Optimal, Some(10.0), Some(10.0)),
        (2, "exact", Optimal, Some(5.0), Some(5.0)),
    ]);
    assert_eq!(
        table.rows[0],
        [
            "greedy",
            "2/2",
            "0.8000",
            "0.9000 ± 1.2706",
            "1/2",
            "500 ± 0 ms",
            "500 ms"
        ]
    );
    assert_noted(&table, "proved for 2 of 2 instances");
}

#[test]
fn without_an_optimum_the_best_bound_stands_in_and_the_table_says_so() {
    let table = table(&[
        (1, "greedy", Feasible, Some(8.0), None),
        (1, "lp", Bound, None, Some(10.0)),
    ]);
    assert_eq!(
        [cell(&table, 0, "Min share"), cell(&table, 0, "Optimal")],
        ["0.8000", "0/1"]
    );
    assert_eq!(cell(&table, 1, "Min share"), "–");
    assert_noted(
        &table,
        "For 1 instance with no proved optimum the best bound stands in",
    );
}

#[test]
fn a_plan_that_meets_a_bound_is_optimal_even_at_weight_zero() {
    for weight in [0.0, 0.3] {
        let table = table(&[
            (1, "greedy", Feasible, Some(weight), None),
            (1, "lp", Bound, None, Some(weight * (1.0 + 1e-12))),
        ]);
        assert_eq!(
            [cell(&table, 0, "Min share"), cell(&table, 0, "Optimal")],
            ["1.0000", "1/1"]
        );
    }
}

#[test]
fn a_plan_that_misses_a_light_point_among_heavy_ones_is_not_optimal() {
    let table = table(&[
        (1, "greedy", Feasible, Some(1e12), None),
        (1, "exact", Optimal, Some(1e12 + 1.0), Some(1e12 + 1.0)),
    ]);
    assert_eq!(
        [cell(&table, 0, "Min share"), cell(&table, 0, "Optimal")],
        ["0.9999", "0/1"]
    );
}

#[test]
fn a_bound_stopped_at_a_limit_counts_in_its_group_as_in_the_whole() {
    let dataset = batches(&[&[
        (1, "lp", Bound, None, Some(10.0)),
        (2, "lp", TimeLimit, None, Some(12.0)),
        (2, "exact", Optimal, Some(10.0), Some(10.0)),
    ]]);
    let table = Comparison::new(&dataset, &["points"]).unwrap().table();
    assert_eq!(cell(&table, 1, "Min share"), "1.2000");
}

#[test]
fn a_gain_is_rounded_up_and_has_no_sign() {
    assert_eq!(
        [0.0, 0.0001, 0.25, 1.5].map(gain),
        ["0.0%", "0.1%", "25.0%", "150.0%"]
    );
}

#[test]
fn the_cooperation_bound_is_never_a_reference_for_shares() {
    let table = table(&[
        (1, "greedy", Feasible, Some(8.0), None),
        (1, "cooperative-bound", Bound, None, Some(10.0)),
    ]);
    assert_eq!(
        [cell(&table, 0, "Min share"), cell(&table, 1, "Min share")],
        ["–", "–"]
    );
    assert_noted(&table, "leave out 1 instance with no optimum or bound");
    assert_noted(&table, "could add at most 25.0%");
}

#[test]
fn unsolved_and_missing_tasks_are_counted_in_view() {
    let table = table(&[
        (1, "ip", TimeLimit, Some(5.0), Some(10.0)),
        (2, "ip", Failed, None, None),
        (3, "greedy", Feasible, Some(1.0), None),
    ]);
    let cells =
        ["Solved", "Time limit", "Failed", "Mean share"].map(|title| cell(&table, 0, title));
    assert_eq!(cells, ["0/3", "1", "1", "0.5000"]);
    assert_noted(
        &table,
        "1 task stopped at a limit; the shares leave out 1 task with no plan; no result yet for 1 instance",
    );
}

#[test]
fn a_plan_above_any_proved_bound_is_an_error_that_names_both_sides() {
    for (proof, kind) in [
        ((1, "exact", Optimal, Some(10.0), Some(10.0)), "optimum"),
        ((1, "lp", Bound, None, Some(10.0)), "bound"),
        ((1, "cooperative-bound", Bound, None, Some(10.0)), "bound"),
    ] {
        let dataset = batches(&[&[proof], &[(1, "greedy", Feasible, Some(10.001), None)]]);
        let comparison = Comparison::new(&dataset, &[]).unwrap();
        let expected = format!(
            "ERROR: on road-1, a plan from greedy covers 10.001, above the {kind} of 10 proved by {}.",
            proof.1
        );
        assert_eq!(comparison.faults()[0], expected);
        assert!(comparison.check_consistency().is_err());
    }
}

#[test]
fn only_a_finished_plan_can_break_its_guarantee() {
    let broken = |status, weight| {
        let lines = [
            (1, "exact", Optimal, Some(10.0), Some(10.0)),
            (1, "greedy", status, Some(weight), None),
        ];
        Comparison::new(&batches(&[&lines]), &[])
            .unwrap()
            .faults
            .broken_guarantees
    };
    assert_eq!(
        [
            broken(Feasible, 4.9),
            broken(Feasible, 5.0),
            broken(TimeLimit, 4.9)
        ],
        [1, 0, 0]
    );
}

#[test]
fn only_the_optimum_reads_as_one() {
    assert_eq!(
        [0.999_99, 1.0, 1.000_01].map(share),
        ["0.9999", "1.0000", "1.0001"]
    );
}
