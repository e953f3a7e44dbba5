//! `wpkcat`, and `wpkgrep` beside grep.

use crate::folder::Folder;

const NAMES: [&str; 7] = ["a", "b c", "--", "d;$(e)", "empty", "sub/deep", "sub/other.txt"];

/// `plain` has each file as it is, and `coded` has it under the same name in one of the formats.
fn twins() -> Folder {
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
    let folder = twins();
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
    let folder = twins();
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
    let (folder, files) = (twins(), "-- a 'b c' -- 'd;$(e)' empty - <sub/deep");
    assert_eq!(
        folder.run(&format!("cd coded && wpkcat {files}")).succeeds(),
        folder.run(&format!("cd plain && cat {files}")).succeeds()
    );
    for text in ["", "0 is no code", "BZh9 is no block", "\x1F"] {
        assert_eq!(folder.feed("wpkcat", text.as_bytes()).prints(), text);
    }
    assert_eq!(
        folder.run("head -c -1 coded/a | wpkcat - plain/a").fails(1, "truncated"),
        folder.read("plain/a").repeat(2)
    );
    folder.run("wpkcat missing").fails(1, "missing: No such file");
    folder.run("wpkcat plain/a >>plain/a").fails(1, "is also the output");
    folder.run("P=$(command -v wpkcat); PATH=/none $P 'coded/b c'").fails(1, "gzip cannot be run");
    folder.run("wpkcat --fast").fails(2, "--help");
}
