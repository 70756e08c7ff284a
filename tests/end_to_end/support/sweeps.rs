//! The inputs that every site starts with.

/// The tasks of `mixed.toml`, and how many of them come before its slow ones.
pub const MIXED: usize = 440;
pub const QUICK_AT_FIRST: usize = 200;

/// The tasks of `quick.toml`.
pub const QUICK: usize = 40;

pub const FILES: [(&str, &str); 3] = [
    (
        "quick.toml",
        "algorithms = ['greedy', 'exact']
         repeats = 10
         [grid]
         points = [10, 20]
         sensors = 3
         v_min = 20
         v_max = 90",
    ),
    // Quick tasks, which travel in chunks, around slow ones. Those run into their time limit, so the batch
    // lasts long enough for a fault to land in it on any machine.
    (
        "mixed.toml",
        "repeats = 20
         time_limit = '40ms'
         [[grid]]
         points = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
         sensors = 2
         v_min = 20
         v_max = 90
         [[grid]]
         points = [20000, 20001]
         sensors = 500
         v_min = 5
         v_max = 50
         length = 10000
         [[grid]]
         points = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
         sensors = 3
         v_min = 20
         v_max = 90",
    ),
    // One task that CBC is nowhere near finishing when any test ends.
    (
        "endless.toml",
        "algorithms = ['ip']
         repeats = 1
         time_limit = '1h'
         [grid]
         points = 3000
         sensors = 30
         v_min = 5
         v_max = 50
         length = 600",
    ),
];

/// A sweep of `tasks` tiny tasks, which must be a multiple of ten.
pub fn tiny(tasks: usize) -> String {
    let grid = "points = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14]\nsensors = 2\nv_min = 20\nv_max = 90";
    format!("repeats = {}\n[grid]\n{grid}\n", tasks / 10)
}

/// An instance as a line of JSON: `points` points a step apart, and one sensor that covers eleven of them.
pub fn even_line(name: &str, points: u32) -> String {
    let positions: Vec<_> = (0..points).collect();
    let instance =
        serde_json::json!({"name": name, "period": 1, "positions": positions, "velocities": [20]});
    format!("{instance}\n")
}
