//! The frame, and its `lz78` and `words` blocks.

use std::collections::HashMap;

use super::classic::take_code;
use super::range::Range;
use super::{bit_length, take_bits, take_section, take_varint, text, unpack};

pub fn decode(mut coded: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    while !coded.is_empty() {
        assert_eq!(coded.split_off(..6).unwrap()[..5], *b"\xB7WPK\x01");
        let start = plain.len();
        while let method @ 1.. = *coded.split_off_first().unwrap() {
            let (plain_len, coded_len) = (take_varint(&mut coded), take_varint(&mut coded));
            let (checksum, payload) = coded.split_off(..4 + coded_len).unwrap().split_at(4);
            plain.extend(match method {
                1 => payload.to_vec(),
                2 => lz78(payload, plain_len),
                3 => words(payload),
                _ => text::decode(payload),
            });
            assert_eq!(crc32fast::hash(&plain[start..]).to_le_bytes(), checksum);
        }
        assert_eq!(take_varint(&mut coded), plain.len() - start);
    }
    plain
}

fn lz78(payload: &[u8], plain_len: usize) -> Vec<u8> {
    let (bits, mut phrases, mut plain) = (unpack(payload), vec![vec![]], Vec::new());
    let bits = &mut bits.as_str();
    while plain.len() < plain_len {
        let mut phrase = phrases[take_bits(bits, bit_length(phrases.len() - 1))].clone();
        phrase.push(take_bits(bits, 8) as u8);
        plain.extend(&phrase);
        if phrases.len() <= 65_535 {
            phrases.push(phrase);
        }
    }
    plain
}

fn words(mut payload: &[u8]) -> Vec<u8> {
    let mut vocabulary = Range::new(take_section(&mut payload)).vocabulary();
    vocabulary.sort_by_key(|&(_, length)| length);
    let (mut tokens, mut next) = (HashMap::new(), 0u32);
    for (token, length) in vocabulary {
        tokens.insert(format!("{:0length$b}", next >> (24 - length)), token);
        next += 1 << (24 - length);
    }
    let mut plain = Vec::new();
    for _ in 0..4 {
        let (end, bits) = (plain.len() + take_varint(&mut payload), unpack(take_section(&mut payload)));
        let bits = &mut bits.as_str();
        while plain.len() < end {
            plain.extend(take_code(bits, &tokens));
        }
    }
    plain
}
