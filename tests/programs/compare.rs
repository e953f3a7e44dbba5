//! The size report.

use crate::common::prose;
use crate::folder::{Folder, WORDPACK};

/// A report with gzip as the only other program on `PATH`.
fn report(folder: &Folder, arguments: &str) -> String {
    let line =
        format!("mkdir -p .bin; ln -sf \"$(command -v gzip)\" .bin; PATH=.bin '{WORDPACK}' --compare {arguments}");
    folder.run(&line).prints()
}

#[test]
fn the_sizes_are_those_that_the_programs_write() {
    let folder = Folder::with(&[("a", &prose(0, 4000)), ("b", b"to be to\n"), ("empty", b"")]);
    let csv = report(&folder, "-q --format csv a b empty");
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let names: Vec<_> = rows[0].iter().filter_map(|name| name.strip_suffix(" bytes")).collect();
    assert_eq!(names, ["text", "words", "lz78", "lzw", "huffman", "mtf", "z", "gzip"]);
    for (name, column) in names.into_iter().zip((2..).step_by(2)) {
        let line = match name {
            "gzip" => "gzip".into(),
            "mtf" => "proj1 | sed '$d'".into(),
            stage => format!("wordpack -s {stage}"),
        };
        let [a, b] = ["a", "b"].map(|file| folder.feed(&line, &folder.read(file)).succeeds().len() as f64);
        assert_eq!(rows[1][column..column + 2], [a.to_string(), format!("{:.4}", a / 4000.0)], "{name}");
        assert_eq!(rows[3][column + 1], "n/a");
        assert_eq!(rows[4][column + 1], format!("{:.4}", (a / 4000.0 + b / 9.0) / 2.0));
    }
}

#[test]
fn the_text_fits_100_columns_and_says_what_is_left_out() {
    let folder = Folder::with(&[(&"long".repeat(50), b"to be to\n")]);
    let text = report(&folder, "long*");
    assert!(text.lines().all(|line| line.len() <= 100), "{text}");
    assert!(text.contains("mtf is counted without its closing line") && text.contains(": compress, bzip2, xz, zstd."));
}

#[test]
fn a_chain_narrows_it_and_names_stay_text() {
    let folder = Folder::with(&[("=a|b,c", b"aaabbbb"), ("$(touch x)", b"a")]);
    let markdown = report(&folder, "-s mtf,lzw --format markdown *");
    assert!(markdown.starts_with("| file | bytes | mtf,lzw | gzip |\n") && markdown.contains("\n| =a\\|b,c | 7 | "));
    assert!(report(&folder, "-q -s lzw --format csv =*").contains("\n\"'=a|b,c\",7,8,1.1429,"));
    assert!(!folder.path("x").exists());
}
