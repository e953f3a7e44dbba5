//! `wordpack`: the stages as a Unix filter.

use std::fs::File;
use std::io::{self, BufRead, Write};
use std::os::fd::AsFd;
use std::process::ExitCode;

use lexopt::prelude::*;
use wordpack::{Options, Reader, Stage};

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("wordpack: {error}");
            ExitCode::from(if error.is::<lexopt::Error>() { 2 } else { 1 })
        }
    }
}

fn run() -> Result<(), Box<dyn std::error::Error>> {
    let (mut stages, mut options, mut decompress) = (Vec::new(), Options::default(), false);
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Short('s') => {
                stages = parser.value()?.parse_with(|list| list.split(',').map(str::parse::<Stage>).collect())?
            }
            Short('z') => decompress = false,
            Short('d') => decompress = true,
            Short('T') => options.threads = parser.value()?.parse()?,
            _ => return Err(argument.unexpected().into()),
        }
    }
    if stages.is_empty() && !decompress {
        stages.push(Stage::default());
    }
    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let mut reader = match (decompress, input.metadata()?.is_file()) {
        (true, _) => Reader::decompress(input, &stages, &options)?,
        (false, true) => Reader::compress_seekable(input, &stages, &options)?,
        (false, false) => Reader::compress(input, &stages, &options)?,
    };
    while let bytes @ [_, ..] = reader.fill_buf()? {
        output.write_all(bytes)?;
        let count = bytes.len();
        reader.consume(count);
    }
    Ok(())
}
