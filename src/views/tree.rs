//! The tree that Huffman's algorithm builds, listed merge by merge or drawn for Graphviz, and a decoder's walk down it.

use std::collections::VecDeque;

use super::narrator::Format;
use crate::entropy::code_tree::{Branch, CodeTree};
use crate::entropy::prefix::Code;
use crate::machine::buffer::Buffer;

/// A drawing shows this many merges, the heaviest. That is every tree of bytes, and what Graphviz can lay out.
const MOST_DRAWN: usize = 400;

pub(crate) struct Leaf {
    /// Quoted.
    pub(crate) symbol: String,
    pub(crate) count: u64,
    /// The code in the output.
    pub(crate) written: Code,
}

/// Nodes are numbered: the leaves, and then the merges in the order that they were made.
pub(crate) struct Tree {
    leaves: Vec<Leaf>,
    /// Branch 0 and branch 1.
    merges: Vec<[usize; 2]>,
    /// By node: its weight, and the leaves under it.
    sums: Vec<(u64, usize)>,
    /// By node: the way to it from the root.
    paths: Vec<Code>,
    /// Why a code that is written may not be its path.
    reason: &'static str,
}

/// Takes the two lightest trees until one is left. Of equal ones, leaves go before merges, and earlier before later.
pub(crate) fn lightest_first(leaves: &[Leaf]) -> Vec<[usize; 2]> {
    let mut unmerged: Vec<_> = leaves.iter().map(|leaf| leaf.count).zip(0..).collect();
    unmerged.sort_unstable();
    let (mut queues, mut merges) = ([VecDeque::from(unmerged), VecDeque::new()], Vec::new());
    for node in leaves.len()..(2 * leaves.len()).saturating_sub(1) {
        let [zero, one] = [(); 2].map(|()| {
            let lighter = queues.iter_mut().filter(|queue| !queue.is_empty()).min_by_key(|queue| queue[0]);
            lighter.and_then(VecDeque::pop_front).expect("two trees are left")
        });
        merges.push([zero.1, one.1]);
        queues[1].push_back((zero.0 + one.0, node));
    }
    merges
}

impl Tree {
    pub(crate) fn new(leaves: Vec<Leaf>, merges: Vec<[usize; 2]>, reason: &'static str) -> Tree {
        let mut sums: Vec<_> = leaves.iter().map(|leaf| (leaf.count, 1)).collect();
        for &[zero, one] in &merges {
            sums.push((sums[zero].0 + sums[one].0, sums[zero].1 + sums[one].1));
        }
        let mut paths = vec![Code { bits: 0, len: u32::from(merges.is_empty()) }; sums.len()];
        for (index, &[zero, one]) in merges.iter().enumerate().rev() {
            let path = paths[leaves.len() + index];
            (paths[zero], paths[one]) = (path.followed_by(false), path.followed_by(true));
        }
        Tree { leaves, merges, sums, paths, reason }
    }

    fn codes_differ(&self) -> bool {
        self.leaves.iter().zip(&self.paths).any(|(leaf, path)| leaf.written != *path)
    }

    /// The table of codes, and then the merges.
    pub(crate) fn list(&self, out: &mut Buffer) {
        let mut rows: Vec<_> = self.leaves.iter().zip(&self.paths).collect();
        rows.sort_by_cached_key(|(leaf, _)| (std::cmp::Reverse(leaf.count), leaf.written.to_string()));
        let (differ, width) =
            (self.codes_differ(), rows.iter().fold(4, |most, row| row.0.written.len.max(most)) as usize);
        let codes = |written: String, path: String| if differ { format!("{written:width$}  {path}") } else { written };
        writeln!(out, "{:20} {:>10}  {}", "symbol", "count", codes("code".into(), "in the tree".into()));
        for (Leaf { symbol, count, written }, path) in rows {
            writeln!(out, "{symbol:20} {count:10}  {}", codes(written.to_string(), path.to_string()));
        }
        writeln!(out, "\n{:8} {:>10}  {:24} branch 1", "merge", "weight", "branch 0");
        let name = |node: usize| match self.leaves.get(node) {
            Some(leaf) => leaf.symbol.clone(),
            None => format!("#{}", node - self.leaves.len() + 1),
        };
        for (branches, node) in self.merges.iter().zip(self.leaves.len()..) {
            let [zero, one] = branches.map(|branch| format!("{} {}", name(branch), self.sums[branch].0));
            writeln!(out, "{:8} {:10}  {zero:24} {one}", name(node), self.sums[node].0);
        }
        if differ {
            writeln!(out, "\n{}", self.reason);
        }
    }

