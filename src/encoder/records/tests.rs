//! The worked example, and texts past each cap, from end to end.

use super::cut::{self, Gluing};
use super::plan::{self, Care};
use crate::encoder::methods::records::Cut;
use crate::encoder::methods::{self, Input, text};
use crate::entropy::range::RangeEncoder;
use crate::format::methods::Ledger;
use crate::format::records::columns::plan::Guess;
use crate::format::records::plan::{Listing, Source};
use crate::format::records::templates::max_columns;
use crate::format::records::{MARK, Records};

pub(super) const CARE: Care = Care {
    sampling_period: 4,
    least_sample: 6000,
    least_per_column: 16,
    samples_rare_columns: true,
    sources: [20; 2],
    finalists: 4,
    finalists_if_dear: 8,
    time_discount: 1,
};

pub(super) fn cut(text: &[u8]) -> Records {
    cut::cut(text, max_columns(text.len()), Gluing::None).unwrap()
}

/// A template with the name of its column in each field.
pub(super) fn show(records: &Records, template: usize) -> String {
    let (text, columns) = records.template(template);
    let names =
        columns.iter().map(|&column| format!("‹{}›", records.names[usize::from(column)])).chain([String::new()]);
    text.split(|&byte| byte == MARK)
        .zip(names)
        .map(|(piece, name)| String::from_utf8_lossy(piece).into_owned() + &name)
        .collect()
}

#[test]
fn the_worked_example_is_true() {
    let mut log = String::from("23:59:58 login user=ann\n23:59:59 login user=bob\n24:00:01 logout user=ann\n");
    let records = cut(log.as_bytes());
    assert_eq!(
        [0, 1].map(|number| show(&records, number)),
        ["‹field 1› login user=‹user›\n", "‹field 1› logout user=‹user›\n"]
    );
    let users: Vec<&[u8]> = records.iter().map(|(_, _, values)| values[1].bytes(log.as_bytes())).collect();
    assert_eq!((users, &records.counts[..]), (vec![&b"ann"[..], b"bob", b"ann"], &[3, 3, 3][..]));

    let (mut random, mut second) = (fastrand::Rng::with_seed(1), 1);
    for _ in 0..1000 {
        second += random.u32(1..3);
        let (verb, user) =
            (["login", "logout"][random.usize(..2)], ["ann", "bob", "cy", "di", "ed"][random.usize(..5)]);
        log += &format!("24:{:02}:{:02} {verb} user={user}\n", second / 60, second % 60);
    }
    let (text, records) = (log.as_bytes(), cut(log.as_bytes()));
    let plans = plan::plan(text, &records, CARE);
    assert!(
        plans[1].delta_coding.is_some_and(|delta_coding| delta_coding.base == Source::latest(1))
            && plans[2].listing == Listing::Indexed
    );
    let pools = super::give::encode(RangeEncoder::new(), text, &records, plans).pools;
    assert!(*pools[1] == *b"23:59:58\n" && pools[2].starts_with(b"ann\nbob\n"));
    assert!(!super::sift::proposals::propose(text, &records, CARE)[1].guesses.contains(&Guess::Repeat));
}

/// Both methods must take the text, and give it back.
fn assert_coded(name: &str, plain: &[u8]) {
    let input = Input::new(plain);
    let cut = || Cut::new(&input, Gluing::Ready).expect(name);
    let strings =
        |strings: &[u8], ledger: &mut Ledger| text::encode(&Input::new(strings), text::Sorting::Phrases, ledger);
    let as_records = methods::records::encode(cut(), CARE, false, &strings, &mut Ledger::default());
    let as_columns = methods::columns::encode(cut(), CARE, &strings, &mut Ledger::default());
    for coded in [as_records, as_columns].map(|coded| coded.expect(name)) {
        let mut restored = Default::default();
        coded.method.decode(&coded.payload, plain.len(), &mut restored).expect(name);
        assert!(*restored == *plain, "{name} by {}", coded.method.name);
    }
}

#[test]
fn shapes_past_every_cap_are_restored() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut lines = |count: usize, line: &dyn Fn(usize, u32) -> String| {
        (0..count).map(|n| line(n, random.u32(..))).collect::<String>()
    };
    let row = |number, seed: u32| format!("{number},{seed},{},row\n", seed % 7);
    let overflows = |records: &Records| records.names.iter().any(|name| name == "(other text)");
    type HasReached<'a> = &'a dyn Fn(&[u8], &Records) -> bool;
    let cases: [(&str, String, HasReached<'_>); 7] = [
        (
            "columns",
            lines(40_000, &|n, seed| format!("{}{}", seed % 9973, if n % 4000 == 3999 { '\n' } else { ',' })),
            &|text, records| records.names.len() + 1 >= max_columns(text.len()) && overflows(records),
        ),
        (
            "templates",
            lines(9000, &|n, seed| format!("{{\"key{n}\":{seed}}}\n")) + &lines(9000, &row),
            &|_, records| (0..records.template_count()).any(|number| show(records, number) == "‹(other text)›\n"),
        ),
        (
            "nesting",
            lines(30_000, &|_, seed| format!("{{\"n\":{seed},\"in\":[")) + &"]}".repeat(1000),
            &|_, records| records.counts[0] > 30_000 && records.template_count() < 10,
        ),
        ("fields of a record", lines(50_000, &|_, seed| format!("a={} ", seed % 9973)), &|_, records| {
            records.counts[0] > 50_000 / 160 && records.template(0).1.len() >= 128
        }),
        (
            "aligned cells of a record",
            lines(90_000, &|n, seed| {
                format!("{:5}{}", (seed % 9973) >> (n % 7), if n % 300 == 299 { "\n" } else { " " })
            }),
            &|_, records| records.syntax == "aligned columns" && records.counts[0] == 3 * 300,
        ),
        ("a quote that never closes", lines(5000, &row) + "\"" + &lines(9000, &row), &|_, records| {
            records.counts[0] == 14_000
        }),
        ("empty cells", lines(9000, &|n, seed| format!("{n}{}{}\n", ",".repeat(40), seed % 3)), &|text, records| {
            records.counts[0] == 9000 && 41 * 9000 > text.len() * 5 / 8
        }),
    ];
    for (name, text, has_reached) in cases {
        assert!(has_reached(text.as_bytes(), &cut(text.as_bytes())), "{name}");
        assert_coded(name, text.as_bytes());
    }
}
