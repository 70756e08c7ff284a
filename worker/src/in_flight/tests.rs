use std::time::Duration;

use mpscl_proto::wire::Task;

use super::*;

fn id(task: u64) -> TaskId {
    TaskId {
        batch: task / 10,
        task,
        ..TaskId::default()
    }
}

fn lease(tasks: &[u64], expected_seconds: Option<f64>) -> Lease {
    let task = |&task| Task {
        id: Some(id(task)),
        ..Task::default()
    };
    Lease {
        tasks: tasks.iter().map(task).collect(),
        expected_seconds,
        ..Lease::default()
    }
}

fn result(task: u64) -> Vec<Finished> {
    vec![Finished {
        id: Some(id(task)),
        ..Finished::default()
    }]
}

fn one_slot_running(lease: Lease) -> (InFlight, Instant) {
    let (mut in_flight, now) = (InFlight::new(1), Instant::now());
    in_flight.accept(lease, now);
    in_flight.start(0, now).unwrap();
    (in_flight, now)
}

#[test]
fn a_crash_blames_only_the_running_task() {
    let (mut in_flight, _) = one_slot_running(lease(&[1, 2, 3], None));
    in_flight.finish(0, result(1));
    in_flight.crash(0, "aborted".into());
    let report = in_flight.next_report().unwrap();
    assert_eq!(report.finished, result(1));
    assert_eq!(
        report.crashed,
        [Crashed {
            id: Some(id(2)),
            message: "aborted".into()
        }]
    );
    assert_eq!(report.handed_back, [id(3)]);
    assert!(!in_flight.is_running(0));
}

#[test]
fn a_result_is_held_until_it_is_acknowledged() {
    let (mut in_flight, _) = one_slot_running(lease(&[1], None));
    in_flight.finish(0, result(1));
    assert_eq!(in_flight.held(), [id(1)]);
    let report = in_flight.next_report().unwrap();
    assert_eq!(in_flight.next_report(), None);
    assert_eq!(in_flight.held(), [id(1)]);
    in_flight.acknowledge(report.number);
    assert_eq!(in_flight.held(), []);
}

#[test]
fn only_a_slot_that_is_about_to_be_free_asks_ahead() {
    let (long, now) = one_slot_running(lease(&[1], Some(30.0)));
    assert_eq!(long.leases_wanted(now), 0);
    let (mut short, now) = one_slot_running(lease(&[1], Some(0.05)));
    assert_eq!(short.leases_wanted(now), 1);
    assert_eq!(short.leases_wanted(now + Duration::from_secs(1)), 0);
    short.accept(lease(&[2], Some(0.05)), now);
    assert_eq!(short.leases_wanted(now), 0);
}

#[test]
fn no_task_waits_behind_one_that_turns_out_to_be_long() {
    let (mut in_flight, now) = one_slot_running(lease(&[1, 2], Some(0.05)));
    in_flight.accept(lease(&[3], Some(0.05)), now);
    in_flight.hand_back_overdue(now);
    assert_eq!(in_flight.next_report(), None);
    in_flight.hand_back_unstarted(0);
    in_flight.hand_back_overdue(now + Duration::from_secs(2));
    assert_eq!(in_flight.next_report().unwrap().handed_back, [id(2), id(3)]);
    assert_eq!(in_flight.held(), [id(1)]);
}

#[test]
fn a_revocation_spares_other_work() {
    let (mut in_flight, now) = one_slot_running(lease(&[1, 2], None));
    in_flight.accept(lease(&[11], None), now);
    in_flight.accept(lease(&[21], None), now);
    in_flight.revoke(&Revocation {
        batches: vec![1],
        tasks: vec![id(1)],
    });
    assert!(!in_flight.is_running(0));
    assert_eq!(
        in_flight.next_report().unwrap().handed_back,
        [id(11), id(1), id(2)]
    );
    assert_eq!(in_flight.held(), [id(21)]);
}

#[test]
fn a_worker_whose_reports_pile_up_asks_for_no_more() {
    let (mut in_flight, now) = (InFlight::new(1), Instant::now());
    for task in 0..=REPORTS_PER_SLOT as u64 {
        assert_eq!(in_flight.leases_wanted(now), 1);
        in_flight.finish(0, result(task));
        in_flight.next_report().unwrap();
    }
    assert_eq!(in_flight.leases_wanted(now), 0);
}

#[test]
fn neither_a_long_solve_nor_one_between_two_looks_is_idleness() {
    let (mut in_flight, now) = one_slot_running(lease(&[1], None));
    assert!(in_flight.was_busy() && in_flight.was_busy());
    in_flight.finish(0, result(1));
    assert!(!in_flight.was_busy());
    in_flight.accept(lease(&[2], None), now);
    in_flight.start(0, now);
    in_flight.finish(0, result(2));
    assert!(in_flight.was_busy());
}
