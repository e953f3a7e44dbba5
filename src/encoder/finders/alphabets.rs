//! Tells from samples that a text has no words, as genomes, proteins and scores have none.

const WINDOW: usize = 256;
const WINDOWS: usize = 32;
/// A shorter text cannot pay for code tables of its own.
const SHORTEST_APART: usize = 8 << 10;

/// Whether `strings` have so little in common with words and names that they are best coded by themselves.
pub(crate) fn stands_apart(strings: &[u8]) -> bool {
    let windows = strings.chunks((strings.len() / WINDOWS).max(WINDOW)).filter_map(<[u8]>::first_chunk::<WINDOW>);
    let has_no_words = |window: &[u8; WINDOW]| {
        let count = |test: fn(&&u8) -> bool| window.iter().filter(test).count();
        let wordy = count(|&&byte| byte.is_ascii_lowercase() || !byte.is_ascii_graphic() && byte != b'\n');
        8 * wordy <= WINDOW && 32 * count(|&&byte| byte == b'\n') <= WINDOW
    };
    strings.len() >= SHORTEST_APART && windows.into_iter().all(has_no_words)
}
