//! The frame, and its `lz78`, `words`, `recoded`, `base64`, `gathered` and `copies` blocks.

use std::collections::HashMap;

use super::classic::take_code;
use super::range::{Model, Range};
use super::short::Run;
use super::{bit_length, columns, lz77, mixing, records, take_bits, take_section, take_varint, text, unpack};
use crate::generators::kinds;

pub fn decode(coded: &[u8]) -> Vec<u8> {
    decode_with(coded, &[])
}

/// `reference` is that of a patch, or the file of a dictionary.
pub fn decode_with(mut coded: &[u8], reference: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    while !coded.is_empty() {
        if coded[1] < 32 {
            plain.extend(short_frame(&mut coded, reference));
            continue;
        }
        let (window, start) = (take_start(&mut coded, reference), plain.len());
        let (mut piece_start, mut run) = (start, Run::default());
        while let mut method @ 1.. = *coded.split_off_first().unwrap() {
            let plain_len = take_varint(&mut coded);
            let coded_len = if method >= 208 { usize::from(method - 208) } else { take_varint(&mut coded) };
            if method >= 208 {
                method = 18;
            } else if method >= 128 {
                (method, piece_start) = (method - 128, plain.len());
            }
            let (checksum, payload) = coded.split_off(..4 + coded_len).unwrap().split_at(4);
            let window = &plain[start.max(plain.len().saturating_sub(window))..];
            let bytes = match method {
                14 => copies(payload, plain_len, reference, window),
                16..=18 => run.block(method, payload, plain_len, reference),
                69 | 70 | 73 | 74 | 75 => block(method - 64, payload, plain_len),
                _ => block(method, payload, plain_len),
            };
            plain.extend(bytes);
            assert_eq!(crc32fast::hash(&plain[piece_start..]).to_le_bytes(), checksum);
        }
        assert_eq!(take_varint(&mut coded), plain.len() - start);
    }
    plain
}

fn short_frame(coded: &mut &[u8], dictionary: &[u8]) -> Vec<u8> {
    let &[0xB7, second] = coded.split_off(..2).unwrap() else { panic!("no short frame") };
    let (plain_len, coded_len) = (take_varint(coded), take_varint(coded));
    let (checksum, payload) = coded.split_off(..4 + coded_len).unwrap().split_at(4);
    let plain = match usize::from(second) - plain_len % 7 {
        24 => Run::default().block(17, payload, plain_len, dictionary),
        16 => block(if coded_len == plain_len { 1 } else { 15 }, payload, plain_len),
        _ => panic!("the check on the length fails"),
    };
    assert_eq!(crc32fast::hash(&plain).to_le_bytes(), checksum);
    plain
}

/// Returns the size of the window.
fn take_start(coded: &mut &[u8], reference: &[u8]) -> usize {
    let start = coded.split_off(..if coded[4] == 2 { 34 } else { 6 }).unwrap();
    assert!(start.starts_with(b"\xB7WPK") && matches!(start[4], 1 | 2));
    if start[4] == 1 {
        return 0;
    }
    let [window, len, hash] = [6, 14, 22].map(|place| u64::from_le_bytes(start[place..place + 8].try_into().unwrap()));
    assert_eq!(crc32fast::hash(&start[..30]).to_le_bytes(), start[30..]);
    assert!(len == 0 || (len, hash) == (reference.len() as u64, twox_hash::XxHash3_64::oneshot(reference)));
    window as usize
}

fn block(method: u8, payload: &[u8], plain_len: usize) -> Vec<u8> {
    let plain = match method {
        1 => payload.to_vec(),
        2 => lz78(payload, plain_len),
        3 => words(payload),
        4 => text::decode(payload, plain_len),
        5 | 9 => records::decode(payload, plain_len, method == 9),
        6 => recoded(payload[0], &payload[1..]),
        7 | 12 => lz77::decode(payload, plain_len, method == 12),
        8 => mixing::decode(payload, plain_len),
        10 => columns::decode(payload, plain_len),
        11 => base64(payload),
        13 => gathered(payload),
        15 => Run::default().block(method, payload, plain_len, &[]),
        _ => panic!("method {method} has no twin"),
    };
    assert_eq!(plain.len(), plain_len);
    plain
}

pub fn take_part(bytes: &mut &[u8]) -> Vec<u8> {
    let (method, plain_len) = (*bytes.split_off_first().unwrap(), take_varint(bytes));
    block(method, take_section(bytes), plain_len)
}

