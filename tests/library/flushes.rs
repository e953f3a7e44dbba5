//! Blocks that go on from the one before: their size, what a reader of an unfinished log gets, and seeking in them.

use std::io::{Cursor, Read, Seek, SeekFrom};

use wordpack::{Error, ErrorKind, Options, Reader, SeekableReader, compress, decompress};

use crate::choice::gzip_size;
use crate::common::messages::{events, flushed, trained};
use crate::common::{noise, prose};
use crate::reference;

#[test]
fn a_flush_after_each_line_costs_little_more_than_its_header() {
    let lines = events(1, 3000, false);
    let ((coded, _), plain) = (flushed(&lines, &Options::default()), lines.concat());
    assert!(coded.len() < gzip_size(&plain) + 5 * lines.len(), "{} and {}", coded.len(), gzip_size(&plain));
    assert!(decompress(&coded, &[], &Options::default()).unwrap() == plain);
}

#[test]
fn lines_of_any_kind_and_length_are_restored_by_both_decoders() {
    let mut lines = events(2, 30, true);
    lines.extend([noise(1, 20), vec![b'x'], noise(2, 3000), prose(0, 9000), prose(1, 70_000), vec![0; 65_536]]);
    lines.extend(prose(2, 300).chunks(1).map(Vec::from).chain(events(3, 30, false)));
    for (file, options) in [trained(1), (Vec::new(), Options::default())] {
        let (coded, _) = flushed(&lines, &options);
        assert!(decompress(&coded, &[], &options).unwrap() == lines.concat());
        assert!(reference::wpk::decode_with(&coded, &file) == lines.concat());
        assert!(flushed(&lines, &options.with_threads(1)).0 == coded);
    }
}

#[test]
fn a_log_that_is_cut_anywhere_gives_each_flushed_line_and_is_called_unfinished() {
    let (lines, options) = (events(3, 250, false), Options::default());
    let (coded, ends) = flushed(&lines, &options);
    for len in 6..coded.len() {
        let whole = lines[..ends.partition_point(|&end| end <= len)].concat();
        let mut seeking = SeekableReader::new(Cursor::new(&coded[..len]), &options).unwrap();
        assert_eq!(seeking.seek(SeekFrom::End(0)).unwrap(), whole.len() as u64, "{len}");
        seeking.rewind().unwrap();
        let readers: [Box<dyn Read>; 2] = [Box::new(Reader::new(&coded[..len]).unwrap()), Box::new(seeking)];
        for mut reader in readers.into_iter().take(1 + usize::from(len % 16 == 0)) {
            let mut plain = Vec::new();
            let error = reader.read_to_end(&mut plain).unwrap_err();
            assert!(plain == whole && Error::from_io(&error).unwrap().kind() == ErrorKind::Truncated, "{len}: {error}");
        }
    }
}

#[test]
fn a_seek_needs_only_its_own_run_and_passes_over_joined_messages() {
    let (lines, (_, options)) = (events(4, 20_000, false), trained(1));
    let mut coded: Vec<u8> = lines[..50].iter().flat_map(|line| compress(line, &[], &options).unwrap()).collect();
    let (start, (log, ends), plain) = (coded.len(), flushed(&lines[50..], &options), lines.concat());
    coded.extend(log);
    coded[start + ends[200] - 3] ^= 1;
    let (mut reader, mut bytes) = (SeekableReader::new(Cursor::new(coded), &options).unwrap(), [0; 300]);
    let (end, damaged) = (plain.len() - 300, lines[..250].concat().len());
    for offset in [end, 1_200_000, 1_100_000, 1000, damaged - 300, damaged, 900_000, 10_000, end - 5000, 0] {
        reader.seek(SeekFrom::Start(offset as u64)).unwrap();
        let outcome = reader.read_exact(&mut bytes);
        assert_eq!(outcome.is_err(), [damaged, 900_000].contains(&offset), "{offset}");
        assert!(outcome.is_err() || bytes == plain[offset..][..300]);
    }
}
