//! Text of every kind, and records in every layout.

use crate::common::prose;
use crate::generators::kinds::{self, KINDS};
use crate::generators::layouts::LAYOUTS;
use crate::levels::{assert_restored, at_level, method};

#[test]
fn a_layout_costs_little_even_if_the_text_starts_anywhere() {
    for level in [3, 6] {
        let plain_size = at_level(level, &LAYOUTS[0].print(1, 9000)).len();
        for (layout, skipped) in LAYOUTS.iter().flat_map(|layout| [(layout, 0), (layout, 777)]) {
            let size = at_level(level, &layout.print(1, 9000)[skipped..]).len();
            assert!(
                100 * size <= 115 * plain_size,
                "{} from {skipped} at -{level}: {size} of {plain_size}",
                layout.name
            );
        }
    }
}

#[test]
fn every_layout_and_kind_is_restored_when_it_is_cut_and_broken() {
    let mut random = fastrand::Rng::with_seed(1);
    let layouts = LAYOUTS.iter().map(|layout| (layout.name, layout.print(2, 1200)));
    for (name, mut plain) in layouts.chain(KINDS.map(|(name, kind)| (name, kind(2, 120_000)))) {
        assert_restored(name, &plain, true);
        for _ in 0..60 {
            let place = random.usize(..plain.len());
            plain[place] = *random.choice(b"\"'{}[]<>(),:;\\\n\r \0\x01\x7F=-/!").unwrap();
        }
        assert_restored(name, &plain[random.usize(..500)..plain.len() - random.usize(..500)], true);
    }
}

/// Each bound is a little above what the kind comes to, and far below what a wrong method makes of it.
#[test]
fn each_kind_gets_its_method_and_keeps_its_size() {
    const LEN: usize = 1_000_000;
    let cases: [(kinds::Kind, &[u8], usize); 12] = [
        (kinds::mail, &[11], 745),
        (kinds::borders, &[5, 10], 160),
        (kinds::digests, &[5, 10], 370),
        (kinds::empty_cells, &[5, 10], 90),
        (kinds::paths, &[10], 102),
        (kinds::reads, &[10], 290),
        (kinds::proteins, &[7], 345),
        (kinds::genotypes, &[4], 10),
        (kinds::addresses, &[10], 30),
        (kinds::meshes, &[5, 10], 105),
        (kinds::titled_proteins, &[5, 10], 300),
        (kinds::annotated_words, &[4, 5], 52),
    ];
    for ((kind, methods, thousandths), (name, _)) in cases.into_iter().zip(KINDS) {
        let coded = at_level(6, &kind(1, LEN));
        assert!(
            methods.contains(&method(&coded)) && coded.len() <= LEN / 1000 * thousandths,
            "{name}: {} by {}",
            coded.len(),
            method(&coded)
        );
    }
}

#[test]
fn an_attachment_of_text_is_coded_as_text() {
    let plain = prose(0, 300_000);
    let attached = kinds::wrapped(&kinds::base64(&plain), 76, "\r\n");
    assert!(at_level(6, attached.as_bytes()).len() < at_level(6, &plain).len() + 100);
}
