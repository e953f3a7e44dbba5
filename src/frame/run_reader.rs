//! Decodes the blocks of runs. Each needs the one before, so the calling thread takes them in their order.

use crate::dictionary::Dictionary;
use crate::entropy::range::RangeDecoder;
use crate::error::{Error, ErrorKind, Result};
use crate::format::headers::BlockHeader;
use crate::format::methods::short::PRIMED;
use crate::format::short::Run;
use crate::format::short::dictionary::{Id, number_of};
use crate::machine::memory_limit::MemoryLimit;
use crate::options::Options;

pub(super) struct RunReader {
    run: Run,
    dictionary: Option<Dictionary>,
    memory: MemoryLimit,
    /// Whether the run has started from the dictionary.
    is_primed: bool,
    /// Whether all of its blocks so far have decoded.
    is_intact: bool,
}

/// The error for a block that names the dictionary `wanted`.
fn mismatch(wanted: Id, given: Option<&Dictionary>) -> Error {
    let needs = format!("this needs the dictionary {:06x}", number_of(wanted));
    let cause = given.map_or(needs.clone(), |given| format!("{needs}, and was given {:06x}", given.id()));
    Error::new(ErrorKind::Dictionary, cause)
}

/// Refuses to let a run grow, if it has `in_use` bytes. Both directions count alike.
pub(super) fn check_memory(limit: MemoryLimit, in_use: usize) -> Result<()> {
    limit.check("a run of flushed blocks", in_use)
}

impl RunReader {
    pub(super) fn new(options: &Options) -> RunReader {
        let (dictionary, memory) = (options.dictionary.clone(), options.memory_limit());
        RunReader { run: Run::default(), dictionary, memory, is_primed: false, is_intact: false }
    }

    /// The plain bytes of a block of short text. `None` if it is damaged, or the one before it was.
    pub(super) fn decode(&mut self, header: &BlockHeader, mut payload: &[u8]) -> Result<Option<&[u8]>> {
        let was_intact = std::mem::take(&mut self.is_intact);
        if header.continues_run() {
            check_memory(self.memory, self.run.memory())?;
            if !was_intact {
                return Ok(None);
            }
        } else {
            self.is_primed = header.method == PRIMED.id;
            if self.is_primed {
                let Some((&wanted, stream)) = payload.split_first_chunk() else { return Ok(None) };
                if self.dictionary.as_ref().is_none_or(|given| given.loaded().id != wanted) {
                    return Err(mismatch(wanted, self.dictionary.as_ref()));
                }
                payload = stream;
            }
        }
        let base = self.dictionary.as_ref().filter(|_| self.is_primed).map(|dictionary| &dictionary.loaded().run);
        let decode = if header.continues_run() { Run::decode } else { Run::decode_first };
        let plain = decode(&mut self.run, base, &mut RangeDecoder::new(payload), header.plain_len);
        self.is_intact = plain.is_some();
        Ok(plain)
    }

    /// The plain bytes of the run so far.
    pub(super) fn plain(&self) -> &[u8] {
        self.run.plain()
    }
}
