//! Bad input, wrong usage and limits get one clear line.

use crate::common::{prose, read, rows, testdata};
use crate::folder::{Folder, feed};

#[test]
fn every_bad_file_gets_its_message() {
    let messages = rows("errors/messages.tsv");
    assert_eq!(messages.len() + 1, testdata("errors").read_dir().unwrap().count());
    for row in messages {
        let (name, extra) = (&row[0], row.get(2).map_or("", String::as_str));
        let line = match name.rsplit('.').next().unwrap() {
            "codes" => format!("printf '\\377' | wordpack -d --codes {name}"),
            "wpk" => format!("wordpack -t -s text {name}"),
            "Z" => format!("wordpack -t -s z {name}"),
            _ => format!("wordpack -t {extra} {name}"),
        };
        Folder::with(&[(name, &read(&format!("errors/{name}")))]).run(&line).fails(1, &row[1]);
    }
}

#[test]
fn data_of_other_programs_is_named() {
    let folder = Folder::with(&[("a.Z", &read("errors/bad-gzip.Z"))]);
    folder.run("wordpack -d a.Z").fails(1, "this is gzip data");
    for (start, name) in [
        (&b"\x28\xB5\x2F\xFD"[..], "zstd data"),
        (b"\xFD7zXZ\0", "xz data"),
        (b"BZh91AY&SY", "bzip2 data"),
        (b"PK\x03\x04", "a zip archive"),
    ] {
        feed("wordpack -d", start).fails(1, name);
    }
    feed("wordpack -d", &read("examples/aaabbbb.zzz")).fails(1, "name its stage with -s");
}

#[test]
fn wrong_usage_is_status_2() {
    for (arguments, words) in [
        ("-s hufman", "the stages are text, words, lz78, lz78-tags, lz78-bits, lzw, huffman, mtf, z"),
        ("-s z,z,z,z,z,z,z,z,z", "at most 8 stages"),
        ("--faster", "--faster"),
        ("-T many", "--threads takes a whole number"),
        ("--memory 1X", "--memory takes a size"),
        ("--max-output 99999999999T", "--max-output takes a size"),
        ("--block-size 0", "at least 1 byte"),
        ("-s z -b 9", "10 to 16 bits"),
        ("-b 12", "add -s z"),
        ("-o x a b", "--output takes one input"),
        ("-c -o x", "do not go together"),
        ("-t --compare", "do not go together"),
        ("-t --rm", "--rm is for"),
        ("--format dot", "--format is"),
        ("--explain --format dot -s lzw", "only huffman and words"),
        ("--codes c -s lzw", "--codes is for one words stage"),
    ] {
        assert_eq!(feed(&format!("wordpack {arguments}"), b"").fails(2, words), b"");
    }
}

#[test]
fn limits_name_their_flags_and_leave_no_file() {
    let folder = Folder::with(&[("a", &prose(0, 100_000))]);
    folder.run("wordpack --memory 64K a").fails(1, "raise --memory");
    folder.run("wordpack --max-output 1K a").fails(1, "raise --max-output");
    folder.run("wordpack --rm a && wordpack -d --max-output 99999 a.wpk").fails(1, "raise --max-output");
    assert_eq!(folder.names(), ["a.wpk"]);
    assert!(folder.run("wordpack -dc --max-output 1K a.wpk").fails(1, "--max-output").len() <= 1024);
    folder.run("wordpack -d --max-output 100000 a.wpk").succeeds();
}
