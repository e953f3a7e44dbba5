//! A prefix code of any shape, as the course formats allow, decoded one bit at a time.

use crate::machine::allocation;

/// What lies at the end of a branch.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Branch {
    Missing,
    Leaf(u32),
    Fork(u32),
}

/// A binary tree with a symbol at each leaf.
pub(crate) struct CodeTree {
    forks: Vec<[Branch; 2]>,
}

impl CodeTree {
    pub(crate) const ROOT: u32 = 0;

    pub(crate) fn new() -> Self {
        CodeTree { forks: vec![[Branch::Missing; 2]] }
    }

    /// Adds a code of at least one bit. If it and an earlier code are not prefix-free, returns that one's symbol.
    pub(crate) fn insert(&mut self, code: impl Iterator<Item = bool>, symbol: u32) -> Result<(), u32> {
        let mut code = code.peekable();
        let mut fork = Self::ROOT;
        while let Some(bit) = code.next() {
            let is_last = code.peek().is_none();
            match self.follow(fork, bit) {
                Branch::Fork(next) if !is_last => fork = next,
                Branch::Missing if is_last => self.forks[fork as usize][usize::from(bit)] = Branch::Leaf(symbol),
                Branch::Missing => {
                    let next = self.forks.len() as u32;
                    self.forks[fork as usize][usize::from(bit)] = Branch::Fork(next);
                    allocation::push(&mut self.forks, [Branch::Missing; 2]);
                    fork = next;
                }
                taken => return Err(self.any_symbol(taken)),
            }
        }
        Ok(())
    }

    fn any_symbol(&self, mut branch: Branch) -> u32 {
        loop {
            branch = match branch {
                Branch::Leaf(symbol) => return symbol,
                Branch::Fork(fork) => self.follow(fork, self.follow(fork, false) == Branch::Missing),
                Branch::Missing => unreachable!("every fork leads to a leaf"),
            };
        }
    }

    #[inline]
    pub(crate) fn follow(&self, fork: u32, bit: bool) -> Branch {
        self.forks[fork as usize][usize::from(bit)]
    }

    pub(crate) fn memory(&self) -> usize {
        2 * size_of_val(self.forks.as_slice())
    }
}
