//! Unix `compress`, in all the dialects that the stage reads.

use std::collections::HashMap;

pub struct Dialect {
    pub widest: u32,
    pub block_mode: bool,
    /// In codes.
    pub clear_every: usize,
    /// The value of skipped bits.
    pub padding: bool,
    /// Whether codes stay 9 bits wide in a full table of that width, as newer `ncompress` has it.
    pub stays_narrow: bool,
}

impl Dialect {
    pub const PLAIN: Dialect =
        Dialect { widest: 16, block_mode: true, clear_every: usize::MAX, padding: false, stays_narrow: false };
}

pub fn encode(mut plain: &[u8], dialect: &Dialect) -> Vec<u8> {
    let first_code = 256 + usize::from(dialect.block_mode);
    let (mut codes, mut bits) = (HashMap::<&[u8], usize>::new(), Vec::new());
    let (mut width, mut since_clear, mut group_start) = (9, 0, 0);
    let mut skip_group = |bits: &mut Vec<bool>, width: usize| {
        bits.resize(group_start + (bits.len() - group_start).next_multiple_of(8 * width), dialect.padding);
        group_start = bits.len();
    };
    while !plain.is_empty() {
        // The decoder is one entry behind.
        let next_free = (first_code + since_clear.max(1) - 1).min(1 << dialect.widest);
        if next_free == 1 << width && width < dialect.widest.max(10 - u32::from(dialect.stays_narrow)) as usize {
            skip_group(&mut bits, width);
            width += 1;
        }
        if since_clear == dialect.clear_every {
            bits.extend((0..width).map(|place| place == 8));
            skip_group(&mut bits, width);
            (codes, width, since_clear) = (HashMap::new(), 9, 0);
        }
        let len = 1 + (2..=plain.len()).take_while(|&len| codes.contains_key(&plain[..len])).count();
        let code = if len == 1 { plain[0].into() } else { codes[&plain[..len]] };
        bits.extend((0..width).map(|place| code >> place & 1 == 1));
        if len < plain.len() && first_code + codes.len() < 1 << dialect.widest {
            codes.insert(&plain[..=len], first_code + codes.len());
        }
        (plain, since_clear) = (&plain[len..], since_clear + 1);
    }
    let bytes = bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)));
    [0x1F, 0x9D, u8::from(dialect.block_mode) << 7 | dialect.widest as u8].into_iter().chain(bytes).collect()
}
