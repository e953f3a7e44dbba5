//! Seeded inputs, and the files in `testdata/`.

pub mod frames;
pub mod messages;
pub mod nights;
pub mod records;

use std::path::PathBuf;

use fastrand::Rng;

pub fn testdata(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)
}

pub fn read(name: &str) -> Vec<u8> {
    std::fs::read(testdata(name)).unwrap()
}

/// The rows of a tab-separated file.
pub fn rows(name: &str) -> Vec<Vec<String>> {
    String::from_utf8(read(name)).unwrap().lines().map(|line| line.split('\t').map(String::from).collect()).collect()
}

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// Wrapped paragraphs of made-up words, a few of them common and most rare. Half of them follow from the one before.
pub fn prose(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let letters: Vec<char> =
        ["etaoinshrdlu", "etaoinéàçßE'-", "оеаинтсрвл", "aeiou的一是0123—«"][seed as usize % 4].chars().collect();
    let line_break = ["\n", "\r\n", " \r\n", "\n    ", " "][seed as usize % 5];
    let words: Vec<String> = (0..10 + len / 60)
        .map(|index| {
            (0..random.usize(1..if index % 50 == 7 { 40 } else { 9 }))
                .map(|_| letters[random.usize(..letters.len())])
                .collect()
        })
        .collect();
    let (mut text, mut column, mut width, mut number) = (String::new(), 0, 70, 0);
    while text.len() < len {
        let chance = if random.bool() { random.f64() } else { Rng::with_seed(number as u64).f64() };
        number = (words.len() as f64).powf(chance) as usize - 1;
        let word = &words[number];
        let word_width = word.chars().count();
        if random.u8(..) == 0 {
            text += ".\n\n";
            (column, width) = (0, if random.u8(..8) == 0 { random.usize(30..200) } else { width });
        } else if column + word_width >= width + 12 * usize::from(random.u8(..40) == 0) || random.u16(..900) == 0 {
            text += line_break;
            column = 0;
        } else {
            text += ["", ",", ";", " 1812"][random.usize(..30).saturating_sub(26)];
            text += " ";
            column += 1;
        }
        text += word;
        column += word_width;
    }
    text.as_bytes()[..len].to_vec()
}
