//! `copies`: codes the rest with all that was found, or with whole lines of it, or both ways to see which is smaller.

use crate::encoder::far::lines;
use crate::format::methods::{Coded, Encode, Ledger, copies};
use crate::format::transforms::copies::{Copied, rest_len};

/// Copies of less than one part in this many gain less than the block's cuts would.
const LEAST_SHARE: usize = 64;
/// Bits of lines are worth a second coding if they are one part in this many of what whole lines leave.
const LEAST_SHARE_OF_BITS: usize = 8;

/// `None` if the copies are too few to matter.
pub(crate) fn encode(plain: &[u8], found: &[Copied], encode_rest: impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let lines = lines::whole(plain, found);
    let [coarse, fine] = [&lines, found].map(|copies| rest_len(copies, plain.len()));
    let tries_bits = LEAST_SHARE_OF_BITS * (coarse - fine) > coarse;
    if !tries_bits && LEAST_SHARE * (plain.len() - coarse) <= plain.len() {
        return None;
    }
    let trials = [&lines, found].into_iter().take(1 + usize::from(tries_bits)).filter_map(|list| {
        let mut trial = ledger.trial(|ledger| Some(copies::write(plain, list, &encode_rest, ledger)))?;
        trial.0.payload.compact();
        Some(trial)
    });
    let best = trials.min_by_key(|trial| trial.0.payload.len());
    ledger.adopt(best)
}
