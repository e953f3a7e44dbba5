//! Free: all that the `text` stage chooses. A mistake here costs size, and never data.

mod bwt;
pub(crate) mod choice;
mod dealing;
pub(crate) mod far;
mod finders;
mod methods;
pub(crate) mod portions;
pub(crate) mod recipe;
mod records;
mod rsyncable;
