//! Files that releases wrote. They are never regenerated.

use wordpack::{Options, decompress};

use crate::common::{read, rows, testdata};
use crate::twins;

#[test]
fn every_sample_of_format_version_1_decodes() {
    let samples = rows("wpk-v1/contents.tsv");
    assert_eq!(samples.len() + 1, testdata("wpk-v1").read_dir().unwrap().count());
    for sample in samples {
        let coded = read(&format!("wpk-v1/{}", sample[0]));
        let plain = decompress(&coded, &[], &Options::default()).unwrap();
        assert_eq!([plain.len().to_string(), format!("{:08x}", crc32fast::hash(&plain))], sample[1..], "{}", sample[0]);
        assert!(twins::wpk::decode(&coded) == plain, "{}", sample[0]);
    }
}
