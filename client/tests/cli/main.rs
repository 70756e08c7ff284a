//! The client's commands, run as a user runs them.

mod completions;
