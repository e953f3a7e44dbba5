//! Move-to-front over the last sixteen symbols. On prose a longer list gains little over the classes.
//!
//! The list is two vectors, of the symbols' low and high bytes. Every kind of code, a hit at any rank or a
//! miss, is then the same shuffle and addition with other operands, so neither direction has a branch.

use crate::entropy::ans::{self, MAX_SYMBOLS};
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::Classes;
use crate::machine::cpu::{Cpu, dispatch};

/// Codes below this are ranks in the list.
const WINDOW: usize = 16;
/// A miss in class 1. The other classes follow.
pub(super) const MISS: usize = WINDOW;
/// The encoder's. With more, the lists no longer stay in registers.
const STRETCHES: usize = 3;

/// For each code, where each entry of the new list comes from.
type Shuffles = [[u8; WINDOW]; MAX_SYMBOLS];

/// With `keep_hit`, a hit's symbol goes to the front. Otherwise the front is zero, as it is after a miss.
const fn shuffles(keep_hit: bool) -> Shuffles {
    let mut shuffles = [[0; WINDOW]; MAX_SYMBOLS];
    let mut cell = 0;
    while cell < MAX_SYMBOLS * WINDOW {
        let (code, place) = (cell / WINDOW, cell % WINDOW);
        shuffles[code][place] = match place {
            0 if keep_hit && code < MISS => code,
            0 => 128,
            _ if place <= code => place - 1,
            _ => place,
        } as u8;
        cell += 1;
    }
    shuffles
}

#[derive(Clone, Copy, Default)]
struct Window {
    low: [u8; WINDOW],
    high: [u8; WINDOW],
}

impl Window {
    #[inline(always)]
    fn after(self, cpu: Cpu, shuffle: &[u8; WINDOW], addend: u16) -> Self {
        let [low, high] = addend.to_le_bytes();
        Window { low: cpu.shuffle_and_add(self.low, shuffle, low), high: cpu.shuffle_and_add(self.high, shuffle, high) }
    }

    /// Moves `symbol` to the front, and returns it above its code.
    #[inline(always)]
    fn take(&mut self, cpu: Cpu, symbol: impl Symbol) -> u32 {
        static SHUFFLES: Shuffles = shuffles(false);
        let symbol: u16 = symbol.into();
        let code = cpu.find_pair(self.low, self.high, symbol.to_le_bytes());
        *self = self.after(cpu, &SHUFFLES[code], symbol);
        u32::from(symbol) << 16 | code as u32
    }
}

/// Puts each symbol, and below it its code with [`MISS`] for any class, into `codes`. Returns how often each
/// symbol missed.
pub(super) fn encode<S: Symbol>(symbols: &[S], alphabet_len: usize, codes: &mut [u32]) -> Counts {
    let mut misses = Counts::zeroed_up_to(alphabet_len);
    dispatch(
        #[inline(always)]
        |cpu| {
            // Each code waits for the one before, so several stretches are worked on at once.
            let len = symbols.len() / STRETCHES;
            let mut lists = [Window::default(); STRETCHES];
            for (list, start) in lists.iter_mut().zip((0..).step_by(len.max(1))) {
                telling_end(&symbols[..start.min(STRETCHES * len)])
                    .iter()
                    .for_each(|&symbol| _ = list.take(cpu, symbol));
            }
            let codes = &mut codes[..symbols.len()];
            for index in 0..len {
                for (stretch, list) in lists.iter_mut().enumerate() {
                    codes[stretch * len + index] = list.take(cpu, symbols[stretch * len + index]);
                }
            }
            for index in STRETCHES * len..symbols.len() {
                codes[index] = lists[STRETCHES - 1].take(cpu, symbols[index]);
            }
            let misses = &mut *misses;
            codes.iter().for_each(|&code| misses[(code >> 16) as usize] += u32::from(code as u16 == MISS as u16));
        },
    );
    misses
}

/// The end of `symbols` that alone decides what the list is after them.
fn telling_end<S: Symbol>(symbols: &[S]) -> &[S] {
    let mut distinct: Vec<u16> = Vec::new();
    let fills_the_list = |&symbol: &S| {
        distinct.extend(Some(symbol.into()).filter(|symbol| !distinct.contains(symbol)));
        distinct.len() == WINDOW
    };
    &symbols[symbols.iter().rposition(fills_the_list).unwrap_or(0)..]
}

/// Fills `symbols`, and returns how often each occurs; `None` if bits are left over or lacking.
pub(super) fn decode(
    codes: &ans::Decoder,
    start: ans::Cursor<'_>,
    classes: &Classes,
    symbols: &mut [u32],
) -> Option<Counts> {
    static SHUFFLES: Shuffles = shuffles(true);
    let members = classes.members();
    // A hit looks up the zero that stands for class 0, so that it adds nothing to the front.
    let firsts: [u32; MAX_SYMBOLS] = std::array::from_fn(|code| members.first((code + 1).saturating_sub(MISS)));
    let mut counts = Counts::zeroed_up_to(classes.tags().len());
    let is_done = dispatch(
        #[inline(always)]
        |cpu| {
            let (mut list, mut cursor, counts) = (Window::default(), start, &mut *counts);
            let member = members.getter();
            for batch in symbols.chunks_mut(1024) {
                for slot in batch.iter_mut() {
                    let (code, place) = codes.next(&mut cursor);
                    list = list.after(cpu, &SHUFFLES[code], member(firsts[code] + place));
                    *slot = cpu.first_pair(list.low, list.high).into();
                }
                // Apart, since a store whose address comes late can hold back the loads of the next codes.
                batch.iter().for_each(|&symbol| counts[usize::from(symbol as u16)] += 1);
            }
            cursor.is_at_end()
        },
    );
    is_done.then_some(counts)
}
