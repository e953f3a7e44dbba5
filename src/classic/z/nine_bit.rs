//! The two dialects of files whose widest code has 9 bits. Once the table is full, gzip and older `compress` go on
//! with 10-bit codes, and newer `ncompress` stays at 9. The header does not say which, so both are tried on what follows.

use super::body::Body;
use crate::machine::buffer::Buffer;

/// A code read at the wrong width is outside the table about every second time, so this much settles it.
pub(super) const LOOKAHEAD: usize = 512;
/// Zeros are valid at any width, and prove nothing.
const FEWEST_TELLING_BYTES: usize = 64;

/// Returns the width that the codes grow to, and what the user should know. `ahead` starts with the group that fills
/// the table.
pub(super) fn choose(body: &Body, ahead: &[u8], is_all: bool) -> (u32, Option<&'static str>) {
    let is_proof = !is_all && ahead.iter().filter(|&&byte| byte != 0).count() >= FEWEST_TELLING_BYTES;
    match [10, 9].map(|width| reading(body.with_max_width(width), ahead, is_all)) {
        [None, Some(_)] => {
            (9, Some("read with 9-bit codes throughout, as newer ncompress writes; gzip would refuse it"))
        }
        [Some(wide), Some(narrow)] if wide != narrow && !is_proof => {
            (10, Some("its 9-bit codes have two readings; took gzip's, which is wrong if a newer ncompress wrote it"))
        }
        _ => (10, None),
    }
}

fn reading(mut body: Body, mut ahead: &[u8], is_all: bool) -> Option<Vec<u8>> {
    let mut plain = Buffer::default();
    while ahead.len() >= body.group_len() {
        let group = ahead.split_off(..body.group_len())?;
        body.decode_whole_group(group, &mut plain, &mut ()).ok()?;
    }
    if is_all {
        body.decode_last_group(ahead, &mut plain, &mut ()).ok()?;
    }
    Some(plain.to_vec())
}
