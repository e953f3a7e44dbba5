//! The tree down which a symbol is coded. Its leaves are in a given order, and each node halves their weight, so a
//! common symbol takes few decisions and similar ones share theirs.

use bytemuck::{Pod, Zeroable};

use crate::entropy::logistic::{LIMIT, log, squash};
use crate::format::transforms::classes::MAX_CLASSES;
use crate::machine::buffer::Buffer;

/// The weight of one use.
const USE: u32 = 32;
/// The tags up to this are the exact counts.
const EXACT: u8 = 4;

/// By tag: about how often such a symbol occurs.
static COUNTS: [u32; MAX_CLASSES + 1] = {
    let (mut counts, mut tag) = ([0; _], 1);
    while tag <= MAX_CLASSES {
        counts[tag] = if tag <= EXACT as usize { tag as u32 } else { counts[tag - 1] * 13 / 8 };
        tag += 1;
    }
    counts
};

/// The tag for a symbol that occurs `count` times.
pub(crate) fn tag_for(count: u32) -> u8 {
    let tag = (0..MAX_CLASSES).find(|&tag| count <= COUNTS[tag] + COUNTS[tag] / 4).unwrap_or(MAX_CLASSES) as u8;
    if count > EXACT.into() { tag.max(EXACT + 1) } else { count as u8 }
}

/// It is numbered by the last rank on its left.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    /// The left and the right node, where that is not a leaf.
    pub(super) children: [u16; 2],
    /// How likely the right is of late.
    pub(super) chance: u16,
    /// The log odds of the right that the weights give.
    pub(super) prior: i16,
    weights: [u32; 2],
}

#[inline(always)]
fn prior([left, right]: [u32; 2]) -> i16 {
    (log(right) - log(left)).clamp(-LIMIT, LIMIT) as i16
}

/// A way down the tree: the first and the last rank that are below it, and the node that it has come to.
struct Descent {
    bounds: [u16; 2],
    number: u16,
}

impl Descent {
    fn is_at_a_node(&self) -> bool {
        self.bounds[0] < self.bounds[1]
    }

    /// Goes one level towards `rank`, and returns the side that it took.
    #[inline(always)]
    fn step(&mut self, node: &Node, rank: u16) -> usize {
        let side = usize::from(rank > self.number);
        self.bounds[1 - side] = self.number + side as u16;
        self.number = node.children[side];
        side
    }
}

pub(super) struct Tree {
    pub(super) nodes: Buffer<Node>,
    pub(super) root: u16,
    /// By rank: how many more uses are to come, where that is known.
    uses_left: Buffer,
}

impl Tree {
    /// `tags` are by rank; `None` if they come to far more than `count` uses.
    pub(super) fn new(tags: &[u8], count: usize) -> Option<Tree> {
        let mut sums = Buffer::filled(tags.len() + 1, 0u32);
        for (rank, &tag) in tags.iter().enumerate() {
            let sum = u64::from(sums[rank]) + u64::from(USE * COUNTS[usize::from(tag)]) + 1;
            sums[rank + 1] = Some(sum).filter(|&sum| sum <= 2 * u64::from(USE) * count as u64 + 65_536)? as u32;
        }
        let uses_left = tags.iter().map(|&tag| if tag <= EXACT { tag } else { 0 }).collect();
        let mut tree = Tree { nodes: Buffer::stale(tags.len().checked_sub(1)?), root: 0, uses_left };
        tree.root = tree.grow(&sums, 0, tags.len());
        Some(tree)
    }

    /// Makes the node for the ranks `start..end`. Two levels at least halve the weight, so it does not go deep.
    fn grow(&mut self, sums: &[u32], start: usize, end: usize) -> u16 {
        if end - start == 1 {
            return 0;
        }
        // The rank that straddles the middle goes to the side that has more of it.
        let all = sums[start] + sums[end];
        let after = start + sums[start..end].partition_point(|&sum| 2 * sum <= all);
        let split = (after - usize::from(sums[after - 1] + sums[after] > all)).clamp(start + 1, end - 1);
        let weights = [sums[split] - sums[start], sums[end] - sums[split]];
        let children = [self.grow(sums, start, split), self.grow(sums, split, end)];
        self.nodes[split - 1] =
            Node { children, chance: squash(prior(weights).into()), prior: prior(weights), weights };
        (split - 1) as u16
    }

    fn descent(&self) -> Descent {
        Descent { bounds: [0, self.nodes.len() as u16], number: self.root }
    }

    /// The nodes on the way to `rank` that are a multiple of `levels` below the root. The root stands for any that the
    /// way is too short for.
    pub(super) fn waypoints<const N: usize>(&self, rank: u16, levels: usize) -> [u16; N] {
        let mut descent = self.descent();
        std::array::from_fn(|_| {
            for _ in 0..levels {
                if descent.is_at_a_node() {
                    descent.step(&self.nodes[usize::from(descent.number)], rank);
                }
            }
            if descent.is_at_a_node() { descent.number } else { self.root }
        })
    }

    /// Takes a use off the weights above a rare symbol, so that one whose uses are over is not expected again.
    #[inline(always)]
    pub(super) fn spend(&mut self, rank: u16) {
        let left = &mut self.uses_left[usize::from(rank)];
        if *left == 0 {
            return;
        }
        *left -= 1;
        let mut descent = self.descent();
        while descent.is_at_a_node() {
            let node = &mut self.nodes[usize::from(descent.number)];
            let side = descent.step(node, rank);
            node.weights[side] -= USE;
            node.prior = prior(node.weights);
        }
    }
}
