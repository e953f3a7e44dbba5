//! What every kernel means, in plain Rust. An architecture overrides them all, and must agree bit for bit.

/// The signatures that each architecture fills in. [`Cpu`](super::Cpu) documents them.
pub(super) trait Kernels: Copy {
    /// `None` if this processor lacks the instructions.
    fn detect() -> Option<Self> {
        None
    }

    /// Runs `work`, compiled for these instructions.
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn prefetch(_address: *const u8) {}

    #[inline(always)]
    fn first_above(rising: &[i16; 32], limit: i16) -> usize {
        rising.iter().map(|&value| u16::from(value <= limit)).sum::<u16>().into()
    }

    #[inline(always)]
    fn count_not_above(rising: &[i16; 32], limit: i16) -> usize {
        Self::first_above(rising, limit)
    }

    /// One bit for each of `flags`, which are 0 or 0xFF.
    #[inline(always)]
    fn gather_flags(self, flags: [u8; 64]) -> u64 {
        // The multiplication gathers one bit from each of eight bytes into the top byte.
        let gather = |eight| (u64::from_le_bytes(eight) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080);
        flags.as_chunks().0.iter().fold(0, |mask, &eight| mask >> 8 | gather(eight) & 0xFF << 56)
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 64], wanted: u8) -> u64 {
        self.gather_flags(bytes.map(|byte| if byte == wanted { 0xFF } else { 0 }))
    }

    #[inline(always)]
    fn count_up_to(self, values: &[u32; 16], limit: u32) -> usize {
        values.iter().filter(|&&value| value <= limit).count()
    }

    #[inline(always)]
    fn shuffle_and_add(self, bytes: [u8; 16], order: &[u8; 16], addend: u8) -> [u8; 16] {
        let mut shuffled = order.map(|from| if from < 128 { bytes[usize::from(from % 16)] } else { 0 });
        shuffled[0] = shuffled[0].wrapping_add(addend);
        shuffled
    }

    #[inline(always)]
    fn first_pair(self, low: [u8; 16], high: [u8; 16]) -> u16 {
        u16::from_le_bytes([low[0], high[0]])
    }

    #[inline(always)]
    fn find_pair(self, low: [u8; 16], high: [u8; 16], pair: [u8; 2]) -> usize {
        (0..16).find(|&place| [low[place], high[place]] == pair).unwrap_or(16)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Kernels for Portable {}

/// Stands in on an architecture that has no file of its own.
#[allow(dead_code)]
pub(super) type Native = Portable;
