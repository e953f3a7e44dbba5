//! Makes the targets of x86 calls absolute, so that all calls of one function are the same bytes.

pub(crate) const CALL: u8 = 0xE8;

/// The place and the operand of each call that goes less than 16 MiB either way.
#[inline(always)]
pub(crate) fn next_near(code: &[u8], mut position: usize) -> Option<(usize, i32)> {
    loop {
        position += memchr::memchr(CALL, code.get(position..)?)? + 1;
        let operand = i32::from_le_bytes(*code[position..].first_chunk()?);
        if within_reach(operand) == operand {
            return Some((position, operand));
        }
        // No operand is searched, so that changing one never makes or hides another.
        position += 4;
    }
}

fn within_reach(operand: i32) -> i32 {
    operand << 7 >> 7
}

fn shift(code: &mut [u8], sign: i32) {
    let mut position = 0;
    while let Some((place, operand)) = next_near(code, position) {
        position = place + 4;
        code[place..position].copy_from_slice(&within_reach(operand + sign * position as i32).to_le_bytes());
    }
}

pub(crate) fn make_absolute(code: &mut [u8]) {
    shift(code, 1);
}

pub(crate) fn make_relative(code: &mut [u8]) {
    shift(code, -1);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_of_one_function_become_the_same() {
        let mut code = *b"\xE8\x20\0\0\0..\xE8\x19\0\0\0\xE8\0\0\0\x01\xE8\0";
        make_absolute(&mut code);
        assert_eq!(code, *b"\xE8\x25\0\0\0..\xE8\x25\0\0\0\xE8\0\0\0\x01\xE8\0");
    }

    #[test]
    fn any_bytes_come_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..2000 {
            let code: Vec<u8> = (0..len).map(|_| random.choice([CALL, 0, 0xFF, 0xFE, 1]).unwrap()).collect();
            let mut changed = code.clone();
            make_absolute(&mut changed);
            make_relative(&mut changed);
            assert_eq!(changed, code);
        }
    }
}
