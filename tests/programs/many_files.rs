//! Many files in one run, which are worked on side by side.

use crate::common::{noise, prose};
use crate::folder::{Folder, wait_until};

fn folder_of(count: u64, len: usize) -> Folder {
    let folder = Folder::with(&[]);
    (0..count)
        .for_each(|seed| folder.write(format!("f{seed:03}"), &prose(seed, 1 + len * (1 + seed as usize % 7) / 4)));
    folder
}

#[test]
fn all_is_as_if_they_had_been_done_in_order() {
    let prepare = "wordpack f00[1-6]; head -c -9 f002.wpk >cut.wpk; mkdir folder";
    let long = Folder::with(&[]).run("seq 3000000 | wordpack").succeeds();
    for (options, files) in [
        ("-c", "f0?? missing f001 folder f00?"),
        ("-dc", "f001.wpk cut.wpk f003 f004.wpk long.wpk f005.wpk f006.wpk"),
        ("-t", "*.wpk"),
        ("-f --rm", "f0?? f001"),
        ("--rm", "f0??"),
    ] {
        let [together, singly] = [
            format!("wordpack -T3 --memory 400M {options} {files}"),
            format!("s=0; for f in {files}; do wordpack {options} $f || s=1; done; exit $s"),
        ]
        .map(|line| {
            let folder = folder_of(30, 20_000);
            folder.write("long.wpk", &long);
            folder.run(prepare).succeeds();
            let outcome = folder.run(&line);
            (outcome.status, outcome.stderr, folder.names(), crc32fast::hash(&outcome.stdout))
        });
        assert_eq!(together, singly, "{options}");
    }
}

#[test]
fn rm_takes_batches_of_files_even_with_few_descriptors() {
    for limit in [1024, 20] {
        let folder = folder_of(300, 500);
        let all = folder.run("cat f*").succeeds();
        folder.run(&format!("ulimit -n {limit}; wordpack -T2 --rm -r .")).succeeds();
        assert!(folder.names().len() == 300 && folder.names().iter().all(|name| name.ends_with(".wpk")));
        assert!(folder.run("wordpack -d --rm f* && cat f*").succeeds() == all);
    }
}

#[test]
fn a_signal_leaves_each_file_whole_and_no_other() {
    let folder = folder_of(60, 200_000);
    let all = folder.run("cat f*").succeeds();
    let mut run = folder.command("exec wordpack -9 -T4 --rm f*").spawn().unwrap();
    wait_until(|| folder.names().iter().filter(|name| name.starts_with(".wordpack-")).count() > 8);
    folder.run(&format!("kill {}", run.id())).succeeds();
    assert!(!run.wait().unwrap().success());
    assert!(folder.names().len() == 60 && folder.run("wpkcat f*").succeeds() == all);
}

#[test]
fn a_full_disk_loses_nothing_and_leaves_nothing() {
    let folder = folder_of(20, 3000);
    ["f003", "f011"].into_iter().for_each(|name| folder.write(name, &noise(1, 50_000)));
    let all = folder.run("cat f*").succeeds();
    let outcome = folder.run("ulimit -f 20; wordpack -T2 --rm f*");
    assert!(outcome.status == Some(1) && outcome.stderr.lines().count() == 2, "{}", outcome.stderr);
    assert!(folder.names().len() == 20 && folder.run("wpkcat f*").succeeds() == all);
}
