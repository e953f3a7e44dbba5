//! Any bytes, to the decoder that `SUBJECT` names. It must not panic or hang, and how the input is cut must
//! change nothing.

#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use wordpack::{Options, Stage, Writer, internal};

static SUBJECT: LazyLock<String> = LazyLock::new(|| std::env::var("SUBJECT").expect("SUBJECT names a decoder"));

/// From number 2 on.
const METHODS: [&str; 14] = [
    "lz78",
    "words",
    "text",
    "records",
    "recoded",
    "lz77",
    "mixing",
    "mixed-records",
    "columns",
    "base64",
    "ranked-lz77",
    "gathered",
    "copies",
    "short",
];

const COPIES: u8 = 14;
const REFERENCE: &str = "testdata/examples/lighthouse.txt";

/// A frame with a window and a reference, up to the end of its first block.
static WITH_A_HISTORY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let options = Options::default().with_long(4096).with_patch_from(REFERENCE);
    let mut writer = Writer::compress(Vec::new(), &[], &options).expect("the options are valid");
    writer.write_all(&[b'w'; 5000]).and_then(|()| writer.flush()).expect("the reference is there");
    writer.get_ref().clone()
});

/// A frame around one payload, whose plain length is the first three bytes. A block's checksum is tested
/// after it has been decoded, so a wrong one hides nothing.
fn framed(method: u8, data: &[u8]) -> Option<Vec<u8>> {
    let (&[low, middle, high], payload) = data.split_first_chunk()?;
    let varint = |value: usize| [value as u8 | 0x80, (value >> 7) as u8 | 0x80, (value >> 14) as u8 & 0x7F];
    let plain_len = u32::from_le_bytes([low, middle, high % 8, 0]) as usize;
    let start = if method == COPIES { &WITH_A_HISTORY[..] } else { b"\xB7WPK\x01\x04" };
    Some([start, &[method], &varint(plain_len), &varint(payload.len()), &[0; 4], payload].concat())
}

/// Mends the checksum of a start of version 2, which the fuzzer could not.
fn with_a_valid_start(data: &[u8]) -> Vec<u8> {
    let mut frame = data.to_vec();
    if let Some((start, [checksum, ..])) =
        frame.split_at_mut_checked(30).map(|(start, rest)| (start, rest.as_chunks_mut().0))
    {
        *checksum = crc32fast::hash(start).to_le_bytes();
    }
    frame
}

fn decode(stage: Stage, codes: Option<&[u8]>, input: &[u8], piece: usize) -> (Vec<u8>, bool) {
    let mut options = Options::default();
    (options.threads, options.max_output) = (1, Some(1 << 20));
    if matches!(SUBJECT.as_str(), "copies-block" | "far-frame") {
        (options.patch_from, options.memory) = (Some(REFERENCE.into()), 200 << 20);
    }
    if SUBJECT.ends_with("frame") {
        // That refuses long blocks. A megabyte of `mixing` would take minutes under the sanitizer.
        options.memory = 2 << 20;
    }
    if let Some(codes) = codes {
        internal::use_codes_file(&mut options).set(codes.to_vec());
    }
    let mut output = Vec::new();
    let is_ok = Writer::decompress(&mut output, &[stage], &options).is_ok_and(|mut writer| {
        input.chunks(piece).all(|piece| writer.write_all(piece).is_ok()) && writer.finish().is_ok()
    });
    (output, is_ok)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (stage, codes, input) = match SUBJECT.as_str() {
        name if let Some(place) = METHODS.iter().position(|method| name.strip_suffix("-block") == Some(method)) => {
            (Stage::Text, None, framed(2 + place as u8, data))
        }
        "frame" => (Stage::Text, None, Some(data.to_vec())),
        "far-frame" => (Stage::Text, None, Some(with_a_valid_start(data))),
        "codes" => (Stage::Words, Some(data), Some(data.to_vec())),
        name => (name.parse().expect("a stage"), None, Some(data.to_vec())),
    };
    let Some(input) = input else { return };
    let whole = decode(stage, codes, &input, usize::MAX);
    if !SUBJECT.ends_with("-block") {
        let pieces = decode(stage, codes, &input, 1 + input.len() % 7);
        assert_eq!(whole.1, pieces.1);
        assert!(!whole.1 || whole.0 == pieces.0);
    }
});
