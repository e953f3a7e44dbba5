//! Any bytes, through the stage that `SUBJECT` names and back. `level-1` to `level-9` are the default stage,
//! `dealt` is that on a text of several kinds, `large` on one of over a megabyte, and `far` with a history or cut for
//! rsync.

#![no_main]

use std::sync::LazyLock;

use wordpack::{Options, Stage, compress, decompress, internal};

static SUBJECT: LazyLock<String> = LazyLock::new(|| std::env::var("SUBJECT").expect("SUBJECT names a stage"));

/// The fast paths start at sizes that a fuzzer seldom reaches, so some inputs are grown from their own pieces.
fn grown(data: &[u8]) -> Vec<u8> {
    let wanted = match data.first() {
        Some(0xF0..0xFF) => 24_000,
        Some(0xFF) => 300_000,
        _ => 0,
    };
    let (mut text, mut state) = (data.to_vec(), data.len() as u64);
    while text.len() < wanted {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let piece = &data[(state >> 33) as usize % data.len()..];
        text.extend(piece.iter().take(1 + (state >> 20) as usize % usize::from(data[data.len() - 1].max(1))));
    }
    text
}

/// Each three bytes of the start name a stretch: its length, where in `data` it starts, and what is done to its bytes.
fn of_many_kinds(data: &[u8]) -> Vec<u8> {
    let stretch = |&[len, start, mask]: &[u8; 3]| {
        let bytes = data.iter().skip(start.into()).chain(data).cycle().take(usize::from(len).pow(2) + 1);
        bytes.zip(0u32..).map(move |(byte, place)| byte ^ mask ^ ((place.wrapping_mul(place) >> 9) as u8 & (mask % 4)))
    };
    data.as_chunks().0.iter().take(40).flat_map(stretch).take(200_000).collect()
}

/// `data` over and over, with digits and letters drawn anew as often as its first two bytes say. Mere repeats would
/// never take a vocabulary or a table past its cap.
fn large(data: &[u8]) -> Vec<u8> {
    let Some((&[digits, letters], text)) = data.split_first_chunk() else { return Vec::new() };
    let mut random = fastrand::Rng::with_seed(0);
    let varied = |&byte: &u8| match byte {
        b'0'..=b'9' if random.u32(..1 << (digits % 16)) == 0 => random.u8(b'0'..=b'9'),
        b'a'..=b'z' if random.u32(..1 << (letters % 16)) == 0 => random.u8(b'a'..=b'z'),
        _ => byte,
    };
    text.iter().cycle().take(1_100_000).map(varied).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let plain = match SUBJECT.as_str() {
        "dealt" => of_many_kinds(data),
        "large" => large(data),
        _ => grown(data),
    };
    let mut options = Options::default();
    options.threads = 1;
    options.z_bits = 10 + data.len() as u32 % 7;
    let stage = match SUBJECT.as_str() {
        "codes" => Stage::Words,
        "dealt" | "large" | "far" => Stage::Text,
        name if name.starts_with("level-") => Stage::Text,
        name => name.parse().expect("a stage"),
    };
    match SUBJECT.as_str() {
        "codes" => drop(internal::use_codes_file(&mut options)),
        "lz78-bits" => options.index_bits = Some(20),
        "dealt" => (options.level, options.block_size) = (2, Some(100_000 + 30_000 * (data.len() as u64 % 5))),
        "large" => options.level = 1 + data.len() as u32 % 7,
        "far" => {
            // From the second level on, what the copies leave is dealt into piles.
            options.level = 1 + data.len() as u32 / 2 % 2;
            options.block_size = Some(plain.len() as u64 / (2 + data.len() as u64 % 5) + 1);
            options.long = (!data.len().is_multiple_of(3)).then_some(1024 << (data.len() % 7));
            options.rsyncable = options.long.is_none();
            options.patch_from = data.len().is_multiple_of(2).then(|| "testdata/examples/lighthouse.txt".into());
        }
        name => options.level = name.strip_prefix("level-").map_or(6, |level| level.parse().expect("a level")),
    }
    let coded = compress(&plain, &[stage], &options).expect("every stage takes any input");
    assert!(decompress(&coded, &[stage], &options).expect("and restores it") == plain);
});
