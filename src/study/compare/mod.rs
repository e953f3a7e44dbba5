//! `--compare`: the sizes that the stages and other programs make of some files.

mod render;

use std::io::{self, Write};
use std::process::{Command, Stdio};

use crate::{Options, Stage};

/// Each with the arguments that make it a filter at its default level.
const TOOLS: [(&str, &[&str]); 5] =
    [("gzip", &["-c"]), ("compress", &["-c", "-f"]), ("bzip2", &["-c"]), ("xz", &["-c"]), ("zstd", &["-c", "-q"])];

/// How to write the report.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// For a terminal of 100 columns.
    Text,
    /// A table in Markdown.
    Markdown,
    /// Comma-separated values. The remarks are not part of them.
    Csv,
}

enum Contestant {
    Chain(Vec<Stage>),
    Tool(&'static str, &'static [&'static str]),
}

struct Row {
    file: String,
    size: u64,
    /// By contestant.
    compressed: Vec<u64>,
}

/// The sizes so far.
pub struct Report {
    contestants: Vec<Contestant>,
    missing_tools: Vec<&'static str>,
    rows: Vec<Row>,
    options: Options,
}

impl Report {
    /// A report on one chain, or with no stages on every binary stage and `mtf`, beside the tools on `PATH`.
    pub fn new(stages: &[Stage], options: &Options) -> Self {
        let competes = |&stage: &Stage| stage == Stage::Mtf || !stage.row().output.is_text;
        let mut contestants: Vec<_> = match stages {
            [] => Stage::all().filter(competes).map(|stage| Contestant::Chain(vec![stage])).collect(),
            chain => vec![Contestant::Chain(chain.to_vec())],
        };
        let mut missing_tools = Vec::new();
        for (name, arguments) in TOOLS {
            match tool_size(name, arguments, &[]) {
                Ok(_) => contestants.push(Contestant::Tool(name, arguments)),
                Err(_) => missing_tools.push(name),
            }
        }
        Report { contestants, missing_tools, rows: Vec::new(), options: options.clone() }
    }

    /// Adds a file, under a name that holds no control characters.
    pub fn add(&mut self, file: String, contents: &[u8]) -> io::Result<()> {
        let size = |contestant: &Contestant| match contestant {
            Contestant::Chain(stages) => checked_size(stages, &self.options, contents),
            Contestant::Tool(name, arguments) => tool_size(name, arguments, contents),
        };
        let compressed = self.contestants.iter().map(size).collect::<io::Result<_>>()?;
        self.rows.push(Row { file, size: contents.len() as u64, compressed });
        Ok(())
    }

    /// What a reader must know about the figures, a sentence each.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self
            .contestants
            .iter()
            .any(|contestant| matches!(contestant, Contestant::Chain(stages) if stages.ends_with(&[Stage::Mtf])))
        {
            remarks.push("mtf is counted without its closing line.".into());
        }
        if !self.missing_tools.is_empty() {
            remarks.push(format!("Not found on PATH, or not working: {}.", self.missing_tools.join(", ")));
        }
        remarks
    }
}

impl Contestant {
    fn name(&self) -> String {
        match self {
            Contestant::Chain(stages) => stages.iter().map(|stage| stage.name()).collect::<Vec<_>>().join(","),
            Contestant::Tool(name, _) => (*name).into(),
        }
    }
}

fn checked_size(stages: &[Stage], options: &Options, plain: &[u8]) -> io::Result<u64> {
    let coded = crate::compress(plain, stages, options)?;
    if crate::decompress(&coded, stages, options)? != plain {
        return Err(io::Error::other(format!("{} does not restore it", Contestant::Chain(stages.to_vec()).name())));
    }
    let closing_line =
        coded.split_inclusive(|&byte| byte == b'\n').next_back().filter(|_| stages.ends_with(&[Stage::Mtf]));
    Ok((coded.len() - closing_line.map_or(0, <[u8]>::len)) as u64)
}

fn tool_size(name: &str, arguments: &[&str], plain: &[u8]) -> io::Result<u64> {
    let mut child = Command::new(name)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let (mut stdin, mut stdout) = (child.stdin.take().expect("piped"), child.stdout.take().expect("piped"));
    let (fed, size) = std::thread::scope(|scope| {
        let feeder = scope.spawn(move || stdin.write_all(plain));
        let size = io::copy(&mut stdout, &mut io::sink());
        (feeder.join().is_ok_and(|fed| fed.is_ok()), size)
    });
    let status = child.wait()?;
    if status.success() && fed { size } else { Err(io::Error::other(format!("{name} failed on it, with {status}"))) }
}
