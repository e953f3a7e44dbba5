//! Codes one symbol as decisions down the tree, each under a mix of predictions.

use super::followers::{Followers, LISTS, Lists};
use super::memory::{MARK, Memory};
use super::mixer::Mixer;
use super::tree::Tree;
use crate::entropy::channel::Channel;
use crate::entropy::logistic::{BLANK, adapt, stretch};
use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::Cpu;

/// How many contexts keep a counter for each node.
pub(super) const COUNTED: usize = 2;
/// A row of counters covers four levels of the tree.
const CELLS: usize = 16;
pub(super) const TRUSTS: usize = 16;

/// What the symbols before say about the next.
pub(super) struct Contexts {
    pub(super) listed: [u64; LISTS],
    pub(super) counted: [u64; COUNTED],
    /// Within a long match: the rank that it leads on to, and how long it is, as a number below [`TRUSTS`].
    pub(super) expected: Option<(u16, usize)>,
}

pub(super) struct Predictor {
    tree: Tree,
    followers: Followers,
    counters: Memory,
    /// By trust: how likely the expected rank is.
    fulfilled: [u16; TRUSTS],
    mixer: Mixer,
}

/// The way down the tree.
struct Path {
    /// The first and the last rank that are still possible.
    bounds: [u16; 2],
    node: u16,
    depth: usize,
    rows: [usize; COUNTED],
    /// A one, and the decisions since `rows` were found.
    cell: usize,
}

impl Predictor {
    pub(super) fn new(tree: Tree, pairs: usize) -> Self {
        let (followers, counters) = (Followers::new(pairs), Memory::new(pairs / 3 + 1));
        Predictor { tree, followers, counters, fulfilled: [3 << 14; _], mixer: Mixer::new() }
    }

    /// Starts to fetch what a symbol in `contexts` needs first.
    #[inline(always)]
    pub(super) fn prefetch(&self, contexts: &Contexts) {
        contexts.listed.iter().for_each(|&hash| self.followers.memory.prefetch(hash));
        self.prefetch_counters(contexts, self.tree.root);
    }

    /// By rank: the nodes below the root at which it needs new rows of counters.
    pub(super) fn waypoints(&self) -> Buffer<[u16; 4]> {
        (0..=self.tree.nodes.len() as u16).map(|rank| self.tree.waypoints(rank, CELLS.ilog2() as usize)).collect()
    }

    /// Writes `rank`, or reads one.
    #[inline(always)]
    pub(super) fn code<C: Channel>(&mut self, cpu: Cpu, channel: &mut C, contexts: &Contexts, rank: u16) -> u16 {
        let mut lists = self.followers.lists(contexts.listed);
        let rank = match contexts.expected {
            Some((expected, trust)) if self.is_expected(cpu, channel, &mut lists, (expected, trust), rank) => expected,
            _ => {
                let bounds = [0, self.tree.nodes.len() as u16];
                let mut path = Path { bounds, node: self.tree.root, depth: 0, rows: [0; _], cell: CELLS };
                while path.bounds[0] < path.bounds[1] && !lists.are_spent() {
                    self.step::<true, C>(cpu, channel, contexts, &mut lists, &mut path, rank);
                }
                // Half of all decisions are of this quicker kind.
                while path.bounds[0] < path.bounds[1] {
                    self.step::<false, C>(cpu, channel, contexts, &mut lists, &mut path, rank);
                }
                path.bounds[0]
            }
        };
        self.followers.push(&lists, rank);
        self.tree.spend(rank);
        rank
    }

    #[inline(always)]
    pub(super) fn prefetch_counters(&self, contexts: &Contexts, node: u16) {
        contexts.counted.iter().for_each(|&hash| self.counters.prefetch(mix(hash, node.into())));
    }

