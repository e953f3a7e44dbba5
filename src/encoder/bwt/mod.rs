//! Sorts suffixes, for the [Burrows-Wheeler transform](crate::format::transforms::bwt).

mod induce;

use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, SmallAlphabet};

use crate::format::transforms::bwt::{Starts, Symbol, Transformed, lane_len};
use crate::machine::allocation::granted;
use crate::machine::buffer::Buffer;

/// As [`transform`], and faster on words.
#[inline(never)] // Its arrays would otherwise stay on the stack of its caller.
pub(crate) fn transform_words(mut symbols: Buffer<u16>, alphabet_len: usize) -> Transformed<u16> {
    let (symbol_count, lane_len) = (symbols.len(), lane_len(symbols.len()));
    let mut rows = vec![0; symbol_count.div_ceil(lane_len)];
    let landmark = |position: usize, row: usize| rows[position / lane_len] = row as u32 + 1;
    let Some(before) = induce::sort(&symbols, alphabet_len, lane_len, landmark) else { return transform(symbols) };
    // The empty suffix comes first, and the whole text has no symbol before it.
    let whole = rows[0] as usize;
    symbols[0] = symbols[symbol_count - 1];
    symbols[1..whole].copy_from_slice(&before[..whole - 1]);
    symbols[whole..].copy_from_slice(&before[whole..]);
    Transformed { symbols, starts: Starts { symbol_count, rows } }
}

pub(crate) fn transform<S: Symbol + SmallAlphabet>(mut symbols: Buffer<S>) -> Transformed<S> {
    let symbol_count = symbols.len();
    // With half as much room again, libsais does its recursion in here, and allocates nothing that the workspace would
    // not count.
    let mut work = Buffer::stale(symbol_count + symbol_count / 2);
    let sorted = BwtConstruction::replace_text(&mut symbols)
        .with_borrowed_temporary_array_buffer::<i32>(&mut work)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::new(lane_len(symbol_count) as i32))
        .run();
    #[cfg(test)]
    let sorted = if tests::IS_REFUSED.get() { Err(libsais::LibsaisError::OutOfMemory) } else { sorted };
    // The lengths are valid, so only allocation can fail.
    let sorted = granted(sorted);
    let rows = sorted.aux_indices().iter().take(symbol_count.div_ceil(lane_len(symbol_count)));
    let starts = Starts { symbol_count, rows: rows.map(|&row| row as u32).collect() };
    Transformed { symbols, starts }
}

#[cfg(test)]
mod tests {
    use super::*;

    thread_local! {
        pub(super) static IS_REFUSED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
    }

    #[test]
    fn memory_that_the_sorter_is_refused_is_an_error() {
        let mut random = fastrand::Rng::with_seed(1);
        let text: Vec<u8> =
            (0..4000).flat_map(|_| *random.choice(&[b"sor", b"ted", b"tex", b"ts "]).unwrap()).copied().collect();
        let compress =
            || crate::compress(&text, &[crate::Stage::Text], &crate::Options { level: 8, ..Default::default() });
        IS_REFUSED.set(true);
        assert_eq!(compress().unwrap_err().kind(), crate::ErrorKind::System);
        IS_REFUSED.set(false);
        assert!(compress().is_ok());
    }

    #[test]
    fn both_sorters_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..600 {
            let (len, alphabet_len) = (random.usize(1..if case % 20 == 0 { 30_000 } else { 200 }), random.u16(1..40));
            let period = random.usize(1..=len);
            let mut text: Vec<u16> = Vec::new();
            for index in 0..len {
                let copies = index >= period && random.u16(..300) > 0;
                text.push(if copies {
                    text[index - period]
                } else {
                    random.u16(..alphabet_len).min(random.u16(..alphabet_len))
                });
            }
            let ours = transform_words(Buffer::copy_of(&text), alphabet_len.into());
            let general = transform(Buffer::copy_of(&text));
            assert_eq!((ours.starts.rows, &*ours.symbols), (general.starts.rows, &*general.symbols), "case {case}");
        }
    }
}
