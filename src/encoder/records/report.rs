//! What `--explain` shows of a block of records: the columns, the dearest first, and the commonest templates.

use std::cmp::Reverse;
use std::fmt::Write;

use super::sift::Outcome;
use crate::format::methods::{Encode, Ledger};
use crate::format::records::columns::plan as sifting;
use crate::format::records::plan::{Guess, Listing, Plan, Source};
use crate::format::records::{MARK, Records};
use crate::machine::buffer::Buffer;

const MOST_COLUMNS: usize = 60;
const MOST_TEMPLATES: usize = 20;
const LONGEST_NAME: usize = 28;
const LONGEST_TEMPLATE: usize = 400;

struct Row {
    /// Its bytes among the fields.
    coded: usize,
    /// What its strings would take by themselves. They get that share of what all take together.
    strings: usize,
    rest: String,
}

pub(crate) struct Report {
    rows: Vec<Row>,
    templates: String,
}

/// `text` on one line, with at most `limit` characters.
fn shortened(text: &str, limit: usize) -> String {
    let visible = |character: char| {
        if character.is_control() { character.escape_default().collect() } else { String::from(character) }
    };
    text.chars().take(limit).map(visible).chain(text.chars().nth(limit).map(|_| "...".into())).collect()
}

fn names_of(records: &Records) -> Vec<String> {
    records.names.iter().map(|name| shortened(name, LONGEST_NAME)).collect()
}

/// The coded size of `strings`, if they were a block of their own.
fn size_of_strings(strings: &[u8], encode: &impl Encode) -> usize {
    let coded = Some(strings).filter(|strings| strings.len() > 256).and_then(|all| encode(all, &mut Ledger::default()));
    coded.map_or(strings.len(), |coded| coded.payload.len())
}

fn describe(count: usize, name: &str, kind: &str, predictors: &str) -> String {
    format!("{count:9}  {name:LONGEST_NAME$}  {kind:10}  {predictors}")
}

impl Report {
    /// `costs` and `pools` are by column.
    pub(crate) fn of_records(
        records: &Records,
        plans: &[Plan],
        costs: Vec<usize>,
        pools: &[Buffer],
        encode: &impl Encode,
    ) -> Self {
        let names = names_of(records);
        let row = |(column, plan): (usize, &Plan)| {
            let (strings, count) = (size_of_strings(&pools[column], encode), records.counts[column]);
            let kind = kind(column, plan, strings > costs[column] && count > 1);
            Row {
                coded: costs[column],
                strings,
                rest: describe(count, &names[column], kind, &predictors(column, plan, &names)),
            }
        };
        Report { rows: plans.iter().enumerate().map(row).collect(), templates: templates(records, &names) }
    }

    pub(crate) fn of_columns(records: &Records, columns: &[Outcome], pool: &[u8], encode: &impl Encode) -> Self {
        let names = names_of(records);
        let row = |(column, outcome): (usize, &Outcome)| {
            // The texts of the templates come before all that was sifted.
            let strings = &pool[if column == 0 { 0 } else { outcome.strings.start }..outcome.strings.end];
            let rest = describe(records.counts[column], &names[column], outcome.kind, &sieves(&outcome.plan, &names));
            Row { coded: outcome.bytes, strings: size_of_strings(strings, encode), rest }
        };
        Report { rows: columns.iter().enumerate().map(row).collect(), templates: templates(records, &names) }
    }

    pub(crate) fn render(self, all_strings: usize) -> String {
        let alone = self.rows.iter().map(|row| row.strings as u64).sum::<u64>().max(1);
        let bytes = |row: &Row| row.coded + (row.strings as u64 * all_strings as u64 / alone) as usize;
        let mut rows: Vec<(usize, &str)> = self.rows.iter().map(|row| (bytes(row), &*row.rest)).collect();
        rows.sort_by_key(|&(bytes, _)| Reverse(bytes));
        let total = rows.iter().map(|row| row.0).sum::<usize>().max(1);
        let others = rows.split_off(rows.len().min(MOST_COLUMNS));
        let summary = format!("{:9}  {} more columns", "", others.len());
        rows.extend(others.iter().map(|row| row.0).reduce(|a, b| a + b).map(|bytes| (bytes, &*summary)));

        let mut lines =
            format!("\n{:>9} share{:>9}  {:LONGEST_NAME$}  {:10}  predicted by\n", "bytes", "values", "column", "kind");
        for (bytes, rest) in rows {
            let _ = writeln!(lines, "{bytes:9} {:4}%{rest}", (100 * bytes + total / 2) / total);
        }
        lines + &self.templates
    }
}

