//! When the system says no, the programs go on with less, or end with one line and leave nothing behind.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;

use rustix::fs::{OFlags, fcntl_setfl};

use crate::common::prose;
use crate::folder::{Folder, WORDPACK, feed};

/// A folder with the program and a book, and what runs a command there without the rights of root.
fn without_rights() -> (Folder, &'static str) {
    let folder = Folder::with(&[("book", &prose(0, 300_000))]);
    folder.run(&format!("cp {WORDPACK} . && chmod -R a+rwX .")).succeeds();
    let is_root = rustix::process::geteuid().is_root();
    (folder, if is_root { "setpriv --reuid=54321 --regid=54321 --clear-groups" } else { "" })
}

#[test]
fn the_work_is_done_without_threads() {
    let (folder, user) = without_rights();
    let wordpack = format!("{user} prlimit --nproc=1 ./wordpack -T4 --block-size 64K");
    folder.run(&format!("{wordpack} book && {wordpack} -d book.wpk -o copy && cmp book copy")).succeeds();
    assert!(folder.read("book.wpk") == folder.run("wordpack -c --block-size 64K book").succeeds());
}

#[test]
fn memory_that_the_system_refuses_means_fewer_threads_and_then_an_error() {
    let folder = Folder::with(&[("a", &prose(0, 2 << 20).repeat(20))]);
    folder.run("wordpack a -o free; ulimit -v 400000; wordpack -T8 a && wordpack -T8 -d a.wpk -o copy").succeeds();
    // A new thread is held up while its arena in the C library is twice its size.
    let slowed = "strace -fo /dev/null -e inject=munmap:delay_enter=200000:when=1 wordpack -T8 -t a.wpk";
    folder
        .run(&format!("for kib in $(seq 380000 10000 450000); do (ulimit -v $kib; {slowed}) || exit; done"))
        .succeeds();
    folder.run("cmp free a.wpk && cmp a copy && rm free copy && seq 3000000 >b").succeeds();
    for line in ["wordpack a -o c", "wordpack -d a.wpk -o c", "wordpack -s lz78-tags b", "proj1 <b >/dev/null"] {
        folder.run(&format!("ulimit -v 40000; {line}")).fails(1, "memory");
        assert_eq!(folder.names(), ["a", "a.wpk", "b"]);
    }
}

#[test]
fn a_closed_stream_is_an_error_only_where_it_is_used() {
    let folder = Folder::with(&[("a", b"text")]);
    for line in ["wordpack -c a >&-", "wordpack -V >&-", "wordpack --compare a >&-", "proj1 <a >&-"] {
        folder.run(line).fails(1, "(stdout): is closed");
    }
    for line in ["wordpack <&-", "wordpack -o b <&-", "proj1 <&-"] {
        assert_eq!(folder.run(line).fails(1, "(stdin): is closed"), b"");
    }
    folder.run("wordpack -c /dev/stdin <&-").fails(1, "/dev/stdin");
    folder.run("wordpack a <&- >&-").succeeds();
    assert_eq!(folder.names(), ["a", "a.wpk"]);
}

