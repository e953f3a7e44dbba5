//! Every call runs on a small stack, such as musl and some pools give their threads.

use std::io::{Cursor, Read};

use wordpack::{Options, SeekableReader, Stage, compress, decompress};

use crate::common::records::utf16;
use crate::common::{prose, testdata};
use crate::generators::archives;
use crate::generators::kinds::KINDS;
use crate::inputs;

/// The promise is 64 KiB, of which the host has used some.
const STACK: usize = 52 << 10;

fn on_a_small_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

fn assert_round_trip(plain: &[u8], stage: Stage, options: &Options) {
    let restored = on_a_small_stack(|| decompress(&compress(plain, &[stage], options)?, &[stage], options));
    assert!(restored.unwrap() == plain);
}

#[test]
fn every_level_and_stage_runs_on_a_small_stack() {
    let mut texts: Vec<Vec<u8>> = inputs::all().into_iter().step_by(3).map(|(_, plain)| plain).collect();
    texts.extend(KINDS.map(|(_, kind)| kind(1, 60_000)));
    // Methods within methods go deepest.
    texts.push([archives::tar(1, 300_000), utf16(&KINDS[0].1(1, 100_000), false), prose(0, 50_000)].concat());
    let options = Options::default().with_threads(1);
    for level in [1, 3, 6, 7, 9] {
        texts.iter().for_each(|plain| assert_round_trip(plain, Stage::Text, &options.clone().with_level(level)));
    }
    let nested = texts.last().unwrap();
    assert_round_trip(&nested.repeat(2), Stage::Text, &options.clone().with_long(1 << 20).with_block_size(700_000));
    Stage::all().for_each(|stage| assert_round_trip(&prose(0, 300_000), stage, &options));
}

#[test]
fn every_sample_is_read_on_a_small_stack() {
    let folders = testdata("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = folders.filter(|path| path.is_dir()).flat_map(|folder| folder.read_dir().unwrap());
    let mut restored = 0;
    for path in files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "wpk"))
    {
        let mut reader =
            SeekableReader::new(Cursor::new(std::fs::read(path).unwrap()), &Options::default().with_threads(1))
                .unwrap();
        restored += usize::from(on_a_small_stack(|| reader.read_to_end(&mut Vec::new())).is_ok());
    }
    assert!(restored > 40, "{restored}");
}
