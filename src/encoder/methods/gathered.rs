//! `gathered`: each pile gets a method of its own, chosen as for a block.

use crate::encoder::dealing::Deal;
use crate::encoder::finders::calls;
use crate::format::methods::gathered::Writer;
use crate::format::methods::{Coded, Encode, Ledger};
use crate::format::transforms::piles::places_of;

/// A block of one pile needs no gathering, unless it is machine code.
pub(crate) fn encode(plain: &[u8], deal: &Deal, encode_pile: impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    if deal.pile_count() == 1 && !calls::are_common(plain) {
        return encode_pile(plain, ledger);
    }
    let mut writer = Writer::new(plain, &deal.stretches);
    for number in 0..deal.pile_count() {
        let mut own = ledger.blank();
        let pile = writer.add(calls::are_common, |bytes| encode_pile(bytes, &mut own));
        let (name, head) = (format_args!("pile {}", number + 1), &pile.head);
        let mut places = places_of(&deal.stretches, number);
        let (first, count) = (places.next().map_or(0, |place| place.start), 1 + places.count());
        let calls = if pile.has_absolute_calls { ", with calls made absolute" } else { "" };
        let stretches = if count == 1 { "1 stretch".into() } else { format!("{count} stretches") };
        let subject =
            format_args!("{} bytes in {stretches} from byte {first}: {}{calls}", head.plain_len, head.method.name);
        ledger.note(name, head.coded_len, subject);
        ledger.add_part(name, own);
    }
    Some(writer.finish())
}
