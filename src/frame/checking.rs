//! A block's decoding and its proof, as every reader of frames does them.

use crc32fast::Hasher;

use super::workers::Job;
use crate::error::{Error, Result};
use crate::format::headers::BlockHeader;
use crate::format::methods::{Method, copies, short};
use crate::machine::pages::map_ahead;

pub(super) fn decode_block(job: &mut Job, method: &Method) {
    // A block of a run waits for its turn.
    if short::is_in_run(method.id) {
        job.checksum = None;
        return;
    } else if !job.is_used {
        map_ahead(job.output.room(job.header.plain_len));
    }
    job.checksum = method.decode(&job.input, job.header.plain_len, &mut job.output).map(|()| Hasher::new());
    // Copies leave holes, until the block's turn has come.
    if method.id != copies::METHOD.id && job.checksum.is_some() {
        sum_up(job);
    }
}

pub(super) fn sum_up(job: &mut Job) {
    job.checksum.insert(Hasher::new()).update(&job.output);
}

/// The frame's checksum after a decoded block, if it was `before` ahead of it.
pub(super) fn checksum_after(job: &Job, before: u32) -> Option<u32> {
    let mut running = Hasher::new_with_initial(before);
    running.combine(job.checksum.as_ref()?);
    Some(running.finalize())
}

pub(super) fn check(job: &Job) -> Result<()> {
    check_against(checksum_after(job, job.checksum_before), &job.header, job.offset)
}

/// Fails unless the block at `offset` has decoded, and the checksum `found` after it is that of its header.
pub(super) fn check_against(found: Option<u32>, header: &BlockHeader, offset: u64) -> Result<()> {
    let expected = header.checksum;
    match found {
        Some(found) if found == expected => Ok(()),
        Some(found) => {
            let cause = format!("a block is damaged or out of place: its checksum is {found:08x}, not {expected:08x}");
            Err(Error::damaged(offset, cause))
        }
        None => Err(Error::damaged(offset, "a block is damaged and does not decode")),
    }
}
