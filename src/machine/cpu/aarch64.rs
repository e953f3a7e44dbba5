//! NEON. This file is compiled only where the target has it, so there is nothing to detect.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::portable::Kernels;

#[derive(Clone, Copy)]
pub(super) struct Native;

impl Kernels for Native {
    #[inline(always)]
    fn detect() -> Option<Self> {
        Some(Native)
    }

    #[inline(always)]
    fn prefetch(address: *const u8) {
        // SAFETY: a prefetch of any address neither faults nor changes anything.
        unsafe { std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags)) }
    }

    #[inline(always)]
    fn first_above(rising: &[i16; 32], limit: i16) -> usize {
        let [a, b, c, d]: [int16x8_t; 4] = cast(*rising);
        // SAFETY: the target has NEON.
        let minus_count = unsafe {
            let limit = vdupq_n_s16(limit);
            let low = vaddq_u16(vcleq_s16(a, limit), vcleq_s16(b, limit));
            vaddvq_u16(vaddq_u16(low, vaddq_u16(vcleq_s16(c, limit), vcleq_s16(d, limit))))
        };
        minus_count.wrapping_neg().into()
    }

    #[inline(always)]
    fn gather_flags(self, flags: [u8; 64]) -> u64 {
        let [a, b, c, d]: [uint8x16_t; 4] = cast(flags);
        // Each byte keeps its own bit, and three rounds of adding neighbours bring eight of them together.
        let bits: uint8x16_t = cast([0x8040_2010_0804_0201u64; 2]);
        // SAFETY: the target has NEON.
        unsafe {
            let low = vpaddq_u8(vandq_u8(a, bits), vandq_u8(b, bits));
            let fours = vpaddq_u8(low, vpaddq_u8(vandq_u8(c, bits), vandq_u8(d, bits)));
            vgetq_lane_u64::<0>(cast(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8; 64], wanted: u8) -> u64 {
        let ([a, b, c, d], wanted): ([uint8x16_t; 4], _) = (cast(*bytes), cast([wanted; 16]));
        // SAFETY: the target has NEON.
        let flags = unsafe { [vceqq_u8(a, wanted), vceqq_u8(b, wanted), vceqq_u8(c, wanted), vceqq_u8(d, wanted)] };
        self.gather_flags(cast(flags))
    }

    #[inline(always)]
    fn count_up_to(self, values: &[u32; 16], limit: u32) -> usize {
        let [a, b, c, d]: [uint32x4_t; 4] = cast(*values);
        // SAFETY: the target has NEON.
        let minus_count = unsafe {
            let limit = vdupq_n_u32(limit);
            let low = vaddq_u32(vcleq_u32(a, limit), vcleq_u32(b, limit));
            vaddvq_u32(vaddq_u32(low, vaddq_u32(vcleq_u32(c, limit), vcleq_u32(d, limit))))
        };
        minus_count.wrapping_neg() as usize
    }

    #[inline(always)]
    fn shuffle_and_add(self, bytes: [u8; 16], order: &[u8; 16], addend: u8) -> [u8; 16] {
        // SAFETY: the target has NEON.
        cast(unsafe { vaddq_u8(vqtbl1q_u8(cast(bytes), cast(*order)), vsetq_lane_u8::<0>(addend, vdupq_n_u8(0))) })
    }

    #[inline(always)]
    fn first_pair(self, low: [u8; 16], high: [u8; 16]) -> u16 {
        // SAFETY: the target has NEON.
        unsafe { vgetq_lane_u16::<0>(cast(vzip1q_u8(cast(low), cast(high)))) }
    }

    #[inline(always)]
    fn find_pair(self, low: [u8; 16], high: [u8; 16], pair: [u8; 2]) -> usize {
        // SAFETY: the target has NEON.
        let nibbles: u64 = cast(unsafe {
            let hits = vandq_u8(vceqq_u8(cast(low), vdupq_n_u8(pair[0])), vceqq_u8(cast(high), vdupq_n_u8(pair[1])));
            vshrn_n_u16::<4>(cast(hits))
        });
        nibbles.trailing_zeros() as usize / 4
    }
}
