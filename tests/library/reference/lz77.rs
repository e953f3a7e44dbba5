//! An `lz77` or a `ranked-lz77` block.

use std::collections::HashMap;

use super::range::Range;
use super::text::{Classes, Tables, bytes, with_repeats, words};
use super::{reached, take_bits, take_section, unpack};

const RAW_BITS: [u32; 32] =
    [2, 2, 2, 2, 3, 3, 4, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 22, 22];

pub fn decode(mut payload: &[u8], plain_len: usize, is_ranked: bool) -> Vec<u8> {
    let side = &mut Range::new(take_section(&mut payload));
    with_repeats(side, plain_len, |side, text_len| match side.below(2) {
        1 => words(side, |side, tags, _| symbols(side.count(), side, payload, tags, is_ranked)),
        _ => bytes(side, |side, tags| symbols(text_len, side, payload, tags, is_ranked)),
    })
}

/// Appends a run of that many to the symbols.
type AddLiterals<'a> = Box<dyn FnMut(&mut Vec<usize>, usize) + 'a>;

fn symbols(count: usize, side: &mut Range, mut coded: &[u8], tags: &[usize], is_ranked: bool) -> Vec<usize> {
    let (sequences, classes) = (sequences(side, take_section(&mut coded)), Classes::new(tags));
    let (mut symbols, mut distances, bits) = (Vec::new(), vec![1; 4], unpack(coded));
    let mut add_literals: AddLiterals<'_> = if is_ranked {
        Box::new(ranked_literals(side, &bits, &classes))
    } else {
        let mut literals = literals(side, [take_section(&mut coded), coded], &classes).into_iter();
        Box::new(move |symbols, run| symbols.extend(literals.by_ref().take(run)))
    };
    for [run, offset, length] in sequences {
        add_literals(&mut symbols, run);
        let distance = if offset < 4 { distances[offset] } else { offset - 3 };
        distances.remove(offset.min(3));
        distances.insert(0, distance);
        (0..=length).for_each(|_| symbols.push(symbols[symbols.len() - distance]));
    }
    let rest = count - symbols.len();
    add_literals(&mut symbols, rest);
    assert_eq!(symbols.len(), count);
    symbols
}

fn sequences(side: &mut Range, coded: &[u8]) -> Vec<[usize; 3]> {
    let (count, tables, bits) = (side.count(), Tables::read(side, 64, 32), unpack(coded));
    let bits = &mut bits.as_str();
    let (mut state, mut table) = (Tables::open(bits), 0);
    let mut number = |next_table: usize, bounds: &[usize]| {
        let code = tables.code(table, &mut state, bits);
        table = next_table + reached(code, bounds);
        match code.checked_sub(32) {
            None => code,
            Some(wide) => {
                32 + RAW_BITS[..wide].iter().map(|bits| 1 << bits).sum::<usize>() + take_bits(bits, RAW_BITS[wide])
            }
        }
    };
    (0..count)
        .map(|_| [number(4, &[1, 2, 3, 5, 10]), number(10, &[1, 4, 46, 52, 56]), number(0, &[5, 12, 37])])
        .collect()
}

fn literals(side: &mut Range, halves: [&[u8]; 2], classes: &Classes) -> Vec<usize> {
    let (count, tables, mut literals) = (side.count(), Tables::read(side, classes.0.len() - 1, 64), Vec::new());
    for (bits, len) in halves.map(unpack).iter().zip([count.div_ceil(2), count / 2]) {
        let bits = &mut bits.as_str();
        let (mut state, mut table) = (Tables::open(bits), 0);
        for _ in 0..len {
            let code = tables.code(table, &mut state, bits);
            literals.push(classes.take_member(code + 1, bits));
            table = if count < 8192 { 0 } else { code.min(15) };
        }
        assert!(bits.is_empty());
    }
    literals
}

fn ranked_literals<'a>(
    side: &mut Range,
    mut bits: &'a str,
    classes: &'a Classes,
) -> impl FnMut(&mut Vec<usize>, usize) + use<'a> {
    let (tables, mut state) = (Tables::read(side, 27 + classes.0.len(), 16), Tables::open(&mut bits));
    let (mut followers, mut misses) = (HashMap::new(), vec![0; 4096]);
    move |symbols, run| {
        let mut first = 0;
        for _ in 0..run {
            let (list, rate) = followers.entry(*symbols.last().unwrap_or(&0)).or_insert((vec![0; 16], 255));
            let code = tables.code(first + *rate / 64, &mut state, &mut bits);
            let symbol = match code {
                ..16 => list[code],
                16..28 => misses[misses.len() - (1 << (code - 16)) - take_bits(&mut bits, code as u32 - 16)],
                _ => classes.take_member(code - 27, &mut bits),
            };
            misses.extend((code >= 16).then_some(symbol));
            list.remove(code.min(15));
            list.insert(0, symbol);
            let kind = reached(code, &[2, 16]);
            (*rate, first) = (*rate * 7 / 8 + [0, 12, 31][kind], 4 + 4 * kind);
            symbols.push(symbol);
        }
    }
}
