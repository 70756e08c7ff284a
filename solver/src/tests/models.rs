//! The exported programs. `bench/solvers` has four other solvers read them and agree.

use crate::{Instance, Model, ModelFormat, export};

fn exported(model: Model, format: ModelFormat) -> String {
    let (road, mut text) = (
        Instance::new(
            vec![0.1, 0.3, 7.0],
            Some(vec![5.0, 1.0, 2.5]),
            vec![0.4],
            1.0,
        )
        .unwrap(),
        String::new(),
    );
    export(&road, model, format, &mut text).unwrap();
    text
}

#[test]
fn a_window_gains_the_weight_of_its_points_in_the_flow_model() {
    let mps = exported(Model::Flow, ModelFormat::Mps);
    for line in [
        " y_0_0 weight -6.0",
        " y_0_0 point_0 1",
        " y_0_0 point_2 -1",
        " y_0_0 sensor_0 1",
        " E point_1",
        " limit point_0 1",
    ] {
        assert!(
            mps.lines().any(|written| written == line),
            "{line} in {mps}"
        );
    }
}

#[test]
fn a_point_counts_only_under_a_window_in_the_papers_model() {
    let lp = exported(Model::Paper, ModelFormat::Lp)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for part in [
        "Maximize weight: + 5.0 z_0 + 1.0 z_1 + 2.5 z_2",
        "point_1: - y_0_0 - y_0_1 + z_1 <= 0",
        "sensor_0: + y_0_0 + y_0_1 + y_0_2 <= 1",
    ] {
        assert!(lp.contains(part), "{part} in {lp}");
    }
}

#[test]
fn a_program_with_nothing_to_gain_still_has_an_objective() {
    for (weight, velocities) in [(0.0, vec![1.0]), (1.0, Vec::new())] {
        let road = Instance::new(vec![1.0], Some(vec![weight]), velocities, 1.0).unwrap();
        let mut text = String::new();
        export(&road, Model::Flow, ModelFormat::Lp, &mut text).unwrap();
        assert!(text.starts_with("Maximize\n weight: 0 "), "{text}");
    }
}
