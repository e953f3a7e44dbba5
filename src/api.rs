//! The ways in: constructors for the adaptors, and helpers for slices.

use std::io::{self, Read, Seek, Write};

use crate::encoder::short::training::Samples;
use crate::{Dictionary, Error, Options, Reader, Stage, Writer, chain};

/// Runs `input` through `stages`, up to eight of them, in order. None means the default stage, [`Stage::Text`].
///
/// # Errors
/// Invalid options, or a limit that the input exceeds.
pub fn compress(input: &[u8], stages: &[Stage], options: &Options) -> Result<Vec<u8>, Error> {
    chain::encoder(stages, options, chain::BARE)?.run_to_end(input)
}

/// Undoes `stages`, given in encoding order. With none, it undoes one layer of `.wpk`, `.Z` or `mtf`,
/// known by its first bytes.
///
/// # Errors
/// Bad input, invalid options, or a limit. Set [`Options::max_output`] for input that you do not trust.
pub fn decompress(input: &[u8], stages: &[Stage], options: &Options) -> Result<Vec<u8>, Error> {
    chain::decoder(stages, options, chain::BARE)?.run_to_end(input)
}

impl Dictionary {
    /// Makes the file of a dictionary from texts like those that it is to serve, in at most `max_len` bytes.
    ///
    /// A sample of over 64 KiB is cut into its lines or records, and so are all if there are fewer than 16. So one log
    /// is enough. Too few samples give a dictionary that helps little. Of very many, a fair draw is kept.
    ///
    /// # Errors
    /// A `max_len` of only a few bytes.
    pub fn train(samples: impl IntoIterator<Item: AsRef<[u8]>>, max_len: usize) -> Result<Vec<u8>, Error> {
        let mut drawn = Samples::default();
        samples.into_iter().for_each(|sample| drawn.add(sample.as_ref()));
        drawn.train(max_len)
    }
}

impl<R: Read> Reader<R> {
    /// Reads `source` decompressed, with the default options. Its first bytes tell its format.
    ///
    /// # Errors
    /// None so far. Those of the input come when it is read.
    pub fn new(source: R) -> Result<Self, Error> {
        Reader::decompress(source, &[], &Options::default())
    }

    /// Reads `inner` compressed, with stages as for [`compress`].
    ///
    /// # Errors
    /// Invalid options, or a reference that cannot be opened.
    pub fn compress(inner: R, stages: &[Stage], options: &Options) -> Result<Self, Error> {
        Ok(Reader::around(inner, chain::encoder(stages, options, chain::BARE)?))
    }

    /// Like [`Reader::compress`], for a file. A first stage that needs its input twice, as
    /// [`Stage::Huffman`] does, reads it here and seeks back, where it would otherwise keep a copy.
    ///
    /// # Errors
    /// Invalid options, and those of `inner`.
    pub fn compress_seekable(inner: R, stages: &[Stage], options: &Options) -> io::Result<Self>
    where
        R: Seek,
    {
        let mut reader = Reader::compress(inner, stages, options)?;
        reader.preview()?;
        Ok(reader)
    }

    /// Reads `inner` decompressed, with stages as for [`decompress`].
    ///
    /// # Errors
    /// Invalid options, or a reference that cannot be opened.
    pub fn decompress(inner: R, stages: &[Stage], options: &Options) -> Result<Self, Error> {
        Ok(Reader::around(inner, chain::decoder(stages, options, chain::BARE)?))
    }
}

impl<W: Write> Writer<W> {
    /// Compresses into `sink` with the default stage, at a [level](Options::level) of 1 to 9. The usual one is 6.
    ///
    /// # Errors
    /// Any other level.
    pub fn new(sink: W, level: u32) -> Result<Self, Error> {
        Writer::compress(sink, &[], &Options::default().with_level(level))
    }

    /// Compresses into `inner`, with stages as for [`compress`].
    ///
    /// # Errors
    /// Invalid options, or a reference that cannot be opened.
    pub fn compress(inner: W, stages: &[Stage], options: &Options) -> Result<Self, Error> {
        let (stages, options) = (stages.to_vec(), options.clone());
        Writer::around(inner, Box::new(move || chain::encoder(&stages, &options, chain::BARE)))
    }

    /// Decompresses into `inner`, with stages as for [`decompress`].
    ///
    /// # Errors
    /// Invalid options, or a reference that cannot be opened.
    pub fn decompress(inner: W, stages: &[Stage], options: &Options) -> Result<Self, Error> {
        let (stages, options) = (stages.to_vec(), options.clone());
        Writer::around(inner, Box::new(move || chain::decoder(&stages, &options, chain::BARE)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::cpu::FORCE_PORTABLE;

    #[test]
    fn the_portable_path_agrees_with_the_vector_path() {
        let testdata = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata");
        let texts = ["tabled", "wrapped", "bytes"].map(|name| format!("wpk-v1/good-text-{name}.wpk"));
        for name in texts.into_iter().chain(["wpk-v1-methods-5-9/good-records-crowded.wpk".into()]) {
            let plain = decompress(&std::fs::read(testdata.join(&name)).unwrap(), &[], &Options::default()).unwrap();
            for (stage, level) in Stage::all().map(|stage| (stage, 6)).chain([(Stage::Text, 1), (Stage::Text, 9)]) {
                let options = Options { threads: 1, level, ..Options::default() };
                FORCE_PORTABLE.set(false);
                let coded = compress(&plain, &[stage], &options).unwrap();
                FORCE_PORTABLE.set(true);
                assert!(compress(&plain, &[stage], &options).unwrap() == coded, "{stage} -{level} on {name}");
                assert!(decompress(&coded, &[stage], &options).unwrap() == plain, "{stage} -{level} on {name}");
            }
        }
    }
}
