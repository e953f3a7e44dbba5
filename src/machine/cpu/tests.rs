//! Holds the kernels of this processor to the portable ones.

use std::array::from_fn;

use super::*;

/// Compares what `case` gives on both, for many seeds.
fn agree<R: PartialEq + std::fmt::Debug>(case: impl Fn(Cpu, &mut fastrand::Rng) -> R) {
    for seed in 0..5000 {
        let random = || fastrand::Rng::with_seed(seed);
        assert_eq!(dispatch(|cpu| case(cpu, &mut random())), case(Cpu(None), &mut random()), "seed {seed}");
    }
}

#[test]
fn masks_and_counts_agree() {
    agree(|cpu, random| cpu.mask(&from_fn(|_| random.u8(..)), |byte| byte % 3 == 0));
    agree(|cpu, random| cpu.equal(&from_fn(|_| random.u8(126..130)), random.u8(126..130)));
    agree(|cpu, random| cpu.lanes(&from_fn(|_| random.u16(..)), |value| value > 40_000));
    agree(|cpu, random| cpu.count_up_to(&from_fn(|_| random.u32(..40) << 25), random.u32(..40) << 25));
}

#[test]
fn shuffles_and_searches_agree() {
    agree(|cpu, random| {
        let order = from_fn(|_| if random.u8(..5) == 0 { 128 } else { random.u8(..16) });
        cpu.shuffle_and_add(from_fn(|_| random.u8(..)), &order, random.u8(..))
    });
    agree(|cpu, random| cpu.first_pair(from_fn(|_| random.u8(..)), from_fn(|_| random.u8(..))));
    agree(|cpu, random| cpu.find_pair(from_fn(|_| random.u8(252..)), from_fn(|_| random.u8(..4)), [255, 0]));
}

#[test]
fn the_first_value_above_a_limit_is_found() {
    let rising = from_fn(|place| 1000 * place as i16);
    for limit in [-1, 0, 999, 1000, 15_999, 16_000, 30_999, 31_000, i16::MAX] {
        let expected = rising.partition_point(|&value| value <= limit);
        assert_eq!(
            [first_above(&rising, limit), count_not_above(&rising, limit), Portable::first_above(&rising, limit)],
            [expected; 3]
        );
    }
}
