//! Damaged input is an error, or gives the original bytes. It is never a panic.

use std::io::Read;

use fastrand::Rng;
use wordpack::{Error, Options, Reader, Stage, compress, decompress};

use crate::common::{prose, read};
use crate::{decode, encode, options, samples};

/// Whether `damaged` is refused. What comes out before that must be right, and counted.
fn is_refused(damaged: &[u8], plain: &[u8], options: &Options) -> bool {
    let mut restored = Vec::new();
    let outcome = Reader::decompress(damaged, &[Stage::Text], options).unwrap().read_to_end(&mut restored);
    assert!(plain.starts_with(&restored));
    match &outcome {
        Ok(_) => assert_eq!(restored.len(), plain.len()),
        Err(error) => assert_eq!(Error::from_io(error).unwrap().restored().unwrap_or(0), restored.len() as u64),
    }
    outcome.is_err()
}

fn flipped(coded: &[u8], bit: usize) -> Vec<u8> {
    let mut flipped = coded.to_vec();
    flipped[bit / 8] ^= 1 << (bit % 8);
    flipped
}

#[test]
fn every_cut_and_every_flipped_bit_of_a_frame_is_caught() {
    for (name, _) in samples::all().into_iter().filter(|(name, _)| !name.ends_with("good-frames.wpk")) {
        let (coded, options) = (read(&name), samples::options(&name));
        let plain = decompress(&coded, &[], &options).unwrap();
        // The larger samples are probed at some hundreds of places, and the rest at all. Mixing is far slower.
        let short = if name.contains("-mix") { 1000 } else { 2000 };
        let stride = if coded.len() > short { (coded.len() / 50) | 1 } else { 1 };
        for len in (0..coded.len()).step_by(stride) {
            assert!(is_refused(&coded[..len], &plain, &options), "{name} cut to {len}");
        }
        let tried = (0..8 * coded.len()).step_by(stride);
        let harmless = tried.clone().filter(|&bit| !is_refused(&flipped(&coded, bit), &plain, &options));
        // The stage's byte and the last bits of each stream decide nothing. A short file is probed at all of them.
        let (harmless, spare) = (harmless.count(), if stride == 1 { 100 } else { 0 });
        assert!(harmless < spare + tried.len() / 32, "{name}: {harmless} of {}", tried.len());
        assert!(is_refused(&[&coded[..], b"\0\x01"].concat(), &plain, &options));
    }
}

#[test]
#[cfg(feature = "cli")]
fn no_cut_or_flipped_bit_makes_a_range_or_a_salvage_wrong() {
    use std::io::Cursor;
    use wordpack::internal::{self, Find, Start};

    let newest = samples::all().into_iter().filter(|(name, _)| name.starts_with(samples::NEWEST));
    let short: Vec<_> = newest.map(|(name, _)| (read(&name), name)).filter(|(coded, _)| coded.len() < 1000).collect();
    assert_eq!(short.len(), 7);
    for (coded, name) in short {
        let options = samples::options(&name).with_threads(1).with_memory(32 << 20);
        let plain = decompress(&coded, &[], &options).unwrap();
        let (start, cuts) = (plain.len() - 400, (0..coded.len()).map(|len| coded[..len].to_vec()));
        for damaged in cuts.chain((0..8 * coded.len()).map(|bit| flipped(&coded, bit))) {
            let (range, mut part) = ((Start::After(start as u64), 300), Vec::new());
            let read = internal::excerpt(Cursor::new(&damaged), true, range, &[Stage::Text], &options)
                .and_then(|mut reader| reader.read_to_end(&mut part));
            assert!(plain[start..].starts_with(&part) && (read.is_err() || part.len() == 300));
            drop(internal::salvage(Cursor::new(&damaged), true, &options, &mut |find: Find<'_>| {
                assert!(!matches!(find, Find::Block(bytes) if memchr::memmem::find(&plain, bytes).is_none()));
                std::io::Result::Ok(())
            }));
        }
    }
}

#[test]
fn a_lost_repeated_or_swapped_block_is_caught_before_it_is_delivered() {
    let plain = b"aaaabbbbbbbbcccc";
    let coded = compress(plain, &[Stage::Words], &options(|options| options.block_size = Some(4))).unwrap();
    let (start, rest) = coded.split_at(6);
    let (blocks, end) = rest.as_chunks::<11>();
    assert_eq!(blocks.len(), 4);
    for order in (0..6).flat_map(|len| {
        (0..4usize.pow(len)).map(move |digits| (0..len).map(|place| digits >> (2 * place) & 3).collect::<Vec<_>>())
    }) {
        let body: Vec<u8> = order.iter().flat_map(|&index| blocks[index]).collect();
        let damaged = [start, &body, end].concat();
        assert_eq!(is_refused(&damaged, plain, &Options::default()), order != [0, 1, 2, 3], "{order:?}");
    }
}

#[test]
fn formats_with_an_end_notice_every_cut() {
    let plain = read("examples/lighthouse.txt");
    for (stage, spare) in [(Stage::Huffman, 0), (Stage::Mtf, 1)] {
        let coded = encode(stage, &plain);
        assert!((0..coded.len() - spare).all(|len| decode(stage, &coded[..len]).is_err()), "{stage}");
    }
}

#[test]
fn scrambled_input_is_often_refused_and_never_overruns_the_limit() {
    let limited = options(|options| options.max_output = Some(1 << 20));
    for stage in Stage::all() {
        let (coded, mut random, mut refused) = (encode(stage, &prose(1, 20_000)), Rng::with_seed(0), 0);
        for _ in 0..200 {
            let mut scrambled = coded[..random.usize(coded.len() / 2..2 * coded.len()).min(coded.len())].to_vec();
            for _ in 0..random.usize(1..6) {
                let reach = (1 << random.usize(3..18)).min(scrambled.len());
                scrambled[random.usize(..reach)] = random.u8(..);
            }
            match decompress(&scrambled, &[stage], &limited) {
                Ok(plain) => assert!(plain.len() <= 1 << 20),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 50, "{stage} refused {refused}");
    }
}
