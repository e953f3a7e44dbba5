//! The inputs that every property is tried on.

use fastrand::Rng;

use crate::common::records::{SHAPES, records, utf16};
use crate::common::{noise, prose, read};

/// Named inputs: edge cases, every kind of text and data at sizes that reach the fast paths, and many short ones.
pub fn all() -> Vec<(String, Vec<u8>)> {
    let fibonacci = (0..23).scan((1, 1), |(a, b), symbol| {
        (*a, *b) = (*b, *a + *b);
        Some(vec![b'A' + symbol; *a])
    });
    let mut skewed: Vec<u8> = fibonacci.flatten().collect();
    Rng::with_seed(0).shuffle(&mut skewed);
    let log =
        (0..4000).map(|line| format!("081109 {:06} INFO block blk_{} of size {}\n", line * 7, line % 97, line % 13));
    let named = [
        ("empty", vec![]),
        ("one byte", b"a".to_vec()),
        ("newline", b"\n".to_vec()),
        ("like mtf", b"0 a\n0 b\r".to_vec()),
        ("all bytes", (0..=255).collect()),
        ("story", read("examples/lighthouse.txt")),
        ("zeros", vec![0; 300_000]),
        ("one word", vec![b'w'; 300_000]),
        ("long word twice", [&b"w".repeat(140_000)[..], b" ", &b"w".repeat(140_000)].concat()),
        ("one line", b"the same line again\n".repeat(9000)),
        ("period three", b"abc".repeat(40_000)),
        ("noise", noise(1, 70_000)),
        ("six bits", noise(2, 70_000).iter().map(|byte| b'0' + byte % 64).collect()),
        ("skewed", skewed),
        ("log", log.collect::<String>().into_bytes()),
        (
            "code page",
            prose(2, 60_000).iter().filter(|&&byte| byte < 0xC0).map(|&byte| byte | byte >> 7 << 6).collect(),
        ),
        ("text, noise, text", [prose(1, 50_000), noise(3, 9000), prose(1, 50_000)].concat()),
        ("long prose", prose(20, 600_000)),
    ];
    let mut inputs: Vec<_> = named.into_iter().map(|(name, bytes)| (name.to_string(), bytes)).collect();
    inputs.extend((0..10).map(|seed| (format!("prose {seed}"), prose(seed, 17_000 + 6000 * seed as usize))));
    inputs.extend(SHAPES.map(|shape| (format!("{shape:?}"), records(shape, 1, 50_000, 100))));
    inputs.push(("UTF-16".into(), utf16(&prose(3, 20_000), false)));
    inputs.extend((0..60).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let alphabet = &b"ab 0\n1,>\\\r<\xFF-'"[..random.usize(1..=14)];
        (format!("short {seed}"), (0..random.usize(..200)).map(|_| alphabet[random.usize(..alphabet.len())]).collect())
    }));
    inputs
}
