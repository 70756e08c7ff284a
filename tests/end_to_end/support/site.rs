//! A temporary folder with a store, and the three programs started in it.

use std::cell::Cell;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

use super::{Process, Proxy, assert_one_result_each, eventually, json_lines, sweeps, wait_until};

pub struct Site {
    folder: TempDir,
    pub store: String,
    started: Cell<u32>,
}

fn binary(name: &str) -> PathBuf {
    let path = env::current_exe()
        .unwrap()
        .parent()
        .unwrap()
        .with_file_name(name);
    assert!(
        path.exists(),
        "{name} is not built: run `cargo test --release`"
    );
    path
}

impl Site {
    pub fn new() -> Self {
        Self::on_store("mpscl.db")
    }

    pub fn on_store(store: &str) -> Self {
        let site = Self {
            folder: TempDir::new().unwrap(),
            store: store.to_owned(),
            started: Cell::new(0),
        };
        for (name, text) in sweeps::FILES {
            site.write(name, text);
        }
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// `mpscl-ROLE` with these space-separated arguments, untouched by the settings of whoever runs the tests.
    pub fn command(&self, role: &str, arguments: &str) -> Command {
        let mut command = Command::new(binary(&format!("mpscl-{role}")));
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.folder);
        for (name, _) in env::vars_os() {
            if ["MPSCL_", "SLURM_"]
                .iter()
                .any(|prefix| name.to_string_lossy().starts_with(prefix))
            {
                command.env_remove(name);
            }
        }
        // As a server's or worker's access file is given on the command line, this reaches only clients.
        if self.path("access.json").exists() {
            command.env("MPSCL_ACCESS", "access.json");
        }
        command
    }

    pub fn spawn(&self, command: &mut Command) -> Process {
        let program = PathBuf::from(command.get_program());
        let number = self.started.replace(self.started.get() + 1);
        let name = format!("{}-{number}", program.file_name().unwrap().display());
        Process::spawn(command, &self.path(&name))
    }

    /// Starts a coordinator on a new port, and waits until the access file names it.
    pub fn server(&self) -> Process {
        self.server_with("--lease 2s")
    }

    pub fn server_with(&self, flags: &str) -> Process {
        let arguments = format!("--listen 127.0.0.1:0 --access-file access.json {flags}");
        let before = fs::read(self.path("access.json")).ok();
        let mut server = self.spawn(
            self.command("server", &arguments)
                .env("MPSCL_STORE", &self.store),
        );
        wait_until("the access file", || {
            assert!(server.is_running(), "{}", server.stderr());
            fs::read(self.path("access.json")).ok() != before
                || server.stderr().contains("listening")
        });
        server
    }

    /// Starts a worker with one slot.
    pub fn worker(&self) -> Process {
        self.worker_with("--access-file access.json")
    }

    pub fn worker_with(&self, flags: &str) -> Process {
        self.spawn(&mut self.command("worker", &format!("--slots 1 {flags}")))
    }

    /// Starts a client: on the site's coordinator if it has had one, and otherwise with its own.
    pub fn client(&self, arguments: &str) -> Process {
        self.spawn(
            self.command("client", arguments)
                .env("MPSCL_STORE", &self.store),
        )
    }

    /// Runs a client to its successful end, and reads its output.
    #[track_caller]
    pub fn ask(&self, arguments: &str) -> Vec<Value> {
        json_lines(
            &self
                .client(&format!("{arguments} --format jsonl"))
                .ends_with(0),
        )
    }

    #[track_caller]
    pub fn status(&self) -> Value {
        self.ask("status last").remove(0)
    }

    #[track_caller]
    pub fn await_workers(&self, count: usize) -> Vec<Value> {
        eventually("the workers", || {
            Some(self.ask("workers")).filter(|workers| workers.len() == count)
        })
    }

    pub fn access(&self) -> Value {
        serde_json::from_slice(&fs::read(self.path("access.json")).unwrap()).unwrap()
    }

    /// A proxy before the coordinator, for whoever uses `proxied.json` as their access file.
    pub fn proxy(&self) -> Proxy {
        let mut access = self.access();
        let proxy = Proxy::to(access["addresses"][0].as_str().unwrap());
        access["addresses"] = [proxy.address()].into();
        self.write("proxied.json", &access.to_string());
        proxy
    }

    /// Submits the mixed sweep, and returns when it has reached its slow tasks.
    #[track_caller]
    pub fn submit_until_midway(&self) -> Process {
        let client = self.client("submit mixed.toml --format jsonl");
        client.await_lines(sweeps::QUICK_AT_FIRST + 1);
        client
    }

    /// The promise under every fault: one stored result for each task, and the client printed just those.
    #[track_caller]
    pub fn assert_completes(&self, client: &mut Process, tasks: usize) -> Vec<Value> {
        let printed = json_lines(&client.ends_with(0));
        assert_one_result_each(&printed, tasks);
        let mut stored = self.ask("results last");
        // These come from other results too, so a result that is streamed has none.
        for result in stored.iter_mut().filter_map(Value::as_object_mut) {
            result.retain(|key, _| !["optimum", "share"].contains(&key.as_str()));
        }
        assert!(
            printed == stored,
            "the client printed other results than the store holds"
        );
        let status = self.status();
        assert_eq!(
            (&status["done"], &status["leased"]),
            (&tasks.into(), &0.into())
        );
        stored
    }
}
