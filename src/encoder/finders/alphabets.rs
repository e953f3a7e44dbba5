//! Tells from samples that a text has no words, as genomes, proteins and scores have none.

const WINDOW: usize = 256;
const WINDOWS: usize = 32;
/// Below this, a stretch cannot pay for tables of its own.
const SHORTEST_APART: usize = 8 << 10;

/// Whether most of `text` is unbroken capitals. It has near repeats at best, and sorting it gains nothing.
pub(crate) fn is_sequences(text: &[u8]) -> bool {
    is_mostly(text, 3, |byte| byte.is_ascii_uppercase() || byte == b'\n')
}

/// Whether `strings` have so little in common with words and names that they are best coded by themselves.
pub(crate) fn stands_apart(strings: &[u8]) -> bool {
    strings.len() >= SHORTEST_APART
        && is_mostly(strings, 7, |byte| !byte.is_ascii_lowercase() && byte.is_ascii_graphic() || byte == b'\n')
}

/// Whether `sevenths` of the windows have at most one byte in eight that fails `test`, and few line ends.
fn is_mostly(text: &[u8], sevenths: usize, test: impl Fn(u8) -> bool) -> bool {
    let windows = text.chunks((text.len() / WINDOWS).max(WINDOW)).filter_map(<[u8]>::first_chunk::<WINDOW>);
    let passes = |window: &&[u8; WINDOW]| {
        let count = |test: &dyn Fn(u8) -> bool| window.iter().filter(|&&byte| test(byte)).count();
        8 * count(&|byte| !test(byte)) <= WINDOW && 32 * count(&|byte| byte == b'\n') <= WINDOW
    };
    7 * windows.clone().filter(passes).count() >= sevenths * windows.count().max(1)
}
