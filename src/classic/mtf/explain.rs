//! `mtf`: one row for each word, with the part of the list that a search for it goes through.

use crate::classic::mtf;
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::scanning::{Offsets, WholeWords};
use crate::views::narrator::Narrator;

/// A search through more words than this is shown by its first and its last few.
const LONGEST_SHOWN: usize = 24;
const SHOWN_AT_EACH_END: usize = 6;

const AFTER: usize = 0;
const BEFORE: usize = 1;

pub(crate) struct Searches {
    list: mtf::List,
    input: WholeWords,
    edges: Offsets,
    /// The list as a ring. Node 0 stands between its last word and its first, and word `n` is node `n + 1`.
    neighbours: Vec<[usize; 2]>,
    is_decoder: bool,
}

impl Searches {
    pub(crate) fn new(limit: MemoryLimit, is_decoder: bool) -> Self {
        let (input, edges) = Default::default();
        Searches { list: mtf::List::new(limit), input, edges, neighbours: vec![[0; 2]], is_decoder }
    }

    fn walk(&self, from: usize, way: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(from), move |&node| Some(self.neighbours[node][way])).take_while(|&node| node > 0)
    }

    /// The words from the front up to `node`, or all if that is new.
    fn searched(&self, node: usize) -> String {
        let (first, last) =
            (self.neighbours[0][AFTER], if node < self.neighbours.len() { node } else { self.neighbours[0][BEFORE] });
        let spell = |nodes: &[usize]| {
            let words = nodes.iter().rev().map(|node| self.list.tokens.vocabulary().get(node - 1).escape_ascii());
            words.map(|word| format!(" {word}")).collect::<String>()
        };
        let backward: Vec<usize> = self.walk(last, BEFORE).take(LONGEST_SHOWN + 1).collect();
        if backward.len() <= LONGEST_SHOWN {
            return spell(&backward);
        }
        let mut front: Vec<usize> = self.walk(first, AFTER).take(SHOWN_AT_EACH_END).collect();
        front.reverse();
        format!("{} ...{}", spell(&front), spell(&backward[..SHOWN_AT_EACH_END]))
    }

    fn move_to_front(&mut self, node: usize) {
        if let Some(&[after, before]) = self.neighbours.get(node) {
            (self.neighbours[before][AFTER], self.neighbours[after][BEFORE]) = (after, before);
        } else {
            self.neighbours.push([0; 2]);
        }
        let first = std::mem::replace(&mut self.neighbours[0][AFTER], node);
        (self.neighbours[node], self.neighbours[first][BEFORE]) = ([first, 0], node);
    }

    fn rows(&mut self, out: &mut Buffer) -> Result<()> {
        for [start, end] in self.edges.find_words(self.input.piece(), mtf::in_token).to_vec() {
            let word = &self.input.piece()[start as usize..end as usize];
            let (id, mut written) = (self.list.tokens.intern(word), Buffer::default());
            self.list.write(id, word, &mut written);
            let cells = if self.is_decoder { [&written, word] } else { [word, &written] };
            let [left, right] = cells.map(|cell| cell.escape_ascii().to_string());
            writeln!(out, "{}", format!("{left:16} {right:16}{}", self.searched(id as usize + 1)).trim_end());
            self.move_to_front(id as usize + 1);
        }
        self.list.check_memory(&self.input)
    }
}

impl Narrator for Searches {
    fn heading(&self) -> &'static str {
        if self.is_decoder {
            "read             word             list, up to that word\n"
        } else {
            "word             written          list searched\n"
        }
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        self.input.push(input, mtf::in_token);
        self.rows(out)
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        self.input.finish();
        self.rows(out)
    }
}
