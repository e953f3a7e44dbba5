//! The course formats, as their hand-outs describe them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, LinkedList};

use super::{bit_length, pack, take_bits, unpack};

pub fn lzw(mut plain: &[u8]) -> Vec<u8> {
    let mut codes: HashMap<Vec<u8>, usize> = (0..=255).map(|byte| (vec![byte], byte.into())).collect();
    let mut bits = String::new();
    while !plain.is_empty() {
        let len = (1..=plain.len()).take_while(|&len| codes.contains_key(&plain[..len])).count();
        bits += &format!("{:012b}", codes[&plain[..len]]);
        if len < plain.len() && codes.len() < 4096 {
            codes.insert(plain[..=len].to_vec(), codes.len());
        }
        plain = &plain[len..];
    }
    pack(&bits)
}

fn tags(mut plain: &[u8]) -> Vec<(usize, u8)> {
    let (mut indexes, mut tags) = (HashMap::from([(&plain[..0], 0)]), Vec::new());
    while !plain.is_empty() {
        let len = (1..plain.len()).take_while(|&len| indexes.contains_key(&plain[..len])).count();
        tags.push((indexes[&plain[..len]], plain[len]));
        indexes.insert(plain.split_off(..=len).unwrap(), tags.len());
    }
    tags
}

pub fn lz78_tags(plain: &[u8]) -> Vec<u8> {
    let line = |(index, byte)| match byte {
        b'\n' => format!("<{index}, \\n>\n"),
        b'\r' => format!("<{index}, \\r>\n"),
        b'\t' => format!("<{index}, \\t>\n"),
        0x20..=0x7E => format!("<{index}, {}>\n", char::from(byte)),
        _ => format!("<{index}, \\x{byte:02x}>\n"),
    };
    tags(plain).into_iter().map(line).collect::<String>().into()
}

pub fn lz78_bits(plain: &[u8]) -> Vec<u8> {
    let tags = tags(plain);
    let width = tags.iter().map(|&(index, _)| bit_length(index)).fold(1, u32::max) as usize;
    tags.iter().map(|(index, byte)| format!("{index:0width$b}{byte:08b}")).collect::<String>().into()
}

pub fn mtf(plain: &[u8]) -> Vec<u8> {
    let (mut list, mut body) = (LinkedList::new(), Vec::new());
    for token in plain.chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()) {
        if let Some(position) = list.iter().position(|&known| known == token) {
            let mut rest = list.split_off(position);
            rest.pop_front();
            list.append(&mut rest);
            body.extend((position + 1).to_string().bytes());
        } else {
            body.extend(token.iter().any(u8::is_ascii_digit).then_some(b'0'));
            body.extend(token);
        }
        if token[0].is_ascii_alphanumeric() {
            list.push_front(token);
        }
    }
    let count = |bytes: &[u8]| bytes.iter().filter(|byte| !b"\r\n".contains(byte)).count();
    let start = if plain.ends_with(b"\n") { "0 Uncompressed" } else { "\n0 Uncompressed (no final newline)" };
    [b"0 ", &body[..], format!("{start}: {} bytes;  Compressed: {} bytes\n", count(plain), count(&body)).as_bytes()]
        .concat()
}

/// The payload bits under a Huffman code, with one bit for a lone symbol.
pub fn optimal_bits(plain: &[u8]) -> usize {
    let counts = (0..=255).map(|byte| plain.iter().filter(|&&other| other == byte).count());
    let (mut weights, mut bits): (BinaryHeap<_>, _) = (counts.filter(|&count| count > 0).map(Reverse).collect(), 0);
    while let (Some(Reverse(a)), Some(Reverse(b))) = (weights.pop(), weights.pop()) {
        bits += a + b;
        weights.push(Reverse(a + b));
    }
    bits.max(plain.len())
}

/// Takes the code of one symbol off the front.
pub fn take_code<'a, T>(bits: &mut &str, symbols: &'a HashMap<String, T>) -> &'a T {
    let len = (1..).find(|&len| symbols.contains_key(&bits[..len])).unwrap();
    let code;
    (code, *bits) = bits.split_at(len);
    &symbols[code]
}

/// The plain bytes, and how many bits they took.
pub fn read_hzip(coded: &[u8]) -> (Vec<u8>, usize) {
    let bits = unpack(coded);
    let bits = &mut bits.as_str();
    let (len, mut symbols) = (take_bits(bits, 64), HashMap::new());
    for _ in 0..take_bits(bits, 32) {
        let (symbol, code_len) = (take_bits(bits, 8) as u8, take_bits(bits, 8));
        symbols.insert(bits[..code_len].to_string(), symbol);
        *bits = &bits[code_len.next_multiple_of(8)..];
    }
    let before = bits.len();
    let plain = (0..len).map(|_| *take_code(bits, &symbols)).collect();
    assert!(bits.len() < 8 && !bits.contains('1'));
    (plain, before - bits.len())
}

/// With `codes[n]` as the code of byte `n`, listed last to first.
pub fn write_hzip(plain: &[u8], codes: &[String]) -> Vec<u8> {
    let mut coded = [&(plain.len() as u64).to_be_bytes()[..], &(codes.len() as u32).to_be_bytes()].concat();
    for (symbol, code) in codes.iter().enumerate().rev() {
        coded.extend([symbol as u8, code.len() as u8].into_iter().chain(pack(code)));
    }
    coded.extend(pack(&plain.iter().map(|&byte| &codes[usize::from(byte)][..]).collect::<String>()));
    coded
}
