//! Options that are out of range, and the limits on memory and output.

use wordpack::{ErrorKind, Options, Stage, compress, decompress};

use crate::common::prose;
use crate::{encode, options};

#[test]
fn invalid_options_are_refused() {
    let refusal = |stages: &[Stage], options: Options| compress(b"abab", stages, &options).unwrap_err().kind();
    let refusals = [
        refusal(&[], Options::default().with_level(0)),
        refusal(&[Stage::Lzw; 9], Options::default()),
        refusal(&[Stage::Z], options(|options| options.z_bits = 9)),
        refusal(&[Stage::Z], options(|options| options.z_bits = 64)),
        refusal(&[Stage::Text], options(|options| options.block_size = Some(0))),
        refusal(&[Stage::Lz78Bits], options(|options| options.index_bits = Some(33))),
        compress(b"abcbcc", &[Stage::Lz78Bits], &options(|options| options.index_bits = Some(1))).unwrap_err().kind(),
    ];
    assert_eq!(refusals, [ErrorKind::InvalidOptions; 7]);
}

#[test]
fn the_output_limit_is_exact() {
    let (plain, limit) = (prose(0, 5000), |bytes: usize| options(|options| options.max_output = Some(bytes as u64)));
    for stage in Stage::all() {
        let coded = encode(stage, &plain);
        assert_eq!(compress(&plain, &[stage], &limit(coded.len())).unwrap(), coded);
        assert_eq!(decompress(&coded, &[stage], &limit(plain.len())).unwrap(), plain);
        assert_eq!(compress(&plain, &[stage], &limit(coded.len() - 1)).unwrap_err().kind(), ErrorKind::OutputLimit);
        assert_eq!(decompress(&coded, &[stage], &limit(plain.len() - 1)).unwrap_err().kind(), ErrorKind::OutputLimit);
    }
}

#[test]
fn a_header_that_promises_exabytes_meets_the_output_limit() {
    let bomb = b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\0\0\x01a\0";
    let refusal = decompress(bomb, &[Stage::Huffman], &options(|options| options.max_output = Some(1 << 20)));
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::OutputLimit);
}

#[test]
fn what_is_written_under_a_memory_limit_is_read_under_it() {
    let limit = |bytes: u64| options(|options| options.memory = bytes);
    for stage in [Stage::Text, Stage::Words, Stage::Lz78, Stage::Lz78Tags, Stage::Lz78Bits, Stage::Mtf] {
        for plain in [prose(0, 30_000), vec![b'w'; 200_000]] {
            let (mut too_little, mut enough) = (1000, 1 << 24);
            assert_eq!(compress(&plain, &[stage], &limit(too_little)).unwrap_err().kind(), ErrorKind::MemoryLimit);
            while enough - too_little > 1 {
                let middle = too_little.midpoint(enough);
                *if compress(&plain, &[stage], &limit(middle)).is_ok() { &mut enough } else { &mut too_little } =
                    middle;
            }
            let coded = compress(&plain, &[stage], &limit(enough)).unwrap();
            assert!(decompress(&coded, &[stage], &limit(enough)).unwrap() == plain, "{stage}");
            assert_eq!(decompress(&coded, &[stage], &limit(1000)).unwrap_err().kind(), ErrorKind::MemoryLimit);
        }
    }
}

#[test]
fn fewer_threads_are_used_before_refusing() {
    let plain = prose(0, 300_000);
    let tight = options(|options| (options.threads, options.block_size, options.memory) = (64, Some(50_000), 1 << 20));
    assert!(decompress(&compress(&plain, &[Stage::Text], &tight).unwrap(), &[], &tight).unwrap() == plain);
}
