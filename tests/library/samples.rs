//! Files that releases wrote. They are never regenerated.

use wordpack::{Options, decompress};

use crate::common::{read, rows, testdata};
use crate::reference;

const FOLDERS: [&str; 4] = ["wpk-v1", "wpk-v1-methods-5-9", "wpk-v1-methods-10-11", NEWEST];
pub const NEWEST: &str = "wpk-v2-methods-12-14";
/// What the samples named `patch-*` were made from.
const REFERENCE: &str = "wpk-v1/good-words-long.wpk";

/// What it takes to read the sample at `path`.
pub fn options(path: &str) -> Options {
    match path.contains("/patch-") {
        true => Options::default().with_patch_from(testdata(REFERENCE)),
        false => Options::default(),
    }
}

/// Each one's path, and the length and checksum of its plain bytes.
pub fn all() -> Vec<(String, Vec<String>)> {
    let in_folder = |folder: &'static str| {
        let samples = rows(&format!("{folder}/contents.tsv"));
        assert_eq!(samples.len() + 1, testdata(folder).read_dir().unwrap().count());
        samples.into_iter().map(move |row| (format!("{folder}/{}", row[0]), row[1..].to_vec()))
    };
    FOLDERS.into_iter().flat_map(in_folder).collect()
}

#[test]
fn every_sample_decodes() {
    let old = reference::wpk::decode(&read(REFERENCE));
    for (path, expected) in all() {
        let coded = read(&path);
        let plain = decompress(&coded, &[], &options(&path)).unwrap();
        assert_eq!([plain.len().to_string(), format!("{:08x}", crc32fast::hash(&plain))], expected[..], "{path}");
        assert!(reference::wpk::decode_with(&coded, &old) == plain, "{path}");
    }
}
