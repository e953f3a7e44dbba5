//! `copies`: lists the far repeats, and has another method code the rest. The copies are trimmed to whole lines, and if
//! that loses much, the untrimmed ones are tried too.

use crate::encoder::far::lines;
use crate::format::methods::{Coded, Encode, Ledger, copies};
use crate::format::transforms::copies::{Copied, rest_len};

/// Copies must cover one part in this many of the block. Fewer gain less than is lost by not cutting it into blocks by
/// content.
const LEAST_SHARE: usize = 64;
/// The untrimmed copies are tried if they cover one part in this many of what the trimmed ones leave.
const LEAST_SHARE_UNTRIMMED: usize = 8;

/// `None` if the copies are too few to matter.
pub(crate) fn encode(plain: &[u8], found: &[Copied], encode_rest: impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let lines = lines::whole(plain, found);
    let [coarse, fine] = [&lines, found].map(|copies| rest_len(copies, plain.len()));
    let tries_untrimmed = LEAST_SHARE_UNTRIMMED * (coarse - fine) > coarse;
    if !tries_untrimmed && LEAST_SHARE * (plain.len() - coarse) <= plain.len() {
        return None;
    }
    let trials = [&lines, found].into_iter().take(1 + usize::from(tries_untrimmed)).filter_map(|list| {
        let mut trial = ledger.trial(|ledger| Some(copies::write(plain, list, &encode_rest, ledger)))?;
        trial.0.payload.compact();
        Some(trial)
    });
    let best = trials.min_by_key(|trial| trial.0.payload.len());
    ledger.adopt(best)
}
