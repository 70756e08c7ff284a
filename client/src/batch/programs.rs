//! What `submit` and `resume` check and say about users' programs.

use anyhow::Result;
use mpscl_formats::text::listed;
use mpscl_proto::wire;
use mpscl_session::Program;

use crate::exit::{note, refuse};

const MOST_FILES_LISTED: usize = 6;

/// A digest cannot see what a program imports, so its results are never copied without a word.
pub fn explain_reuse(programs: &[&Program], reused: u64) {
    for program in programs {
        let name = program.name();
        let files = program.files().into_iter();
        match program.digest() {
            None => note!(
                "note: no result of `{name}` is reused, since without its command nothing shows that it is unchanged"
            ),
            Some(_) if reused == 0 => {}
            Some(_) => note!(
                "note: results of `{name}` are reused if its arguments and these files are unchanged: {}. \
                 If you edited something else that it uses, run without --reuse",
                listed(
                    files.map(|file| file.display().to_string()),
                    MOST_FILES_LISTED
                )
            ),
        }
    }
}

/// Refuses programs that are not the batch's, and the lack of one if no other worker can have it.
pub fn check_resumable(batch: &wire::Batch, given: &[Program], is_embedded: bool) -> Result<()> {
    let digest_of = |name: &str| {
        let algorithm = batch.algorithms.iter().find(|it| it.name == name)?;
        algorithm.program_digest.as_deref()
    };
    for program in given {
        let name = program.name();
        match (digest_of(name), program.digest()) {
            (None, _) => refuse!("batch {} has no program `{name}`", batch.id),
            (Some(then), Some(now)) if !then.is_empty() && then != now => refuse!(
                "the program `{name}` has changed since batch {} was submitted (digest {then}, now {now}); \
                 to keep the other algorithms' results, submit again with --reuse",
                batch.id
            ),
            _ => {}
        }
    }
    let mut needed = batch.algorithms.iter().map(|algorithm| &algorithm.name);
    let is_missing =
        |name: &&String| digest_of(name).is_some() && given.iter().all(|it| it.name() != *name);
    let is_finished = super::wording::progress(batch).state() == wire::BatchState::Finished;
    match needed.find(is_missing) {
        Some(name) if is_embedded && !is_finished => refuse!(
            "batch {} runs the program `{name}`, and no command is ever taken from a store: give it again, \
             with --program {name}=COMMAND",
            batch.id
        ),
        _ => Ok(()),
    }
}
