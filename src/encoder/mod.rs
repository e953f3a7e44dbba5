//! All that the `text` stage chooses. This code is free to change: it only hands its choices to the frozen writers in
//! [`format`](crate::format), so a mistake here costs size, and never data.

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
pub(crate) mod short;
