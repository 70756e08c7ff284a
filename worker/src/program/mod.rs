//! A user's program that serves as an algorithm: its name, its command and its digest.

mod command_line;
mod digest;
mod located;

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use mpscl_model::printable;
use mpscl_proto::limits::MAX_NAME_BYTES;
use mpscl_proto::wire;
use mpscl_solver::Algorithm;

pub(crate) use located::Located;

/// A program that reads an instance a line from standard input, and answers each with a plan on standard output.
///
/// It parses from `NAME=COMMAND`, or from a bare `NAME` for one that a cluster's workers have.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    name: String,
    located: Option<Located>,
}

/// Why a name or a command makes no [`Program`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", printable(.0))]
pub struct ProgramError(String);

impl Program {
    /// A program that only remote workers have. A batch takes any of theirs with this name.
    pub fn named(name: &str) -> Result<Self, ProgramError> {
        let is_allowed = |c: char| c.is_alphanumeric() || "-_.+".contains(c);
        if name.is_empty() || name.len() > MAX_NAME_BYTES || !name.chars().all(is_allowed) {
            return Err(ProgramError(format!(
                "`{name}` cannot name a program: write NAME=COMMAND, with a name of letters, digits and - _ . +"
            )));
        }
        if name.parse::<Algorithm>().is_ok() {
            return Err(ProgramError(format!(
                "`{name}` is a built-in algorithm: give the program another name"
            )));
        }
        Ok(Self {
            name: name.to_owned(),
            located: None,
        })
    }

    /// A command and its arguments, to be run in the current folder. It is looked up and its files are read now.
    pub fn new(
        name: &str,
        words: impl IntoIterator<Item: Into<OsString>>,
    ) -> Result<Self, ProgramError> {
        let mut program = Self::named(name)?;
        let located = Located::new(name, words.into_iter().map(Into::into).collect());
        program.located = Some(located.map_err(|cause| about(name, &cause))?);
        Ok(program)
    }

    /// The same from a line as one types it. A line with more than words and quotes is run by `/bin/sh`.
    pub fn from_command_line(name: &str, line: &str) -> Result<Self, ProgramError> {
        let words = command_line::words(line).map_err(|cause| about(name, cause))?;
        Self::new(name, words)
    }

    /// Splits `NAME=COMMAND` or `NAME` without looking for the command, which may be meant for another machine.
    pub fn split(text: &str) -> Result<(&str, Option<&str>), ProgramError> {
        let (name, line) = text
            .split_once('=')
            .map_or((text, None), |(name, line)| (name, Some(line)));
        Self::named(name)?;
        let words = line.map(command_line::words).transpose();
        words.map_err(|cause| about(name, cause))?;
        Ok((name, line))
    }

    /// Refuses a list in which two programs have one name.
    pub fn check_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<(), ProgramError> {
        let mut seen = std::collections::HashSet::new();
        match names.into_iter().find(|&name| !seen.insert(name)) {
            Some(name) => Err(ProgramError(format!("two programs are named `{name}`"))),
            None => Ok(()),
        }
    }

    /// What batches call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A hash of the command's words and of the [files](Self::files) that they name. `None` without a command.
    pub fn digest(&self) -> Option<&str> {
        self.located.as_ref().map(|located| located.digest.as_str())
    }

    /// The files whose content is in the digest. What these import or read is not.
    pub fn files(&self) -> Vec<PathBuf> {
        self.located.iter().flat_map(Located::files).collect()
    }

    pub(crate) fn located(&self) -> Option<&Located> {
        self.located.as_ref()
    }
}

fn about(name: &str, cause: &str) -> ProgramError {
    ProgramError(format!("the program `{name}` cannot run: {cause}"))
}

impl FromStr for Program {
    type Err = ProgramError;

    fn from_str(text: &str) -> Result<Self, ProgramError> {
        match Self::split(text)? {
            (name, Some(line)) => Self::from_command_line(name, line),
            (name, None) => Self::named(name),
        }
    }
}

/// All that a coordinator is told of it.
impl From<&Program> for wire::Program {
    fn from(program: &Program) -> Self {
        Self {
            name: program.name.clone(),
            digest: program.digest().unwrap_or_default().to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_mistake_in_a_name_or_a_command_is_named() {
        for (text, cause) in [
            ("python3 heuristic.py", "write NAME=COMMAND"),
            ("a,b=sh", "cannot name a program"),
            ("exact=sh", "built-in"),
            ("mine=", "command is empty"),
            ("mine=sh 'open", "quote"),
            ("mine=no-such-command -x", "no command `no-such-command`"),
            ("mine=./no/such/file", "no file `./no/such/file`"),
            ("mine=./Cargo.toml", "not executable"),
            ("mine=Cargo.toml", "write ./Cargo.toml"),
        ] {
            let error = text.parse::<Program>().unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn the_digest_follows_content_and_arguments_but_not_paths() {
        let folder = tempfile::tempdir().unwrap();
        let digest = |file: &str, content: &str, line: &str| {
            let path = folder.path().join(file);
            fs::write(&path, content).unwrap();
            let line = line.replace("FILE", path.to_str().unwrap());
            let program = Program::from_command_line("mine", &line).unwrap();
            assert!(program.files().contains(&path), "{line}");
            program.digest().unwrap().to_owned()
        };
        let first = digest("a", "one", "sh FILE 1");
        assert_eq!(first, digest("b", "one", "sh  'FILE' 1"));
        assert_ne!(first, digest("a", "one", "sh FILE 2"));
        for line in [
            "sh FILE 1",
            "SEED=1 sh FILE",
            "sh -c 'sh FILE; exit'",
            "cat | sh 'FILE'",
            "sh --settings=FILE",
        ] {
            assert_ne!(digest("a", "one", line), digest("a", "two", line), "{line}");
        }
    }

    #[test]
    fn a_log_that_the_shell_writes_is_no_part_of_the_digest() {
        let log = tempfile::NamedTempFile::new().unwrap();
        for redirection in ["2>", "2> ", "2>> "] {
            let line = format!("cat {redirection}{}", log.path().display());
            let files = Program::from_command_line("mine", &line).unwrap().files();
            assert!(!files.iter().any(|file| file == log.path()), "{line}");
        }
    }
}
