//! What `--stats` asks of a stage.

use crate::error::Result;

#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub(crate) plain: u64,
    pub(crate) coded: u64,
}

/// Gathers one stage's figures.
pub(crate) trait Tally: Send + Sync {
    fn see_plain(&mut self, _bytes: &[u8]) -> Result<()> {
        Ok(())
    }

    fn see_coded(&mut self, _bytes: &[u8]) {}

    /// The lines to print, after the last byte.
    fn report(&mut self, sizes: Sizes) -> Result<String>;
}

/// `over / under`, rounded half up to `places` decimals.
pub(crate) fn ratio(over: u64, under: u64, places: u32) -> String {
    let unit = 10u128.pow(places);
    match (2 * u128::from(over) * unit + u128::from(under)).checked_div(2 * u128::from(under)) {
        Some(scaled) if places == 0 => scaled.to_string(),
        Some(scaled) => format!("{}.{:0width$}", scaled / unit, scaled % unit, width = places as usize),
        None => "n/a".into(),
    }
}

pub(crate) fn size_lines(Sizes { plain, coded }: Sizes) -> String {
    format!("Original size: {plain} bytes\nCompressed size: {coded} bytes\n")
}

pub(crate) struct SizesOnly;

impl Tally for SizesOnly {
    fn report(&mut self, sizes: Sizes) -> Result<String> {
        Ok(format!(
            "{}Compression ratio: {} (compressed / original)\n",
            size_lines(sizes),
            ratio(sizes.coded, sizes.plain, 4)
        ))
    }
}
