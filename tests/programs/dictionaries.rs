//! `--train` and `-D`. The dictionary gets the care that a reference gets.

use crate::common::messages::events;
use crate::folder::Folder;

/// With `events.dict`, `other.dict`, and a message that is not packed yet.
fn service() -> Folder {
    let [log, other, message] = [(1, 600), (2, 300), (3, 1)].map(|(seed, count)| events(seed, count, false).concat());
    let folder = Folder::with(&[("events.jsonl", &log), ("other.jsonl", &other), ("message.json", &message)]);
    folder
        .run("wordpack --train events.jsonl -o events.dict && wordpack --train -c <other.jsonl >other.dict")
        .succeeds();
    folder
}

#[test]
fn every_program_reads_a_message_with_its_dictionary_and_names_the_flag_without() {
    let folder = service();
    let message = folder.read("message.json");
    folder.run("wordpack -D events.dict --rm message.json").succeeds();
    assert!(4 * folder.read("message.json.wpk").len() < message.len());
    for (reader, flag, status) in [
        ("wordpack -dc", "-D", 1),
        ("wordpack -d --offset 0", "-D", 1),
        ("wordpack -c --salvage -q", "-D", 1),
        ("wpkcat", "--dictionary", 1),
        ("wpkgrep time", "--dictionary", 2),
    ] {
        assert_eq!(folder.run(&format!("{reader} {flag} events.dict message.json.wpk")).stdout, message, "{reader}");
        let remedy = format!("name the right file with {flag}");
        assert_eq!(folder.run(&format!("{reader} message.json.wpk")).fails(status, &remedy), b"");
        assert_eq!(folder.run(&format!("{reader} {flag} other.dict message.json.wpk")).fails(status, "was given"), b"");
        folder
            .run(&format!("{reader} {flag} events.jsonl message.json.wpk"))
            .fails(status, "events.jsonl: this is not a");
        folder.run(&format!("{reader} {flag} absent message.json.wpk")).fails(status, "absent");
    }
    let listed = folder.run("wordpack -l message.json.wpk events.dict").prints();
    let ids: Vec<_> = listed.lines().filter_map(|line| Some(line.split_once("the dictionary ")?.1)).collect();
    assert!(ids.len() == 2 && ids[0] == ids[1], "{listed}");
}

#[test]
fn the_dictionary_is_never_written_removed_or_packed_against_itself() {
    let folder = service();
    let file = folder.read("events.dict");
    folder.run("wordpack -D events.dict -f -o events.dict message.json").fails(1, "never overwritten");
    assert!(
        folder.run("ln -s events.dict alias; wordpack -D alias --rm events.dict").remarks().contains("kept in spite")
    );
    assert_eq!(folder.run("wordpack -dc events.dict.wpk && rm events.dict.wpk").succeeds(), file);
    folder.run("wordpack -D events.dict -r --rm .").succeeds();
    assert!(folder.read("events.dict") == file && !folder.path("events.dict.wpk").exists());
    folder.run("wordpack -D events.dict -dr --rm . && test -s message.json").succeeds();
}

#[test]
fn a_folder_is_enough_to_train_on_and_the_result_is_as_private_as_its_samples() {
    let folder = service();
    let train = "umask 022; wordpack --train samples -f -o samples/dict --maxdict 2K && stat -c %a samples/dict";
    folder
        .run("chmod 755 . && mkdir -m 755 samples && split -l 1 other.jsonl samples/ && chmod 644 samples/*")
        .succeeds();
    let is_reachable = folder
        .path("")
        .ancestors()
        .all(|folder| std::os::unix::fs::MetadataExt::mode(&folder.metadata().unwrap()) & 0o11 == 0o11);
    assert_eq!(folder.run(train).prints(), if is_reachable { "644\n" } else { "600\n" });
    let first = folder.read("samples/dict");
    for hide in ["chmod 640 samples/ab", "chmod 644 samples/ab && chmod 750 samples"] {
        assert_eq!(folder.run(&format!("{hide}; {train}")).prints(), "600\n");
    }
    assert!(folder.read("samples/dict") == first && (1900..=2048).contains(&first.len()));
    folder.run("wordpack events.jsonl && wordpack --train events.jsonl.wpk -c | cmp - events.dict").succeeds();
}

#[test]
fn wrong_use_is_refused() {
    let folder = service();
    folder.run("wordpack --train events.jsonl").fails(2, "add -o");
    folder.run("wordpack --maxdict 1K events.jsonl").fails(2, "is for --train");
    folder.run("wordpack -D events.dict --long message.json").fails(2, "does not go with");
    folder.run("wordpack --train events.jsonl -f -o events.jsonl").fails(1, "never overwritten");
    folder.run("wordpack --train events.jsonl absent -o new.dict").fails(1, "absent");
    folder.run("wordpack -dc events.dict").fails(1, "this is a dictionary");
    assert!(!folder.path("new.dict").exists());
}
