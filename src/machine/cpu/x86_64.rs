//! AVX2, chosen at run time. PDEP and PEXT are never used: AMD's Zen 1 and 2 have them, but in slow microcode.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::portable::Kernels;

/// Exists only if the processor has every feature that [`with_avx2`] enables.
#[derive(Clone, Copy)]
pub(super) struct Native(());

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Kernels for Native {
    fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Native(()))
    }

    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the features.
        unsafe { with_avx2(work) }
    }

    #[inline(always)]
    fn prefetch(address: *const u8) {
        // SAFETY: SSE is part of x86-64, and a prefetch of any address neither faults nor changes anything.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
    }

    #[inline(always)]
    fn first_above(rising: &[i16; 32], limit: i16) -> usize {
        let [a, b, c, d]: [__m128i; 4] = cast(*rising);
        // SAFETY: SSE2 is part of x86-64.
        let [low, high] = unsafe {
            let limit = _mm_set1_epi16(limit);
            [
                _mm_movemask_epi8(_mm_packs_epi16(_mm_cmpgt_epi16(a, limit), _mm_cmpgt_epi16(b, limit))),
                _mm_movemask_epi8(_mm_packs_epi16(_mm_cmpgt_epi16(c, limit), _mm_cmpgt_epi16(d, limit))),
            ]
        };
        (low as u32 | (high as u32) << 16).trailing_zeros() as usize
    }

    #[inline(always)]
    fn count_not_above(rising: &[i16; 32], limit: i16) -> usize {
        let [a, b, c, d]: [__m128i; 4] = cast(*rising);
        // SAFETY: SSE2 is part of x86-64. In this order, AVX2 makes the four loads two, and they match the stores.
        let [low, high] = unsafe {
            let limit = _mm_set1_epi16(limit);
            [
                _mm_movemask_epi8(_mm_packs_epi16(_mm_cmpgt_epi16(a, limit), _mm_cmpgt_epi16(c, limit))),
                _mm_movemask_epi8(_mm_packs_epi16(_mm_cmpgt_epi16(b, limit), _mm_cmpgt_epi16(d, limit))),
            ]
        };
        (low as u32 | (high as u32) << 16).count_zeros() as usize
    }

    #[inline(always)]
    fn gather_flags(self, flags: [u8; 64]) -> u64 {
        let [low, high]: [__m256i; 2] = cast(flags);
        // SAFETY: `self` proves the features.
        unsafe { u64::from(_mm256_movemask_epi8(low) as u32) | (_mm256_movemask_epi8(high) as u64) << 32 }
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 64], wanted: u8) -> u64 {
        let [low, high]: [__m256i; 2] = cast(*bytes);
        let wanted = cast([wanted; 32]);
        // SAFETY: `self` proves the features.
        self.gather_flags(cast(unsafe { [_mm256_cmpeq_epi8(low, wanted), _mm256_cmpeq_epi8(high, wanted)] }))
    }

    #[inline(always)]
    fn count_up_to(self, values: &[u32; 16], limit: u32) -> usize {
        let [low, high]: [__m256i; 2] = cast(*values);
        // SAFETY: `self` proves the features.
        let above = unsafe {
            let limit = _mm256_set1_epi32(limit as i32);
            _mm256_movemask_epi8(_mm256_packs_epi32(_mm256_cmpgt_epi32(low, limit), _mm256_cmpgt_epi32(high, limit)))
        };
        above.count_zeros() as usize / 2
    }

    #[inline(always)]
    fn shuffle_and_add(self, bytes: [u8; 16], order: &[u8; 16], addend: u8) -> [u8; 16] {
        // SAFETY: `self` proves the features.
        cast(unsafe { _mm_add_epi8(_mm_shuffle_epi8(cast(bytes), cast(*order)), _mm_cvtsi32_si128(addend.into())) })
    }

    #[inline(always)]
    fn first_pair(self, low: [u8; 16], high: [u8; 16]) -> u16 {
        // SAFETY: `self` proves the features.
        unsafe { _mm_cvtsi128_si32(_mm_unpacklo_epi8(cast(low), cast(high))) as u16 }
    }

    #[inline(always)]
    fn find_pair(self, low: [u8; 16], high: [u8; 16], pair: [u8; 2]) -> usize {
        // SAFETY: `self` proves the features.
        let hits = unsafe {
            let low = _mm_cmpeq_epi8(cast(low), _mm_set1_epi8(pair[0] as i8));
            _mm_movemask_epi8(_mm_and_si128(low, _mm_cmpeq_epi8(cast(high), _mm_set1_epi8(pair[1] as i8))))
        };
        (hits | 1 << 16).trailing_zeros() as usize
    }
}
