//! Free: all that the `text` stage chooses. A mistake here costs size, and never data.

pub(crate) mod finders;
pub(crate) mod levels;
pub(crate) mod records;
