//! The library leaves nothing behind in the process that it is linked into.
//!
//! This is a program of its own with a single test, since it counts threads and mappings.

#![cfg(target_os = "linux")]

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{Cursor, Read, Write};

use wordpack::{Options, Reader, SeekableReader, Stage, Writer};

fn options() -> Options {
    let mut options = Options::default();
    (options.threads, options.block_size) = (3, Some(300_000));
    options
}

/// The library's threads that have not begun to exit.
fn threads() -> usize {
    const EXITING: u32 = 4;
    let is_ours = |status: &String| {
        let flags = status.split_once(" (wordpack) ").and_then(|(_, fields)| fields.split(' ').nth(6));
        flags.is_some_and(|flags| flags.parse::<u32>().unwrap() & EXITING == 0)
    };
    let tasks = fs::read_dir("/proc/self/task").unwrap();
    tasks.filter_map(|task| fs::read_to_string(task.ok()?.path().join("stat")).ok()).filter(is_ours).count()
}

fn advised_mappings() -> usize {
    let maps = fs::read_to_string("/proc/self/smaps").unwrap();
    maps.lines().filter(|line| line.starts_with("VmFlags:") && line.contains(" hg")).count()
}

fn a_dropped_reader_leaves_no_thread_or_advice(mut reader: impl Read) {
    reader.read_exact(&mut [0; 700_000]).unwrap();
    assert!(threads() > 0);
    drop(reader);
    assert_eq!((threads(), advised_mappings()), (0, 0));
}

fn a_writer_in_a_thread_local_is_finished_with_its_thread(plain: &[u8]) {
    thread_local! {
        static LOG: RefCell<Option<Writer<File>>> = const { RefCell::new(None) };
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let (inner, lines) = (file.reopen().unwrap(), plain.to_vec());
    let write = move || {
        LOG.with_borrow_mut(|log| log.insert(Writer::compress(inner, &[Stage::Text], &options())?).write_all(&lines))
    };
    std::thread::spawn(write).join().unwrap().unwrap();
    assert!(wordpack::decompress(&fs::read(file.path()).unwrap(), &[], &options()).unwrap() == plain);
}

#[test]
fn the_library_is_a_good_guest() {
    let mut random = fastrand::Rng::with_seed(1);
    let plain: Vec<u8> = (0..600_000).flat_map(|_| format!("{}\n", random.u32(..)).into_bytes()).collect();
    let coded = wordpack::compress(&plain, &[Stage::Text], &options()).unwrap();
    a_dropped_reader_leaves_no_thread_or_advice(Reader::compress(&plain[..], &[Stage::Text], &options()).unwrap());
    a_dropped_reader_leaves_no_thread_or_advice(Reader::decompress(&coded[..], &[], &options()).unwrap());
    a_dropped_reader_leaves_no_thread_or_advice(SeekableReader::new(Cursor::new(&coded), &options()).unwrap());
    [100, 50_000, 1_000_000]
        .map(|len| &plain[..len])
        .into_iter()
        .for_each(a_writer_in_a_thread_local_is_finished_with_its_thread);
}
