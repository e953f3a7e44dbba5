//! Tells grep's options from its operands, and notes the few that matter when it is run once for each file.

use std::ffi::{OsStr, OsString};

use lexopt::Arg;

/// The short options that take a value.
const VALUED: &str = "ABCDXdefm";

/// Every long option, since any of them may be abbreviated, and the short one that it stands for. `=` marks a value.
#[rustfmt::skip]
const LONG: &[(&str, &str)] = &[
    ("after-context=", "A"), ("before-context=", "B"), ("context=", "C"), ("devices=", "D"), ("directories=", "d"),
    ("regexp=", "e"), ("file=", "f"), ("max-count=", "m"), ("binary-files=", ""), ("exclude=", ""), ("exclude-dir=", ""),
    ("exclude-from=", ""), ("include=", ""), ("group-separator=", ""), ("label=", ""), ("basic-regexp", "G"),
    ("extended-regexp", "E"), ("fixed-regexp", "F"), ("fixed-strings", "F"), ("perl-regexp", "P"), ("binary", "U"),
    ("byte-offset", "b"), ("color", ""), ("colour", ""), ("count", "c"), ("dereference-recursive", "R"),
    ("files-with-matches", "l"), ("files-without-match", "L"), ("help", ""), ("ignore-case", "i"), ("initial-tab", "T"),
    ("invert-match", "v"), ("line-buffered", ""), ("line-number", "n"), ("line-regexp", "x"), ("no-filename", "h"),
    ("no-group-separator", ""), ("no-ignore-case", ""), ("no-messages", "s"), ("null", "Z"), ("null-data", "z"),
    ("only-matching", "o"), ("quiet", "q"), ("recursive", "r"), ("silent", "q"), ("text", "a"), ("version", "V"),
    ("with-filename", "H"), ("word-regexp", "w"),
];

/// An option by its shortest name, without dashes.
#[derive(Clone)]
pub struct Flag {
    pub name: String,
    pub value: Option<OsString>,
}

#[derive(Default)]
pub struct Arguments {
    /// The pattern is among them, as `-e`, unless there is none.
    pub flags: Vec<Flag>,
    pub files: Vec<OsString>,
    /// The one option that is not grep's. It has no short name, since grep has a `-D`.
    pub dictionary: Option<OsString>,
}

impl Flag {
    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }

    /// As grep takes it.
    pub fn words(&self) -> Vec<OsString> {
        let is_short = self.name.chars().count() == 1;
        let mut word = OsString::from(format!("{}{}", if is_short { "-" } else { "--" }, self.name));
        match &self.value {
            Some(value) if is_short => return vec![word, value.clone()],
            Some(value) => word.extend([OsStr::new("="), value]),
            None => {}
        }
        vec![word]
    }
}

/// The name that `given` stands for, and whether it takes a value. One that is unknown or ambiguous is left to grep.
fn resolve(given: &str) -> (String, bool) {
    let meaning = |&(long, short): &(&'static str, &'static str)| {
        let name = if short.is_empty() { long.trim_end_matches('=') } else { short };
        (name.replace("colour", "color"), long.ends_with('='))
    };
    let exact = LONG.iter().find(|(long, _)| long.trim_end_matches('=') == given).map(meaning);
    let mut longer = LONG.iter().filter(|(long, _)| long.starts_with(given)).map(meaning);
    let only = longer.next().filter(|first| longer.all(|other| other == *first));
    // Grep refuses what it does not know. A blank keeps a single letter from being taken for a short option.
    exact.or(only).unwrap_or_else(|| (format!("{given:2}"), false))
}

impl Arguments {
    pub fn parse() -> Result<Arguments, lexopt::Error> {
        let (mut parser, mut arguments) = (lexopt::Parser::from_env(), Arguments::default());
        parser.set_short_equals(false);
        // The digits of one word are one number of lines.
        let mut follows_digit = false;
        while let Some(argument) = parser.next()? {
            let flag = match argument {
                Arg::Value(file) => {
                    arguments.files.push(file);
                    if std::env::var_os("POSIXLY_CORRECT").is_some() {
                        arguments.files.extend(parser.raw_args()?);
                    }
                    continue;
                }
                Arg::Short(digit @ '0'..='9') => {
                    let number = arguments.flags.pop_if(|_| follows_digit).and_then(|flag| flag.value);
                    Flag {
                        name: "C".into(),
                        value: Some([number.unwrap_or_default(), digit.to_string().into()].into_iter().collect()),
                    }
                }
                Arg::Short(letter) => {
                    Flag { name: letter.into(), value: VALUED.contains(letter).then(|| parser.value()).transpose()? }
                }
                Arg::Long("dictionary") => {
                    (arguments.dictionary, follows_digit) = (Some(parser.value()?), false);
                    continue;
                }
                Arg::Long(given) => {
                    let (name, takes_value) = resolve(given);
                    let value = if takes_value { Some(parser.value()?) } else { parser.optional_value() };
                    if value.is_some() && !takes_value && name.len() == 1 {
                        return Err(format!("the option for -{name} takes no value").into());
                    }
                    Flag { name, value }
                }
            };
            follows_digit = flag.is(&["C"]) && parser.try_raw_args().is_none();
            arguments.flags.push(flag);
        }
        if !arguments.has(&["e", "f"]) && !arguments.files.is_empty() {
            arguments.flags.push(Flag { name: "e".into(), value: Some(arguments.files.remove(0)) });
        }
        Ok(arguments)
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.flags.iter().any(|flag| flag.is(names))
    }

    /// The last of these options, which is the one that counts.
    pub fn last(&self, names: &[&str]) -> Option<&Flag> {
        self.flags.iter().rfind(|flag| flag.is(names))
    }

    pub fn recurses(&self) -> bool {
        let is_recurse = |value: &OsString| value.len() > 2 && b"recurse".starts_with(value.as_encoded_bytes());
        self.last(&["r", "R", "d"]).is_some_and(|flag| flag.value.as_ref().is_none_or(is_recurse))
    }

    /// Whether lines are printed, and more than one of a file.
    pub fn prints_lines(&self) -> bool {
        let most = self.last(&["m"]).and_then(|flag| flag.value.as_ref()?.to_str()?.parse::<u64>().ok());
        !self.has(&["c", "l", "L", "q"]) && most.is_none_or(|most| most > 1)
    }

    /// Spells out what grep does on a terminal, which it does not see when its output is passed on.
    pub fn act_as_on_a_terminal(&mut self) {
        let is_automatic = |flag: &Flag| {
            flag.value.as_ref().is_none_or(|when| ["auto", "tty", "if-tty"].iter().any(|name| when == name))
        };
        let has_colours = std::env::var_os("TERM").is_some_and(|name| name != "dumb");
        let colour = self.last(&["color"]).filter(|flag| has_colours && is_automatic(flag));
        let always = colour.map(|_| Flag { name: "color".into(), value: Some("always".into()) });
        self.flags.extend(always.into_iter().chain([Flag { name: "line-buffered".into(), value: None }]));
    }

    /// The words of the options that pass `test`, in their order.
    pub fn words(&self, test: impl Fn(&Flag) -> bool) -> Vec<OsString> {
        self.flags.iter().filter(|flag| test(flag)).flat_map(Flag::words).collect()
    }
}
