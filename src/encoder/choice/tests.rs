use fastrand::Rng;

use super::levels::Level;
use super::sample;
use crate::encoder::finders::noise::is_noise;
use crate::format::methods::Ledger;

fn lines(len: usize, mut line: impl FnMut(&mut Rng, usize) -> String) -> Vec<u8> {
    let random = &mut Rng::with_seed(1);
    (0..).flat_map(|number| line(random, number).into_bytes()).take(len).collect()
}

fn log_lines(len: usize) -> Vec<u8> {
    lines(len, |random, number| format!("{} GET /shelf/{} took={}\n", 7 * number, random.u8(..40), random.u16(..900)))
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// The rows of the block's race that have a result for the whole block.
fn codings(text: &[u8], level: u32) -> Vec<String> {
    let ledger = &mut Ledger::kept();
    super::encode(text, level, None, ledger).unwrap();
    let rows = ledger.reasons().lines().skip(1).take_while(|row| row.contains('%'));
    rows.filter(|row| !row.ends_with('%')).map(String::from).collect()
}

#[test]
fn noise_is_stored_unless_its_repeats_or_its_flaws_would_pay_for_a_coding() {
    let is_stored = |text: &[u8]| [1, 6, 9].map(|level| is_noise(text, Level::of(level).least_saving));
    let (mut repeating, mut flawed) = (noise(300_000), noise(300_000));
    assert_eq!(is_stored(&repeating), [true; 3]);
    (0..200).for_each(|place| repeating.copy_within(1000 * place..1000 * place + 100, 1000 * place + 90_500));
    assert_eq!(is_stored(&repeating), [false; 3]);
    let mut echoing = noise(300_000);
    (200..12_000).for_each(|place| echoing.copy_within(25 * place - 4990..25 * place - 4984, 25 * place));
    assert_eq!(is_stored(&echoing), [false; 3]);
    for (len, expected) in [(2048, [true, true, false]), (6144, [true, false, false]), (20_480, [false; 3])] {
        flawed[..len].iter_mut().for_each(|byte| *byte %= 16);
        assert_eq!(is_stored(&flawed), expected, "{len}");
    }
}

#[test]
fn a_wrapper_wins_only_where_it_has_something_to_unwrap() {
    let method = |text: &[u8]| super::encode(text, 6, None, &mut Ledger::default()).unwrap().method.name;
    let attachment = lines(300_000, |random, number| match number % 77 {
        76 => "\n".into(),
        _ => random
            .choice(('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect::<Vec<_>>())
            .unwrap()
            .into(),
    });
    let tokens = lines(300_000, |random, number| {
        let start = 1000 * random.usize(..20);
        format!("{}\n", str::from_utf8(&attachment[start + number % 3..start + 700]).unwrap().replace('\n', ""))
    });
    assert_eq!(method(&attachment), "base64");
    assert!(method(&log_lines(60_000)) != "base64" && method(&tokens) != "base64");
}

#[test]
fn a_short_block_has_no_race_and_a_long_one_is_coded_once() {
    for level in [1, 3, 6] {
        assert_eq!([2000, 20_000, 900_000].map(|len| codings(&log_lines(len), level).len()), [0, 1, 1], "-{level}");
    }
}

#[test]
fn a_block_that_is_unlike_its_sample_is_coded_again() {
    // The sample is taken from the middle of each quarter, which is the only text here.
    let mut text: Vec<u8> = noise(1 << 20).iter().map(|byte| b'0' + byte % 64).collect();
    text.chunks_mut(1 << 18).for_each(|quarter| quarter[120_000..140_000].copy_from_slice(&log_lines(20_000)));
    assert!(codings(&text, 6).len() > 1);
}

#[test]
fn a_sample_is_the_first_line_and_whole_records_from_all_over_the_text() {
    let text = lines(1_000_000, |_, number| format!("<{number:07}>\n"));
    let sample = sample::take(&text, 16_000);
    let number = |line: &str| line.strip_prefix('<')?.strip_suffix('>')?.parse::<usize>().ok();
    let numbers: Vec<usize> = str::from_utf8(&sample).unwrap().lines().map(|line| number(line).unwrap()).collect();
    let quarters: Vec<usize> = numbers.chunk_by(|a, b| a + 1 == *b).map(|stretch| stretch[0] / 25_000).collect();
    assert!(quarters == [0, 0, 1, 2, 3] && sample.len() > 15_900, "{quarters:?} in {}", sample.len());
}
