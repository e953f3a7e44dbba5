//! Tells from samples that a text is x86 machine code, whose calls are worth making absolute.

use crate::format::transforms::calls::next_near;

const WINDOW: usize = 2048;
const WINDOWS: usize = 64;
/// Code has a call in every 50 bytes or so, and noise has what looks like one in 32,000.
const RAREST: usize = 512;

pub(crate) fn are_common(text: &[u8]) -> bool {
    let windows = text.chunks((text.len() / WINDOWS).max(WINDOW)).filter_map(<[u8]>::first_chunk::<WINDOW>);
    let (mut relative, mut absolute) = (Vec::new(), Vec::new());
    for window in windows.clone() {
        let start = text.element_offset(&window[0]).unwrap_or(0);
        for (place, operand) in std::iter::successors(next_near(window, 0), |call| next_near(window, call.0 + 4)) {
            relative.push(operand);
            absolute.push(operand + (start + place) as i32);
        }
    }
    // Real calls share their targets, so making them absolute leaves fewer distinct operands. That does not hold for an
    // object file, where they are all zero, or for a table that only looks like code.
    RAREST * relative.len() > WINDOW * windows.count() && distinct(absolute) < distinct(relative)
}

fn distinct(mut operands: Vec<i32>) -> usize {
    operands.sort_unstable();
    operands.dedup();
    operands.len()
}
