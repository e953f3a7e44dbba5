//! The steps that `--explain` shows give the bytes that the stage writes.

use std::collections::HashMap;

use crate::common::records::{SHAPES, Shape, records};
use crate::common::{noise, prose};
use crate::folder::{Folder, feed};

/// Enough to fill the dictionary of `lzw`, with every byte in it.
fn sample() -> Vec<u8> {
    [prose(0, 30_000), (0..=255).collect(), prose(1, 5000)].concat()
}

fn coded(options: &str, plain: &[u8]) -> Vec<u8> {
    feed(&format!("wordpack {options}"), plain).succeeds()
}

/// The rows under the headings, which must be safe for a terminal.
fn rows(options: &str, plain: &[u8]) -> Vec<String> {
    let steps = feed(&format!("wordpack --explain {options}"), plain).prints();
    assert!(steps.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    steps
        .lines()
        .skip(1 + usize::from(steps.starts_with("block")))
        .take_while(|row| !row.is_empty())
        .map(String::from)
        .collect()
}

/// The first quoted string of `row`, and what follows it.
fn unquote(row: &str) -> (Vec<u8>, &str) {
    let (mut bytes, mut rest) = (Vec::new(), row.split_once('"').unwrap().1);
    loop {
        let (byte, len) = match rest.as_bytes() {
            [b'"', ..] => return (bytes, rest[1..].trim_start()),
            [b'\\', b'x', ..] => (u8::from_str_radix(&rest[2..4], 16).unwrap(), 4),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', byte, ..] => (*byte, 2),
            plain => (plain[0], 1),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}

fn cell(row: &str, column: usize) -> &str {
    row.split_whitespace().nth(column).unwrap()
}

fn squeezed(rows: &[String]) -> Vec<String> {
    rows.iter().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn number(row: &str, column: usize) -> usize {
    cell(row, column).parse().unwrap()
}

fn bits_of(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

#[track_caller]
fn assert_ends_in(coded: &[u8], bits: &str) {
    assert!(bits_of(&coded[coded.len() - bits.len().div_ceil(8)..]).starts_with(bits));
}

#[test]
fn lzw() {
    let (plain, mut read, mut bits) = (sample(), Vec::new(), String::new());
    let mut dictionary: Vec<Vec<u8>> = (0..=255).map(|byte| vec![byte]).collect();
    for row in rows("-s lzw", &plain) {
        let (string, rest) = unquote(&row);
        assert_eq!(dictionary[number(rest, 0)], string);
        if rest.contains('"') {
            assert_eq!(number(rest, 1), dictionary.len());
            dictionary.push(unquote(rest).0);
        }
        bits += &format!("{:012b}", number(rest, 0));
        read.extend(string);
    }
    assert!(read == plain && dictionary.len() == 4096);
    assert_ends_in(&coded("-s lzw", &plain), &bits);
}

#[test]
fn lz78() {
    let (plain, mut read, mut tags, mut bits) = (sample(), Vec::new(), String::new(), String::new());
    let steps = rows("-s lz78", &plain);
    for (known, row) in steps.iter().enumerate() {
        let (phrase, rest) = unquote(row);
        tags += &format!("{}\n", rest.rsplit_once(' ').unwrap().0.trim_end());
        let index: usize = rest[1..].split_once(',').unwrap().0.parse().unwrap();
        let width = (usize::BITS - known.leading_zeros()) as usize + 8;
        bits += &format!("{:0width$b}", index << 8 | usize::from(phrase[phrase.len() - 1]));
        read.extend(phrase);
    }
    assert!(read == plain && tags.as_bytes() == coded("-s lz78-tags", &plain));
    assert!(rows("-s lz78-tags", &plain) == steps && rows("-s lz78-bits", &plain) == steps);
    let frame = coded("-s lz78", &plain);
    assert_ends_in(&frame[..frame.len() - 4], &bits);
}

#[test]
fn mtf() {
    let tokens = |text: &[u8]| -> Vec<String> {
        let tokens = text.split(|byte| !byte.is_ascii_alphanumeric()).filter(|token| !token.is_empty());
        tokens.map(|token| String::from_utf8(token.into()).unwrap()).collect()
    };
    let (plain, steps) = (sample(), rows("-s mtf", &sample()));
    assert!(steps.iter().map(|row| cell(row, 0)).eq(&tokens(&plain)));
    assert!(steps.iter().map(|row| cell(row, 1)).eq(&tokens(&coded("-s mtf", &plain))[1..=steps.len()]));
    let last_row = |plain: &[u8]| squeezed(&rows("-s mtf", plain)).pop().unwrap();
    assert_eq!(last_row(b"a b c b"), "b 2 c b");
    assert_eq!(last_row(b"a b c d e f g h a"), "a 8 h g f e d c b a");
    assert_eq!(last_row(b"a b c d e f g h i j k l m n o p q r s t u v w x y z b"), "b 25 z y x w v u ... g f e d c b");
}

#[test]
fn z() {
    let plain = [prose(0, 30_000), noise(0, 30_000)].concat();
    let (mut read, mut bits, mut group_start, mut last_width, mut clears) = (Vec::new(), Vec::new(), 0, 9, 0);
    for row in rows("-s z -b 10", &plain) {
        let (code, width) = (number(&row, 0), number(&row, 1));
        if width != last_width {
            group_start += (bits.len() - group_start).next_multiple_of(8 * last_width);
            bits.resize(group_start, 0);
        }
        bits.extend((0..width).map(|bit| (code >> bit & 1) as u8));
        last_width = width;
        if cell(&row, 2) == "clear" { clears += 1 } else { read.extend(unquote(&row).0) }
    }
    let bytes = bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit));
    assert!(read == plain && clears > 0 && bytes.eq(coded("-s z -b 10", &plain).drain(3..)));
}

/// The bits of `tokens` under the table that `--explain` shows, whose counts must be theirs.
fn bits_by_table(options: &str, tokens: &[&[u8]]) -> Vec<String> {
    let rows = rows(options, &tokens.concat());
    let table: HashMap<Vec<u8>, &str> = rows.iter().map(|row| unquote(row)).collect();
    for (symbol, rest) in &table {
        assert_eq!(number(rest, 0), tokens.iter().filter(|token| *token == symbol).count());
    }
    tokens.iter().map(|&token| cell(table[token], 1).into()).collect()
}

#[test]
fn huffman() {
    let plain = sample();
    let codes = bits_by_table("-s huffman", &plain.chunks(1).collect::<Vec<_>>());
    assert_ends_in(&coded("-s huffman", &plain), &codes.concat());
}

#[test]
fn words() {
    let (plain, in_word) = (sample(), |byte: &u8| byte.is_ascii_alphanumeric() || b"'-".contains(byte));
    let tokens: Vec<&[u8]> = plain.chunk_by(|a, b| in_word(a) && in_word(b)).collect();
    assert_ends_in(&coded("--codes codes", &plain), &bits_by_table("--codes codes", &tokens).concat());

    // A block holds the same codes in four streams, each with a header and padding.
    let (block, codes) = (bits_of(&coded("-s words", &plain)), bits_by_table("-s words", &tokens));
    let (mut rest, mut position) = (&codes[..], 0);
    for _ in 0..4 {
        position += block[position..].find(&rest[..20].concat()).unwrap();
        while let Some(code) = rest.first().filter(|code| block[position..].starts_with(*code)) {
            (position, rest) = (position + code.len(), &rest[1..]);
        }
    }
    assert!(rest.is_empty());
}

#[test]
fn text() {
    let folder = Folder::with(&[("a", &prose(0, 200_000).repeat(2)[..230_000])]);
    let costs: Vec<usize> =
        rows("", &folder.read("a")).iter().take_while(|row| !row.is_empty()).map(|row| number(&row[16..], 0)).collect();
    assert!(costs.len() == 5 && !costs.contains(&0), "{costs:?}");
    let frame = 6 + (1 + 3 + 3 + 4) + (1 + 3);
    assert_eq!(costs.iter().sum::<usize>() + frame, folder.run("wordpack -c a").succeeds().len());
}

#[test]
fn the_tree_escapes_its_labels() {
    let tree = feed("wordpack --explain --format dot -s huffman", b"\"\"\\\x1B").prints();
    for line in [r#"n [label="4"];"#, r#"label="\"\\\"\"\n2\n0"];"#, r#"label="\"\\x1b\"\n1\n10"];"#, "n1 -> n11 "] {
        assert!(tree.contains(line), "{line} in\n{tree}");
    }
}

#[test]
fn z_shows_the_entries_that_the_encoder_adds() {
    let expected =
        [r#"97 9 "a" 257 "ab""#, r#"98 9 "b" 258 "ba""#, r#"257 9 "ab" 259 "aba""#, r#"259 9 "aba" 260 "abab""#];
    assert_eq!(squeezed(&rows("-s z", b"abababab")), [&expected[..], &[r#"98 9 "b""#]].concat());
}

#[test]
fn the_tree_is_the_one_that_the_merges_make() {
    for (options, plain) in [("-s huffman", "aabccd"), ("-s words", ",,.;;!"), ("--codes c", ",,.;;!")] {
        let view = |format| feed(&format!("wordpack {options} --explain --format {format}"), plain.as_bytes()).prints();
        let (text, dot) = (view("text"), view("dot"));
        let listed: Vec<_> = text.lines().filter(|row| row.starts_with('#')).map(|row| number(row, 1)).collect();
        let forks = dot.lines().filter(|line| !line.contains("->")).filter_map(|line| line.split_once(" [label=\""));
        let mut drawn: Vec<usize> = forks.map(|(_, label)| label.trim_end_matches("\"];").parse().unwrap()).collect();
        drawn.sort();
        assert_eq!((listed, drawn), (vec![2, 4, 6], vec![2, 4, 6]), "{options}");
        assert!(text.contains("in the tree") && text.contains(" written ") && dot.contains("\\nwritten "), "{text}");
    }
}

#[test]
fn a_large_tree_is_folded() {
    let tree = feed("wordpack --explain --format dot -s words", &prose(0, 500_000)).prints();
    assert!(tree.lines().count() < 2000 && tree.contains("rare symbols"));
}

#[test]
fn decoders_show_their_steps() {
    let steps =
        |stage: &str, plain: &[u8]| squeezed(&rows(&format!("-d -s {stage}"), &coded(&format!("-s {stage}"), plain)));
    let early = r#"256 "aa" 256 "aa" not yet in the table: the last string and its first byte"#;
    assert_eq!(steps("lzw", b"aaab"), [r#"97 "a""#, early, r#"98 "b" 257 "aab""#]);
    assert_eq!(steps("z", b"aaa")[1], early.replacen("256", "257 9", 1).replace("256", "257"));
    for stage in ["lz78-tags", "lz78-bits"] {
        assert_eq!(steps(stage, b"AAB"), [r#"<0, A> "A" 1"#, r#"<1, B> "AB" 2"#]);
    }
    assert_eq!(steps("huffman", b"aab"), [r#"0 "a""#, r#"0 "a""#, r#"1 "b""#]);
    assert_eq!(steps("mtf", b"to be to"), ["to to", "be be to", "2 to be to"]);
    assert_eq!(squeezed(&rows("-ds lz78-tags", b"<0,A><0,A><2,null>"))[1..], [r#"<0, A> "A" 2"#, r#"<2, NULL> "A" -"#]);
    assert_eq!(rows("-d", &coded("-s lz78", &sample())), rows("-s lz78", &sample()));

    let folder = Folder::with(&[("c", b"[(to, 0), (be, 11), ( , 10)]")]);
    let walk = folder.feed("wordpack -d --explain --codes c | xargs", &[0b0101_1100]).prints();
    assert_eq!(walk, "bits read symbol written 0 to 10   11 be 10   0 to\n");
    let before_fault = feed("wordpack -ds lzw --explain", b"\x06\x1F\xFF").fails(1, "not in the dictionary");
    assert!(before_fault.ends_with(b"\"a\"\n"));
}

#[test]
fn the_views_name_the_method_and_the_column_to_blame() {
    let mut random = fastrand::Rng::with_seed(0);
    let line = |number: u32| {
        format!("2024-05-01 10:{:02}:{:02} ok token={:016x} size=5\n", number / 60, number % 60, random.u64(..))
    };
    let log: String = (0..3000).map(line).collect();
    let steps = feed("wordpack --explain", log.as_bytes()).prints();
    let costliest = steps.lines().skip_while(|line| !line.contains("predicted by")).nth(1).unwrap();
    assert!(
        costliest.contains("token") && costliest.contains("random id") && steps.contains("token=<token> size=5"),
        "{steps}"
    );
    let coded = codings(&steps);
    assert!(steps.contains("\ntext "), "{steps}");
    assert!(
        coded.iter().any(|row| steps.contains(&format!("coded in {} by", row.rsplit(' ').next().unwrap()))),
        "{steps}"
    );
    assert!(steps.contains("cut as lines of a log"), "{steps}");
    let steps = feed("wordpack -3 --explain", log.as_bytes()).prints();
    let costliest = steps.lines().skip_while(|line| !line.contains("predicted by")).nth(1).unwrap();
    assert!(
        steps.contains("by the columns method") && costliest.contains("token") && costliest.contains("random id"),
        "{steps}"
    );
    for plain in SHAPES.map(|shape| records(shape, 1, 200_000, 1000)) {
        let name = if feed("wordpack", &plain).succeeds()[6] == 5 { "records" } else { "columns" };
        assert!(feed("wordpack --stats", &plain).remarks().contains(name));
        assert!(feed("wordpack | wordpack -lv", &plain).prints().contains(name));
    }
}

#[test]
fn a_short_block_of_json_lines_is_coded_once() {
    let steps = feed("wordpack --explain", &records(Shape::Json, 1, 300_000, 1000)).prints();
    assert!(steps.contains("cut as JSON") && codings(&steps).len() == 1, "{steps}");
}

/// The rows of the race that have a result after their score.
fn codings(steps: &str) -> Vec<&str> {
    let rows = steps.lines().skip_while(|line| !line.starts_with("race on ")).skip(1);
    rows.take_while(|line| line.contains('%')).filter(|line| !line.ends_with('%')).collect()
}
