//! LZ78 in three forms. A tag is the index of the longest known phrase and the byte after it, and each tag
//! adds a phrase, numbered from 1. Input that ends on a known phrase is split before its last byte.

pub(crate) mod bits;
pub(crate) mod dictionary;
pub(crate) mod explain;
pub(crate) mod stats;
pub(crate) mod tags;
pub(crate) mod width;

use crate::encoder::recipe::Recipe;
use crate::format::methods::lz78;

/// The third form, packed in the frame, is a [method](lz78) that leaves nothing to choose.
pub(crate) static RECIPE: Recipe = Recipe {
    method: &lz78::METHOD,
    default_block: |_| 2 << 20,
    deals_from: None,
    encode: |plain, _, _, _| lz78::encode(plain),
};
