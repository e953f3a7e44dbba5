//! `--salvage`: writes what is left of a damaged file, and says what is not.

use std::io;

use wordpack::internal::{self, Find};

use crate::arguments::Command;
use crate::failure::{Failure, say};
use crate::input::Input;
use crate::outcome::Outcome;
use crate::output::Output;

enum Stop {
    Reading(io::Error),
    Writing(Failure),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Stop::Reading(error)
    }
}

pub fn run(input: &Input, command: &Command, mut output: Option<&mut Output>) -> Result<Outcome, Failure> {
    let (mut outcome, mut losses) = (Outcome { is_faithful: true, ..Outcome::default() }, 0);
    let mut take = |find: Find<'_>| match find {
        Find::Block(bytes) => {
            outcome.written += bytes.len() as u64;
            output.as_mut().map_or(Ok(()), |output| output.write(bytes).map_err(Stop::Writing))
        }
        Find::Gap(gap) => {
            say(format_args!("{}: {gap}", input.name));
            outcome.is_faithful = false;
            losses += u64::from(gap.plain_len != Some(0));
            Ok(())
        }
    };
    internal::salvage(input, input.can_seek(), &command.options, &mut take).map_err(|stop| match stop {
        Stop::Reading(error) => Failure::of(&input.name, error),
        Stop::Writing(failure) => failure,
    })?;
    let summary = format!("{} bytes rescued, with {losses} gap{}", outcome.written, if losses == 1 { "" } else { "s" });
    Ok(Outcome { loss: (losses > 0).then(|| Failure::new(&input.name, summary)), ..outcome })
}
