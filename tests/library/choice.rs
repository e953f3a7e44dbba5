//! The choice of method has no cliffs, and the levels keep their order.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;

use crate::common::records::{SHAPES, records};
use crate::common::{noise, prose};
use crate::generators::archives;
use crate::generators::kinds::{self, KINDS};
use crate::generators::mutations::MUTATIONS;
use crate::levels::at_level;

pub fn gzip_size(plain: &[u8]) -> usize {
    let mut gzip = Command::new("gzip").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = gzip.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(plain).unwrap());
        gzip.wait_with_output().unwrap().stdout.len()
    })
}

/// One of each set of levels that are the same.
const LEVELS: [u32; 5] = [1, 3, 6, 7, 9];

/// At each of [`LEVELS`]. The default is held to gzip's size, and the two highest levels to those of all below them.
fn checked_sizes(name: &str, plain: &[u8]) -> [usize; 5] {
    let (sizes, gzip) = (LEVELS.map(|level| at_level(level, plain).len()), gzip_size(plain));
    let is_sound = sizes[2] <= gzip && is_in_order(&sizes[..4]) && is_in_order(&sizes);
    assert!(is_sound, "{name} of {}: {sizes:?}, and {gzip} by gzip", plain.len());
    sizes
}

/// Whether the last is at most 2% larger than any other.
fn is_in_order(sizes: &[usize]) -> bool {
    sizes.iter().all(|lower| 100 * sizes[sizes.len() - 1] <= 102 * lower)
}

fn inputs() -> Vec<(String, Vec<u8>)> {
    let lines: Vec<String> = noise(3, 150_000).chunks(60).map(|bytes| format!("{bytes:?}\n")).collect();
    let again: String = lines.iter().chain(lines.iter().rev()).map(String::as_str).collect();
    let (book, mut random) = (String::from_utf8(prose(0, 200_000)).unwrap(), Rng::with_seed(1));
    let mut words: Vec<&str> = book.split_whitespace().collect();
    random.shuffle(&mut words);
    let bases: String = (0..400_000).map(|_| *random.choice(&['a', 'c', 'g', 't']).unwrap()).collect();
    let genes = kinds::wrapped(&kinds::wrapped(&[&bases, &bases[3..]].concat(), 10, " "), 66, "\n");
    let others =
        [("prose", book.clone()), ("shuffled words", words.join(" ")), ("bases", genes), ("lines again", again)];
    let mut inputs = Vec::from(others.map(|(name, text)| (name.to_string(), text.into_bytes())));
    inputs.extend(
        KINDS
            .iter()
            .flat_map(|(name, kind)| [kind(1, 900_000), kind(4, 110_000)].map(|plain| (name.to_string(), plain))),
    );
    inputs.extend(SHAPES.map(|shape| (format!("{shape:?}"), records(shape, 6, 300_000, 200))));
    inputs.extend([("source".into(), archives::source(1, 300_000)), ("tar".into(), archives::tar(1, 600_000))]);
    inputs
}

/// A change of choice shows in the diff of the table. `UPDATE_SIZES=1 cargo test --test library table` writes it anew.
#[test]
fn the_sizes_are_those_in_the_table() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/library/sizes.tsv");
    let mut table = String::from("input\tplain\t-1\t-3\t-6\t-7\t-9\n");
    for (name, plain) in inputs() {
        let sizes @ [_, _, usual, careful, _] = checked_sizes(&name, &plain);
        assert!(100 * usual <= 115 * careful, "{name} of {}: {sizes:?}", plain.len());
        let sizes: String = sizes.iter().map(|size| format!("\t{size}")).collect();
        table += &format!("{name}\t{}{sizes}\n", plain.len());
    }
    if std::env::var_os("UPDATE_SIZES").is_some() {
        std::fs::write(path, &table).unwrap();
    }
    let expected = std::fs::read_to_string(path).unwrap();
    expected.lines().zip(table.lines()).for_each(|(expected, row)| assert_eq!(row, expected));
    assert_eq!(table.len(), expected.len());
}

#[test]
fn small_files_are_smaller_than_with_gzip() {
    for (seed, len) in (0..).zip([500, 1000, 2000, 4000, 9000, 16_000]) {
        let logs = SHAPES.map(|shape| records(shape, seed, len, 200));
        for plain in logs.into_iter().chain([prose(4 * seed, len), archives::source(seed, len)]) {
            let (sizes, gzip) = (LEVELS.map(|level| at_level(level, &plain).len()), gzip_size(&plain));
            assert!(
                sizes[0] <= gzip + gzip / 10 && sizes[1..].iter().all(|&size| size < gzip),
                "{len} bytes: {sizes:?}, and {gzip} by gzip"
            );
        }
    }
}

#[test]
fn mutated_records_are_no_larger_than_with_gzip_and_seldom_than_at_a_lower_level() {
    let mut out_of_order = Vec::new();
    for (seed, (name, mutate)) in (0..).zip(MUTATIONS.iter().cycle().take(4 * MUTATIONS.len())) {
        let random = &mut Rng::with_seed(seed);
        let shape = random.choice(SHAPES).unwrap();
        let plain = records(shape, seed, random.usize(60_000..200_000), 1 << random.u32(5..14));
        let mut lines: Vec<Vec<u8>> = plain.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect();
        mutate(&mut lines, random);
        let name = format!("{shape:?} {seed} with {name}");
        let sizes = checked_sizes(&name, &lines.concat());
        out_of_order.extend((2..=3).find(|&level| !is_in_order(&sizes[..level])).map(|_| (name, sizes)));
    }
    // Up to the default a block is coded once, so a close race can go to the wrong method.
    let is_mild =
        |[fastest, fast, usual, ..]: [usize; 5]| 100 * usual <= 108 * fastest.min(fast) && 100 * fast <= 108 * fastest;
    assert!(out_of_order.len() <= 2 && out_of_order.iter().all(|case| is_mild(case.1)), "{out_of_order:?}");
}
