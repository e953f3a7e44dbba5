use super::*;

fn restored<S: Symbol>(Parsed { literals, sequences, .. }: Parsed<S>) -> Vec<S> {
    let (mut symbols, mut literals) = (Vec::new(), &*literals);
    for sequence in sequences.iter() {
        symbols.extend(literals.split_off(..sequence.literals as usize).unwrap());
        (0..sequence.len).for_each(|_| symbols.push(symbols[symbols.len() - sequence.distance as usize]));
    }
    [&symbols, literals].concat()
}

/// The parsers read ahead of their position without checking the length again, so the end is where they could go wrong.
#[test]
fn a_match_may_end_anywhere_near_the_end() {
    let mut random = fastrand::Rng::with_seed(1);
    for (len, period, tail) in (0..400).flat_map(|len| [1, 7, 90].map(|period| (len, period, len % 41 / 2))) {
        let cycle: Vec<u8> = (0..period).map(|_| random.u8(..)).collect();
        let text: Vec<u8> = cycle.into_iter().cycle().take(len).chain((0..tail).map(|_| random.u8(..3))).collect();
        for parse in [parse_quickly, parse_closely, |text: &[u8]| parse_chained(text, 4)] {
            assert_eq!(restored(parse(&text)), text);
        }
        let symbols: Vec<u16> = text.into_iter().map(u16::from).collect();
        for parse in [parse_tokens::<false>, parse_tokens::<true>, |symbols: &[u16]| parse_for_ranking(symbols, 2)] {
            assert_eq!(restored(parse(&symbols)), symbols);
        }
    }
}