fn recoded(form: u8, mut parts: &[u8]) -> Vec<u8> {
    let spelled = |unit: u16| match form {
        0 => unit.to_le_bytes().to_vec(),
        1 => unit.to_be_bytes().to_vec(),
        _ if unit < 128 => vec![unit as u8],
        2 => format!("\\u{unit:04x}").into_bytes(),
        _ => format!("\\u{unit:04X}").into_bytes(),
    };
    let mut plain = Vec::new();
    while !parts.is_empty() {
        let mut items = take_part(&mut parts).into_iter();
        while let Some(first) = items.next() {
            let ones = first.leading_ones() as usize;
            if first == 0xFF {
                plain.extend(items.next());
                continue;
            }
            let trail = items.by_ref().take(ones.saturating_sub(1));
            let code = trail.fold(u32::from(first & 0x7F >> ones), |code, byte| 64 * code + u32::from(byte % 64));
            let units = char::from_u32(code)
                .map_or(vec![code as u16], |character| character.encode_utf16(&mut [0; 2]).to_vec());
            plain.extend(units.into_iter().flat_map(spelled));
        }
    }
    plain
}

fn base64(mut payload: &[u8]) -> Vec<u8> {
    let [list, attachments, text] = [0; 3].map(|_| take_part(&mut payload));
    let (mut list, mut attachments, mut text, mut plain) = (&list[..], &attachments[..], &text[..], Vec::new());
    while !list.is_empty() {
        let ([gap, groups, width], separator) = ([0; 3].map(|_| take_varint(&mut list)), take_section(&mut list));
        plain.extend(text.split_off(..gap).unwrap());
        let lines = attachments.split_off(..3 * groups).unwrap().chunks(3 * width).map(kinds::base64);
        plain.extend(lines.map(String::into_bytes).collect::<Vec<_>>().join(separator));
    }
    assert!(attachments.is_empty() && payload.is_empty());
    [&plain, text].concat()
}

fn gathered(mut payload: &[u8]) -> Vec<u8> {
    let head = |payload: &mut &[u8]| {
        let [filter, method] = [0; 2].map(|_| *payload.split_off_first().unwrap());
        (filter, method, take_varint(payload), take_varint(payload))
    };
    let heads: Vec<_> = (0..*payload.split_off_first().unwrap()).map(|_| head(&mut payload)).collect();
    let mut list = Range::new(take_section(&mut payload));
    let pile = |&(filter, method, plain_len, coded_len): &(u8, u8, usize, usize)| {
        let bytes = block(method, payload.split_off(..coded_len).unwrap(), plain_len);
        (if filter == 1 { with_relative_calls(bytes) } else { bytes }).into_iter()
    };
    let mut piles: Vec<_> = heads.iter().map(pile).collect();
    let ([mut successors, mut lens], mut last_lens) = ([0; 2].map(|_| vec![Model::default(); 32]), [0; 32]);
    let (mut plain, mut pile) = (Vec::new(), 0);
    for _ in 0..list.count() {
        pile = list.symbol(&mut successors[pile]);
        if let len @ 1.. = list.number(&mut lens[pile]) {
            last_lens[pile] = len;
        }
        plain.extend(piles[pile].by_ref().take(last_lens[pile]));
    }
    assert!(payload.is_empty() && piles.iter().all(|pile| pile.len() == 0));
    plain
}

fn with_relative_calls(mut code: Vec<u8>) -> Vec<u8> {
    let mut end = 5;
    while end <= code.len() {
        let (is_call, operand) = (code[end - 5] == 0xE8, i32::from_le_bytes(code[end - 4..end].try_into().unwrap()));
        if is_call && (-1 << 24..1 << 24).contains(&operand) {
            let relative = (operand - end as i32 + (1 << 24)).rem_euclid(1 << 25) - (1 << 24);
            code[end - 4..end].copy_from_slice(&relative.to_le_bytes());
        }
        end += if is_call { 5 } else { 1 };
    }
    code
}

fn copies(mut payload: &[u8], plain_len: usize, reference: &[u8], window: &[u8]) -> Vec<u8> {
    let (mut list, mut rest) = (Range::new(take_section(&mut payload)), take_part(&mut payload).into_iter());
    let [mut gaps, mut moves, mut lens, mut highs, mut lows] = [0; 5].map(|_| vec![Model::default(); 12]);
    let (mut plain, mut class, mut last, mut other) = (Vec::new(), 0, 0, 0);
    for _ in 0..list.count() {
        let gap = list.number(&mut gaps[class]);
        plain.extend(rest.by_ref().take(gap));
        class = [1, 2, 3, 5, 17].iter().filter(|&&bound| bound <= gap).count();
        let step = list.symbol(&mut moves[class]);
        let mut shift = || {
            let high = list.number(&mut highs[0]);
            high as i64 * (1 << 20) + list.number(&mut lows[high.min(1)]) as i64
        };
        let diagonal = match step {
            0 => last,
            1 => other,
            2 => last - gap as i64,
            3 => last + shift(),
            _ => last - shift(),
        };
        if diagonal != last {
            (last, other) = (diagonal, last);
        }
        let (len, source) = (1 + list.number(&mut lens[6 * step.min(1) + class]), plain.len() as i64 + diagonal);
        let in_window = usize::try_from(source - (1 << 41) + window.len() as i64);
        plain.extend(&in_window.map_or_else(|_| &reference[source as usize..], |place| &window[place..])[..len]);
    }
    plain.extend(rest);
    assert!(payload.is_empty() && plain.len() == plain_len);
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
