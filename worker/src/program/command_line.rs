//! From a line as one types it to the words that start a process.

const SHELL: &str = "/bin/sh";

/// What only a shell can give a meaning. Inside quotes they mean nothing, and the shell then does no harm.
const SHELL_SYNTAX: [char; 14] = [
    '|', '&', ';', '<', '>', '(', ')', '$', '`', '~', '*', '?', '[', '\n',
];

/// A plain command is started directly, so that a mistake in it shows before any task has run.
pub(super) fn words(line: &str) -> Result<Vec<String>, &'static str> {
    let words = shlex::split(line).ok_or("its command has a quote that is never closed")?;
    let first = words.first().ok_or("its command is empty")?;
    let needs_shell = line.contains(SHELL_SYNTAX) || first.contains('=') || first == "exec";
    Ok(match needs_shell {
        true => [SHELL, "-c", line].map(str::to_owned).into(),
        false => words,
    })
}
