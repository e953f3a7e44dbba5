//! `--list` and `--compare`, which write one report on all their inputs.

use std::path::Path;

use wordpack::internal::{self, ListedBlock, Reach, compare};

use crate::arguments::{Command, Verbosity};
use crate::failure::{Failure, Tally, say};
use crate::input::{self, Input};
use crate::outcome::percent;
use crate::output::{Output, Terms};
use crate::system::dictionary;
use crate::train;

/// Opens the output first, so that a refusal comes before the work.
fn publish(command: &Command, tally: &mut Tally, make: impl FnOnce(&mut Tally) -> String) {
    let terms = Terms {
        inputs: &input::identities(
            command,
            command.files.iter().filter_map(|path| Some(input::identity(&input::metadata_of(path)?))),
        ),
        model: None,
        is_private: false,
        force: command.force,
    };
    let outcome = Output::open(command.output.as_deref().unwrap_or(Path::new("-")), terms)
        .and_then(|mut output| output.complete(make(tally).as_bytes(), false));
    tally.record(outcome);
}

fn block_line([offset, method, coded, plain, ratio, start]: [&str; 6]) -> String {
    format!("{offset:>14} {method:13} {coded:>10} {plain:>10} {ratio:>8} {start:>14}\n")
}

fn block_rows_of(block: &ListedBlock) -> String {
    let (coded, plain) = (block.coded_len as u64, block.plain_len as u64);
    let [offset, coded_len, plain_len, start] = [block.offset, coded, plain, block.plain_offset].map(|n| n.to_string());
    let mut rows = block_line([&offset, block.method, &coded_len, &plain_len, &percent(coded, plain), &start]);
    for (&(method, coded, plain), number) in block.piles.iter().zip(1..) {
        let (name, ratio) = (format!("pile {number}"), percent(coded as u64, plain as u64));
        rows += &block_line([&name, method, &coded.to_string(), &plain.to_string(), &ratio, "-"]);
    }
    rows
}

/// What restoring a frame needs.
fn needs(Reach { window, reference }: &Reach) -> String {
    let mut lines = String::new();
    if *window > 0 {
        lines += &format!("       --long: a window of {window} bytes\n");
    }
    if reference.len > 0 {
        lines += &format!(
            "       --patch-from: a reference of {} bytes, with the XXH3 {:016x}\n",
            reference.len, reference.hash
        );
    }
    lines
}

pub fn list(command: &Command, tally: &mut Tally) {
    let line = |stage: &str, [blocks, coded, plain]: [&str; 3], ratio: &str, name: &str| {
        format!("{stage:6} {blocks:>7} {coded:>13} {plain:>13} {ratio:>8}  {name}\n")
    };
    let mut faults = Vec::new();
    publish(command, tally, |tally| {
        let mut rows = String::new();
        for path in &command.files {
            tally.record(Input::open(path).and_then(|input| {
                if train::is_dictionary(path) {
                    let id = dictionary::read(&input).map_err(|error| Failure::new(&input.name, error))?.id();
                    rows += &line("-", ["-", &input.metadata.len().to_string(), "-"], "-", &input.name);
                    rows += &format!("       is the dictionary {id:06x}\n");
                    return Ok(());
                }
                let mut block_rows = String::new();
                let listed = internal::list(&input, input.can_seek(), |block| {
                    if command.verbosity == Verbosity::Verbose {
                        block_rows += &block_rows_of(&block);
                    }
                });
                match listed.fault.map(|error| Failure::of(&input.name, error)) {
                    Some(fault) if listed.blocks == 0 => return Err(fault),
                    fault => faults.extend(fault),
                }
                let [blocks, coded, plain] =
                    [listed.blocks, listed.coded_len, listed.plain_len].map(|count| count.to_string());
                let ratio = percent(listed.coded_len, listed.plain_len);
                rows += &line(&listed.stages.join(","), [&blocks, &coded, &plain], &ratio, &input.name);
                rows.extend(listed.reaches.iter().map(needs));
                rows.extend(listed.dictionaries.iter().map(|id| format!("       -D: the dictionary {id:06x}\n")));
                if !block_rows.is_empty() {
                    rows += &block_line(["offset", "method", "compressed", "original", "ratio", "starts at"]);
                    rows += &block_rows;
                }
                Ok(())
            }));
        }
        if rows.is_empty() {
            rows
        } else {
            line("stage", ["blocks", "compressed", "original"], "ratio", "name") + &rows
        }
    });
    // What is there comes first, and then what is wrong with the rest.
    faults.into_iter().for_each(|fault| tally.record(Err(fault)));
}

pub fn compare(command: &Command, format: compare::Format, tally: &mut Tally) {
    publish(command, tally, |tally| {
        let mut report = compare::Report::new(&command.stages, &command.options);
        for path in &command.files {
            tally.record(Input::open(path).and_then(|input| {
                let contents = input.read_whole(command.options.memory)?;
                report.add(input.name.clone(), &contents).map_err(|error| Failure::of(&input.name, error))
            }));
        }
        if format == compare::Format::Csv && command.verbosity > Verbosity::Quiet {
            report.remarks().iter().for_each(say);
        }
        report.render(format)
    });
}
