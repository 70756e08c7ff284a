//! A PostgreSQL server of a test's own, which it may crash.

use std::net::TcpListener;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65_534;

pub struct Postgres {
    folder: TempDir,
    port: u16,
}

impl Postgres {
    pub fn start() -> Self {
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let postgres = Self {
            folder: TempDir::new().unwrap(),
            port,
        };
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(&postgres.folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        postgres.run(
            "initdb",
            &[
                "--username=mpscl",
                "--auth=trust",
                "--encoding=UTF8",
                "--locale=C",
                "--no-sync",
            ],
        );
        postgres.restart();
        postgres
    }

    pub fn url(&self) -> String {
        format!("postgres://mpscl@127.0.0.1:{}/postgres", self.port)
    }

    /// Stops the server with no checkpoint, if it runs, and starts it: it has to recover as after a crash.
    pub fn restart(&self) {
        self.stop();
        let options = format!("-h 127.0.0.1 -p {} -k ''", self.port);
        self.run("pg_ctl", &["start", "--wait", "--log=log", "-o", &options]);
    }

    fn stop(&self) {
        let _ = self
            .command("pg_ctl")
            .args(["stop", "--wait", "--mode=immediate"])
            .output();
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let output = self.command(program).args(arguments).output();
        let output =
            output.unwrap_or_else(|error| panic!("cannot run PostgreSQL's {program}: {error}"));
        assert!(
            output.status.success(),
            "{program}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }

    fn command(&self, program: &str) -> Command {
        // Debian keeps these programs off the path.
        let versions = std::fs::read_dir("/usr/lib/postgresql")
            .into_iter()
            .flatten()
            .flatten();
        let mut installed = versions.map(|version| version.path().join("bin").join(program));
        let mut command = Command::new(
            installed
                .find(|path| path.exists())
                .unwrap_or(PathBuf::from(program)),
        );
        command
            .current_dir(&self.folder)
            .env("PGDATA", self.folder.path().join("data"));
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.stop();
    }
}
