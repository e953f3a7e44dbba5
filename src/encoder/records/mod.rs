//! Text that programs wrote, as templates and columns. Take three lines of a log:
//!
//! ```text
//! 23:59:58 login user=ann
//! 23:59:59 login user=bob
//! 24:00:01 logout user=ann
//! ```
//!
//! | what | in | makes of them |
//! |---|---|---|
//! | *templates* | [`cut`], free | `<field 1> login user=<user>` and `<field 1> logout user=<user>` |
//! | *columns* | [`cut`], free | 0 has the templates, 1 the three times, and 2 `ann`, `bob`, `ann` |
//! | *plans* | [`plan`], free | once more such lines have followed: a time is a *delta* from the last, and a user is *listed* |
//! | *ways* | [`give`], free | the times: pooled, and then deltas. The users: pooled, pooled, listed |
//! | bytes | [`format::records`](crate::format::records), frozen | a few bits for each way, and a *pool* with the templates, `23:59:58`, `ann` and `bob` |
//!
//! In a longer log most values need no way at all, since a plan's *guesses* offer them whole. It is fast because its
//! cost is per field and not per byte: a value is one word, and a right guess is one flag.
//!
//! The `columns` method starts from the same templates and columns. It has plans of its own, and [`sift`] in the place
//! of [`give`].

pub(crate) mod cut;
pub(crate) mod give;
pub(crate) mod plan;
pub(crate) mod report;
pub(crate) mod sift;
#[cfg(test)]
mod tests;
