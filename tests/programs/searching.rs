//! `wpkcat`, and `wpkgrep` beside grep.

use std::io::Write;

use crate::folder::Folder;

const NAMES: [&str; 7] = ["a", "b c", "--", "d;$(e)", "empty", "sub/deep", "sub/other.txt"];

/// `plain` has each file as it is, and `coded` has it under the same name in one of the formats.
fn plain_and_coded() -> Folder {
    let folder = Folder::with(&[]);
    folder.run("mkdir -p plain/sub coded/sub").succeeds();
    for ((name, coder), seed) in
        NAMES.iter().zip(["wordpack", "gzip", "cat", "wordpack -s z", "wordpack", "wordpack -1", "cat"]).zip(1..)
    {
        let line =
            |n: usize| format!("line {n} of {seed} {}\n", if n.is_multiple_of(5 + seed) { "needle" } else { "hay" });
        let text: String = (0..if *name == "empty" { 0 } else { 40 }).map(line).collect();
        folder.write(format!("plain/{name}"), text.as_bytes());
        folder.write(format!("coded/{name}"), &folder.feed(coder, text.as_bytes()).succeeds());
    }
    folder.write("patterns", b"line 7 \nof 4\n");
    folder
}

#[test]
fn wpkgrep_prints_and_exits_as_grep_does() {
    let folder = plain_and_coded();
    #[rustfmt::skip]
    let options = [
        "needle", "absent", "-c needle", "-l 'of 2'", "-L 'of 2'", "-L line", "-n needle", "-h needle", "-H needle", "-hH needle",
        "-m2 needle", "-q needle", "-q absent", "-C1 needle", "-nA 1 'of 4'", "-12 'line 30'", "-1 -n -2 needle", "-oB1 needle",
        "-C1 --group-separator=@ needle", "-A1 --no-group-separator needle", "--color=always -C1 needle", "-cC1 needle",
        "-e needle -e 'line 3 '", "-e -x -e hay -v", "-f ../patterns", "--file=../patterns -e needle -c", "-f /dev/null",
        "--regex needle --max 1", "-iwE 'NEEDLE|x'", "-bZ needle", "-s needle missing", "needle missing", "-q needle missing",
        "-F '$(touch x)'", "-e ''", "'\\('", "--unknown x", "--co x", "--c x", "--count=1 x", "-m x y", "--label=L -H needle",
    ];
    let operands = ["a", "-- a 'b c' -- 'd;$(e)' empty", "<a", "-- empty - 'b c' <a", "sub a"];
    let lines = options.iter().flat_map(|options| operands.map(|operands| format!("GREP {options} {operands}")));
    #[rustfmt::skip]
    let others = [
        "cat a | GREP -n needle", "cat ../patterns | GREP -f - a 'b c'", "cat ../patterns | GREP -cf /dev/stdin a 'b c'",
        "GREP a -e needle 'b c' -n", "POSIXLY_CORRECT=1 GREP needle a -n", "GREP -e", "GREP", "GREP -r needle a",
        "GREP -rc needle | sort", "GREP -rn needle sub | sort", "GREP -rL --include='*.txt' absent . a | sort",
        "GREP -d recurse -l --exclude-dir=sub needle . | sort", "GREP --exclude=a -c needle a 'b c'", "GREP -d skip -c x sub a",
        "GREP -f /dev/missing a",
        "cp a ./-; GREP -rc needle | sort; rm ./-",
        "cat <a >out; GREP -C1 e 'b c' out >>out; echo $?; rm out", "GREP -C1 e a out >out; echo $?; cat out; rm out",
        "GREP -l e a out >out; echo $?; cat out; rm out", "GREP -m1 absent a out >out; echo $?; rm out",
    ];
    for line in lines.chain(others.map(String::from)) {
        let [theirs, ours] = [("plain", "grep"), ("coded", "wpkgrep")].map(|(place, program)| {
            let outcome = folder.run(&format!("cd {place} && {}", line.replace("GREP", program)));
            (outcome.status, String::from_utf8_lossy(&outcome.stdout).into_owned(), outcome.stderr.is_empty())
        });
        assert_eq!(ours, theirs, "{line}");
    }
    assert!(!folder.path("coded/x").exists());
}

