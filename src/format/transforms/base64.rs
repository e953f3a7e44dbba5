//! Takes stretches of base 64 out of a text as the bytes that they stand for, and spells them back in.

use crate::entropy::varint;
use crate::machine::buffer::{Buffer, load};

const CHARACTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
pub(crate) const ABSENT: u8 = 0xFF;
/// Four characters, which stand for three bytes.
pub(crate) const GROUP: usize = 4;

/// By character: its six bits, or [`ABSENT`].
pub(crate) static DIGITS: [u8; 256] = {
    let (mut digits, mut digit) = ([ABSENT; 256], 0);
    while digit < 64 {
        digits[CHARACTERS[digit] as usize] = digit as u8;
        digit += 1;
    }
    digits
};

/// The two characters for twelve bits.
static PAIRS: [[u8; 2]; 4096] = {
    let (mut pairs, mut bits) = ([[0; 2]; 4096], 0);
    while bits < 4096 {
        pairs[bits] = [CHARACTERS[bits / 64], CHARACTERS[bits % 64]];
        bits += 1;
    }
    pairs
};

/// Whole groups in lines of one width, with the same bytes between every two.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    /// The bytes of text before it, since the last one.
    pub(crate) gap: usize,
    pub(crate) groups: usize,
    /// In groups. The last line may be shorter.
    pub(crate) width: usize,
    pub(crate) separator: &'a [u8],
}

impl<'a> Stretch<'a> {
    /// The bytes that it takes in the text.
    pub(crate) fn len(&self) -> usize {
        GROUP * self.groups + (self.groups - 1) / self.width * self.separator.len()
    }

    fn write(&self, list: &mut Buffer) {
        [self.gap, self.groups, self.width].into_iter().for_each(|number| varint::put(list, number as u64));
        varint::put_section(list, self.separator);
    }

    /// `None` unless it lies within `room` bytes.
    fn read(list: &mut &'a [u8], room: usize) -> Option<Self> {
        let mut number = |least: u64| varint::take(list).filter(|n| (least..=room as u64).contains(n));
        let [gap, groups, width] = [number(0)?, number(1)?, number(1)?].map(|number| number as usize);
        let separator = varint::take_section(list).filter(|separator| separator.len() <= LONGEST_SEPARATOR)?;
        Some(Stretch { gap, groups, width, separator }).filter(|stretch| gap + stretch.len() <= room)
    }
}

pub(crate) const LONGEST_SEPARATOR: usize = 32;

/// A text taken apart.
#[derive(Default)]
pub(crate) struct Unpacked {
    pub(crate) list: Buffer,
    /// All that is in no stretch.
    pub(crate) text: Buffer,
    pub(crate) bytes: Buffer,
}

impl Unpacked {
    pub(crate) fn new<'a>(mut plain: &[u8], stretches: impl Iterator<Item = Stretch<'a>>) -> Self {
        let [text, bytes] = [plain.len(), plain.len() / 4 * 3].map(Buffer::with_capacity);
        let mut unpacked = Unpacked { text, bytes, ..Unpacked::default() };
        for stretch in stretches {
            stretch.write(&mut unpacked.list);
            unpacked.text.extend(&plain[..stretch.gap]);
            let spelled;
            (spelled, plain) = plain[stretch.gap..].split_at(stretch.len());
            for line in spelled.chunks(GROUP * stretch.width + stretch.separator.len()) {
                let groups = line[..line.len().min(GROUP * stretch.width)].as_chunks::<GROUP>().0;
                for (bytes, group) in unpacked.bytes.room(3 * groups.len()).as_chunks_mut().0.iter_mut().zip(groups) {
                    let bits = group.iter().fold(0, |bits, &byte| bits << 6 | u32::from(DIGITS[usize::from(byte)]));
                    let [_, first, second, third] = bits.to_be_bytes();
                    *bytes = [first, second, third];
                }
                unpacked.bytes.advance(3 * groups.len());
            }
        }
        unpacked.text.extend(plain);
        [&mut unpacked.text, &mut unpacked.bytes].into_iter().for_each(Buffer::release_spare);
        unpacked
    }

    /// Puts `plain_len` bytes into the empty `out`.
    pub(crate) fn restore(&self, plain_len: usize, out: &mut Buffer) -> Option<()> {
        let (mut list, mut text, mut bytes) = (&*self.list, &*self.text, &*self.bytes);
        while !list.is_empty() {
            let stretch = Stretch::read(&mut list, plain_len - out.len())?;
            out.extend(text.split_off(..stretch.gap)?);
            let (packed, room) = (bytes.split_off(..3 * stretch.groups)?, out.room(stretch.len()));
            let lines = room.chunks_mut(GROUP * stretch.width + stretch.separator.len());
            for (line, start) in lines.zip((0..).step_by(3 * stretch.width)) {
                let (groups, separator) = line.split_at_mut(line.len().min(GROUP * stretch.width));
                for (group, place) in groups.as_chunks_mut::<GROUP>().0.iter_mut().zip((start..).step_by(3)) {
                    let bits = u32::from_be_bytes(load(packed, place)) as usize;
                    *group = bytemuck::cast([PAIRS[bits >> 20], PAIRS[(bits >> 8) % 4096]]);
                }
                separator.iter_mut().zip(stretch.separator).for_each(|(byte, &wanted)| *byte = wanted);
            }
            out.advance(stretch.len());
        }
        (bytes.is_empty() && out.len() + text.len() == plain_len).then(|| out.extend(text))
    }
}
