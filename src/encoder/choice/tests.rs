use fastrand::Rng;

use super::auction::Auction;
use super::beliefs::{Beliefs, expected_gain};
use super::candidates::{CANDIDATES, Candidate, families};
use super::levels::Level;
use super::logarithms::{exp, log};
use super::look::Look;
use super::weights::{MOMENTS, SIZES, WORK};
use crate::encoder::methods::records::Cut;
use crate::format::methods::Ledger;

fn lines(len: usize, mut line: impl FnMut(&mut Rng, usize) -> String) -> Vec<u8> {
    let random = &mut Rng::with_seed(1);
    (0..).flat_map(|number| line(random, number).into_bytes()).take(len).collect()
}

fn log_lines(len: usize) -> Vec<u8> {
    lines(len, |random, number| format!("{} GET /shelf/{} took={}\n", 7 * number, random.u8(..40), random.u16(..900)))
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(1).fill(&mut bytes);
    bytes
}

fn look(text: &[u8]) -> Look {
    Look::at(text, 0).unwrap()
}

struct Bid {
    candidate: &'static Candidate,
    size: i64,
    encoding: i64,
    decoding: i64,
}

fn bid(name: &str, text: &[u8]) -> Bid {
    let auction = Auction::new(text, &look(text), 9, true, |candidate| candidate.name == name);
    let bid = &auction.bids[0];
    Bid {
        candidate: bid.candidate,
        size: log(text.len()) + auction.size(bid),
        encoding: bid.encoding,
        decoding: bid.decoding,
    }
}

fn subject(name: &str) -> usize {
    SIZES.iter().position(|row| row.0 == name).unwrap()
}

#[test]
fn logarithms_are_in_thousandths_and_can_be_undone() {
    assert_eq!([0, 1, 2, 1000, 1 << 24].map(log), [0, 0, 693, 6907, 16635]);
    for count in [1000, 1500, 77_777, 1 << 24] {
        assert!(exp(log(count)).abs_diff(count as i64) <= count as u64 / 100, "{count}");
    }
}

#[test]
fn every_candidate_but_the_wrappers_has_weights() {
    let (fitted, wrappers) = CANDIDATES.split_at(WORK.len());
    assert!(!fitted.iter().any(Candidate::is_wrapper) && wrappers.iter().all(Candidate::is_wrapper));
    let names = fitted.iter().map(|candidate| candidate.name.into());
    let names: Vec<String> = names.chain(families().map(|head| format!("trial of {}", head.name))).collect();
    assert!(SIZES[..SIZES.len() - 2].iter().map(|row| row.0).eq(&names) && MOMENTS.len() == SIZES.len());
    let features = look(b"any text").features;
    assert!(SIZES.iter().map(|row| row.1).chain(WORK).flatten().all(|weights| weights.len() == features.len()));
}

#[test]
fn a_bid_is_within_a_factor_of_two_of_what_its_candidate_makes() {
    for text in [log_lines(60_000), log_lines(900_000), lines(300_000, |random, _| random.digit(4).to_string())] {
        for name in ["lz77", "lz77, chained", "text"] {
            let bid = bid(name, &text);
            let size = bid.candidate.approach.encode(
                &text,
                Cut::new,
                &|_: &[u8], _: &mut Ledger| None,
                &mut Ledger::default(),
            );
            let miss = log(size.unwrap().payload.len()) - bid.size;
            assert!(miss.abs() < log(2), "{name} on {}: {miss}", text.len());
        }
    }
}

#[test]
fn the_bid_of_matching_knows_of_repeats_that_the_sample_lacks() {
    let (text, once) = (noise(40_000).repeat(25), log(40_000));
    assert!((once - 700..once + 700).contains(&bid("lz77", &text).size));
}

#[test]
fn records_bid_low_on_a_log_and_mixing_asks_for_the_most_work() {
    let text = log_lines(900_000);
    let [matching, records, mixing] = ["lz77", "records", "mixing"].map(|name| bid(name, &text));
    assert!(records.size < matching.size - 200);
    assert!(matching.decoding < records.decoding && 4 * records.decoding < mixing.decoding);
}

