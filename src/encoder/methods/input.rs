//! What the encoder of a method is given.

use crate::encoder::finders::repeats::{self, Found};

/// A block or a part, with what every method would first look for in it.
pub(crate) struct Input<'a> {
    pub(crate) plain: &'a [u8],
    /// Its repeats of several pages.
    pub(crate) long: Found,
    /// Whether it only stands for a longer text. It is then coded as that would be, and the result is never decoded.
    pub(crate) is_sample: bool,
    /// The length of that text, or else its own, without the long repeats.
    pub(crate) whole_len: usize,
}

impl<'a> Input<'a> {
    pub(crate) fn new(plain: &'a [u8]) -> Self {
        let long = repeats::long(plain);
        Input { plain, whole_len: plain.len() - long.repeats.len(), long, is_sample: false }
    }

    /// A sample is taken from what the long repeats leave.
    pub(crate) fn of_sample(plain: &'a [u8], whole_len: usize) -> Self {
        Input { plain, long: Found::default(), is_sample: true, whole_len }
    }
}
