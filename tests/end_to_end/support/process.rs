//! A running program, and a look at its solver processes.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::{eventually, wait_until};

/// A program whose output goes to files. It is killed when this is dropped.
pub struct Process {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Process {
    pub fn spawn(command: &mut Command, logs: &Path) -> Self {
        let (stdout, stderr) = (logs.with_extension("out"), logs.with_extension("err"));
        command.stdin(Stdio::null());
        command.stdout(File::create(&stdout).unwrap());
        command.stderr(File::create(&stderr).unwrap());
        let child = command
            .spawn()
            .unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
        Self {
            child,
            stdout,
            stderr,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn stdout(&self) -> String {
        read(&self.stdout)
    }

    pub fn stderr(&self) -> String {
        read(&self.stderr)
    }

    pub fn lines_printed(&self) -> usize {
        self.follow_lines()()
    }

    /// A counter of the lines printed so far, which reads each only once.
    pub fn follow_lines(&self) -> impl FnMut() -> usize + use<> {
        let (mut file, mut lines) = (File::open(&self.stdout).unwrap(), 0);
        move || {
            let mut news = Vec::new();
            file.read_to_end(&mut news).unwrap();
            lines += news.iter().filter(|&&byte| byte == b'\n').count();
            lines
        }
    }

    #[track_caller]
    pub fn await_lines(&self, count: usize) {
        wait_until("results to be printed", || self.lines_printed() >= count);
    }

    #[track_caller]
    pub fn await_log(&self, words: &str) {
        wait_until(words, || self.stderr().contains(words));
    }

    pub fn signal(&self, which: Signal) {
        signal(self.id(), which);
    }

    /// `kill -9`, and wait until it is gone.
    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    /// Waits for the end, checks the exit status, and gives the standard output.
    #[track_caller]
    pub fn ends_with(&mut self, code: i32) -> String {
        let status = eventually("a program to end", || self.child.try_wait().unwrap());
        assert_eq!(status.code(), Some(code), "{}", self.stderr());
        self.stdout()
    }

    /// The live children of this process.
    pub fn solvers(&self) -> Vec<u32> {
        let ids = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        ids.filter(|&id| Stat::of(id).is_some_and(|stat| stat.parent == self.id()))
            .collect()
    }

    /// Waits for a child that has worked too long to be starting up, and is still at it.
    #[track_caller]
    pub fn busy_solver(&self) -> u32 {
        let is_busy =
            |&id: &u32| Stat::of(id).is_some_and(|stat| stat.is_running && stat.ticks >= 5);
        eventually("a busy solver", || self.solvers().into_iter().find(is_busy))
    }

    pub fn peak_mebibytes(&self) -> u64 {
        let status = read(format!("/proc/{}/status", self.id()).as_ref());
        let mut words = status
            .split_whitespace()
            .skip_while(|&word| word != "VmHWM:");
        words.nth(1).unwrap().parse::<u64>().unwrap() >> 10
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.stderr();
            let last: Vec<_> = log.lines().rev().take(12).collect();
            eprintln!("--- the end of {}", self.stderr.display());
            last.iter().rev().for_each(|line| eprintln!("{line}"));
        }
    }
}

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

/// Signals a process, if it is still there.
pub fn signal(id: u32, signal: Signal) {
    let _ = kill_process(Pid::from_raw(id as i32).unwrap(), signal);
}

pub fn is_alive(id: u32) -> bool {
    Stat::of(id).is_some()
}

struct Stat {
    is_running: bool,
    parent: u32,
    ticks: u64,
}

impl Stat {
    /// `None` for a process that is gone, or only waits to be reaped.
    fn of(id: u32) -> Option<Self> {
        let text = read(format!("/proc/{id}/stat").as_ref());
        let fields: Vec<_> = text.rsplit_once(')')?.1.split_whitespace().collect();
        (fields[0] != "Z").then_some(Self {
            is_running: fields[0] == "R",
            parent: fields[1].parse().ok()?,
            ticks: fields[11].parse().ok()?,
        })
    }
}
