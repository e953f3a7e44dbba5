//! The figures of `words`: the hand-out's trace, and its hash table under each way of probing.

use std::time::Instant;

use super::codebook::{Codebook, TokenCounts};
use super::probing_table::{ProbeStats, Probing, ProbingTable};
use crate::Options;
use crate::error::Result;
use crate::views::hashes::ByteHash;
use crate::views::tally::{Sizes, Tally, ratio};

const HANDOUT_BUCKETS: usize = 32_768;

const STRATEGIES: [(Probing, &str); 4] = [
    (Probing::Linear, "linear"),
    (Probing::Quadratic, "quadratic"),
    (Probing::DoubleHashing, "double hashing"),
    (Probing::RobinHood, "Robin Hood"),
];

pub(crate) struct WordFigures {
    tokens: TokenCounts,
    start: Instant,
}

impl WordFigures {
    pub(crate) fn new(options: &Options) -> Self {
        WordFigures { tokens: TokenCounts::new(options.memory_limit()), start: Instant::now() }
    }
}

impl Tally for WordFigures {
    fn see_plain(&mut self, bytes: &[u8]) -> Result<()> {
        self.tokens.count(Some(bytes))
    }

    fn report(&mut self, Sizes { plain, coded }: Sizes) -> Result<String> {
        let milliseconds = self.start.elapsed().as_millis();
        self.tokens.count(None)?;
        let codebook = Codebook::new(&self.tokens);
        let tokens: Vec<&[u8]> =
            codebook.entries.iter().filter_map(|&(id, _)| Some(self.tokens.vocabulary().get(id? as usize))).collect();
        let buckets = (10 * tokens.len()).div_ceil(9).next_power_of_two().max(HANDOUT_BUCKETS);
        let fill = |probing, hash| -> ProbeStats {
            let mut table = ProbingTable::with_hasher(buckets, probing, hash);
            for token in &tokens {
                table.put(token, ());
            }
            table.stats()
        };

        let percent = ratio(100 * coded, plain, 0) + if plain > 0 { "%" } else { "" };
        let mut report = format!(
            "{}\n\nUncompressed file size: {plain} bytes\nCompressed file size: {coded} bytes\nCompression ratio: {percent}\n\
             Running Time: {milliseconds} milliseconds\n\n\
             Uncompressed size: {} bits\nCompressed size: {} bits\nCodes alone: {} bits\n\n\
             Probes to find a token   hand-out's hash       good hash\n\
             {:25}   mean longest    mean longest\n",
            fill(Probing::Linear, ByteHash::Handout { buckets }),
            8 * plain,
            8 * coded,
            codebook.bits,
            "",
        );
        for (probing, name) in STRATEGIES {
            let cells = [ByteHash::Handout { buckets }, ByteHash::Mixed].map(|hash| fill(probing, hash));
            let [handout, good] = cells.map(|stats| format!("{:8.2}{:8}", stats.mean_probe(), stats.longest_probe()));
            report += &format!("{name:24}{handout}{good}\n");
        }
        Ok(report)
    }
}
