//! The built-in odds of the broad contexts. `scripts/odds` has counted them in ordinary small files.
//!
//! A row of `odds.txt` is a context in four digits, a blank, and one character for the weight of each symbol. It is read
//! when the crate is compiled.

use crate::entropy::range::{Model, SYMBOLS};

/// All broad contexts are below this.
pub(crate) const BROAD: usize = 3 << 10;
const ROWS: &[[u8; 4 + 1 + SYMBOLS + 1]] = include_bytes!("odds.txt").as_chunks().0;
/// How many symbols the built-in odds are worth, and after how many a model begins to forget.
const WORTH: u8 = 24;
const MEMORY: u8 = 250;

/// The first has even odds, and serves the contexts that have no row.
static MODELS: [Model; 1 + ROWS.len()] = {
    let (mut models, mut row) = ([Model::weighted(&[1; SYMBOLS], 0, MEMORY); 1 + ROWS.len()], 0);
    while row < ROWS.len() {
        let (mut weights, mut symbol) = ([0; SYMBOLS], 0);
        while symbol < SYMBOLS {
            let code = (ROWS[row][5 + symbol] - b'0') as u32;
            weights[symbol] = (4 + code % 4) << (code / 4);
            symbol += 1;
        }
        row += 1;
        models[row] = Model::weighted(&weights, WORTH, MEMORY);
    }
    models
};

static PLACES: [u16; BROAD] = {
    let (mut places, mut row) = ([0; BROAD], 0);
    while row < ROWS.len() {
        let (mut broad, mut digit) = (0, 0);
        while digit < 4 {
            broad = 10 * broad + (ROWS[row][digit] - b'0') as usize;
            digit += 1;
        }
        row += 1;
        places[broad] = row as u16;
    }
    places
};

#[inline(always)]
pub(super) fn built_in(broad: usize) -> &'static Model {
    &MODELS[usize::from(PLACES[broad])]
}
