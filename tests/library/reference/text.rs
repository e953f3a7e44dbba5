//! A `text` block.

use super::range::{Model, Range};
use super::{bit_length, reached, take_bits, take_section, unpack};

pub fn models<const N: usize>() -> [Model; N] {
    std::array::from_fn(|_| Model::default())
}

pub fn decode(mut payload: &[u8], plain_len: usize) -> Vec<u8> {
    let side = &mut Range::new(take_section(&mut payload));
    with_repeats(side, plain_len, |side, _| match side.below(2) {
        1 => words(side, |side, tags, _| symbols(side, payload, tags)),
        _ => bytes(side, |side, tags| symbols(side, payload, tags)),
    })
}

/// `read_text` is told the length of the text.
pub fn with_repeats(
    side: &mut Range,
    plain_len: usize,
    read_text: impl FnOnce(&mut Range, usize) -> Vec<u8>,
) -> Vec<u8> {
    let ([mut gaps, mut lens, mut distances], mut distance) = (models(), 0);
    let mut read_match = |side: &mut Range| {
        let (gap, len, new) = (side.number(&mut gaps), 24 + side.number(&mut lens), side.number(&mut distances));
        distance = if new == 0 { distance } else { new };
        (gap, len, distance)
    };
    let matches: Vec<_> = (0..side.count()).map(|_| read_match(side)).collect();
    let text = read_text(side, plain_len - matches.iter().map(|found| found.1).sum::<usize>());

    let (mut plain, mut text) = (Vec::new(), &text[..]);
    for (gap, len, distance) in matches {
        plain.extend(text.split_off(..gap).unwrap());
        (0..len).for_each(|_| plain.push(plain[plain.len() - distance]));
    }
    [&plain, text].concat()
}

pub fn bytes(side: &mut Range, symbols: impl FnOnce(&mut Range, &[usize]) -> Vec<usize>) -> Vec<u8> {
    let mut tags: Vec<usize> = (0..256).map(|byte| 1 + (byte / 32).min(4)).collect();
    if side.below(2) == 1 {
        let mut models = models::<2>();
        (0..256).for_each(|byte| tags[byte] = side.symbol(&mut models[usize::from(byte > 0 && tags[byte - 1] > 0)]));
    }
    symbols(side, &tags).into_iter().map(|symbol| symbol as u8).collect()
}

struct Passage {
    skip: usize,
    breaks: usize,
    width: usize,
    line_break: Vec<u8>,
}

/// A token's bytes, and whether it is a word.
pub type Token<'a> = (&'a [u8], bool);

pub fn words(side: &mut Range, symbols: impl FnOnce(&mut Range, &[usize], &[Token]) -> Vec<usize>) -> Vec<u8> {
    let ([mut skips, mut counts, mut break_lens], mut passages) = (models(), Vec::<Passage>::new());
    for _ in 0..side.count() {
        let (skip, breaks, width) = (side.number(&mut skips), side.number(&mut counts), side.below(256));
        let line_break = match side.symbol(&mut break_lens) {
            0 => passages.last().unwrap().line_break.clone(),
            len => (0..len).map(|_| side.below(256) as u8).collect(),
        };
        passages.push(Passage { skip, breaks, width, line_break });
    }
    let lines: Vec<u8> = (0..side.count()).map(|_| side.below(256) as u8).collect();

    let (vocabulary, word_count) = (side.vocabulary(), side.count());
    let (rare, common): (Vec<usize>, Vec<usize>) = (0..vocabulary.len()).partition(|&index| vocabulary[index].1 == 31);
    let tags: Vec<usize> = common.iter().map(|&index| vocabulary[index].1).chain([side.below(31)]).collect();
    let ([mut ways, mut distances], mut uses) = (models(), Vec::new());
    for _ in 0..side.count() {
        uses.push(match side.symbol(&mut ways) {
            0 => side.below(rare.len()),
            1 => uses.last().map_or(0, |last| last + 1),
            _ => uses[uses.len() - 1 - side.number(&mut distances)],
        });
    }

    let (mut joined, mut after_word, mut uses) = (Vec::new(), false, uses.into_iter());
    let tokens: Vec<Token> = common.iter().map(|&index| (&vocabulary[index].0[..], index < word_count)).collect();
    for symbol in symbols(side, &tags, &tokens) {
        let index = common.get(symbol).copied().unwrap_or_else(|| rare[uses.next().unwrap()]);
        joined.extend((after_word && index < word_count).then_some(b' '));
        joined.extend(&vocabulary[index].0);
        after_word = index < word_count;
    }
    break_lines(&joined, &passages, &mut Range::new(&lines))
}