#[test]
fn noise_is_stored_unless_its_repeats_or_its_flaws_would_pay_for_a_coding() {
    let is_stored = |text: &[u8]| [1, 6, 9].map(|level| Look::at(text, Level::of(level).worthwhile()).is_none());
    let (mut repeating, mut flawed) = (noise(300_000), noise(300_000));
    assert_eq!(is_stored(&repeating), [true; 3]);
    (0..200).for_each(|place| repeating.copy_within(1000 * place..1000 * place + 100, 1000 * place + 90_500));
    assert_eq!(is_stored(&repeating), [false; 3]);
    let mut echoing = noise(300_000);
    (200..12_000).for_each(|place| echoing.copy_within(25 * place - 4990..25 * place - 4984, 25 * place));
    assert_eq!(is_stored(&echoing), [false; 3]);
    for (len, expected) in [(2048, [true, true, false]), (6144, [true, false, false]), (20_480, [false; 3])] {
        flawed[..len].iter_mut().for_each(|byte| *byte %= 16);
        assert_eq!(is_stored(&flawed), expected, "{len}");
    }
}

#[test]
fn a_wrapper_wins_only_where_it_has_something_to_unwrap_and_keeps_its_bid() {
    let method = |text: &[u8]| super::encode(text, 6, None, &mut Ledger::default()).unwrap().method.name;
    let attachment = lines(300_000, |random, number| match number % 77 {
        76 => "\n".into(),
        _ => random
            .choice(('A'..='Z').chain('a'..='z').chain('0'..='9').chain(['+', '/']).collect::<Vec<_>>())
            .unwrap()
            .into(),
    });
    let tokens = lines(300_000, |random, number| {
        let start = 1000 * random.usize(..20);
        format!("{}\n", str::from_utf8(&attachment[start + number % 3..start + 700]).unwrap().replace('\n', ""))
    });
    assert_eq!(method(&attachment), "base64");
    assert!(method(&log_lines(60_000)) != "base64" && method(&tokens) != "base64");
}

#[test]
fn a_short_block_has_no_auction_below_the_careful_levels() {
    let has_bids = |len: usize, level: u32| {
        let ledger = &mut Ledger::kept();
        super::encode(&log_lines(len), level, None, ledger).unwrap();
        ledger.reasons().contains("score")
    };
    assert_eq!(
        [(2000, 1), (2000, 6), (2000, 7), (9000, 6)].map(|(len, level)| has_bids(len, level)),
        [false, false, true, true]
    );
}

#[test]
fn doubt_makes_a_bid_that_is_behind_worth_something() {
    assert_eq!([-300, 0, 300].map(|ahead| expected_gain(ahead, 0)), [0, 0, 300]);
    assert_eq!([-100, -50, 0, 50, 100].map(|ahead| expected_gain(ahead, 100)), [0, 6, 25, 56, 100]);
}

#[test]
fn a_result_corrects_close_kin_more_than_strangers() {
    let mut beliefs = Beliefs::of(&look(&log_lines(900_000)));
    let subjects = ["lz77", "lz77, quick", "records"].map(subject);
    let before = subjects.map(|subject| (beliefs.size(subject), beliefs.doubt(subject)));
    beliefs.learn(subjects[0], before[0].0 + 50, 1);
    let [own, kin, stranger] = [0, 1, 2].map(|index| beliefs.size(subjects[index]) - before[index].0);
    assert!((48..=50).contains(&own) && (35..65).contains(&kin) && stranger < kin, "{own} {kin} {stranger}");
    let [own, kin, stranger] = [0, 1, 2].map(|index| 100 * beliefs.doubt(subjects[index]) / before[index].1);
    assert!(own < 10 && kin < stranger, "{own} {kin} {stranger}");
}

#[test]
fn each_level_charges_less_for_the_same_work() {
    let Bid { encoding, decoding, .. } = bid("mixing", &log_lines(900_000));
    let charges = (1..=9).map(Level::of).map(|level| level.price(encoding, decoding) + level.net.0);
    assert!(charges.is_sorted_by(|lower, higher| lower > higher));
}
