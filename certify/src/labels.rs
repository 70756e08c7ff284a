//! Confirms that every way to extend a listed label is too dear, or is dominated.

use std::collections::HashMap;

use crate::certificate::{Label, LineProof, Refusal, refuse};
use crate::network::{BARRED, Costs, Network};
use crate::road::Class;

const MOST_SHARED_VECTORS: usize = 16;

/// The start of a plan, worked out from its parent and its arc.
#[derive(Clone)]
struct State {
    point: usize,
    lost: i64,
    left: Vec<u32>,
}

/// Accepts only if every path on the network loses more than `cutoff` ticks.
pub(crate) fn refute(
    mut network: Network,
    classes: &[Class],
    proof: &LineProof,
    cutoff: i64,
) -> Result<(), Refusal> {
    if proof.duals.len() > MOST_SHARED_VECTORS {
        return refuse("it has more than 16 shared vectors of duals");
    }
    let shared_costs = |network: &Network| {
        let costs = proof
            .duals
            .iter()
            .map(|duals| network.costs(duals, &network.counts, 0));
        costs.collect::<Result<Vec<_>, _>>()
    };
    let shared = shared_costs(&network)?;
    if shared
        .iter()
        .any(|costs| costs.onward[0] - costs.credit(&network.counts) > cutoff)
    {
        return Ok(());
    }
    network.fix_arcs(&shared, cutoff);
    let (shared, states) = (shared_costs(&network)?, states(&network, &proof.labels)?);
    let mut listed: HashMap<&[u32], Vec<&State>> = HashMap::new();
    states
        .iter()
        .for_each(|state| listed.entry(&state.left).or_default().push(state));
    let checker = Checker {
        network: &network,
        classes,
        listed,
        cutoff,
    };
    for (index, (state, Label(.., duals))) in states.iter().zip(&proof.labels).enumerate() {
        let own = (!duals.is_empty()).then(|| network.costs(duals, &state.left, state.point));
        let own = own.transpose()?;
        let vectors = own
            .iter()
            .chain(&shared)
            .map(|costs| (costs, costs.credit(&state.left)));
        let extended = checker.extensions(state, &Vec::from_iter(vectors));
        extended.map_err(|way| {
            Refusal(format!(
                "label {index} may {way}, and nothing rules that out"
            ))
        })?;
    }
    Ok(())
}

fn states(network: &Network, labels: &[Label]) -> Result<Vec<State>, Refusal> {
    if !matches!(labels.first(), Some(Label(0, 0, 0, _))) {
        return refuse("the duals do not close the gap, and the empty label is not listed first");
    }
    let mut states = vec![State {
        point: 0,
        lost: 0,
        left: network.counts.clone(),
    }];
    for (index, &Label(parent, start, class, _)) in labels.iter().enumerate().skip(1) {
        let parent = states.get(parent).filter(|parent| {
            let end = network.ends.get(class).and_then(|ends| ends.get(start));
            end.is_some_and(|&end| end as usize > start)
                && parent.point <= start
                && network.required_before[parent.point] == network.required_before[start]
                && parent.has(network, class)
        });
        match parent {
            Some(parent) => states.push(parent.child(network, start, class)),
            None => return refuse(format!("label {index} does not extend an earlier label")),
        }
    }
    Ok(states)
}

impl State {
    fn has(&self, network: &Network, class: usize) -> bool {
        self.left[class] > 0 && self.left.get(network.ends.len()) != Some(&0)
    }

    fn child(&self, network: &Network, start: usize, class: usize) -> Self {
        let mut left = self.left.clone();
        left[class] -= 1;
        left[network.ends.len()..]
            .iter_mut()
            .for_each(|in_all| *in_all -= 1);
        Self {
            point: network.ends[class][start] as usize,
            lost: self.lost + network.before[start] - network.before[self.point],
            left,
        }
    }

    /// With the same sensors left: whether it can get as far as `other`, and have lost no more.
    fn dominates(&self, other: &Self, network: &Network) -> bool {
        let level = self.point.max(other.point);
        network.required_before[self.point] == network.required_before[level]
            && self.lost + network.before[level] - network.before[self.point] <= other.lost
    }
}

struct Checker<'a> {
    network: &'a Network,
    classes: &'a [Class],
    listed: HashMap<&'a [u32], Vec<&'a State>>,
    cutoff: i64,
}

impl Checker<'_> {
    /// An extension is any number of skips, and then one arc or the end. Returns one that is not ruled out.
    fn extensions(&self, state: &State, vectors: &[(&Costs, i64)]) -> Result<(), String> {
        let network = self.network;
        let left: Vec<usize> = (0..self.classes.len())
            .filter(|&class| state.has(network, class))
            .collect();
        // For each class, the required points passed and the most gained from an earlier start.
        let mut earlier = vec![(0, -1); self.classes.len()];
        for start in state.point..=network.points() {
            let lost = state.lost + network.before[start] - network.before[state.point];
            let too_dear = |rest: &dyn Fn(&Costs) -> i64| {
                lost > self.cutoff
                    || vectors
                        .iter()
                        .any(|&(costs, credit)| lost + rest(costs) - credit > self.cutoff)
            };
            if too_dear(&|costs| costs.onward[start]) {
                break;
            } else if start == network.points() {
                return Err("skip to the end".to_owned());
            }
            for &(class, end) in network.leaving(start) {
                let (class, end) = (class as usize, end as usize);
                let Ok(place) = left.binary_search(&class) else {
                    continue;
                };
                let gain = (
                    network.required_before[end],
                    network.before[end] - network.before[start],
                );
                let outdone = gain <= earlier[class];
                earlier[class] = earlier[class].max(gain);
                let slower_will_do = left[..place].last().is_some_and(|&slower| {
                    self.classes[slower].zone == self.classes[class].zone
                        && network.ends[slower][start] as usize == end
                });
                if outdone
                    || slower_will_do
                    || too_dear(&|costs| costs.arcs[class] + costs.onward[end])
                {
                    continue;
                }
                let child = state.child(network, start, class);
                let mut rivals = self.listed.get(&child.left[..]).into_iter().flatten();
                if !rivals.any(|rival| rival.dominates(&child, network)) {
                    return Err(format!("start class {class} on point {start}"));
                }
            }
            if network.skips[start] == BARRED {
                break;
            }
        }
        Ok(())
    }
}
