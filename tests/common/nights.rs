//! A dump as it changes from night to night.

use fastrand::Rng;

use super::records::{Shape, records};

/// `text` after `count` of its lines were deleted, put in, or changed in a digit.
pub fn edited(text: &[u8], seed: u64, count: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    let mut lines: Vec<Vec<u8>> = text.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect();
    for _ in 0..count {
        let place = random.usize(..lines.len());
        match random.u8(..3) {
            0 => drop(lines.remove(place)),
            1 => lines.insert(place, format!("{},{}\n", random.u32(..), random.u16(..)).into()),
            _ => lines[place].iter_mut().filter(|byte| byte.is_ascii_digit()).take(1).for_each(|digit| *digit ^= 1),
        }
    }
    lines.concat()
}

/// Each is about `len` bytes, and differs from the one before in about one line in 300.
pub fn nights<const N: usize>(len: usize) -> [Vec<u8>; N] {
    let mut dump = records(Shape::Table, 1, len, 1000);
    std::array::from_fn(|night| {
        dump = edited(&dump, night as u64, 1 + len / 20_000);
        dump.clone()
    })
}
