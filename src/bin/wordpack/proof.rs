//! Before `--rm` takes the only other copy, a new `.wpk` file is decoded and held against its input.

use std::io::{self, BufRead, Read, Seek};

use wordpack::{Options, Reader, Stage, internal};

use crate::arguments::Command;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;

pub fn check(mut input: &Input, output: &Output, command: &Command, options: &Options) -> Result<(), Failure> {
    let has_frame = command.stages.iter().any(|&stage| internal::is_framed(stage)) && command.codes.is_none();
    let Some(mut written) = output.file().filter(|_| has_frame) else { return Ok(()) };
    let rewound = written.rewind().and(input.rewind());
    rewound.and_then(|()| restores(written, input, &command.stages, options)).map_err(|cause| {
        Failure::new(&input.name, format_args!("is kept, since its output failed the check before --rm: {cause}"))
    })
}

/// Fails unless `coded` stands for `plain` and nothing else.
pub fn restores(coded: impl Read, plain: impl Read, stages: &[Stage], options: &Options) -> io::Result<()> {
    let mut options = options.clone();
    options.max_output = None;
    let (mut restored, mut plain) =
        (Reader::decompress(coded, stages, &options)?, io::BufReader::with_capacity(128 << 10, plain));
    loop {
        let (ours, theirs) = (restored.fill_buf()?, plain.fill_buf()?);
        let count = ours.len().min(theirs.len());
        if ours.is_empty() && theirs.is_empty() {
            return restored.warnings().pop().map_or(Ok(()), |doubt| Err(io::Error::other(doubt)));
        } else if count == 0 || ours[..count] != theirs[..count] {
            return Err(io::Error::other("the two hold different text"));
        }
        restored.consume(count);
        plain.consume(count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_very_bytes_pass() {
        let (stages, options, plain) = ([Stage::Text], Options::default(), b"to be or not to be\n".repeat(20_000));
        let coded = wordpack::compress(&plain, &stages, &options).unwrap();
        let passes = |plain: &[u8]| restores(&coded[..], plain, &stages, &options).is_ok();
        let mut changed = plain.clone();
        changed[300_000] ^= 1;
        assert!(passes(&plain));
        assert!(!passes(&changed) && !passes(&plain[1..]) && !passes(&[&plain[..], b"!"].concat()) && !passes(b""));
        assert!(restores(&coded[..coded.len() - 1], &plain[..], &stages, &options).is_err());
    }
}
