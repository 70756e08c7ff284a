//! The labels that have used the same number of sensors: no dominated ones, and only the most promising.

use super::fleet::Packing;
use crate::simd::smaller;

/// The start of a plan, up to the end of its last window.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    pub node: u32,
    /// The label that this one extends, by its place in the level before.
    pub parent: u32,
    /// The last window, as an index into the network's arcs, and its class.
    pub arc: u32,
    pub class: u32,
    /// Of the sensors used.
    pub hash: u32,
    /// The required points behind it.
    pub passed: u32,
    pub covered: f64,
    /// No completion loses less.
    pub bound: f64,
    /// Lower is more promising. Infinite once the label is dominated.
    pub rank: f64,
}

impl Label {
    /// With the same sensors left, whether it can do all that `other` can.
    #[inline(always)]
    fn dominates(&self, other: &Self, before: &[f64]) -> bool {
        let lost = |label: &Self| before[label.node as usize] - label.covered;
        #[cfg(test)]
        if let Some(dominates) = PLANTED_DOMINANCE.get() {
            return dominates([self.node, other.node], [lost(self), lost(other)]);
        }
        if self.node <= other.node {
            // It can skip up to the other, unless a required point lies between.
            self.covered >= other.covered && self.passed == other.passed
        } else {
            // It can follow the other's windows from where it stands.
            lost(self) <= lost(other)
        }
    }
}

#[cfg(test)]
pub(crate) type Dominance = fn([u32; 2], [f64; 2]) -> bool;

#[cfg(test)]
thread_local! {
    /// Lets tests plant an unsound rule on two labels' nodes and losses, for the certificate checker to catch.
    pub(crate) static PLANTED_DOMINANCE: std::cell::Cell<Option<Dominance>> = const { std::cell::Cell::new(None) };
}

const VACANT: u32 = u32::MAX;

pub(super) struct Beam {
    width: usize,
    labels: Vec<Label>,
    /// Open addressing by hash. Each entry is a place in `labels`.
    table: Vec<u32>,
    /// The width has no room on this level for a label that ranks here or worse.
    pub rank_limit: f64,
    /// The least bound of any label, on any level, that was dropped only for lack of room.
    pub least_cut: f64,
}

impl Beam {
    /// What each unit of width takes: two lists of up to two labels, with room to grow, and the table.
    pub const BYTES_A_LABEL: usize = 8 * size_of::<Label>() + 16 * size_of::<u32>();

    pub fn new(width: usize) -> Self {
        Self {
            width,
            labels: Vec::new(),
            table: vec![VACANT; 64],
            rank_limit: f64::INFINITY,
            least_cut: f64::INFINITY,
        }
    }

    /// Adds a label unless one with the same sensors left dominates it.
    /// `fleets` are those of the parents.
    #[inline(always)]
    pub fn offer(&mut self, label: Label, packing: &Packing, fleets: &[u64], before: &[f64]) {
        if label.rank >= self.rank_limit {
            self.least_cut = smaller(self.least_cut, label.bound);
            return;
        }
        let fleet = |label: &Label| {
            packing.without(packing.nth(fleets, label.parent as usize), label.class)
        };
        let mask = self.table.len() - 1;
        let (mut slot, mut placed) = (label.hash as usize & mask, false);
        while let Some(other) = self.labels.get_mut(self.table[slot] as usize) {
            if other.hash == label.hash
                && other.rank < f64::INFINITY
                && fleet(other).eq(fleet(&label))
            {
                if other.dominates(&label, before) {
                    return;
                }
                if label.dominates(other, before) {
                    *other = Label {
                        rank: if placed { f64::INFINITY } else { label.rank },
                        ..label
                    };
                    placed = true;
                }
            }
            slot = (slot + 1) & mask;
        }
        if !placed {
            self.table[slot] = self.labels.len() as u32;
            self.labels.push(label);
            if self.labels.len() >= 2 * self.width || 3 * self.labels.len() > self.table.len() {
                self.make_room();
            }
        }
    }

    #[cold]
    fn make_room(&mut self) {
        if self.labels.len() >= 2 * self.width {
            self.keep_best();
        }
        let size = self
            .table
            .len()
            .max((4 * self.labels.len()).next_power_of_two());
        self.table.clear();
        self.table.resize(size, VACANT);
        for (index, label) in self.labels.iter().enumerate() {
            let mut slot = label.hash as usize & (size - 1);
            while self.table[slot] != VACANT {
                slot = (slot + 1) & (size - 1);
            }
            self.table[slot] = index as u32;
        }
    }

    fn keep_best(&mut self) {
        self.labels.retain(|label| label.rank < f64::INFINITY);
        if self.labels.len() > self.width {
            self.rank_limit = self
                .labels
                .select_nth_unstable_by(self.width, |a, b| a.rank.total_cmp(&b.rank))
                .1
                .rank;
            self.least_cut = self
                .labels
                .drain(self.width..)
                .map(|label| label.bound)
                .fold(self.least_cut, smaller);
        }
    }

    /// Hands over the level, best first, and is then ready for the next.
    pub fn close(&mut self, level: &mut Vec<Label>) {
        self.keep_best();
        self.labels
            .sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
        std::mem::swap(&mut self.labels, level);
        self.labels.clear();
        self.table.clear();
        self.table
            .resize((4 * level.len()).next_power_of_two().max(64), VACANT);
        self.rank_limit = f64::INFINITY;
    }
}
