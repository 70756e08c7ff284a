//! A folder of input files, and the client run in it.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

/// What a run printed.
pub struct Printed {
    pub out: String,
    pub notes: String,
}

impl Folder {
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).and(name, content)
    }

    pub fn and(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The client with these arguments, split as a shell would.
    pub fn client(&self, arguments: &str) -> Command {
        let mut command = cargo_bin_cmd!("mpscl-client");
        command.current_dir(&self.0).env_remove("MPSCL_ACCESS");
        command.args(shlex::split(arguments).unwrap());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Printed {
        Printed::by(&mut self.client(arguments), 0)
    }

    /// Asserts bad usage or input, with no data and a message that has all of `parts`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let printed = Printed::by(&mut self.client(arguments), 2);
        assert_eq!(printed.out, "");
        assert_has(&printed.notes, parts);
    }
}

impl Printed {
    #[track_caller]
    pub fn by(command: &mut Command, status: i32) -> Self {
        let output = command.assert().code(status).get_output().clone();
        Self {
            out: String::from_utf8(output.stdout).unwrap(),
            notes: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// One field of each JSON line.
    pub fn field(&self, key: &str) -> Value {
        let field = |line| serde_json::from_str::<Value>(line).unwrap()[key].clone();
        self.out.lines().map(field).collect()
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}
