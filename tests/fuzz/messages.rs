//! Any bytes, as `SUBJECT` says: as a `dictionary` behind its checksum, as the payloads of a `run` that starts from a real
//! one, or as lines for `training` and then for messages and flushes.

#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use wordpack::{Dictionary, Options, Writer, compress, decompress};

static SUBJECT: LazyLock<String> = LazyLock::new(|| std::env::var("SUBJECT").expect("SUBJECT names a subject"));

const TEXT: &[u8] = include_bytes!("../../testdata/examples/lighthouse.txt");

/// Options with a dictionary, and a frame up to the end of its first block.
static OPENED: LazyLock<(Options, Vec<u8>)> = LazyLock::new(|| {
    let options = options_with(&Dictionary::train([TEXT], 4000).expect("there is room")).expect("it was trained");
    let mut writer = Writer::compress(Vec::new(), &[], &options).expect("the options are valid");
    writer.write_all(&TEXT[..200]).and_then(|()| writer.flush()).expect("a vector takes all");
    (options, writer.get_ref().clone())
});

fn options_with(file: &[u8]) -> Option<Options> {
    Some(Options::default().with_threads(1).with_dictionary(&Dictionary::new(file).ok()?))
}

fn round_trips(text: &[u8], options: &Options) {
    let mut log = Writer::compress(Vec::new(), &[], options).expect("the options are valid");
    for line in text.split_inclusive(|&byte| byte == b'\n').take(50).chain([text]) {
        let coded = compress(line, &[], options).expect("any message is taken");
        assert!(decompress(&coded, &[], options).expect("and restored") == line);
    }
    for line in text.split_inclusive(|&byte| byte % 16 == 10) {
        log.write_all(line).and_then(|()| log.flush()).expect("any line is taken");
    }
    assert!(decompress(&log.into_inner().expect("it ends"), &[], options).expect("and is restored") == text);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| match SUBJECT.as_str() {
    "dictionary" => {
        let mut file = [b"\xB7WPD\x01", data].concat();
        file.extend(crc32fast::hash(&file).to_le_bytes());
        options_with(&file).iter().for_each(|options| round_trips(&TEXT[..500], options));
    }
    "run" => {
        // A block's checksum is tested after it has been decoded, so a wrong one hides nothing.
        let ((options, start), payload) = (&*OPENED, &data[..data.len().min(127)]);
        let lens = [0x80 | data.last().unwrap_or(&0), 1 + payload.len() as u8 / 2, payload.len() as u8];
        assert!(decompress(&[start, &[18][..], &lens, &[0; 4], payload].concat(), &[], options).is_err());
    }
    _ => {
        let file = Dictionary::train([&data[..data.len() / 2]], 21 + data.len() % 997).expect("there is room");
        round_trips(data, &options_with(&file).expect("what was trained can be loaded"));
    }
});
