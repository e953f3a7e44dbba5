//! The last blocks of a pipe, kept as they are until its end shows which are wanted.

use std::collections::VecDeque;
use std::io::{self, BufRead, Cursor};

use super::SeekableReader;
use super::place::{Passed, Place, Skim};
use super::walk::in_wpk;
use crate::options::Options;

/// A reader for the last `len` plain bytes of `input`, and perhaps some before them. It finds what is wrong with the
/// end.
pub(crate) fn keep_tail(
    mut input: impl BufRead,
    len: u64,
    options: &Options,
) -> io::Result<SeekableReader<Cursor<Vec<u8>>>> {
    // `kept` has the bytes from the first of `starts` on.
    let (mut kept, mut starts) = (VecDeque::new(), VecDeque::from([Place::default()]));
    let mut skim = Skim::default();
    while let bytes @ [_, ..] = input.fill_buf()? {
        let mut rest = bytes;
        // A frame with a window can only be read from its start, and so can a run.
        if let Some(passed @ (Passed::Block(_) | Passed::FrameEnd)) = skim.advance(&mut rest).map_err(in_wpk)?
            && skim.place.headers.reach.window == 0
        {
            starts.pop_back_if(|_| matches!(passed, Passed::Block(block) if block.header.continues_run()));
            starts.push_back(skim.place.clone());
        }
        let count = bytes.len() - rest.len();
        kept.try_reserve(count).and(starts.try_reserve(1))?;
        kept.extend(&bytes[..count]);
        input.consume(count);
        // The newest block may never be whole.
        while starts.len() > 2 && starts[starts.len() - 2].plain_offset - starts[1].plain_offset >= len {
            kept.drain(..(starts[1].headers.offset() - starts[0].headers.offset()) as usize);
            starts.pop_front();
        }
        options.memory_limit().check("the end of a pipe", kept.capacity() + starts.capacity() * size_of::<Place>())?;
    }
    Ok(SeekableReader::starting_at(Cursor::new(kept.into()), starts[0].clone(), options))
}
