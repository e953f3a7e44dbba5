//! Any bytes, through the stage that `SUBJECT` names and back. `fast` and `best` are levels of the default stage.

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

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (plain, mut options) = (grown(data), Options::default());
    options.threads = 1;
    options.z_bits = 10 + data.len() as u32 % 7;
    let stage = match SUBJECT.as_str() {
        "codes" => Stage::Words,
        "fast" | "best" => Stage::Text,
        name => name.parse().expect("a stage"),
    };
    match SUBJECT.as_str() {
        "codes" => drop(internal::use_codes_file(&mut options)),
        "lz78-bits" => options.index_bits = Some(20),
        "fast" => options.level = 1 + data.len() as u32 % 3,
        "best" => options.level = 9,
        _ => {}
    }
    let coded = compress(&plain, &[stage], &options).expect("every stage takes any input");
    assert!(decompress(&coded, &[stage], &options).expect("and restores it") == plain);
});
