//! A disk that reports its failures late, or only to one who asks. strace and a preloaded library stand in for it.
#![cfg(target_os = "linux")]

use crate::common::prose;
use crate::folder::Folder;

/// Enough files for a batch, in two folders, and all their text.
fn tree() -> (Folder, Vec<u8>) {
    let folder = Folder::with(&[]);
    folder.run("mkdir -p d/e").succeeds();
    (0..12).for_each(|seed| folder.write(format!("{}/f{seed}", ["d", "d/e"][seed % 2]), &prose(seed as u64, 3000)));
    let all = folder.run("cat d/f* d/e/f*").succeeds();
    (folder, all)
}

fn files(folder: &Folder) -> Vec<String> {
    folder.run("find d -type f | sort").prints().lines().map(String::from).collect()
}

#[test]
fn an_output_that_fails_to_sync_goes_and_its_input_stays() {
    for (prepare, run) in
        [("", "-r --rm d"), ("", "--rm d/f0"), ("wordpack -r --rm d;", "-dr --rm d"), ("wordpack -r d;", "-r --rm d")]
    {
        let (folder, _) = tree();
        folder.run(&format!("{prepare} true")).succeeds();
        let before = files(&folder);
        let outcome = folder.run(&format!("strace -fo trace -e inject=fsync,fdatasync:error=EIO wordpack {run}"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains("Input/output error"), "{}", outcome.stderr);
        assert_eq!(files(&folder), before, "{run}");
    }
}

#[test]
fn a_folder_that_fails_to_sync_once_keeps_all_its_inputs() {
    let (folder, _) = tree();
    let outcome = folder.run("strace -fo trace -P $PWD/d/e -e inject=fsync:error=EIO:when=1 wordpack -r --rm d");
    assert_eq!((outcome.status, outcome.stderr.matches("may not be on the disk").count()), (Some(1), 6));
    let kept: Vec<String> = files(&folder).into_iter().filter(|name| !name.ends_with(".wpk")).collect();
    assert!(kept.len() == 6 && kept.iter().all(|name| name.starts_with("d/e/")), "{kept:?}");
}

#[test]
fn each_output_and_its_folder_are_synced_before_the_input_goes() {
    let (folder, all) = tree();
    folder.run("strace -fyo trace -e trace=fsync,linkat,unlink,unlinkat wordpack -r --rm d").succeeds();
    let trace = String::from_utf8(folder.read("trace")).unwrap();
    let calls: Vec<&str> = trace.lines().collect();
    let find = |from: usize, call: &str, words: &str| {
        let found = calls[from..].iter().position(|line| line.contains(call) && line.contains(words));
        from + found.unwrap_or_else(|| panic!("no {call} of {words} in {trace}"))
    };
    for output in files(&folder) {
        let (input, place) = (output.trim_end_matches(".wpk"), output.rsplit_once('/').unwrap().0);
        let named = find(0, " linkat(", &format!("\"{output}\""));
        assert!(find(0, "fsync(", calls[named].split('"').nth(1).unwrap()) < named);
        assert!(find(named, "fsync(", &format!("/{place}>")) < find(0, "unlink", &format!("\"{input}\"")));
    }
    assert!(folder.run("wpkcat d/f* d/e/f*").succeeds() == all);
}

/// Makes `close` fail on files whose names hold those words.
fn failing_close(folder: &Folder, words: &str) -> &'static str {
    let source = r#"
        #include <errno.h>
        #include <stdio.h>
        #include <string.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int close(int file) {
            char link[32], name[4096] = "";
            sprintf(link, "/proc/self/fd/%d", file);
            int fails = readlink(link, name, sizeof name - 1) > 0 && strstr(name, WORDS);
            int result = syscall(SYS_close, file);
            return fails ? (errno = EDQUOT, -1) : result;
        }"#;
    folder.feed(&format!("cc -shared -fPIC -DWORDS='\"{words}\"' -o close.so -xc -"), source.as_bytes()).succeeds();
    "LD_PRELOAD=$PWD/close.so"
}

#[test]
fn an_error_from_close_fails_the_file_and_leaves_no_output() {
    let (folder, _) = tree();
    let (before, failing) = (files(&folder), failing_close(&folder, "/.wordpack-"));
    for run in ["d/f0", "--rm d/f0", "-r d", "-r --rm d", "--compare d/f0 -o d/report", "--codes d/codes -c d/f0"] {
        let outcome = folder.run(&format!("{failing} wordpack {run}"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains("quota exceeded"), "{run}: {}", outcome.stderr);
        assert_eq!(files(&folder), before, "{run}");
    }
}

#[test]
fn an_error_from_closing_standard_output_is_reported() {
    let folder = Folder::with(&[("a", b"text\n")]);
    let failing = failing_close(&folder, "/output");
    for (line, status) in [("wordpack -c a", 1), ("proj1 <a", 1), ("wpkcat a", 1), ("wpkgrep x a", 2)] {
        folder.run(&format!("{failing} {line} >output")).fails(status, "quota exceeded");
    }
}
