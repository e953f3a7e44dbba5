//! The contracts of `Read` and `Write`.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::panic::AssertUnwindSafe;

use wordpack::{Error, Options, Reader, Stage, Writer};

use crate::common::prose;
use crate::{decode, encode, options};

/// Moves a few bytes a call, and fails with `kind` at every other.
struct Flaky<T> {
    inner: T,
    kind: ErrorKind,
    calls: usize,
}

impl<T> Flaky<T> {
    fn new(inner: T, kind: ErrorKind) -> Self {
        Flaky { inner, kind, calls: 0 }
    }

    fn allowance(&mut self, len: usize) -> io::Result<usize> {
        self.calls += 1;
        if self.calls % 2 == 1 { Err(self.kind.into()) } else { Ok(len.min(100)) }
    }
}

impl<T: Read> Read for Flaky<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Flaky<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

fn retried<T>(kind: ErrorKind, mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) => assert!(error.kind() == kind && kind != ErrorKind::Interrupted, "{error}"),
            Ok(value) => return value,
        }
    }
}

fn encoder<W: Write>(inner: W, stage: Stage) -> Writer<W> {
    Writer::compress(inner, &[stage], &Options::default()).unwrap()
}

#[test]
fn passing_errors_lose_nothing() {
    let plain = prose(0, 3000);
    for (stage, kind) in
        Stage::all().flat_map(|stage| [(stage, ErrorKind::Interrupted), (stage, ErrorKind::WouldBlock)])
    {
        let mut reader = Reader::compress(Flaky::new(&plain[..], kind), &[stage], &Options::default()).unwrap();
        let (mut coded, mut buffer) = (Vec::new(), [0; 64]);
        while let count @ 1.. = retried(kind, || reader.read(&mut buffer)) {
            assert_eq!(reader.read(&mut []).unwrap(), 0);
            coded.extend(&buffer[..count]);
        }
        assert_eq!(coded, encode(stage, &plain));

        let (mut writer, mut rest) = (encoder(Flaky::new(Vec::new(), kind), stage), &plain[..]);
        while !rest.is_empty() {
            rest = &rest[retried(kind, || writer.write(&rest[..rest.len().min(500)]))..];
        }
        retried(kind, || writer.finish());
        assert_eq!(writer.get_ref().inner, coded);
    }
}

#[test]
fn a_writer_that_takes_nothing_is_an_error() {
    for stage in Stage::all() {
        let mut writer = encoder(&mut [][..], stage);
        let outcome = writer.write_all(b"some words").and_then(|()| writer.finish());
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::WriteZero, "{stage}");
    }
}

#[test]
fn flush_reaches_the_inner_writer_and_the_other_end() {
    let plain = prose(0, 40_000);
    let mut writer = encoder(io::BufWriter::new(Vec::new()), Stage::Text);
    writer.write_all(&plain).unwrap();
    writer.flush().unwrap();
    let mut decoder = Writer::decompress(Vec::new(), &[], &options(|options| options.threads = 4)).unwrap();
    decoder.write_all(writer.get_ref().get_ref()).unwrap();
    assert!(*decoder.get_ref() == plain);
}

#[test]
fn mtf_and_lzw_pass_on_what_they_have() {
    for (stage, expected) in [(Stage::Mtf, &b"0 so 1\n"[..]), (Stage::Lzw, b"\x07\x30\x6F\x02\x01\x00")] {
        let mut writer = encoder(Vec::new(), stage);
        writer.write_all(b"so so\n").unwrap();
        assert_eq!(writer.get_ref(), expected);
    }
}

#[test]
fn finishing_twice_or_by_drop_writes_the_stream_once() {
    for stage in Stage::all() {
        let (mut finished, mut dropped) = (Vec::new(), Vec::new());
        encoder(&mut dropped, stage).write_all(b"words").unwrap();
        let mut writer = encoder(&mut finished, stage);
        writer.write_all(b"words").unwrap();
        writer.finish().unwrap();
        writer.finish().unwrap();
        assert!(writer.write(b"more").is_err());
        drop(writer);
        assert_eq!([finished, dropped], [encode(stage, b"words"), encode(stage, b"words")]);
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the disk is on fire"))
    }
}

