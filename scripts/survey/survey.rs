//! Usage: survey LEVEL FILE. Prints what each entrant of the level makes of the file, which must fit into one block.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, level, path] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: survey LEVEL FILE".into());
    };
    for (name, size) in wordpack::internal::survey::sizes(&std::fs::read(path)?, level.parse()?) {
        println!("{name}\t{size}");
    }
    Ok(())
}
