//! What an archive holds, in words.

use mpscl_formats::text::{count, counted};
use mpscl_session::Contents;

pub fn size(contents: &Contents) -> String {
    let batches = match contents.batches {
        1 => "1 batch".to_owned(),
        several => format!("{} batches", count(several)),
    };
    format!(
        "{batches}, {}, {}, {}",
        counted(contents.instances as usize, "instance"),
        counted(contents.results as usize, "result"),
        counted(contents.certificates as usize, "certificate")
    )
}

/// A sentence on the claims that nothing proves, if there are any.
pub fn unproved(contents: &Contents) -> Option<String> {
    let results = counted(contents.unproved_claims as usize, "result");
    (contents.unproved_claims > 0).then(|| {
        format!("The optimum or bound of {results} has no certificate, and is only claimed.")
    })
}