#[test]
fn a_failed_input_never_leaves_a_stream_that_looks_complete() {
    for (stage, len) in Stage::all().flat_map(|stage| (0..20).chain([200_000]).map(move |len| (stage, len))) {
        let (plain, mut read, mut aborted, mut panicked) = (prose(0, len), Vec::new(), Vec::new(), Vec::new());
        let mut reader = Reader::compress(plain.chain(Broken), &[stage], &Options::default()).unwrap();
        let error = reader.read_to_end(&mut read).unwrap_err();
        assert!(Error::from_io(&error).is_none() && error.to_string() == "the disk is on fire");
        assert!(reader.read(&mut [0]).is_err());

        let mut writer = encoder(&mut aborted, stage);
        writer.write_all(&plain).unwrap();
        writer.abort().unwrap();
        drop(writer);

        let unwound = std::panic::catch_unwind(AssertUnwindSafe(|| {
            let mut writer = encoder(&mut panicked, stage);
            writer.write_all(&plain).unwrap();
            std::panic::resume_unwind(Box::new(()));
        }));
        assert!(unwound.is_err());
        assert!([read, aborted, panicked].iter().all(|coded| decode(stage, coded).is_err()), "{stage} after {len}");
    }
}

#[test]
fn bad_input_gives_the_good_bytes_and_then_always_the_same_typed_error() {
    let mut reader = Reader::decompress(&b"\x06\x10\x62\xFF\xF0"[..], &[Stage::Lzw], &Options::default()).unwrap();
    let mut plain = Vec::new();
    for _ in 0..2 {
        let error = reader.read_to_end(&mut plain).unwrap_err();
        let typed = Error::from_io(&error).unwrap();
        assert_eq!((error.kind(), typed.kind()), (ErrorKind::InvalidData, wordpack::ErrorKind::Damaged));
        assert_eq!((typed.offset(), typed.restored(), &plain[..]), (Some(3), Some(2), &b"ab"[..]));
    }
}

/// Holds other bytes once it has been rewound.
struct Changing(Cursor<Vec<u8>>, Vec<u8>);

impl Read for Changing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Changing {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if let SeekFrom::Start(_) = to {
            *self.0.get_mut() = self.1.clone();
        }
        self.0.seek(to)
    }
}

#[test]
fn a_file_that_changes_between_its_two_readings_is_an_error() {
    for second in ["abababab", "babababa", "abababa", "ababababa", "abababaz"] {
        let file = Changing(Cursor::new(b"abababab".to_vec()), second.into());
        let mut coded = Vec::new();
        let outcome =
            Reader::compress_seekable(file, &[Stage::Huffman], &Options::default()).unwrap().read_to_end(&mut coded);
        let kind = outcome.err().map(|error| Error::from_io(&error).unwrap().kind());
        assert_eq!(kind, (second != "abababab").then_some(wordpack::ErrorKind::InputChanged));
        assert_eq!(decode(Stage::Huffman, &coded).is_ok(), kind.is_none());
    }
}

#[test]
fn the_adaptors_and_the_error_can_cross_threads() {
    let mut writer = encoder(Vec::new(), Stage::Mtf);
    writer.write_all(b"a a\n").unwrap();
    let coded = std::thread::spawn(move || writer.into_inner().unwrap()).join().unwrap();
    let reader = Reader::decompress(Cursor::new(coded), &[], &Options::default()).unwrap();
    assert_eq!(std::thread::spawn(move || io::read_to_string(reader).unwrap()).join().unwrap(), "a a\n");
}

#[test]
fn the_adaptors_can_be_shared_between_threads() {
    let reader = Reader::compress(&b"a"[..], &[Stage::Text], &Options::default()).unwrap();
    let writer = Writer::compress(vec![1], &[Stage::Text], &Options::default()).unwrap();
    let seen = std::thread::scope(|scope| scope.spawn(|| (reader.get_ref()[0], writer.get_ref()[0])).join().unwrap());
    assert_eq!(seen, (b'a', 1));
}

#[test]
fn the_short_ways_in_give_the_bytes_of_the_long_ones() {
    let plain = prose(0, 20_000);
    for level in [1, 6, 9] {
        let mut writer = Writer::new(Vec::new(), level).unwrap();
        writer.write_all(&plain).unwrap();
        let (coded, mut restored) = (writer.into_inner().unwrap(), Vec::new());
        let mut options = Options::default().with_level(level);
        for stages in [&[Stage::Text][..], &[]] {
            assert!(wordpack::compress(&plain, stages, &options).unwrap() == coded);
            options.thread_cache = false;
        }
        Reader::new(&coded[..]).unwrap().read_to_end(&mut restored).unwrap();
        assert!(restored == plain);
    }
    assert_eq!(Writer::new(Vec::new(), 10).unwrap_err().kind(), wordpack::ErrorKind::InvalidOptions);
}

#[test]
fn options_chain() {
    let options = Options::default().with_level(1).with_threads(2).with_block_size(3).with_memory(4);
    let options = options.with_max_output(5).with_long(6).with_patch_from("seven").with_rsyncable(true);
    assert_eq!((options.level, options.threads, options.block_size, options.memory), (1, 2, Some(3), 4));
    assert_eq!((options.max_output, options.long, options.rsyncable), (Some(5), Some(6), true));
    assert_eq!(options.patch_from, Some("seven".into()));
}
