//! `survey look FILE...` and `survey code FILE...` print a line of JSON for each file, which is one block.
//! `code` leaves the strings of its records beside it, as `FILE.part`.

use std::time::Duration;
use std::{env, fs, io};

use rustix::time::{ClockId, clock_gettime};
use wordpack::internal::survey::{self, Coding};

/// Unlike the time of day, it holds on a busy machine.
fn cpu_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().expect("it is never negative")
}

fn main() -> io::Result<()> {
    let only_looks = env::args().nth(1).is_some_and(|command| command == "look");
    for path in env::args().skip(2) {
        let block = fs::read(&path)?;
        if only_looks {
            let (features, trials) = survey::look(&block).unwrap_or_default();
            let trials: Vec<String> = trials.iter().map(|(name, size)| format!("{name:?}: {size}")).collect();
            println!(r#"{{"path": {path:?}, "features": {features:?}, "trials": {{{}}}}}"#, trials.join(", "));
            continue;
        }
        let codings = survey::code(&block, path.ends_with(".part"), cpu_time);
        if let Some(part) = codings
            .iter()
            .filter(|coding| coding.name == "columns")
            .flat_map(|coding| &coding.parts)
            .max_by_key(|part| part.len())
        {
            fs::write(format!("{path}.part"), part)?;
        }
        let as_json = |Coding { name, level, size, encoding, decoding, .. }: &Coding| {
            format!(
                "{name:?}: {:?}",
                [*level as u128, size.unwrap_or(0) as u128, encoding.as_nanos(), decoding.as_nanos()]
            )
        };
        let codings: Vec<String> = codings.iter().map(as_json).collect();
        println!(r#"{{"path": {path:?}, "length": {}, "codings": {{{}}}}}"#, block.len(), codings.join(", "));
    }
    Ok(())
}