fn break_lines(joined: &[u8], passages: &[Passage], lines: &mut Range) -> Vec<u8> {
    let (mut text, mut start, mut by_newline, mut lengths) = (Vec::new(), 0, models::<2>(), Model::default());
    let at = |position: usize| joined.get(position).copied().unwrap_or(0);
    for passage in passages {
        text.extend(&joined[start..start + passage.skip]);
        start += passage.skip;
        let (mut breaks, mut width) = (passage.breaks, passage.width);
        while breaks > 0 {
            let margin =
                (start..start + 512).filter(|&position| at(position) & 0xC0 != 0x80).nth(width).unwrap_or(start + 511);
            let sees_newline = (start..=margin).any(|position| at(position) == b'\n');
            let symbol = lines.symbol(&mut by_newline[usize::from(sees_newline)]);
            let end = match symbol {
                0 => (start..).find(|&position| joined[position] == b'\n'),
                1..20 => (start..=margin).filter(|&position| at(position) == b' ').nth_back(symbol - 1),
                20..31 => (margin + 1..).filter(|&position| joined[position] == b' ').nth(symbol - 20),
                _ => Some(start + lines.number(&mut lengths)),
            };
            let line_end = if symbol == 0 { &b"\n"[..] } else { &passage.line_break };
            text.extend([&joined[start..end.unwrap()], line_end].concat());
            width = passage.width.saturating_sub(line_end.iter().rev().take_while(|&&byte| byte == b' ').count());
            (start, breaks) = (end.unwrap() + 1, breaks - usize::from(symbol > 0));
        }
    }
    [&text, &joined[start..]].concat()
}

/// The members of each class.
pub struct Classes(pub Vec<Vec<usize>>);

impl Classes {
    pub fn new(tags: &[usize]) -> Classes {
        let members = |class| (0..tags.len()).filter(|&symbol| tags[symbol] == class).collect();
        Classes((0..=*tags.iter().max().unwrap()).map(members).collect())
    }

    pub fn take_member(&self, class: usize, bits: &mut &str) -> usize {
        self.0[class][take_bits(bits, bit_length(self.0[class].len() - 1))]
    }
}

fn symbols(side: &mut Range, coded: &[u8], tags: &[usize]) -> Vec<usize> {
    let classes = Classes::new(tags);
    let count = side.count();
    let lane = count.div_ceil(32).next_power_of_two().max(4096);
    let rows: Vec<usize> = (0..count.div_ceil(lane)).map(|_| side.below(count) + 1).collect();
    let sorted = if side.below(2) == 1 { tabled(side, coded, &classes, count) } else { runs(coded, &classes, count) };

    let mut before: Vec<Option<usize>> = sorted.into_iter().map(Some).collect();
    before.insert(rows[0], None);
    let mut shorter: Vec<usize> = (0..=count).collect();
    shorter.sort_by_key(|&row| before[row]);
    let mut row = rows[0];
    let next = |position: usize| {
        assert!(!position.is_multiple_of(lane) || rows[position / lane] == row);
        row = shorter[row];
        before[row].unwrap()
    };
    (0..count).map(next).collect()
}

/// Sixteen of them: the frequencies, and the code of each state.
pub struct Tables(Vec<(Vec<usize>, [usize; 512])>);

