//! Users' programs, as shell scripts.

use std::fs;

use serde_json::Value;

use super::{Process, Site, is_alive, json_lines, sweeps, wait_until};

/// Takes the arguments of `answer` as the stretch of sensor 0, and claims far more than it covers.
const PRELUDE: &str = r#"
echo $$ >> starts
answer() {
    printf '{"instance":"%s","placements":[{"sensor":0,"start":%s,"end":%s}],' "$name" "$1" "$2"
    printf '"status":"optimal","weight":1e6,"bound":1e6,"seconds":1e6}\n'
}
next() {
    IFS= read -r line || return
    name=${line#*'"name":"'}
    name=${name%%'"'*}
}
"#;

impl Site {
    /// With `roads.jsonl`, whose instances are `a`, `b` and `c`, and `mine.sh`, which is `script` after the prelude.
    pub fn with_script(script: &str) -> Self {
        let site = Self::new();
        let roads =
            ["a", "b", "c"].map(|name| sweeps::even_line(name, 20 + u32::from(name.as_bytes()[0])));
        site.write("roads.jsonl", &roads.concat());
        site.write_script(script);
        site
    }

    /// The same for a program that answers well, but that on instance `b` it first runs `mistake`.
    pub fn with_mistake(mistake: &str) -> Self {
        Self::with_script(&format!(
            "while next; do\nif [ $name = b ]; then\n{mistake}\nfi\nanswer 0 10\ndone"
        ))
    }

    pub fn write_script(&self, script: &str) {
        self.write("mine.sh", &format!("{PRELUDE}{script}\n"));
    }

    /// Starts one of our programs with `mine.sh` as the program `mine`.
    pub fn with_mine(&self, role: &str, arguments: &str) -> Process {
        self.spawn(
            self.command(role, arguments)
                .arg("--program=mine=sh mine.sh"),
        )
    }

    /// Runs `mine` on one slot, checks the exit status, and gives the results by instance.
    #[track_caller]
    pub fn run_mine(&self, flags: &str, status: i32) -> Vec<Value> {
        let submit =
            format!("submit roads.jsonl --algorithm mine --workers 1 --format jsonl {flags}");
        let mut results = json_lines(&self.with_mine("client", &submit).ends_with(status));
        results.sort_by_key(|result| result["instance"].to_string());
        results
    }

    /// The process ids that scripts have added to a file.
    pub fn ids_in(&self, file: &str) -> Vec<u32> {
        let text = fs::read_to_string(self.path(file)).unwrap_or_default();
        text.lines().filter_map(|id| id.parse().ok()).collect()
    }

    #[track_caller]
    pub fn await_deaths(&self, file: &str) {
        wait_until("a program's processes to die", || {
            !self.ids_in(file).into_iter().any(is_alive)
        });
    }
}
