//! Usage: odds FILE... Prints `src/format/short/odds.txt` as the starts of these files would have it.

use std::error::Error;

/// The built-in odds matter only until a text has taught its own.
const START: usize = 3000;
/// A context that is met less often gets no row.
const FEWEST: u32 = 100;

/// The character whose weight is nearest to `weight`.
fn code_of(weight: f64) -> char {
    let distance = |code: &u8| (f64::from((4 + u32::from(code % 4)) << (code / 4)) - weight).abs() as u64;
    char::from(b'0' + (0..64).min_by_key(distance).unwrap_or(0))
}

fn main() -> Result<(), Box<dyn Error>> {
    let start = |path| std::fs::read(path).map(|text| text[..text.len().min(START)].to_vec());
    let texts = std::env::args_os().skip(1).map(start).collect::<Result<Vec<_>, _>>()?;
    for (context, counts) in wordpack::internal::tally(&texts).iter().enumerate() {
        let total: u32 = counts.iter().sum();
        if total >= FEWEST {
            // Other text has what these files lack, so no symbol gets less than one part in 500.
            let weight = |&count: &u32| 200.0 + 100_000.0 * (f64::from(count) + 0.5) / f64::from(total + 16);
            println!("{context:04} {}", counts.iter().map(weight).map(code_of).collect::<String>());
        }
    }
    Ok(())
}