#[test]
fn pipes_that_do_not_block_are_waited_for() {
    let plain = prose(0, 1 << 20);
    for line in ["wordpack -s mtf", "proj1"] {
        let ((input, mut feeder), (mut drain, output)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        fcntl_setfl(&input, OFlags::NONBLOCK).and(fcntl_setfl(&output, OFlags::NONBLOCK)).unwrap();
        let folder = Folder::with(&[]);
        let mut child = folder.command(line).stdin(input).stdout(output).spawn().unwrap();
        let (mut coded, late) = (Vec::new(), || std::thread::sleep(std::time::Duration::from_millis(200)));
        std::thread::scope(|scope| {
            late();
            scope.spawn(|| feeder.write_all(&plain).map(|()| drop(feeder)).unwrap());
            late();
            drain.read_to_end(&mut coded).unwrap();
        });
        assert!(child.wait().unwrap().success() && coded == feed(line, &plain).succeeds(), "{line}");
    }
}

#[test]
fn no_right_is_asked_for_that_the_job_does_not_need() {
    let (folder, user) = without_rights();
    let job = "mkdir -p up/here/drop; cp book up/here/drop; cp wordpack up/here; cd up/here; chmod 300 drop; chmod 0 ..
        ./wordpack --rm drop/book && ./wordpack -d --rm drop/book.wpk && ./wordpack --codes c -o d drop/book
        status=$?; cd ../.. 2>/dev/null; exit $status";
    folder.run(&format!("{user} sh -c '{job}'")).succeeds();
    folder.run("chmod 700 up up/here/drop; cmp book up/here/drop/book; test ! -e up/here/drop/book.wpk").succeeds();
}

#[test]
fn mode_and_time_come_from_regular_files_only() {
    let folder = Folder::with(&[]);
    folder.run("umask 077; mkfifo -m 666 p; touch -t 200101010000 p; : >p & wordpack -f p -o z").succeeds();
    let output = folder.path("z").metadata().unwrap();
    assert_eq!(output.permissions().mode() & 0o777, 0o600);
    assert!(output.modified().unwrap() > folder.path("p").metadata().unwrap().modified().unwrap());
}

/// An access control list as Linux stores it: the rights of the owner, the user 54321, the group, the mask and others.
#[cfg(target_os = "linux")]
fn acl(rights: [u16; 5]) -> Vec<u8> {
    let entry = |(tag, rights): (u16, u16)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &if tag == 2 { 54321 } else { u32::MAX }.to_le_bytes()].concat()
    };
    [2, 0, 0, 0].into_iter().chain([1, 2, 4, 16, 32].into_iter().zip(rights).flat_map(entry)).collect()
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_has_the_access_control_list_of_its_input_and_no_other() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let folder = Folder::with(&[("listed", b"secret"), ("plain", b"secret")]);
    let list_of = |name: &str| {
        let mut list = [0; 99];
        getxattr(folder.path(name), "system.posix_acl_access", &mut list).ok().map(|len| list[..len].to_vec())
    };
    let denies_group = acl([6, 4, 0, 4, 0]);
    setxattr(folder.path("listed"), "system.posix_acl_access", &denies_group, XattrFlags::empty()).unwrap();
    setxattr(folder.path("."), "system.posix_acl_default", &acl([7, 7, 0, 7, 0]), XattrFlags::empty()).unwrap();
    folder.run("chmod 640 plain; wordpack --rm listed plain; wordpack -d listed.wpk plain.wpk").succeeds();
    assert_eq!(["listed.wpk", "listed"].map(list_of), [Some(denies_group.clone()), Some(denies_group)]);
    assert_eq!(["plain.wpk", "plain"].map(list_of), [None, None]);

    folder.run("strace -fo trace -e inject=fsetxattr,fremovexattr:error=ENOSPC wordpack -f listed plain").succeeds();
    let mode_of = |name: &str| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(["listed.wpk", "plain.wpk"].map(mode_of), [0o600; 2]);
}

#[test]
fn every_stage_reports_a_refusal_of_memory_at_any_limit() {
    let words: Vec<u8> =
        crate::common::noise(0, 3 << 20).iter().map(|byte| b"abcdefghijklm \n"[usize::from(byte % 15)]).collect();
    let folder = Folder::with(&[("a", &words)]);
    for stages in ["text", "words", "words --codes codes", "lz78", "lz78-tags", "lz78-bits", "huffman", "mtf"] {
        folder.run(&format!("wordpack -fq -s {stages} a -o coded")).succeeds();
        for (kib, line) in
            [20_000, 28_000, 40_000].into_iter().flat_map(|kib| ["-d coded", "a"].map(|line| (kib, line)))
        {
            let outcome = folder.run(&format!("ulimit -v {kib}; wordpack -fqc -s {stages} {line} >/dev/null"));
            let is_reported = outcome.status == Some(1) && outcome.stderr.contains("memory");
            assert!(outcome.status == Some(0) || is_reported, "{stages} {line} in {kib}: {}", outcome.stderr);
        }
    }
}