fn kind(column: usize, plan: &Plan, is_mostly_strings: bool) -> &'static str {
    match plan.delta_coding {
        _ if column == 0 => "template",
        _ if plan.alphabet.is_some() => "random id",
        _ if is_mostly_strings => "text",
        Some(delta_coding) if plan.listing != Listing::Indexed && delta_coding.sixes != 0 => "time",
        Some(_) if plan.listing != Listing::Indexed => "number",
        _ if plan.listing == Listing::Indexed => "category",
        _ => "value",
    }
}

fn predictors(own: usize, plan: &Plan, names: &[String]) -> String {
    let name = |source: Source| match source.column()? {
        _ if source == Source::latest(own) => Some("its last value".to_string()),
        _ if source == Source::earlier(own) => Some("its value before last".to_string()),
        column => Some(names[column].clone()),
    };
    let both = |sources: [Source; 2]| sources.into_iter().filter_map(name).collect::<Vec<_>>().join(" and ");
    let guess = |guess: &Guess| match guess.depth {
        0 => format!("a copy of {}", both(guess.sources)),
        _ if guess.sources[0] == Source::NONE => "its recent values".into(),
        _ => format!("what last came with {}", both(guess.sources)),
    };
    let delta =
        plan.delta_coding.and_then(|delta_coding| name(delta_coding.base)).map(|base| format!("a step from {base}"));
    let odds = (plan.context[0] != Source::NONE).then(|| format!("its odds beside {}", both(plan.context)));
    let all: Vec<String> = plan.guesses.iter().map(guess).chain(delta).chain(odds).collect();
    match plan.listing {
        _ if !all.is_empty() => all.join("; "),
        Listing::Indexed if plan.alphabet.is_none() => "how common each value is".into(),
        _ => "nothing".into(),
    }
}

fn sieves(plan: &sifting::Plan, names: &[String]) -> String {
    let guess = |guess: &sifting::Guess| match guess {
        sifting::Guess::Repeat => "a copy of its last value".into(),
        sifting::Guess::Sequel => "what last came with its last value".into(),
        sifting::Guess::Copy(link) => format!("a copy of {}", names[link.column]),
        sifting::Guess::Follower(link) => format!("what last came with {}", names[link.column]),
    };
    let listing = match (plan.listing, plan.context) {
        (sifting::Listing::None, _) => plan.guesses.is_empty().then(|| "nothing".into()),
        (_, Some((link, _))) => Some(format!("its odds beside {}", names[link.column])),
        (sifting::Listing::Indexed, None) => Some("how common each value is".into()),
        (sifting::Listing::Recent, None) => Some("its recent values".into()),
    };
    plan.guesses.iter().map(guess).chain(listing).collect::<Vec<String>>().join("; ")
}

fn templates(records: &Records, names: &[String]) -> String {
    let mut uses: Vec<(usize, usize)> = (0..records.template_count()).map(|number| (0, number)).collect();
    records.iter().for_each(|(template, ..)| uses[template.word() as usize].0 += 1);
    uses.sort_by_key(|&(count, _)| Reverse(count));
    let mut lines = format!("\n{:>9}  template\n", "records");
    for &(count, number) in uses.iter().take(MOST_TEMPLATES) {
        let (text, columns) = records.template(number);
        let fields = columns.iter().map(|&column| format!("<{}>", names[usize::from(column)])).chain([String::new()]);
        let pieces = text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == MARK).map(String::from_utf8_lossy);
        let shown: String = pieces.zip(fields).map(|(piece, field)| piece.into_owned() + &field).collect();
        let _ = writeln!(lines, "{count:9}  {}", shortened(&shown, LONGEST_TEMPLATE));
    }
    if let Some(others @ [_, ..]) = uses.get(MOST_TEMPLATES..) {
        let _ = writeln!(
            lines,
            "{:9}  in {} more templates",
            others.iter().map(|other| other.0).sum::<usize>(),
            others.len()
        );
    }
    lines
}
