//! The few vector instructions that pay, chosen at run time.
//!
//! A hot loop is written once, as a closure over [`Cpu`]. [`dispatch`] compiles it twice, for the baseline
//! and for AVX2 with BMI2, and in each copy the choice inside `Cpu`'s methods folds to a constant.

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64 as x86, mem::transmute};

/// Proof of what the processor can do.
#[derive(Clone, Copy)]
pub(crate) struct Cpu {
    /// True only inside `with_avx2`.
    #[cfg(target_arch = "x86_64")]
    avx2: bool,
}

const PORTABLE: Cpu = Cpu {
    #[cfg(target_arch = "x86_64")]
    avx2: false,
};

#[cfg(test)]
thread_local! {
    pub(crate) static FORCE_PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `kernel` with the best instructions at hand. It and all it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce(Cpu) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // SAFETY: `has_avx2` found every feature that `with_avx2` enables.
        return unsafe { with_avx2(kernel) };
    }
    kernel(PORTABLE)
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    #[cfg(test)]
    if FORCE_PORTABLE.get() {
        return false;
    }
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<R>(kernel: impl FnOnce(Cpu) -> R) -> R {
    kernel(Cpu { avx2: true })
}

/// Starts to fetch `items[index]` into the cache, whether or not it exists.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch of any address neither faults nor changes anything.
    unsafe {
        x86::_mm_prefetch::<{ x86::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

impl Cpu {
    /// Bit `i` tells whether `bytes[i]` passes `test`, which must be plain arithmetic so that it vectorises.
    #[inline(always)]
    pub(crate) fn mask(self, bytes: &[u8; 64], test: impl Fn(u8) -> bool) -> u64 {
        let mut flags = [0u8; 64];
        for (flag, &byte) in flags.iter_mut().zip(bytes) {
            *flag = if test(byte) { 0xFF } else { 0 };
        }
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `self.avx2` proves the feature, and any 64 bytes are two valid vectors.
            return unsafe {
                let [low, high] = transmute::<[u8; 64], [x86::__m256i; 2]>(flags);
                u64::from(x86::_mm256_movemask_epi8(low) as u32) | (x86::_mm256_movemask_epi8(high) as u64) << 32
            };
        }
        // The multiplication gathers one bit from each of eight bytes into the top byte.
        let gather = |eight| (u64::from_le_bytes(eight) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080);
        flags.as_chunks().0.iter().fold(0, |mask, &eight| mask >> 8 | gather(eight) & 0xFF << 56)
    }

    /// The position of the set bit of `word` that has `rank` set bits below it.
    #[inline(always)]
    pub(crate) fn select_bit(self, word: u64, rank: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `self.avx2` proves BMI2.
            return unsafe { x86::_pdep_u64(1 << rank, word) }.trailing_zeros();
        }
        (0..rank).fold(word, |rest, _| rest & (rest - 1)).trailing_zeros()
    }

    /// How many of `values` are at most `limit`. All are below 2^31.
    #[inline(always)]
    pub(crate) fn count_up_to(self, values: &[u32; 16], limit: u32) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: `self.avx2` proves the feature, and any 64 bytes are two valid vectors.
            let above = unsafe {
                let [low, high] = transmute::<[u32; 16], [x86::__m256i; 2]>(*values);
                let limit = x86::_mm256_set1_epi32(limit as i32);
                let (low, high) = (x86::_mm256_cmpgt_epi32(low, limit), x86::_mm256_cmpgt_epi32(high, limit));
                x86::_mm256_movemask_epi8(x86::_mm256_packs_epi32(low, high))
            };
            return above.count_zeros() as usize / 2;
        }
        values.iter().filter(|&&value| value <= limit).count()
    }

    /// Sixteen bytes in one register.
    #[inline(always)]
    pub(crate) fn vector(self, bytes: [u8; 16]) -> Vector {
        Vector { cpu: self, bytes }
    }
}

/// Sixteen bytes that are handled together.
#[derive(Clone, Copy)]
pub(crate) struct Vector {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    cpu: Cpu,
    bytes: [u8; 16],
}

impl Vector {
    #[inline(always)]
    pub(crate) fn first(self) -> u8 {
        self.bytes[0]
    }

    /// Byte `i` becomes byte `order[i]`, or zero if that is 128 or more. Then `addend` is added to the first.
    #[inline(always)]
    pub(crate) fn shuffle_and_add(self, order: &[u8; 16], addend: u8) -> Vector {
        #[cfg(target_arch = "x86_64")]
        if self.cpu.avx2 {
            // SAFETY: AVX2 implies SSSE3, and 16 bytes and a vector are valid as one another.
            let bytes = unsafe {
                let [bytes, order] = transmute::<[[u8; 16]; 2], [x86::__m128i; 2]>([self.bytes, *order]);
                let sum = x86::_mm_add_epi8(x86::_mm_shuffle_epi8(bytes, order), x86::_mm_cvtsi32_si128(addend.into()));
                transmute::<x86::__m128i, [u8; 16]>(sum)
            };
            return Vector { bytes, ..self };
        }
        let mut bytes = order.map(|from| if from < 128 { self.bytes[usize::from(from % 16)] } else { 0 });
        bytes[0] = bytes[0].wrapping_add(addend);
        Vector { bytes, ..self }
    }

    /// Bit `i` tells whether byte `i` is `byte`.
    #[inline(always)]
    pub(crate) fn matches(self, byte: u8) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.cpu.avx2 {
            // SAFETY: AVX2 implies SSE2, and any 16 bytes are a valid vector.
            return unsafe {
                let bytes = transmute::<[u8; 16], x86::__m128i>(self.bytes);
                x86::_mm_movemask_epi8(x86::_mm_cmpeq_epi8(bytes, x86::_mm_set1_epi8(byte as i8))) as u32
            };
        }
        self.bytes.iter().rev().fold(0, |mask, &other| mask << 1 | u32::from(other == byte))
    }
}