#[test]
fn damage_is_never_taken_for_no_match() {
    let folder = plain_and_coded();
    folder.run("head -c -9 coded/a >cut; head -c -9 'coded/b c' >cut.gz; head -c 3 coded/a >stub").succeeds();
    for (options, file) in
        ["", "-c", "-L", "-l", "-q", "-s"].iter().flat_map(|o| ["cut", "cut.gz", "stub"].map(|file| (o, file)))
    {
        assert!(folder.run(&format!("wpkgrep {options} absent {file}")).fails(2, file).is_empty());
    }
    assert_eq!(folder.run("wpkgrep -c needle cut coded/a").fails(2, "cut"), b"coded/a:7\n");
}

#[test]
fn wpkcat_prints_each_file_as_plain_text() {
    let (folder, files) = (plain_and_coded(), "-- a 'b c' -- 'd;$(e)' empty - <sub/deep");
    assert_eq!(
        folder.run(&format!("cd coded && wpkcat {files}")).succeeds(),
        folder.run(&format!("cd plain && cat {files}")).succeeds()
    );
    for text in ["", "0 is no code", "BZh9 is no block", "\x1F"] {
        assert_eq!(folder.feed("wpkcat", text.as_bytes()).prints(), text);
    }
    assert_eq!(
        folder.run("wordpack -s words <plain/a | head -c -1 | wpkcat - plain/a").fails(1, "truncated"),
        folder.read("plain/a").repeat(2)
    );
    folder.run("wpkcat missing").fails(1, "missing: No such file");
    folder.run("wpkcat plain/a >>plain/a").fails(1, "is also the output");
    folder.run("P=$(command -v wpkcat); PATH=/none $P 'coded/b c'").fails(1, "gzip cannot be run");
    folder.run("wpkcat --fast").fails(2, "--help");
}

#[test]
fn many_files_are_searched_together_under_their_own_names() {
    let folder = Folder::with(&[]);
    let make = "for n in $(seq 150); do seq $n 3 400 >f$n; done; printf '7\\0\\n' >f75; seq 300000 >f80";
    folder
        .run(&format!("mkdir plain coded; cd plain; {make}; for f in *; do wordpack <$f >../coded/$f; done"))
        .succeeds();
    for options in ["-c 7", "-n 77", "-lZ 150", "-L 9$", "-C1 '^77$'", "--color=always -o 377", "-z -c 7", "-h ^7"] {
        for limit in [1024, 32] {
            let [theirs, ours] = [("plain", "grep"), ("coded", "wpkgrep")].map(|(place, program)| {
                let outcome = folder.run(&format!("ulimit -n {limit}; cd {place}; {program} {options} *"));
                (outcome.status, String::from_utf8(outcome.stdout).unwrap(), outcome.stderr)
            });
            assert!(ours == theirs, "{options}: {}", ours.2);
        }
    }
}

#[test]
fn layers_are_undone_up_to_a_limit() {
    let folder = Folder::with(&[("a", b"a needle\n")]);
    folder.run("gzip -k a; wordpack a.gz; wordpack -s z <a.gz.wpk | gzip >four; wordpack four").succeeds();
    folder.run("wordpack -s mtf,huffman,text a; wordpack -s lzw a").succeeds();
    for file in ["a.gz.wpk", "four", "<four", "a.mtf.hzip.wpk", "a.zzz"] {
        assert_eq!(folder.run(&format!("wpkcat {file}; wpkgrep needle {file}")).prints(), "a needle\n".repeat(2));
    }
    folder.run("wpkgrep needle four.wpk").fails(2, "more than 4 layers");
    folder.run("head -c -1 a.gz.wpk | wpkgrep absent").fails(2, "--salvage");
    folder.run("head -c -1 a.gz | wordpack | wpkgrep absent").fails(2, "gzip");
}

#[test]
fn compressed_bytes_are_never_taken_for_text() {
    let skippable: Vec<[u8; 4]> = (0x50..=0x5F).map(|first| [first, 0x2A, 0x4D, 0x18]).collect();
    let lzma = [&b"]\0\0\x80\0"[..], &[0xFF; 8]].concat();
    let heads = [&lzma[..], b"\x04\x22\x4D\x18", b"BZ3v1\0\0\0\x01", b"PK\x03\x04", b"7z\xBC\xAF\x27\x1C", b"\xFD7z"];
    let unnamed = heads.into_iter().chain(skippable.iter().map(|magic| &magic[..])).map(|head| ("a", head));
    for (name, head) in unnamed.chain([("a.br", &b"\x0B\x01"[..]), ("a.lzma", b"\x5E\0")]) {
        let folder = Folder::with(&[(name, head)]);
        folder
            .run(&format!("mkdir bin; ln -s $(command -v grep) $(command -v wpkgrep) bin; wordpack {name}"))
            .succeeds();
        folder.run(&format!("PATH=$PWD/bin wpkgrep -c x {name}")).fails(2, "cannot be read");
        folder.run(&format!("PATH=$PWD/bin wpkgrep -c x {name}.wpk")).fails(2, "cannot be read");
    }
}

