//! What the bytes of a `columns` block mean, in the words of `docs/columns-format.md`.
//!
//! Every value is the number of an *entry*, which is a string that some column has spelled. A column's values pass
//! through its [`guesses`]; those that all of them miss are [listed](plan::Listing); and those that are in no list are
//! new entries, [spelled](shapes) as numbers, identifiers or strings.
//!
//! It is fast because each of those is one loop over one column, under static codes, with no hash and no branch on the
//! data. The text is then put together by wide copies.

pub(crate) mod decoder;
pub(crate) mod entries;
pub(crate) mod guesses;
pub(crate) mod plan;
pub(crate) mod shapes;
pub(crate) mod table;

/// The most values in a block of `text_len` bytes, with the templates of its records.
pub(crate) fn max_values(text_len: usize) -> usize {
    1024 + text_len / 2 + text_len / 8
}

/// The most values in one column, and the most entries in all.
pub(crate) fn max_column(text_len: usize) -> usize {
    8192 + text_len / 4
}
