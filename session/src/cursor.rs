//! A reader's place in a batch's results, and the proof that the store still holds what it has read.
//!
//! A sequence number means nothing in a store that was restored from an older backup. So a stream that
//! goes on after a break starts with a result that was read before, and counts may never fall. That takes
//! nothing from the coordinator, and so holds with every release of it.

use mpscl_proto::wire;

/// The store no longer holds what was read.
#[derive(Debug, PartialEq)]
pub(crate) struct Diverged;

pub(crate) struct Cursor {
    /// The sequence number of the last result that was read.
    after: u64,
    /// How many results of tasks were read. Imported plans are no tasks.
    tasks_read: u64,
    /// The last of those. An imported plan would not do, since it can be replaced.
    anchor: Option<Anchor>,
    /// Whether the present stream has yet to repeat the anchor.
    awaits_anchor: bool,
    progress: wire::Progress,
    /// For a coordinator that can make the check itself, and does so with every page.
    token: Vec<u8>,
}

/// Tells one solve from any other: no two take the same time to the nanosecond.
#[derive(PartialEq)]
struct Anchor {
    sequence: u64,
    instance_index: u64,
    algorithm: String,
    seconds: Option<u64>,
}

impl Anchor {
    fn of(result: &wire::TaskResult) -> Self {
        Self {
            sequence: result.sequence,
            instance_index: result.instance_index,
            algorithm: result.algorithm.clone(),
            seconds: result.outcome.as_ref().map(|it| it.seconds.to_bits()),
        }
    }
}

impl Cursor {
    /// Before the first result of a batch.
    pub fn new(batch: &wire::Batch) -> Self {
        Self {
            after: 0,
            tasks_read: 0,
            anchor: None,
            awaits_anchor: false,
            progress: batch.progress.clone().unwrap_or_default(),
            token: batch.cursor.clone(),
        }
    }

    /// The coordinator's own record of what was read.
    pub fn token(&self) -> Vec<u8> {
        self.token.clone()
    }

    /// The sequence number after which a new stream must start.
    pub fn restart(&mut self) -> u64 {
        self.awaits_anchor = self.anchor.is_some();
        let anchor = self.anchor.as_ref();
        anchor.map_or(0, |anchor| anchor.sequence.saturating_sub(1))
    }

    /// Moves past a page, and takes out of it what was read before.
    pub fn advance(&mut self, page: &mut wire::ResultPage) -> Result<(), Diverged> {
        let progress = page.progress.clone().unwrap_or_default();
        if progress.tasks != self.progress.tasks
            || progress.done < self.progress.done
            || progress.imported < self.progress.imported
        {
            return Err(Diverged);
        }
        self.progress = progress;
        self.token.clone_from(&page.cursor);
        if let Some(first) = page.results.first()
            && std::mem::take(&mut self.awaits_anchor)
            && self.anchor != Some(Anchor::of(first))
        {
            return Err(Diverged);
        }
        page.results.retain(|result| result.sequence > self.after);
        let solved = || page.results.iter().filter(|result| !result.imported);
        self.tasks_read += solved().count() as u64;
        self.anchor = solved().next_back().map(Anchor::of).or(self.anchor.take());
        self.after = page.results.last().map_or(self.after, |last| last.sequence);
        // With no import the results are numbered 1, 2, 3, so a gap means that some were passed over.
        let has_gap = self.progress.imported == 0 && self.tasks_read != self.after;
        match has_gap || self.tasks_read > self.progress.done {
            true => Err(Diverged),
            false => Ok(()),
        }
    }

    /// The latest progress, which may be ahead of the results.
    pub fn progress(&self) -> &wire::Progress {
        &self.progress
    }

    /// Whether all the results that `progress` counts were read.
    pub fn has_reached(&self, progress: &wire::Progress) -> bool {
        !self.awaits_anchor
            && self.tasks_read >= progress.done
            && self.after >= progress.done + progress.imported
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn progress(done: u64) -> wire::Progress {
        wire::Progress {
            tasks: 10,
            done,
            ..Default::default()
        }
    }

    /// A page of a store with `done` results, each of which took `seconds`.
    fn page(sequences: &[u64], done: u64, seconds: f64) -> wire::ResultPage {
        let result = |&sequence| wire::TaskResult {
            sequence,
            instance_index: sequence,
            outcome: Some(wire::Outcome {
                seconds,
                ..Default::default()
            }),
            ..Default::default()
        };
        wire::ResultPage {
            results: sequences.iter().map(result).collect(),
            progress: Some(progress(done)),
            ..Default::default()
        }
    }

    fn after_three_results() -> Cursor {
        let mut cursor = Cursor::new(&wire::Batch {
            progress: Some(progress(0)),
            ..Default::default()
        });
        cursor.advance(&mut page(&[1, 2, 3], 4, 0.5)).unwrap();
        cursor
    }

    #[test]
    fn a_stream_that_goes_on_after_a_break_repeats_nothing() {
        let mut cursor = after_three_results();
        assert_eq!(cursor.restart(), 2);
        assert!(!cursor.has_reached(&progress(3)));
        let mut next = page(&[3, 4, 5], 5, 0.5);
        cursor.advance(&mut next).unwrap();
        assert_eq!(next, page(&[4, 5], 5, 0.5));
        assert!(cursor.has_reached(&progress(5)) && !cursor.has_reached(&progress(6)));
    }

    #[test]
    fn a_store_that_has_fallen_behind_is_noticed() {
        let behind = after_three_results().advance(&mut page(&[], 3, 0.5));
        assert_eq!(behind, Err(Diverged));
    }

    #[test]
    fn a_restored_store_that_has_caught_up_with_other_results_is_noticed() {
        let mut cursor = after_three_results();
        cursor.restart();
        assert_eq!(cursor.advance(&mut page(&[3, 4], 9, 0.6)), Err(Diverged));
    }

    #[test]
    fn results_that_were_passed_over_are_noticed() {
        let skipping = after_three_results().advance(&mut page(&[5], 9, 0.5));
        assert_eq!(skipping, Err(Diverged));
    }

    #[test]
    fn a_replaced_import_is_no_change_of_store() {
        let with_import = |mut page: wire::ResultPage| {
            page.results.last_mut().unwrap().imported = true;
            page.progress.as_mut().unwrap().imported = 1;
            page
        };
        let mut cursor = after_three_results();
        cursor
            .advance(&mut with_import(page(&[4], 4, 0.1)))
            .unwrap();
        assert_eq!(cursor.restart(), 2);
        let mut next = with_import(page(&[3, 5], 4, 0.5));
        cursor.advance(&mut next).unwrap();
        assert_eq!(next.results.len(), 1);
    }
}
