//! A file of many small blocks, of every method, and where each lies.

use std::ops::Range;

use wordpack::{Options, Stage, compress};

use super::records::{Shape, records, utf16};
use super::{noise, prose};

#[derive(Default)]
pub struct Frames {
    pub plain: Vec<u8>,
    pub coded: Vec<u8>,
    pub blocks: Vec<Block>,
}

pub struct Block {
    pub header: Range<usize>,
    pub payload: Range<usize>,
    pub plain: Range<usize>,
}

impl Frames {
    pub fn of_every_method(block_size: usize) -> Frames {
        let (mut frames, len) = (Frames::default(), 4 * block_size + block_size / 3);
        frames.add(&prose(0, len), Stage::Text, 6, block_size);
        frames.add(
            &[records(Shape::Log, 1, len, 500), noise(0, len), utf16(&prose(5, len / 2), false)].concat(),
            Stage::Text,
            8,
            block_size,
        );
        frames.add(b"", Stage::Text, 6, block_size);
        for (seed, stage, level) in
            [(1, Stage::Text, 1), (2, Stage::Text, 9), (3, Stage::Words, 6), (4, Stage::Lz78, 6)]
        {
            frames.add(&prose(seed, len), stage, level, block_size);
        }
        let methods: &[u8] = if block_size > 16 << 10 { &[1, 2, 3, 4, 5, 6, 7, 8, 15] } else { &[1, 2, 3, 15] };
        assert!(
            methods.iter().all(|&method| frames.blocks.iter().any(|block| frames.coded[block.header.start] == method))
        );
        frames
    }

    pub fn add(&mut self, plain: &[u8], stage: Stage, level: u32, block_size: usize) {
        let (mut options, mut offset) = (Options::default(), self.coded.len() + 6);
        (options.level, options.block_size) = (level, Some(block_size as u64));
        self.coded.extend(compress(plain, &[stage], &options).unwrap());
        let mut start = self.plain.len();
        self.plain.extend(plain);
        while start < self.plain.len() {
            let mut numbers = self.coded[offset + 1..].split_inclusive(|&byte| byte < 128);
            let (plain_len, coded_len) = (numbers.next().unwrap(), numbers.next().unwrap());
            let value = |varint: &[u8]| varint.iter().rfold(0, |len, &byte| 128 * len + usize::from(byte % 128));
            let header = offset..offset + 5 + plain_len.len() + coded_len.len();
            let plain = start..start + value(plain_len);
            (start, offset) = (plain.end, header.end + value(coded_len));
            self.blocks.push(Block { payload: header.end..offset, header, plain });
        }
    }
}
