//! The course's pair of files for `words`, and each hand-out's figures.

use crate::common::{noise, prose, read};
use crate::folder::{Folder, feed};

#[test]
fn the_codes_follow_the_hand_outs_heap_and_the_padding_decodes_to_nothing() {
    for (plain, codes, data) in [
        ("", "[]", &[][..]),
        ("a", "[(a, 0), (, 1)]", &[0b0111_1111]),
        ("a b", "[( , 0), (a, 10), (b, 110), (, 111)]", &[0b1001_1011]),
        ("a b  ", "[(a, 00), (b, 01), ( , 1)]", &[0b0010_1110]),
        ("a,a,a,a,", "[(a, 0), (,, 1)]", &[0b0101_0101]),
    ] {
        let folder = Folder::with(&[]);
        assert_eq!(folder.feed("wordpack --codes codes", plain.as_bytes()).succeeds(), data, "{plain:?}");
        assert_eq!(String::from_utf8(folder.read("codes")).unwrap(), codes);
        assert_eq!(folder.feed("wordpack -d --codes codes", data).prints(), plain);
    }
}

#[test]
fn the_pair_restores_any_input() {
    for plain in (0..24).map(|len| prose(len, 1 + 7 * len as usize)).chain([prose(0, 300_000), noise(0, 20_000)]) {
        let folder = Folder::with(&[("plain", &plain)]);
        folder.run("wordpack -s words --codes codes --rm plain -o data").succeeds();
        assert_eq!(folder.names(), ["codes", "data"]);
        assert!(folder.run("wordpack -d -s words --codes codes data").succeeds() == plain);
    }
}

#[test]
fn both_layouts_are_read_as_editors_save_them() {
    for codes in ["[(to, 0), (,, 10), (=, 11)]", "{==11, to=0, ,=10}", "\u{FEFF}{to=0, ,=10, ==11}\r\n\r\n"] {
        let folder = Folder::with(&[("codes", codes.as_bytes())]);
        assert_eq!(folder.feed("wordpack -d --codes codes", &[0b0100_1101]).prints(), "to,to=to");
    }
}

#[test]
fn the_codes_file_is_protected_like_any_output() {
    let folder = Folder::with(&[("codes", b"mine")]);
    folder.feed("wordpack --codes codes -o data", b"a").fails(1, "codes: exists already");
    folder.feed("wordpack --codes data -o ./data", b"a").fails(1, "cannot hold both");
    assert_eq!((folder.names(), folder.read("codes")), (vec!["codes".into()], b"mine".to_vec()));
}

#[test]
fn ambiguous_bits_warn_with_the_flag_and_rm_keeps_the_input() {
    let folder = Folder::with(&[("bits", &read("errors/bad-ambiguous.bits"))]);
    let warnings = ["1", "2"].map(|width| {
        folder.run(&format!("wordpack -d -s lz78-bits --index-bits {width} bits -o {width}")).succeeds();
        let warning = folder.run(&format!("wordpack --rm -s lz78-bits {width}")).remarks();
        assert_eq!(folder.read(format!("{width}.bits")), folder.read("bits"));
        warning.contains(&format!("--index-bits {width}"))
    });
    assert_eq!(warnings, [true, true]);
    assert_ne!(folder.read("1"), folder.read("2"));
}

fn assert_figures(stage: &str, plain: &str, lines: &[&str]) {
    let with_figures = feed(&format!("wordpack --stats -s {stage}"), plain.as_bytes());
    let coded = feed(&format!("wordpack -s {stage}"), plain.as_bytes()).succeeds();
    assert_eq!(with_figures.stdout, coded);
    for figures in [with_figures.remarks(), feed(&format!("wordpack -d --stats -s {stage}"), &coded).remarks()] {
        lines.iter().for_each(|line| assert!(figures.lines().any(|found| found == *line), "{line} in\n{figures}"));
    }
}

#[test]
fn every_stage_has_its_figures_in_both_directions() {
    let lzw = ["Compression ratio: 0.8750 (original / compressed)", "Codes written: 5", "Dictionary entries: 260"];
    assert_figures("lzw", "aaabbbb", &lzw);
    let huffman =
        ["Symbols: 3", "Entropy: 1.3710 bits per byte", "Code: 1.4000 bits per byte", "Header size: 21 bytes"];
    assert_figures("huffman", "aaabc", &huffman);
    let words = ["Number of Entries: 3", "Number of Buckets: 32768", "Histogram of Probes: [3]", "Codes alone: 8 bits"];
    assert_figures("words", "to be to", &words);
    assert_figures("mtf", "to be to\n", &["Without line ends, opening and closing line: 8 and 7 bytes"]);
    assert_figures("lz78-bits", "", &["Compression Ratio: n/a"]);
    assert_figures("z", "abababab", &["Original size: 8 bytes", "Compressed size: 9 bytes"]);
    assert_figures("text", "a", &["Compression ratio: 9.0000 (compressed / original)"]);
    assert_figures("lz78", "a", &["Compression ratio: 16.0000 (compressed / original)"]);
}

#[test]
fn the_lz78_figures_are_exactly_the_hand_outs_six_lines() {
    let expected = "Original Size: 72 bits\nMax Index Value: 3 -> 2 bits\nTag Size: 2 + 8 = 10 bits\n\
                    Number of Tags: 6\nCompressed Size: 60 bits\nCompression Ratio: 0.83\n";
    for stage in ["lz78-tags", "lz78-bits"] {
        assert_eq!(feed(&format!("wordpack --stats -s {stage}"), b"ABCABCABB").remarks(), expected);
    }
}

#[test]
fn the_hand_outs_table_doubles_for_a_large_vocabulary() {
    // Consecutive ones would cluster under the hand-out's hash, and take seconds to probe.
    let numbers = |count: u64| (0..count).map(|number| format!("{} ", number * 2_654_435_761)).collect::<String>();
    assert_figures("words", &numbers(29_490), &["Number of Entries: 29491", "Number of Buckets: 32768"]);
    assert_figures("words", &numbers(29_491), &["Number of Entries: 29492", "Number of Buckets: 65536"]);
}

#[test]
fn a_token_of_a_codes_file_is_any_bytes() {
    let decoded = |codes: &str| Folder::with(&[("c", codes.as_bytes())]).feed("wordpack -d --codes c", &[0x55]);
    for (first, second) in [("caf", "é"), ("a.b", "\r\n"), ("), (", "😀"), (", ", "x=1"), ("two words", "]")] {
        for codes in [format!("[({first}, 0), ({second}, 1)]"), format!("{{{second}=1, {first}=0}}\n")] {
            assert_eq!(decoded(&codes).prints(), [first, second].concat().repeat(4), "{codes}");
        }
    }
    decoded("[(a, 2), (b, 1)]").fails(1, "needs an entry");
    assert!(decoded("[(\r, 0), (\r\n, 1)]").remarks().contains("line ends converted"));
}
