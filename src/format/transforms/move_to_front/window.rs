//! Move-to-front over the last sixteen symbols. On prose a longer list gains little over the classes.

use crate::entropy::ans::{self, MAX_SYMBOLS};
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::Classes;
use crate::format::transforms::short_list::{self, ShortList};
use crate::machine::cpu::{Cpu, dispatch};

/// Codes below this are ranks in the list.
const WINDOW: usize = short_list::LEN;
/// A miss in class 1. The other classes follow.
pub(super) const MISS: usize = WINDOW;
/// The encoder's. With more, the lists no longer stay in registers.
const STRETCHES: usize = 3;

/// Moves `symbol` to the front, and returns it above its code.
#[inline(always)]
fn take(list: &mut ShortList, cpu: Cpu, symbol: impl Symbol) -> u32 {
    let symbol: u16 = symbol.into();
    let code = list.find(cpu, symbol);
    list.promote(cpu, code, symbol);
    u32::from(symbol) << 16 | code as u32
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
            let mut lists = [ShortList::default(); STRETCHES];
            for (list, start) in lists.iter_mut().zip((0..).step_by(len.max(1))) {
                telling_end(&symbols[..start.min(STRETCHES * len)])
                    .iter()
                    .for_each(|&symbol| _ = take(list, cpu, symbol));
            }
            let codes = &mut codes[..symbols.len()];
            for index in 0..len {
                for (stretch, list) in lists.iter_mut().enumerate() {
                    codes[stretch * len + index] = take(list, cpu, symbols[stretch * len + index]);
                }
            }
            for index in STRETCHES * len..symbols.len() {
                codes[index] = take(&mut lists[STRETCHES - 1], cpu, symbols[index]);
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
    let members = classes.members();
    // A hit looks up the zero that stands for class 0, so that it adds nothing to the front.
    let firsts: [u32; MAX_SYMBOLS] = std::array::from_fn(|code| members.first((code + 1).saturating_sub(MISS)));
    let mut counts = Counts::zeroed_up_to(classes.tags().len());
    let is_done = dispatch(
        #[inline(always)]
        |cpu| {
            let (mut list, mut cursor, counts) = (ShortList::default(), start, &mut *counts);
            let member = members.getter();
            for batch in symbols.chunks_mut(1024) {
                for slot in batch.iter_mut() {
                    let (code, place) = codes.next(&mut cursor);
                    *slot = list.promote_either(cpu, code, member(firsts[code] + place)).into();
                }
                // Apart, since a store whose address comes late can hold back the loads of the next codes.
                batch.iter().for_each(|&symbol| counts[usize::from(symbol as u16)] += 1);
            }
            cursor.is_at_end()
        },
    );
    is_done.then_some(counts)
}
