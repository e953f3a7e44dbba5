//! The help, the man pages and the completions keep in step with the options.

use std::collections::BTreeSet;

use wordpack::Stage;

use crate::folder::feed;

const MAN_PAGE: &str = include_str!("../../docs/man/wordpack.1");
const BASH: &str = include_str!("../../scripts/completions/wordpack.bash");
const ZSH: &str = include_str!("../../scripts/completions/wordpack.zsh");
const FISH: &str = include_str!("../../scripts/completions/wordpack.fish");

/// The options that a parser's source has arms for.
fn parsed(source: &str) -> BTreeSet<String> {
    let arms = |opening, dashes| {
        let names = source.split(opening).skip(1).map(|rest| rest.split(['"', '\'']).next().unwrap());
        names.map(move |name| format!("{dashes}{name}"))
    };
    arms("Long(\"", "--").chain(arms("Short('", "-")).filter(|option| option != "-1").collect()
}

/// The words of `text` that look like options, but for the levels.
fn named(text: &str) -> BTreeSet<String> {
    let words = text.split(|character: char| !character.is_ascii_alphanumeric() && character != '-');
    let is_option = |word: &&str| match word.as_bytes() {
        [b'-', b'-', letter, ..] | [b'-', letter] => letter.is_ascii_alphabetic(),
        _ => false,
    };
    words.filter(is_option).map(String::from).collect()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split(end).next().unwrap()
}

fn in_man_page(page: &str) -> BTreeSet<String> {
    named(&between(page, ".SH OPTIONS", ".SH ").replace("\\-", "-"))
}

#[test]
fn all_of_them_name_exactly_the_options_of_wordpack() {
    let options = parsed(include_str!("../../src/bin/wordpack/arguments.rs"));
    let fish = FISH.lines().filter(|line| line.contains(" -l ")).flat_map(|line| {
        let short = line.contains(" -s ").then(|| format!("-{}", between(line, " -s ", " ")));
        short.into_iter().chain([format!("--{}", between(line, " -l ", " "))])
    });
    assert_eq!(named(between(&feed("wordpack --help", b"").prints(), "Usage", "\0")), options);
    assert_eq!(in_man_page(MAN_PAGE), options);
    assert_eq!(named(between(BASH, "words='-", "'").replace("z --", "-z --").as_str()), options);
    assert_eq!(named(between(ZSH, "options=(", "_arguments")), options);
    assert_eq!(fish.collect::<BTreeSet<_>>(), options);
}

#[test]
fn all_of_them_name_exactly_the_options_of_proj1() {
    let options = parsed(include_str!("../../src/bin/proj1.rs"));
    assert_eq!(named(&feed("proj1 --help", b"").prints()), options);
    assert_eq!(in_man_page(include_str!("../../docs/man/proj1.1")), options);
    assert_eq!(named(between(BASH, "complete -W", "proj1")), options);
    assert_eq!(named(between(ZSH, "options=(", "proj1")), options);
}

#[test]
fn all_of_them_list_every_stage() {
    let stages = Stage::all().map(Stage::name).collect::<Vec<_>>().join(" ");
    assert!([&feed("wordpack -h", b"").prints(), BASH, ZSH, FISH].iter().all(|text| text.contains(&stages)));
    let page = MAN_PAGE.replace("\\-", "-");
    assert!(Stage::all().all(|stage| page.contains(&format!(".BR {stage} \" ({})\"", stage.suffix()))));
}

#[test]
fn the_help_fits_one_screen_and_starts_with_examples() {
    let help = feed("wordpack --help", b"").prints();
    assert!(help.starts_with("Examples:") && help.lines().count() < 24 && help.lines().all(|line| line.len() <= 80));
    assert_eq!(
        feed("wordpack -V; proj1 -V", b"").prints(),
        format!("wordpack {0}\nproj1 {0}\n", env!("CARGO_PKG_VERSION"))
    );
}
