//! Slow, obvious coders, that follow the format pages in `docs/` step by step. They share no code with the crate.

pub mod classic;
mod columns;
mod lz77;
mod mixing;
mod range;
mod records;
mod short;
mod text;
pub mod wpk;
pub mod z;

/// Bits as characters, most significant first.
fn unpack(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

/// The inverse of [`unpack`], with zeros as padding.
fn pack(bits: &str) -> Vec<u8> {
    bits.as_bytes()
        .chunks(8)
        .map(|bits| (0..8).fold(0, |byte, place| byte << 1 | u8::from(bits.get(place) == Some(&b'1'))))
        .collect()
}

/// Takes a number of `count` bits off the front.
fn take_bits(bits: &mut &str, count: u32) -> usize {
    let taken;
    (taken, *bits) = bits.split_at(count as usize);
    taken.bytes().fold(0, |number, bit| 2 * number + usize::from(bit - b'0'))
}

fn bit_length(number: usize) -> u32 {
    usize::BITS - number.leading_zeros()
}

fn take_varint(bytes: &mut &[u8]) -> usize {
    let byte = usize::from(*bytes.split_off_first().unwrap());
    if byte < 128 { byte } else { byte - 128 + 128 * take_varint(bytes) }
}

fn take_section<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let len = take_varint(bytes);
    bytes.split_off(..len).unwrap()
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// How many of `bounds` the value reaches.
fn reached(value: usize, bounds: &[usize]) -> usize {
    bounds.iter().filter(|&&bound| value >= bound).count()
}
