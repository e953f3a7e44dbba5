//! What is kept of a value that was given: its place in a list, as an example, and among the shared values.

use super::Value;
use super::coder::FieldCoder;
use super::plan::Listing;
use super::state::{Column, EXAMPLES, SHARED, State};
use super::ways::Way;

/// A shorter value is not shared.
pub(crate) const SHORTEST_SHARED: usize = 4;
/// No list grows longer, so that both kinds of index have a class for all of it.
const LONGEST_LIST: usize = 1 << 20;

impl State {
    /// Notes a value that no guess had, and the way that it was given.
    #[inline(always)]
    pub(crate) fn learn(&mut self, coder: &mut impl FieldCoder, column: &mut Column, value: Value, way: Way) {
        let is_listed = matches!(way, Way::Listed(_));
        self.guesses.learn(value, !is_listed && column.number > 0);
        if is_listed && column.plan.listing == Listing::Indexed {
            return;
        }
        if column.plan.listing != Listing::None && self.list_room > 0 && column.list.len() < LONGEST_LIST {
            if column.plan.listing == Listing::Indexed {
                self.count_first_use(coder, column);
            }
            self.list_room -= 1;
            column.list.push(value);
        }
        if column.number == 0 {
            self.unused_template = self.unused_template.max(value.word() + 1);
        } else if let Way::OtherNumbers(_) | Way::Pooled = way {
            let displaced = if let Way::OtherNumbers(rank) = way { rank } else { EXAMPLES - 1 };
            if displaced > 0 {
                column.examples.copy_within(..displaced, 1);
            }
            column.examples[0] = value;
        }
        if value.len() >= SHORTEST_SHARED {
            self.shared[self.shared_count % SHARED] = value;
            self.shared_count += 1;
        }
    }
}
