use mpscl_model::Status::{Bound, Failed, Feasible, Infeasible, Optimal, TimeLimit};
use mpscl_model::{Minimised, Question};

use super::notes::gain;
use super::{Comparison, Paired, share};
use crate::dataset::example::{Line, asking, batches};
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
            "500 ± 0",
            "500"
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

fn fewest(_: u8) -> Question {
    Question::minimise(Minimised::Sensors, 0.9).unwrap()
}

#[test]
fn where_something_is_minimised_less_is_better_and_no_guarantee_applies() {
    let lines = [
        (1, "greedy", Feasible, Some(10.0), None),
        (1, "exact", Optimal, Some(4.0), Some(4.0)),
        (2, "greedy", Feasible, Some(0.0), None),
        (2, "exact", Optimal, Some(0.0), Some(0.0)),
    ];
    let dataset = asking(&[&lines], fewest);
    let comparison = Comparison::new(&dataset, &[]).unwrap();
    let table = comparison.table();
    let cells = ["Mean sensors", "Min share", "Optimal"].map(|title| cell(&table, 0, title));
    assert_eq!(cells, ["5.000", "0.4000", "1/2"]);
    assert!(comparison.faults().is_empty());
    let paired = Paired::new(&dataset, "exact", &[]).unwrap().table();
    assert_eq!(paired.rows[0][..5], ["greedy", "2", "0", "1", "1"]);
}

#[test]
fn answers_to_different_questions_never_share_a_row() {
    let lines = [1, 2, 10, 20].map(|instance| (instance, "exact", Optimal, Some(3.0), Some(3.0)));
    let dataset = asking(&[&lines], |instance| match instance {
        1 => fewest(1),
        20 => Question::default(),
        limit => Question::with_at_most(limit.into()),
    });
    let table = Comparison::new(&dataset, &[]).unwrap().table();
    assert_eq!(
        [0, 1, 2, 3].map(|row| cell(&table, row, "question")),
        [
            "fewest sensors for 90%",
            "most weight",
            "most weight with 2 sensors",
            "most weight with 10 sensors"
        ]
    );
}

#[test]
fn infeasible_is_an_answer_and_a_plan_against_it_is_an_error() {
    let proof = (1, "exact", Infeasible, None, None);
    let table = table(&[proof]);
    assert_eq!(
        ["Solved", "Infeasible"].map(|title| cell(&table, 0, title)),
        ["1/1", "1"]
    );
    assert_noted(
        &table,
        "1 instance for which it is proved that no plan exists",
    );
    assert_eq!(table.notes.len(), 2, "{:?}", table.notes);

    for (proof, fault) in [
        (proof, "but that no plan exists was proved by exact."),
        (
            (1, "exact", TimeLimit, None, Some(4.0)),
            "below the bound of 4 proved by exact.",
        ),
    ] {
        let dataset = asking(
            &[&[proof, (1, "greedy", Feasible, Some(3.0), None)]],
            fewest,
        );
        let comparison = Comparison::new(&dataset, &[]).unwrap();
        let expected = format!("ERROR: on road-1, a plan from greedy needs 3, {fault}");
        assert_eq!(comparison.faults(), [expected]);
        assert!(comparison.check_consistency().is_err());
    }
}

#[test]
fn pairs_need_a_plan_from_both_and_the_notes_count_the_rest() {
    let mut lines = vec![
        (4, "mine", Failed, None, None),
        (1, "lp", Bound, None, Some(10.0)),
    ];
    lines.extend(
        [(1, 10.0), (2, 8.0), (3, 4.0)]
            .map(|(it, weight)| (it, "mine", Feasible, Some(weight), None)),
    );
    lines.extend([1, 2, 3, 4].map(|it| (it, "greedy", Feasible, Some(8.0), None)));
    let dataset = batches(&[&lines]);
    let table = Paired::new(&dataset, "greedy", &[]).unwrap().table();
    assert_eq!(table.rows.len(), 1);
    assert_eq!(table.rows[0][..6], ["mine", "3", "1", "1", "1", "-0.1000"]);
    assert_noted(&table, "1 instance where only greedy has a plan");
    assert!(Paired::new(&dataset, "lp", &[]).is_err());
}

#[test]
fn a_table_of_chosen_algorithms_still_knows_the_optimum() {
    let mut dataset = batches(&[&[
        (1, "exact", Optimal, Some(10.0), Some(10.0)),
        (1, "greedy", Feasible, Some(8.0), None),
        (1, "mine", Feasible, Some(9.0), None),
    ]]);
    dataset
        .keep_algorithms(&["mine", "greedy", "mine"])
        .unwrap();
    let table = Comparison::new(&dataset, &[]).unwrap().table();
    let rows: Vec<_> = table.rows.iter().map(|row| row[..3].join(" ")).collect();
    assert_eq!(rows, ["mine 1/1 0.9000", "greedy 1/1 0.8000"]);
}
