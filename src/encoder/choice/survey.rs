//! What `scripts/survey` needs to know of a block. No choice goes through here.

use super::levels::Level;
use crate::encoder::methods::Input;
use crate::format::methods::{Coded, Ledger};

/// The name of each entrant of the level, and what it makes of all of `block`.
pub fn sizes(block: &[u8], level: u32) -> Vec<(&'static str, usize)> {
    let (input, level) = (Input::new(block), Level::of(level));
    let families = level.entrants.iter().map(|entrant| entrant.family).filter(|family| family.applies_to(block));
    let size = |coded: Option<Coded>| coded.map_or(block.len(), |coded| coded.payload.len());
    families
        .map(|family| (family.name(), size(super::encode_by(family, &input, level, &mut Ledger::default()))))
        .collect()
}
