//! The sensors that a label has left: a counter for each class, packed into as many words as it takes.

use crate::line::Line;
use crate::pricing::SplitMix;

pub(super) struct Packing {
    fields: Vec<Field>,
    /// The word and the unit of the counter that every sensor draws on, under a limit on all of them.
    limit: (usize, u64),
    /// The whole fleet.
    pub full: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Field {
    word: u32,
    shift: u32,
    mask: u32,
    /// What using a sensor of the class adds to a label's hash, which so ignores their order.
    hash: u32,
}

impl Packing {
    pub fn new(line: &Line) -> Self {
        let (mut full, mut shift, mut noise) = (vec![0], 0, SplitMix::new());
        let fields = line.counts().into_iter().map(|count| {
            let count = count as u64;
            let bits = count.max(1).ilog2() + 1;
            if shift + bits > u64::BITS {
                full.push(0);
                shift = 0;
            }
            let word = full.len() - 1;
            full[word] |= count << shift;
            shift += bits;
            Field {
                word: word as u32,
                shift: shift - bits,
                mask: ((1u64 << bits) - 1) as u32,
                hash: noise.word() as u32,
            }
        });
        let fields: Vec<Field> = fields.collect();
        let limit = line.sensor_limit.and(fields.last());
        Self {
            limit: limit.map_or((0, 0), |field| (field.word as usize, 1 << field.shift)),
            fields,
            full,
        }
    }

    #[inline(always)]
    pub fn words(&self) -> usize {
        self.full.len()
    }

    /// The fleet at `index` in a list of them.
    #[inline(always)]
    pub fn nth<'a>(&self, fleets: &'a [u64], index: usize) -> &'a [u64] {
        &fleets[index * self.words()..][..self.words()]
    }

    /// How many sensors each class has left.
    #[inline(always)]
    pub fn counts<'a>(&'a self, fleet: &'a [u64]) -> impl Iterator<Item = u32> + 'a {
        self.fields
            .iter()
            .map(|field| (fleet[field.word as usize] >> field.shift) as u32 & field.mask)
    }

    #[inline(always)]
    pub fn hash(&self, class: u32) -> u32 {
        self.fields[class as usize].hash
    }

    /// The words of `fleet` less a sensor of `class`, which it must have.
    #[inline(always)]
    pub fn without<'a>(&self, fleet: &'a [u64], class: u32) -> impl Iterator<Item = u64> + use<'a> {
        let (field, limit) = (self.fields[class as usize], self.limit);
        fleet.iter().enumerate().map(move |(index, &word)| {
            word - (u64::from(index == field.word as usize) << field.shift)
                - u64::from(index == limit.0) * limit.1
        })
    }
}
