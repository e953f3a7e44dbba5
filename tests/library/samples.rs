//! Files that releases wrote. They are never regenerated.

use wordpack::{Options, decompress};

use crate::common::{read, rows, testdata};
use crate::reference;

const FOLDERS: [&str; 3] = ["wpk-v1", "wpk-v1-methods-5-9", "wpk-v1-methods-10-11"];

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
fn every_sample_of_format_version_1_decodes() {
    for (path, expected) in all() {
        let coded = read(&path);
        let plain = decompress(&coded, &[], &Options::default()).unwrap();
        assert_eq!([plain.len().to_string(), format!("{:08x}", crc32fast::hash(&plain))], expected[..], "{path}");
        assert!(reference::wpk::decode(&coded) == plain, "{path}");
    }
}
