//! The text formats as people and other programs write them.

use std::io::Read;

use wordpack::{Options, Reader, Stage, decompress};

use crate::{decode, encode};

fn assert_reads(stage: Stage, cases: &[(&str, &str)]) {
    for (coded, plain) in cases {
        assert_eq!(decode(stage, coded.as_bytes()).map(String::from_utf8), Ok(Ok(plain.to_string())), "{coded:?}");
    }
}

#[test]
fn tags_are_read_in_every_dialect() {
    assert_reads(
        Stage::Lz78Tags,
        &[
            ("\u{FEFF}<0, A>\r\n\r\n<1, B>\r\n\r\n", "AAB"),
            ("<0,A> <1,B><0,>>", "AAB>"),
            ("<0, A>\n<1, >\n", "AA"),
            ("<0, A>\n<1,>", "AA"),
            (r#"<0,"A"> <0,"B"> <1, null>"#, "ABA"),
            (r#"<0, '>'><0, "\n"><0, '\''><0, "><0, '><0, " "><1, "">"#, ">\n'\"' >"),
            ("<0, A>\n<1, NULL>\n\n", "AA"),
            ("<0, A>\n<1, >\n<0, B>\n", "AA B"),
            ("<0, A>\n<1,  >\n", "AA "),
            (r"<0, \><0, \n><0, \x7E><0, ,><0, <><0, >>", "\\\n~,<>"),
        ],
    );
}

#[test]
fn bits_are_read_through_a_mark_and_white_space() {
    assert_reads(Stage::Lz78Bits, &[("\u{FEFF}0 01000001\r\n1 01000010\r\n\r\n", "AAB"), ("\n", "")]);
}

#[test]
fn bits_with_several_readings_warn_on_both_sides() {
    let warnings = |mut reader: Reader<&[u8]>| (reader.read_to_end(&mut Vec::new()).is_ok(), reader.warnings());
    let mut random = fastrand::Rng::with_seed(0);
    let (mut encoder_warnings, mut decoder_warnings) = (0, 0);
    for _ in 0..20_000 {
        let plain: Vec<u8> =
            (0..random.usize(10..24)).map(|_| b"AB\x01\x02\x04\x08 "[random.usize(..7) / random.usize(1..5)]).collect();
        let coded = encode(Stage::Lz78Bits, &plain);
        let written = warnings(Reader::compress(&plain[..], &[Stage::Lz78Bits], &Options::default()).unwrap());
        assert_eq!(written.1.is_empty(), decode(Stage::Lz78Bits, &coded).as_ref() == Ok(&plain), "{plain:?}");
        encoder_warnings += written.1.len();
        decoder_warnings +=
            warnings(Reader::decompress(&coded[..], &[Stage::Lz78Bits], &Options::default()).unwrap()).1.len();
    }
    assert!(encoder_warnings > 0 && decoder_warnings > 0, "{encoder_warnings} {decoder_warnings}");
}

#[test]
fn mtf_is_read_with_any_closing_line() {
    assert_reads(
        Stage::Mtf,
        &[
            ("0 a 1\r\n0 Uncompressed: 9 bytes; Compressed: 1 bytes\r\n\r\n", "a a\r\n"),
            ("0 a\n0 Uncompressed:1 bytes;    Compressed: 1 bytes", "a\n"),
            ("0 a\n0 the end\n\n0 a\n0 again\n", "a\na\n"),
        ],
    );
}

#[test]
fn guessed_mtf_needs_the_standard_closing_line() {
    let error = decompress(b"0 a\n0 b\n", &[], &Options::default()).unwrap_err();
    assert!(error.to_string().contains("the closing line is not the standard one"), "{error}");
}