impl Tables {
    pub fn read(side: &mut Range, code_count: usize, second_model: usize) -> Tables {
        let mut models = models::<2>();
        let read_table = |_| {
            let frequencies: Vec<usize> =
                (0..code_count).map(|code| side.number(&mut models[usize::from(code >= second_model)])).collect();
            let mut codes = [0; 512];
            let dealt =
                frequencies.iter().enumerate().flat_map(|(code, &frequency)| std::iter::repeat_n(code, frequency));
            dealt.enumerate().for_each(|(turn, code)| codes[turn * 323 % 512] = code);
            (frequencies, codes)
        };
        Tables((0..16).map(read_table).collect())
    }

    /// Takes the opening of a stream, and returns the first state.
    pub fn open(bits: &mut &str) -> usize {
        *bits = &bits[bits.find('1').unwrap() + 1..];
        take_bits(bits, 9)
    }

    pub fn code(&self, table: usize, state: &mut usize, bits: &mut &str) -> usize {
        let (frequencies, codes) = &self.0[table];
        let code = codes[*state];
        let rank = frequencies[code] + codes[..*state].iter().filter(|&&other| other == code).count();
        let refill = 10 - bit_length(rank);
        *state = (rank << refill) - 512 + take_bits(bits, refill);
        code
    }
}

fn tabled(side: &mut Range, coded: &[u8], classes: &Classes, count: usize) -> Vec<usize> {
    let (tables, bits) = (Tables::read(side, 15 + classes.0.len(), 16), unpack(coded));
    let bits = &mut bits.as_str();
    let (mut state, mut context, mut list) = (Tables::open(bits), 0, vec![0; 16]);
    let next = |_| {
        let code = tables.code(context, &mut state, bits);
        context = (4 * context + reached(code, &[1, 4, 16])) % 16;
        let symbol = if code < 16 { list[code] } else { classes.take_member(code - 15, bits) };
        list.remove(code.min(15));
        list.insert(0, symbol);
        symbol
    };
    (0..count).map(next).collect()
}

fn runs(mut coded: &[u8], classes: &Classes, count: usize) -> Vec<usize> {
    const LEAST: [usize; 16] = [1, 2, 3, 5, 9, 17, 33, 1, 2, 3, 4, 6, 8, 12, 16, 32];
    const BITS: [u32; 16] = [0, 0, 1, 2, 3, 4, 0, 0, 0, 0, 1, 1, 2, 2, 4, 5];
    let (events, bits) = (&mut Range::new(take_section(&mut coded)), unpack(coded));
    let bits = &mut bits.as_str();
    let (mut by_history, mut recent, mut long_runs) =
        (vec![Model::new(128); 64], vec![Model::new(32); 2], Model::default());
    let (mut sorted, mut list, mut kinds) = (Vec::new(), vec![0; 64], [7, 7]);
    while sorted.len() < count {
        let after_run = kinds[1] < 3;
        let (a, b) = (&mut by_history[8 * kinds[0] + kinds[1]], &mut recent[usize::from(after_run)]);
        a.inherit(b);
        let event = events.blended(a, b);
        let kind = if event == 16 { 4 } else { reached(event, &[1, 4, 7, 8, 12, 17, 23]) };
        kinds = [kinds[1], kind];
        let value = if event < 16 { LEAST[event] + take_bits(bits, BITS[event]) } else { 63 };
        let symbol = match event {
            ..=6 => {
                let extra = if event == 6 { events.number(&mut long_runs) } else { 0 };
                sorted.resize(sorted.len() + value + extra, list[0]);
                continue;
            }
            7..16 => list[value],
            16 => (sorted.last().unwrap_or(&0) + 1) % 65_536,
            _ => classes.take_member(event - 16, bits),
        };
        list.remove(value);
        list.insert(usize::from(value > 1 || after_run), symbol);
        sorted.push(symbol);
    }
    sorted
}