    /// A node is named after the bits that lead to it.
    pub(crate) fn draw(&self, out: &mut Buffer) {
        writeln!(out, "digraph code {{\n  ordering=out;\n  node [fontname=\"monospace\"];");
        writeln!(out, "  edge [fontname=\"monospace\"];");
        if self.codes_differ() {
            writeln!(out, "  label=\"{}\";", self.reason.replace('\n', "\\n"));
        }
        let first_drawn = self.leaves.len() + self.merges.len().saturating_sub(MOST_DRAWN);
        let mut undrawn: Vec<usize> = self.sums.len().checked_sub(1).into_iter().collect();
        while let Some(node) = undrawn.pop() {
            let ((weight, leaf_count), path) = (self.sums[node], self.paths[node].to_string());
            if let Some(leaf) = self.leaves.get(node) {
                let symbol = leaf.symbol.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
                let written = if leaf.written == self.paths[node] {
                    String::new()
                } else {
                    format!("\\nwritten {}", leaf.written)
                };
                writeln!(out, "  n{path} [shape=box, label=\"{symbol}\\n{weight}\\n{path}{written}\"];");
            } else if node < first_drawn {
                writeln!(out, "  n{path} [shape=folder, label=\"{leaf_count} rare symbols\\n{weight}\\n{path}...\"];");
            } else {
                writeln!(out, "  n{path} [label=\"{weight}\"];");
                undrawn.extend(self.merges[node - self.leaves.len()].iter().rev());
            }
            if let Some(last) = path.len().checked_sub(1).filter(|_| !self.merges.is_empty()) {
                writeln!(out, "  n{} -> n{path} [label=\" {}\"];", &path[..last], &path[last..]);
            }
        }
        writeln!(out, "}}");
    }
}

pub(crate) fn show(tree: &Tree, format: Format, out: &mut Buffer) {
    if format == Format::Dot { tree.draw(out) } else { tree.list(out) }
}

pub(crate) fn show_canonical(leaves: Vec<Leaf>, reason: &'static str, format: Format, out: &mut Buffer) {
    let merges = lightest_first(&leaves);
    show(&Tree::new(leaves, merges, reason), format, out);
}

pub(crate) const WALK_HEADING: &str = "bits read                symbol written\n";

/// The bits since the last symbol, and where they have led.
#[derive(Default)]
pub(crate) struct Walk {
    bits: String,
    fork: u32,
}

impl Walk {
    /// Tells the symbols that the bits of `byte` complete, `most` at most, and returns how many.
    pub(crate) fn follow(
        &mut self,
        tree: &CodeTree,
        byte: u8,
        most: u64,
        spell: impl Fn(u32) -> String,
        out: &mut Buffer,
    ) -> u64 {
        let mut count = 0;
        for bit in (0..8).map(|place| byte << place >= 0x80) {
            self.bits.push(if bit { '1' } else { '0' });
            match tree.follow(self.fork, bit) {
                Branch::Fork(next) => self.fork = next,
                Branch::Leaf(symbol) if count < most => {
                    writeln!(out, "{:24} {}", std::mem::take(self).bits, spell(symbol));
                    count += 1;
                }
                _ => break,
            }
        }
        count
    }
}
