//! Input of many kinds: where its blocks end, what is gathered, and what that gains.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use wordpack::internal::{self, ListedBlock};
use wordpack::{Options, SeekableReader, Stage, Writer, compress};

use crate::common::records::{Shape, records};
use crate::common::{noise, prose};
use crate::generators::archives::{self, MEMBERS, machine_code, source};
use crate::generators::kinds::KINDS;
use crate::levels::{assert_restored, at_level, method};
use crate::reference::wpk;
use crate::{decode, options};

pub fn blocks(coded: &[u8]) -> Vec<ListedBlock> {
    let mut blocks = Vec::new();
    assert!(internal::list(Cursor::new(coded), true, |block| blocks.push(block)).fault.is_none());
    blocks
}

fn files(len: usize) -> [Vec<u8>; 5] {
    let [log, table] = [Shape::Log, Shape::Table].map(|shape| records(shape, 1, len, 1000));
    [prose(0, len), log, source(1, len), noise(0, len), table]
}

#[test]
fn files_in_a_row_end_their_blocks_and_cost_what_they_do_apart() {
    let files = files(200_000);
    let (coded, apart) =
        (at_level(6, &files.concat()), files.iter().map(|file| at_level(6, file).len()).sum::<usize>());
    assert!(100 * coded.len() <= 101 * apart, "{} of {apart}", coded.len());
    let starts: Vec<u64> = blocks(&coded).iter().map(|block| (block.plain_offset + 500) / 1000).collect();
    assert_eq!(starts, [0, 200, 400, 600, 800]);
}

#[test]
fn kinds_that_take_turns_are_gathered_and_cost_little_more_than_apart() {
    let wholes = MEMBERS.map(|kind| kind(1, 200_000));
    let turns = (0..20).flat_map(|turn| wholes.iter().flat_map(move |whole| &whole[10_000 * turn..][..10_000]));
    let coded = at_level(6, &turns.copied().collect::<Vec<u8>>());
    let apart: usize = wholes.iter().map(|whole| at_level(6, whole).len()).sum();
    assert!(100 * coded.len() <= 104 * apart, "{} of {apart}", coded.len());
    let piles = &blocks(&coded)[0].piles;
    assert!(piles.len() >= 5 && piles.iter().any(|pile| pile.0 == "stored"), "{piles:?}");
}

#[test]
fn a_tar_is_restored_when_it_is_cut_or_lies() {
    let mut tar = archives::tar(1, 400_000);
    assert_eq!(method(&at_level(6, &tar)), 13);
    assert_restored("a tar", &tar, true);
    tar[124..135].fill(b'7');
    tar.drain(200_000..200_003);
    assert_restored("a broken tar", &tar[77..], true);
}

/// Ranked matches win where whole passages come again with changes, as in generated code and in versions of a file.
#[test]
fn source_code_with_near_copies_has_its_literals_ranked() {
    let (original, mut random) = (source(2, 3000), fastrand::Rng::with_seed(1));
    let mut lines: Vec<&[u8]> = original.split_inclusive(|&byte| byte == b'\n').collect();
    let others = source(3, 300_000);
    let mut plain = Vec::new();
    for new in others.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>().chunks(20) {
        new.iter().for_each(|line| *random.choice(&mut lines).unwrap() = line);
        plain.extend(lines.concat());
    }
    for (level, len) in [(7, plain.len()), (7, 12_000)] {
        let (plain, coded) = (&plain[..len], at_level(level, &plain[..len]));
        assert!(wpk::decode(&coded) == plain && decode(Stage::Text, &coded).unwrap() == plain);
        assert!(len < 100_000 || method(&coded) == 12, "{} at -{level}", method(&coded));
    }
}

#[test]
fn calls_of_one_function_cost_little() {
    let code = machine_code(1, 300_000);
    let hidden: Vec<u8> = code.iter().map(|&byte| if byte == 0xE8 { 0xE7 } else { byte }).collect();
    assert!(10 * at_level(6, &code).len() < 7 * at_level(6, &hidden).len());
    assert_restored("machine code", &code[..60_000], true);
}

#[test]
fn text_of_one_kind_is_one_block_of_one_method() {
    let kinds = KINDS[1..].iter().map(|(_, kind)| kind(1, 500_000));
    for plain in kinds.chain(files(500_000)) {
        let blocks = blocks(&at_level(6, &plain));
        assert!(blocks.len() == 1 && blocks[0].piles.is_empty(), "{}", String::from_utf8_lossy(&plain[..80]));
    }
}

#[test]
fn kinds_that_change_every_few_bytes_are_left_together() {
    let (text, noise) = (prose(0, 500_000), noise(0, 500_000));
    let plain: Vec<u8> = text.chunks(64).zip(noise.chunks(64)).flat_map(|(a, b)| [a, b].concat()).collect();
    let coded = at_level(6, &plain);
    assert!(blocks(&coded).len() == 1 && decode(Stage::Text, &coded).unwrap() == plain);
}

#[test]
fn the_cuts_depend_on_neither_threads_nor_writes_and_keep_to_the_block_size() {
    let (plain, block_size) = ([files(170_000).concat(), archives::tar(2, 500_000)].concat(), 256 << 10);
    let with = |threads| options(|options| (options.threads, options.block_size) = (threads, Some(block_size)));
    let coded = compress(&plain, &[Stage::Text], &with(1)).unwrap();
    for (threads, piece) in [(1, 1000), (2, 77_777), (4, 256 << 10)] {
        let mut writer = Writer::compress(Vec::new(), &[Stage::Text], &with(threads)).unwrap();
        plain.chunks(piece).for_each(|piece| writer.write_all(piece).unwrap());
        assert!(writer.into_inner().unwrap() == coded, "{threads} threads");
    }
    let blocks = blocks(&coded);
    assert!(blocks.iter().all(|block| block.plain_len as u64 <= block_size));
    // A kind that has only just begun waits for the next block.
    assert_eq!([1, 2].map(|index| (blocks[index].plain_offset + 500) / 1000), [170, 340]);

    let mut reader = SeekableReader::new(Cursor::new(&coded), &Options::default()).unwrap();
    for start in blocks[1..].iter().rev().map(|block| block.plain_offset - 50) {
        let mut part = [0; 100];
        reader.seek(SeekFrom::Start(start)).and_then(|_| reader.read_exact(&mut part)).unwrap();
        assert_eq!(part, plain[start as usize..][..100]);
    }
}
