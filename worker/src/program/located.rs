//! A program's command on this machine. It passes from a worker to its solver processes, and never further.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use prost::Message;
use rustix::fs::{Access, access};

use super::digest;

/// The executable and its script. A file further along the command may be one that the program writes.
const CODE_FILES: usize = 2;

#[derive(Clone, PartialEq, Message)]
pub(crate) struct Located {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub digest: String,
    /// The executable first.
    #[prost(message, repeated, tag = "3")]
    files: Vec<HashedFile>,
    #[prost(bytes = "vec", repeated, tag = "4")]
    arguments: Vec<Vec<u8>>,
    #[prost(bytes = "vec", tag = "5")]
    folder: Vec<u8>,
}

#[derive(Clone, PartialEq, Message)]
struct HashedFile {
    #[prost(bytes = "vec", tag = "1")]
    path: Vec<u8>,
    #[prost(bytes = "vec", tag = "2")]
    hash: Vec<u8>,
}

impl HashedFile {
    fn path(&self) -> &Path {
        OsStr::from_bytes(&self.path).as_ref()
    }

    fn is_unchanged(&self) -> bool {
        digest::hash_file(self.path()).is_ok_and(|hash| hash.as_bytes()[..] == self.hash)
    }
}

impl Located {
    pub(super) fn new(name: &str, words: Vec<OsString>) -> Result<Self, String> {
        let (command, arguments) = words.split_first().ok_or("its command is empty")?;
        let folder = env::current_dir()
            .map_err(|error| format!("cannot find the current folder: {error}"))?;
        let executable = find(command.as_ref(), &folder)?;
        let (digest, files) = digest::of(&executable, arguments, &folder)?;
        let file = |(path, hash): digest::Hashed| HashedFile {
            path: path.into_os_string().into_vec(),
            hash: hash.as_bytes().into(),
        };
        Ok(Self {
            name: name.to_owned(),
            digest,
            files: files.into_iter().map(file).collect(),
            arguments: arguments.iter().cloned().map(OsString::into_vec).collect(),
            folder: folder.into_os_string().into_vec(),
        })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().map(|file| file.path().to_owned())
    }

    /// How to start it, unless its code is no longer what the digest stands for.
    pub fn command(&self) -> Result<Command, String> {
        let mut code = self.files.iter().take(CODE_FILES);
        if let Some(changed) = code.find(|file| !file.is_unchanged()) {
            return Err(format!(
                "was not started, because `{}` has changed since the worker took its digest; start the run or the worker again",
                changed.path().display()
            ));
        }
        let mut command = Command::new(self.files.first().ok_or("has no command")?.path());
        command.args(self.arguments.iter().map(|word| OsStr::from_bytes(word)));
        command.current_dir(OsStr::from_bytes(&self.folder));
        Ok(command)
    }
}

/// Looks a command up as a shell does. Links stay as they are, since a virtual environment's Python is one.
fn find(command: &Path, folder: &Path) -> Result<PathBuf, String> {
    let is_executable = |path: &PathBuf| path.is_file() && access(path, Access::EXEC_OK).is_ok();
    let (here, shown) = (folder.join(command), command.display());
    if command.as_os_str().as_bytes().contains(&b'/') {
        return match here {
            _ if is_executable(&here) => Ok(here),
            _ if here.is_file() => Err(format!(
                "`{shown}` is not executable: run `chmod +x` on it, or put its interpreter first"
            )),
            _ => Err(format!("there is no file `{shown}`")),
        };
    }
    let search = env::var_os("PATH").unwrap_or_default();
    let mut candidates = env::split_paths(&search).map(|entry| folder.join(entry).join(command));
    candidates.find(is_executable).ok_or_else(|| {
        let mut message = format!("there is no command `{shown}`: it was not found on PATH");
        if here.is_file() {
            message += &format!("; write ./{shown}, or put its interpreter first");
        }
        message
    })
}
