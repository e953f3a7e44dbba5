//! Free: all that the `text` stage chooses. A mistake here costs size, and never data.

mod bwt;
mod finders;
pub(crate) mod levels;
mod methods;
mod records;
