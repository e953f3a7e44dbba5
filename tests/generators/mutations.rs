//! What happens to the lines of real records, and can hide from a sample.

use fastrand::Rng;

use super::kinds::base64;

pub type Mutation = fn(&mut Vec<Vec<u8>>, &mut Rng);

pub const MUTATIONS: [(&str, Mutation); 7] = [
    ("shuffled lines", |lines, random| random.shuffle(lines)),
    ("copied lines", copy_lines),
    ("near copies of an attachment", |lines, random| attach(lines, 1, 600, random)),
    ("recurring tokens", |lines, random| attach(lines, 30, 0, random)),
    ("joined lines", |lines, random| lines.iter_mut().filter(|_| random.u8(..50) > 0).for_each(|line| _ = line.pop())),
    ("noise in half of it", |lines, random| {
        let half = lines.len() / 2;
        lines[half..].iter_mut().for_each(|line| random.fill(line));
    }),
    ("bits for digits", |lines, _| {
        lines.iter_mut().flatten().filter(|byte| byte.is_ascii_digit()).for_each(|digit| *digit &= b'1')
    }),
];

fn copy_lines(lines: &mut Vec<Vec<u8>>, random: &mut Rng) {
    let originals = std::mem::take(lines);
    let few = &originals[..originals.len().div_ceil(random.usize(2..20))];
    lines.extend((0..2 * originals.len()).map(|_| random.choice(few).unwrap().clone()));
}

/// Starts each line with one of `count` blobs in base 64. A byte of one changes before `changes` lines in a thousand.
fn attach(lines: &mut [Vec<u8>], count: usize, changes: u32, random: &mut Rng) {
    let len = random.usize(60..500);
    let mut blobs: Vec<Vec<u8>> = (0..count).map(|_| (0..len).map(|_| random.u8(..)).collect()).collect();
    for line in lines {
        let blob = &mut blobs[random.usize(..count)];
        if random.u32(..1000) < changes {
            blob[random.usize(..len)] = random.u8(..);
        }
        line.splice(..0, format!("\"{}\" ", base64(blob)).into_bytes());
    }
}
