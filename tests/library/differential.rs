//! Each fast coder against its slow reference.

use std::io::{Read, Seek, Write};
use std::process::Command;

use fastrand::Rng;
use wordpack::{Options, Reader, Stage, compress};

use crate::common::{noise, prose};
use crate::reference::{classic, wpk, z};
use crate::{decode, encode, inputs, options};

fn assert_agrees(stage: Stage, reference: impl Fn(&[u8], &[u8]) -> bool) {
    for (name, plain) in inputs::all() {
        assert!(reference(&plain, &encode(stage, &plain)), "{stage} on {name}");
    }
}

#[test]
fn lzw() {
    assert_agrees(Stage::Lzw, |plain, coded| classic::lzw(plain) == coded);
}

#[test]
fn mtf() {
    assert_agrees(Stage::Mtf, |plain, coded| classic::mtf(plain) == coded);
}

#[test]
fn lz78_text_forms() {
    assert_agrees(Stage::Lz78Tags, |plain, coded| classic::lz78_tags(plain) == coded);
    assert_agrees(Stage::Lz78Bits, |plain, coded| classic::lz78_bits(plain) == coded);
}

#[test]
fn huffman_writes_an_optimal_code() {
    assert_agrees(Stage::Huffman, |plain, coded| {
        classic::read_hzip(coded) == (plain.to_vec(), classic::optimal_bits(plain))
    });
}

#[test]
fn huffman_reads_any_prefix_code() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let mut codes = vec![String::new()];
        for _ in 0..if seed < 2 { 255 } else { random.usize(1..256) } {
            let stem = codes.remove(if seed < 2 { codes.len() - 1 } else { random.usize(..codes.len()) });
            codes.extend([stem.clone() + "1", stem + "0"]);
        }
        // Half of the codes are left incomplete.
        codes.truncate(codes.len() - seed as usize % 2);
        let plain: Vec<u8> = (0..30_000).map(|_| (random.usize(..codes.len()) / random.usize(1..30)) as u8).collect();
        assert!(decode(Stage::Huffman, &classic::write_hzip(&plain, &codes)).unwrap() == plain, "seed {seed}");
    }
    assert_eq!(decode(Stage::Huffman, &classic::write_hzip(&[0; 5], &[String::new()])).unwrap(), [0; 5]);
}

#[test]
fn framed_stages_follow_their_specification() {
    for stage in [Stage::Text, Stage::Words, Stage::Lz78] {
        assert_agrees(stage, |plain, coded| wpk::decode(coded) == plain);
    }
}

fn gzip(flag: &str, input: &[u8]) -> Vec<u8> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    let output = Command::new("gzip").arg(flag).stdin(file).output().unwrap();
    assert!(output.status.success());
    output.stdout
}

#[test]
fn z_writes_what_its_reference_writes_and_gzip_reads() {
    assert_agrees(Stage::Z, |plain, coded| plain.len() > 60_000 || z::encode(plain, &z::Dialect::PLAIN) == coded);
    let plain = [prose(0, 300_000), noise(0, 200_000), prose(2, 200_000)].concat();
    for bits in 10..=16 {
        assert!(
            gzip("-d", &compress(&plain, &[Stage::Z], &options(|options| options.z_bits = bits)).unwrap()) == plain,
            "{bits} bits"
        );
    }
}

#[test]
fn z_reads_every_dialect_as_gzip_does() {
    let plain = [prose(0, 100_000), vec![b'z'; 3000], noise(0, 90_000)].concat();
    for widest in 9..=16 {
        for (block_mode, clear_every) in [(false, usize::MAX), (true, usize::MAX), (true, 1001), (true, 3)] {
            // gzip takes long over each clear code, and a thousand show as much as more would.
            let plain = &plain[..plain.len().min(clear_every.saturating_mul(1000))];
            let coded =
                z::encode(plain, &z::Dialect { widest, block_mode, clear_every, padding: true, stays_narrow: false });
            assert!(gzip("-d", &coded) == plain, "the twin is wrong at {widest} {block_mode} {clear_every}");
            assert!(decode(Stage::Z, &coded).unwrap() == plain, "{widest} {block_mode} {clear_every}");
        }
    }
}

#[test]
fn no_nine_bit_file_comes_out_wrong_in_silence() {
    let zeros_when_full = [&noise(0, 300)[..], &[0; 3000]].concat();
    let texts = (300..900).chain([5000, 50_000]).map(|len| prose(len as u64, len)).chain([zeros_when_full]);
    for (plain, case) in texts.flat_map(|plain| (0..6).map(move |case| (plain.clone(), case))) {
        let (stays_narrow, block_mode) = (case % 2 == 1, case < 4);
        let clear_every = if case < 2 { 700 } else { usize::MAX };
        let coded = z::encode(&plain, &z::Dialect { widest: 9, block_mode, clear_every, padding: false, stays_narrow });
        let (mut reader, mut restored) =
            (Reader::decompress(&coded[..], &[], &Options::default()).unwrap(), Vec::new());
        reader.read_to_end(&mut restored).unwrap();
        let warned = |words| reader.warnings().concat().contains(words);
        assert!(restored == plain || stays_narrow && warned("two readings"), "{} bytes, case {case}", plain.len());
        if plain.len() >= 5000 {
            assert_eq!((warned("9-bit codes throughout"), warned("two readings")), (stays_narrow, false));
        }
    }
}

#[test]
fn a_mixture_of_text_and_noise_is_at_most_a_little_larger_than_with_gzip() {
    for (text, random, times) in [(30 << 10, 2 << 10, 60), (2 << 10, 30 << 10, 60), (900, 900, 500), (99, 999, 900)] {
        let (prose, noise) = (prose(0, text * times), noise(0, random * times));
        let plain: Vec<u8> = prose.chunks(text).zip(noise.chunks(random)).flat_map(|(a, b)| [a, b].concat()).collect();
        assert!(100 * encode(Stage::Text, &plain).len() <= 105 * gzip("-6", &plain).len(), "{text} and {random}");
    }
}