#[test]
fn a_helpers_warning_and_its_remedy_are_told() {
    let script = b"#!/bin/sh\necho needle; printf 'too wide\\nuse --long\\n' >&2; exit $STATUS";
    let folder = Folder::with(&[("zstd", script), ("z", b"\x28\xB5\x2F\xFD")]);
    folder.run("chmod +x zstd").succeeds();
    assert_eq!(folder.run("STATUS=0 PATH=$PWD:$PATH wpkgrep needle z").fails(0, "too wide"), b"needle\n");
    folder.run("STATUS=1 PATH=$PWD:$PATH wpkgrep x z").fails(2, "too wide; use --long");
}

#[test]
fn junk_after_gzip_is_an_error_and_zeros_are_none() {
    let folder = Folder::with(&[]);
    folder
        .run("echo needle | gzip | tee zeros.gz >a.gz; echo junk >>a.gz; head -c 999 /dev/zero >>zeros.gz")
        .succeeds();
    for (line, status) in [("wpkcat a.gz", 1), ("wpkgrep needle a.gz", 2), ("cat a.gz | wpkgrep needle", 2)] {
        assert_eq!(folder.run(line).fails(status, "trailing garbage"), b"needle\n");
    }
    assert_eq!(folder.run("wpkcat zeros.gz").prints(), "needle\n");
}

#[test]
fn text_is_text_whatever_its_suffix() {
    let texts: [&[u8]; 4] = [b"", b"a needle\n", b"S\xE3o Paulo needle\n", "игла\n".as_bytes()];
    for (name, text) in
        ["example.com.br", "a.lzma", "a.zzz", "a.hzip"].into_iter().flat_map(|name| texts.map(|text| (name, text)))
    {
        let folder = Folder::with(&[(name, text)]);
        assert_eq!(folder.run(&format!("wordpack {name}; wpkcat {name} {name}.wpk")).succeeds(), text.repeat(2));
        assert_eq!(folder.run(&format!("wpkgrep -ah '' {name}")).stdout, text);
    }
}

#[test]
fn the_programs_work_if_the_caller_ignores_sigchld() {
    let folder = Folder::with(&[("a", b"a needle\n")]);
    folder.run("gzip -k a").succeeds();
    for (line, words) in
        [("wpkcat a.gz", "needle"), ("wpkgrep needle a a.gz", "a.gz:a needle"), ("wordpack --compare a", "gzip")]
    {
        let printed = folder.run(&format!("bash -c \"trap '' CHLD; exec {line}\"")).prints();
        assert!(printed.contains(words) && !printed.contains("not working: gzip"), "{line}: {printed}");
    }
}

#[test]
fn only_a_missing_grep_is_blamed_on_grep() {
    let folder = Folder::with(&[("a", b"")]);
    folder.run("wpkgrep -f /dev/missing a").fails(2, "/dev/missing: No such file");
    folder.run("P=$(command -v wpkgrep); PATH=/none $P x a").fails(2, "needs grep");
}

#[test]
fn listing_a_folder_reads_no_sparse_file() {
    let folder = Folder::with(&[("a", b"needle\n")]);
    assert_eq!(folder.run("truncate -s 3G hole; ulimit -v 1000000; wpkgrep -r needle").prints(), "a:needle\n");
}

#[test]
fn a_search_that_is_killed_prints_no_count() {
    for signal in ["TERM", "KILL"] {
        let folder = Folder::with(&[]);
        let mut search = folder.command("exec wpkgrep -c x").spawn().unwrap();
        let mut input = search.stdin.take().unwrap();
        // More than the pipes hold, so grep has begun.
        input.write_all(&b"x\n".repeat(2 << 20)).unwrap();
        folder.run(&format!("kill -{signal} {}", search.id())).succeeds();
        assert_eq!(search.wait_with_output().unwrap().stdout, b"");
    }
}
