//! What holds for every stage on every input.

use std::io::{Read, Write};

use fastrand::Rng;
use wordpack::{Options, Reader, Stage, Writer, compress, decompress};

use crate::common::{noise, prose};
use crate::{encode, inputs, options};

/// Gives its bytes in pieces of random size.
struct Trickle<'a>(&'a [u8], Rng);

fn piece_len(random: &mut Rng) -> usize {
    let scale = 1 << random.usize(..15);
    random.usize(1..=scale)
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = piece_len(&mut self.1).min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn write_in_pieces(mut writer: Writer<Vec<u8>>, mut bytes: &[u8], most: usize, flushes: bool) -> Vec<u8> {
    let mut random = Rng::with_seed(bytes.len() as u64);
    while !bytes.is_empty() {
        writer.write_all(bytes.split_off(..piece_len(&mut random).min(most).min(bytes.len())).unwrap()).unwrap();
        if flushes {
            writer.flush().unwrap();
        }
    }
    writer.into_inner().unwrap()
}

/// `lz78-bits` is lossless only once its width is known.
fn lossless() -> Options {
    options(|options| options.index_bits = Some(21))
}

fn for_every_case(property: impl Fn(&[Stage], &[u8], &[u8]) -> bool) {
    let chains = Stage::all()
        .map(|stage| vec![stage])
        .chain([vec![Stage::Mtf, Stage::Huffman], vec![Stage::Z, Stage::Text, Stage::Lzw]]);
    let inputs = inputs::all();
    for stages in chains {
        for (name, plain) in &inputs {
            assert!(property(&stages, plain, &compress(plain, &stages, &lossless()).unwrap()), "{stages:?} on {name}");
        }
    }
}

#[test]
fn every_input_is_restored() {
    for_every_case(|stages, plain, coded| decompress(coded, stages, &lossless()).unwrap() == plain);
}

#[test]
fn any_reads_give_the_same_bytes() {
    for_every_case(|stages, plain, coded| {
        read_all(Reader::compress(Trickle(plain, Rng::with_seed(1)), stages, &lossless()).unwrap()) == coded
            && read_all(Reader::decompress(Trickle(coded, Rng::with_seed(2)), stages, &lossless()).unwrap()) == plain
    });
}

#[test]
fn any_writes_give_the_same_bytes() {
    for_every_case(|stages, plain, coded| {
        let most = if plain.len() < 2000 { 1 } else { usize::MAX };
        write_in_pieces(Writer::compress(Vec::new(), stages, &lossless()).unwrap(), plain, most, false) == coded
            && write_in_pieces(Writer::decompress(Vec::new(), stages, &lossless()).unwrap(), coded, most, true) == plain
    });
}

#[test]
fn flushing_never_corrupts() {
    for_every_case(|stages, plain, _| {
        let flushed =
            write_in_pieces(Writer::compress(Vec::new(), stages, &lossless()).unwrap(), plain, usize::MAX, true);
        decompress(&flushed, stages, &lossless()).unwrap() == plain
    });
}

#[test]
fn a_chain_writes_what_its_stages_write_in_turn() {
    let stages: Vec<_> = Stage::all().filter(|&stage| stage != Stage::Lz78Bits).collect();
    let plain = prose(0, 30_000);
    let coded = compress(&plain, &stages, &Options::default()).unwrap();
    assert_eq!(stages.len(), 8);
    assert!(coded == stages.iter().fold(plain.clone(), |bytes, &stage| encode(stage, &bytes)));
    assert!(decompress(&coded, &stages, &Options::default()).unwrap() == plain);
}

#[test]
fn output_does_not_depend_on_the_threads() {
    let plain = [prose(0, 400_000), noise(0, 50_000)].concat();
    for stage in [Stage::Text, Stage::Words, Stage::Lz78] {
        let with = |threads| options(|options| (options.threads, options.block_size) = (threads, Some(20_000)));
        let coded = compress(&plain, &[stage], &with(1)).unwrap();
        for threads in [2, 3, 50] {
            assert!(compress(&plain, &[stage], &with(threads)).unwrap() == coded);
            assert!(
                read_all(Reader::decompress(Trickle(&coded, Rng::with_seed(3)), &[], &with(threads)).unwrap()) == plain
            );
        }
    }
}

#[test]
fn joined_streams_restore_to_the_joined_inputs() {
    let parts = [prose(0, 40_000), vec![], b"no newline".to_vec(), prose(1, 900)];
    for stage in [Stage::Text, Stage::Words, Stage::Lz78, Stage::Huffman, Stage::Mtf] {
        let joined: Vec<u8> = parts.iter().flat_map(|part| encode(stage, part)).collect();
        assert!(decompress(&joined, &[stage], &Options::default()).unwrap() == parts.concat(), "{stage}");
    }
}

#[test]
fn noise_grows_by_the_frame_alone() {
    for (stage, len) in [Stage::Text, Stage::Words, Stage::Lz78]
        .into_iter()
        .flat_map(|stage| [0, 1, 3000, 900_000].map(|len| (stage, len)))
    {
        assert!(encode(stage, &noise(0, len)).len() <= len + 32 + len / 10_000, "{stage} on {len}");
    }
}

#[test]
fn stages_parse_from_their_names_in_any_case() {
    assert_eq!(Stage::all().next(), Some(Stage::default()));
    for stage in Stage::all() {
        assert_eq!(stage.name().to_uppercase().parse(), Ok(stage));
        assert_eq!(format!("{stage:?}").to_lowercase(), stage.name().replace('-', ""));
    }
}
