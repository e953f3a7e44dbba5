//! The few vector instructions that pay.
//!
//! A hot loop is written once, as a closure over [`Cpu`]. [`dispatch`] compiles it twice, for the portable
//! [`Kernels`] and for those of the architecture, and in each copy the choice inside `Cpu` folds to a constant.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[path = "aarch64.rs"]
mod native;
#[cfg(target_arch = "x86_64")]
#[path = "x86_64.rs"]
mod native;
mod portable;
#[cfg(test)]
mod tests;

#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use portable as native;

use native::Native;
use portable::{Kernels, Portable};

/// Proof of what the processor can do.
#[derive(Clone, Copy)]
pub(crate) struct Cpu(Option<Native>);

#[cfg(test)]
thread_local! {
    pub(crate) static FORCE_PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs `kernel` with the best instructions at hand. It and all it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce(Cpu) -> R) -> R {
    let native = Native::detect();
    #[cfg(test)]
    let native = native.filter(|_| !FORCE_PORTABLE.get());
    match native {
        Some(native) => native.enable(
            #[inline(always)]
            move || kernel(Cpu(Some(native))),
        ),
        None => kernel(Cpu(None)),
    }
}

/// Starts to fetch `items[index]` into the cache, whether or not it exists.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    Native::prefetch(items.as_ptr().wrapping_add(index).cast());
}

/// The place of the first of `rising` that is above `limit`, or 32. It needs only what every processor of its kind has.
#[inline(always)]
pub(crate) fn first_above(rising: &[i16; 32], limit: i16) -> usize {
    Native::first_above(rising, limit)
}

/// The same by counting, for code under [`dispatch`]. It is quicker there if `rising` has just been written.
#[inline(always)]
pub(crate) fn count_not_above(rising: &[i16; 32], limit: i16) -> usize {
    Native::count_not_above(rising, limit)
}

/// Calls the kernel of that name that the processor has.
macro_rules! kernel {
    ($cpu:expr, $name:ident($($argument:expr),*)) => {
        match $cpu.0 {
            Some(native) => native.$name($($argument),*),
            None => Portable.$name($($argument),*),
        }
    };
}

impl Cpu {
    /// Bit `i` tells whether `bytes[i]` passes `test`, which must be plain arithmetic so that it vectorises.
    #[inline(always)]
    pub(crate) fn mask(self, bytes: &[u8; 64], test: impl Fn(u8) -> bool) -> u64 {
        let (mut flags, mut place) = ([0u8; 64], 0);
        // In a debug build, an iterator here would be half the time of the whole encoder.
        while place < 64 {
            flags[place] = if test(bytes[place]) { 0xFF } else { 0 };
            place += 1;
        }
        kernel!(self, gather_flags(flags))
    }

    /// The [`mask`](Self::mask) of those that are `wanted`. It is in vectors in a debug build too.
    #[inline(always)]
    pub(crate) fn equal(self, bytes: &[u8; 64], wanted: u8) -> u64 {
        kernel!(self, equal(bytes, wanted))
    }

    /// Bits `2 * i` and `2 * i + 1` tell whether `values[i]` passes `test`, which is as for [`mask`](Self::mask).
    #[inline(always)]
    pub(crate) fn lanes(self, values: &[u16; 16], test: impl Fn(u16) -> bool) -> u32 {
        let mut flags = [0u16; 32];
        for (flag, &value) in flags.iter_mut().zip(values) {
            *flag = if test(value) { 0xFFFF } else { 0 };
        }
        kernel!(self, gather_flags(bytemuck::cast(flags))) as u32
    }

    /// Bit `i` tells whether `a[i]` and `b[i]` differ.
    #[inline(always)]
    pub(crate) fn mismatches(self, a: &[u8; 32], b: &[u8; 32]) -> u32 {
        let mut flags = [0u8; 64];
        for (flag, (a, b)) in flags.iter_mut().zip(a.iter().zip(b)) {
            *flag = if a == b { 0xFF } else { 0 };
        }
        !kernel!(self, gather_flags(flags)) as u32
    }

    /// How many of `values` are at most `limit`. All are below 2^31.
    #[inline(always)]
    pub(crate) fn count_up_to(self, values: &[u32; 16], limit: u32) -> usize {
        kernel!(self, count_up_to(values, limit))
    }

    /// Byte `i` becomes byte `order[i]`, which is below 16, or zero if that is 128. Then `addend` is added to the first.
    #[inline(always)]
    pub(crate) fn shuffle_and_add(self, bytes: [u8; 16], order: &[u8; 16], addend: u8) -> [u8; 16] {
        kernel!(self, shuffle_and_add(bytes, order, addend))
    }

    /// The first bytes of `low` and `high`, as one number. Indexing them would keep both out of their registers.
    #[inline(always)]
    pub(crate) fn first_pair(self, low: [u8; 16], high: [u8; 16]) -> u16 {
        kernel!(self, first_pair(low, high))
    }

    /// The first place at which `low` and `high` hold the two bytes of `pair`, or 16.
    #[inline(always)]
    pub(crate) fn find_pair(self, low: [u8; 16], high: [u8; 16], pair: [u8; 2]) -> usize {
        kernel!(self, find_pair(low, high, pair))
    }
}