    /// Within a long match, one decision settles most symbols.
    #[inline(always)]
    fn is_expected(
        &mut self,
        cpu: Cpu,
        channel: &mut impl Channel,
        lists: &mut Lists,
        (expected, trust): (u16, usize),
        rank: u16,
    ) -> bool {
        let mut rights = [0; LISTS];
        for (right, row) in rights.iter_mut().zip(&lists.rows) {
            *right = cpu.lanes(row, |follower| follower == expected);
        }
        let (opinion, fulfilled) = (self.followers.opinion(lists, rights, 1), &mut self.fulfilled[trust % TRUSTS]);
        let [a, b, c, d] = opinion.inputs;
        let inputs = [0, 0, stretch(*fulfilled), 128, a, b, c, d];
        let bit = self.mixer.code(channel, inputs, [32 + trust, 81, 32 + opinion.support], rank == expected);
        adapt(fulfilled, bit, 7);
        self.followers.learn(lists, &opinion, bit);
        bit
    }

    #[inline(always)]
    fn step<const HAS_LISTS: bool, C: Channel>(
        &mut self,
        cpu: Cpu,
        channel: &mut C,
        contexts: &Contexts,
        lists: &mut Lists,
        path: &mut Path,
        rank: u16,
    ) {
        let (number, node) = (path.node, self.tree.nodes[usize::from(path.node)]);
        if path.cell >= CELLS {
            for (row, hash) in path.rows.iter_mut().zip(contexts.counted) {
                let found = self.counters.find(mix(hash, number.into()));
                if found.uses == 0 {
                    *self.counters.row(found.number) = [BLANK; 16];
                }
                (*row, self.counters.row(found.number)[MARK]) = (found.number, found.mark);
            }
            path.cell = 1;
        } else if !C::WRITES && path.cell >= CELLS / 2 {
            node.children.into_iter().for_each(|child| self.prefetch_counters(contexts, child));
        }
        let cell = (path.cell - 1) % CELLS;
        let [first, second] = [self.counters.row(path.rows[0])[cell], self.counters.row(path.rows[1])[cell]];
        let mut inputs = [node.prior.into(), stretch(node.chance), stretch(first), stretch(second), 0, 0, 0, 0];
        let experience = |counter: u16| [0, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4u8][usize::from(counter % 16)];
        let mut choices = [path.depth.min(15), 0, usize::from(5 * experience(first) + experience(second))];
        let bit;
        if HAS_LISTS {
            let mut rights = [0; LISTS];
            for (right, row) in rights.iter_mut().zip(&lists.rows) {
                *right = cpu.lanes(row, |follower| follower > number);
            }
            let opinion = self.followers.opinion(lists, rights, 0);
            inputs[4..].copy_from_slice(&opinion.inputs);
            (choices[0], choices[1]) = (choices[0] + 16, opinion.support);
            bit = self.mixer.code(channel, inputs, choices, rank > number);
            self.followers.learn(lists, &opinion, bit);
        } else {
            bit = self.mixer.code(channel, inputs, choices, rank > number);
        }

        adapt(&mut self.tree.nodes[usize::from(number)].chance, bit, 4);
        self.counters.row(path.rows[0])[cell] = counted(first, bit);
        self.counters.row(path.rows[1])[cell] = counted(second, bit);
        let [first_rank, last_rank] = path.bounds;
        path.bounds = std::hint::select_unpredictable(bit, [number + 1, last_rank], [first_rank, number]);
        path.node = std::hint::select_unpredictable(bit, node.children[1], node.children[0]);
        (path.cell, path.depth) = (2 * path.cell + usize::from(bit), path.depth + 1);
    }
}

/// A counter moves less as it sees more.
#[inline(always)]
fn counted(counter: u16, bit: bool) -> u16 {
    const DIVISORS: [i32; 16] = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 19, 23, 28, 56];
    static RATES: [i32; 16] = {
        let (mut rates, mut seen) = ([0; 16], 0);
        while seen < 16 {
            rates[seen] = 65_536 / DIVISORS[seen];
            seen += 1;
        }
        rates
    };
    let (seen, chance) = (counter % 16, i32::from(counter >> 4));
    let step = ((4095 * i32::from(bit) - chance) * RATES[usize::from(seen)] + (1 << 15)) >> 16;
    ((chance + step) << 4) as u16 | (seen + 1).min(15)
}
