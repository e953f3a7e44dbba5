//! Small tables whose last column has one right plan.

use fastrand::Rng;

use crate::encoder::records::tests::{CARE, cut};
use crate::format::records::columns::plan as sifting;
use crate::format::records::plan::{Listing, Plan, Source};

/// The plans of both methods for column 3, whose values `last` makes of the row's number and of column 1.
fn plans(mut last: impl FnMut(&mut Rng, u32, u32) -> String) -> (Plan, sifting::Plan) {
    let mut random = Rng::with_seed(1);
    let mut row = |number: u32| {
        let (first, noise) = (random.u32(..40), random.u32(..1000));
        format!("k{first},{noise},{}\n", last(&mut random, number, first))
    };
    let text: String = (0..6000).map(&mut row).collect();
    let (text, records) = (text.as_bytes(), cut(text.as_bytes()));
    (
        super::plan(text, &records, CARE).remove(3),
        crate::encoder::records::sift::proposals::propose(text, &records, CARE).remove(3),
    )
}

const FIRST: sifting::Link = sifting::Link { column: 1, is_aligned: true };

#[test]
fn a_copy() {
    let (plan, sieves) = plans(|_, _, first| format!("k{first}"));
    assert!(plan.guesses[0].depth == 0 && plan.guesses[0].sources[0] == Source::latest(1));
    assert_eq!(sieves.guesses, [sifting::Guess::Copy(FIRST)]);
}

#[test]
fn a_function_of_another_column() {
    let (plan, sieves) = plans(|_, _, first| format!("v{}", first * 7919 % 101));
    assert!(plan.guesses[0].depth == 1 && plan.guesses[0].sources == [Source::latest(1), Source::NONE]);
    assert_eq!(sieves.guesses, [sifting::Guess::Follower(FIRST)]);
}

#[test]
fn runs_and_cycles() {
    assert_eq!(plans(|_, number, _| format!("w{}", number / 20 * 7919 % 1009)).1.guesses[0], sifting::Guess::Repeat);
    assert_eq!(plans(|_, number, _| format!("w{}", number % 9 * 7919 % 1009)).1.guesses, [sifting::Guess::Sequel]);
}

#[test]
fn odds_that_depend_on_another_column() {
    let word = |number: u32| {
        ["ab", "cd", "ef", "gh", "ij", "kl", "mn", "op"].repeat(2)[number as usize % 16]
            .repeat(1 + number as usize / 16)
    };
    let (plan, sieves) = plans(|random, _, first| word(first % 4 * 16 + random.u32(..8)));
    assert!(plan.listing != Listing::None && plan.context.contains(&Source::latest(1)));
    assert!(sieves.guesses.is_empty() && sieves.context.is_some_and(|(link, _)| link == FIRST));
}

#[test]
fn a_clock_deltas_in_sixties() {
    let (plan, sieves) =
        plans(|_, number, _| format!("{:02}:{:02}:{:02}", number / 3600, number / 60 % 60, number % 60));
    assert!(
        plan.delta_coding
            .is_some_and(|delta_coding| delta_coding.base == Source::latest(3) && delta_coding.sixes == 0b10010)
    );
    assert!(sieves.guesses.is_empty());
}

#[test]
fn digests_are_identifiers_and_lists_of_numbers_are_not() {
    assert!(plans(|random, _, _| format!("{:032x}", random.u128(..))).0.alphabet.is_some_and(|hex| hex.len() == 16));
    let list = |random: &mut Rng, _, _| (0..20).map(|_| format!("[{}.{}]", random.u8(..), random.u16(..))).collect();
    assert!(plans(list).0.alphabet.is_none());
}
