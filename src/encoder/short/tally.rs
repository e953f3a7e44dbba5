//! What `scripts/odds` needs to know of a text. No coding goes through here.

use super::parse::Parse;
use crate::entropy::channel::FixedChannel;
use crate::entropy::range::{RangeEncoder, SYMBOLS};
use crate::format::short::Run;
use crate::format::short::models::Predict;
use crate::format::short::odds::BROAD;
use crate::machine::buckets::Buckets;

struct Tally<'a>(&'a mut [[u32; SYMBOLS]]);

impl Predict for Tally<'_> {
    fn symbol(&mut self, _: &mut impl FixedChannel, broad: usize, _: u64, symbol: usize) -> usize {
        self.0[broad][symbol] += 1;
        symbol
    }
}

/// How often each symbol comes under each broad context, if each of `texts` is coded alone.
pub fn tally(texts: &[Vec<u8>]) -> Vec<[u32; SYMBOLS]> {
    let (mut counts, mut run, mut index) = (vec![[0; SYMBOLS]; BROAD], Run::default(), Buckets::default());
    for plain in texts {
        run.restart();
        index.reset(plain.len());
        let (stream, base_index) = (&mut RangeEncoder::new(), &Buckets::default());
        let parse = Parse { plain, stream, index: &mut index, base_index };
        run.add_with(Tally(&mut counts), plain.len(), parse);
    }
    counts
}
