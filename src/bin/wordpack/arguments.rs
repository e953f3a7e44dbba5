//! From the command line to a checked [`Command`].

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lexopt::prelude::*;
use wordpack::internal::{self, MAX_STAGES, ReferenceFile, Start, compare, explain};
use wordpack::{Dictionary, Options, Stage};

use crate::failure::say;
use crate::help;

const BEST_LEVEL: u32 = 9;

type Result<T> = std::result::Result<T, lexopt::Error>;

pub enum Request {
    Run(Box<Command>),
    Print(String),
    /// No arguments, and a terminal as input.
    Idle,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Action {
    #[default]
    Compress,
    Decompress,
    Test,
    List,
    /// With the most bytes that the dictionary may take.
    Train(usize),
    Explain {
        format: explain::Format,
        /// Whether the steps are those of the decoder.
        decoder: bool,
    },
    Compare(compare::Format),
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Verbosity {
    Quiet,
    #[default]
    Normal,
    Verbose,
}

#[derive(Default)]
pub struct Command {
    pub action: Action,
    /// At least one; `-` is standard input.
    pub files: Vec<PathBuf>,
    /// Empty where the input decides, or all stages are meant.
    pub stages: Vec<Stage>,
    pub options: Options,
    pub dictionary: Option<PathBuf>,
    /// The file of `--patch-from` or of `-D`, once the run has begun. It is never written or removed.
    pub reference: Option<Arc<ReferenceFile>>,
    /// `-` is standard output.
    pub output: Option<PathBuf>,
    pub codes: Option<PathBuf>,
    pub offset: Option<Start>,
    pub length: Option<u64>,
    pub flush_timeout: Option<Duration>,
    pub salvage: bool,
    pub recursive: bool,
    pub force: bool,
    pub remove: bool,
    pub stats: bool,
    pub verbosity: Verbosity,
}

/// What only the checks need of the command line.
#[derive(Default)]
struct Flags {
    decompress: bool,
    to_stdout: bool,
    has_bits: bool,
    /// Those of `--test`, `--list`, `--explain`, `--compare` and `--train` that were given.
    modes: Vec<&'static str>,
    max_dictionary: Option<u64>,
    format: Option<String>,
}

pub fn parse() -> Result<Request> {
    if std::env::args_os().len() <= 1 && io::stdin().is_terminal() {
        return Ok(Request::Idle);
    }
    let (mut command, mut flags) = (Command::default(), Flags::default());
    let mut parser = lexopt::Parser::from_env();
    // The digits that follow each other in one word are one level.
    let mut level_so_far = 0_u32;
    while let Some(argument) = parser.next()? {
        let digits_before = std::mem::take(&mut level_so_far);
        match argument {
            Value(file) => command.files.push(file.into()),
            Short('s') | Long("stages") => command.stages = parse_stages(&parser.value()?.string()?)?,
            Short('z') | Long("compress") => flags.decompress = false,
            Short('d') | Long("decompress") => flags.decompress = true,
            Short('t') | Long("test") => flags.modes.push("--test"),
            Short('l') | Long("list") => flags.modes.push("--list"),
            Long("explain") => flags.modes.push("--explain"),
            Long("compare") => flags.modes.push("--compare"),
            Long("train") => flags.modes.push("--train"),
            Long("maxdict") => flags.max_dictionary = Some(size(&mut parser, "--maxdict")?),
            Short('D') | Long("dictionary") => command.dictionary = Some(parser.value()?.into()),
            Long("offset") => command.offset = Some(offset(&mut parser)?),
            Long("length") => command.length = Some(size(&mut parser, "--length")?),
            Long("salvage") => (command.salvage, flags.decompress) = (true, true),
            Short('c') | Long("stdout") => flags.to_stdout = true,
            Short('o') | Long("output") => command.output = Some(parser.value()?.into()),
            Short('f') | Long("force") => command.force = true,
            Short('k') | Long("keep") => command.remove = false,
            Long("rm") => command.remove = true,
            Short('T') | Long("threads") => command.options.threads = number(&mut parser, "--threads")?,
            Long("flush-timeout") => {
                let milliseconds: u32 = number(&mut parser, "--flush-timeout")?;
                command.flush_timeout = (milliseconds > 0).then(|| Duration::from_millis(milliseconds.into()));
            }
            Long("long") => {
                let size = parser.optional_value().map(|size| parse_size(&size.string()?, "--long"));
                command.options.long = Some(size.unwrap_or(Ok(internal::USUAL_WINDOW))?);
            }
            Long("patch-from") => command.options.patch_from = Some(parser.value()?.into()),
            Long("rsyncable") => command.options.rsyncable = true,
            Long("block-size") => command.options.block_size = Some(size(&mut parser, "--block-size")?),
            Long("memory") => command.options.memory = size(&mut parser, "--memory")?,
            Long("max-output") => command.options.max_output = Some(size(&mut parser, "--max-output")?),
            Short('b') | Long("bits") => {
                (command.options.z_bits, flags.has_bits) = (number(&mut parser, "--bits")?, true)
            }
            Long("codes") => command.codes = Some(parser.value()?.into()),
            Long("index-bits") => command.options.index_bits = Some(number(&mut parser, "--index-bits")?),
            Long("stats") => command.stats = true,
            Long("format") => flags.format = Some(parser.value()?.string()?.to_ascii_lowercase()),
            Short('r') | Long("recursive") => command.recursive = true,
            Short(digit @ '0'..='9') if digit != '0' || digits_before > 0 => {
                command.options.level =
                    digits_before.saturating_mul(10).saturating_add(u32::from(digit) - u32::from('0'));
                level_so_far = if parser.try_raw_args().is_none() { command.options.level } else { 0 };
            }
            Long("fast") => command.options.level = 1,
            Long("best") => command.options.level = BEST_LEVEL,
            Short('n') | Long("no-name") => {}
            Short('q') | Long("quiet") => command.verbosity = Verbosity::Quiet,
            Short('v') | Long("verbose") => command.verbosity = Verbosity::Verbose,
            Short('h') | Long("help") => return Ok(Request::Print(help::help())),
            Short('V') | Long("version") => return Ok(Request::Print(help::version())),
            _ => return Err(argument.unexpected()),
        }
    }
    let is_past_best = command.options.level > BEST_LEVEL;
    command.options.level = command.options.level.min(BEST_LEVEL);
    command.complete(&mut flags)?;
    command.check(&flags)?;
    if is_past_best && command.verbosity > Verbosity::Quiet {
        say(format_args!("the highest level is -{BEST_LEVEL}, which is used"));
    }
    Ok(Request::Run(command.into()))
}

fn parse_stages(list: &str) -> Result<Vec<Stage>> {
    let stage = |name: &str| name.trim().parse().map_err(|error: wordpack::Error| error.to_string().into());
    let stages: Vec<Stage> = list.split(',').map(stage).collect::<Result<_>>()?;
    require(stages.len() <= MAX_STAGES, &format!("a chain has at most {MAX_STAGES} stages"))?;
    Ok(stages)
}

fn number<T: std::str::FromStr>(parser: &mut lexopt::Parser, flag: &str) -> Result<T> {
    let text = parser.value()?.string()?;
    text.parse().map_err(|_| format!("{flag} takes a whole number, not {text:?}").into())
}

fn offset(parser: &mut lexopt::Parser) -> Result<Start> {
    let text = parser.value()?.string()?;
    match text.strip_prefix('-') {
        Some(size) => parse_size(size, "--offset").map(Start::BeforeEnd),
        None => parse_size(&text, "--offset").map(Start::After),
    }
}

fn size(parser: &mut lexopt::Parser, flag: &str) -> Result<u64> {
    parse_size(&parser.value()?.string()?, flag)
}

fn parse_size(text: &str, flag: &str) -> Result<u64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let bytes = digits.parse().ok().zip(shift).and_then(|(count, shift): (u64, _)| count.checked_mul(1 << shift));
    bytes.ok_or_else(|| format!("{flag} takes a size such as 4096, 64K, 16M or 1G, not {text:?}").into())
}

fn require(condition: bool, otherwise: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

impl Flags {
    fn action(&mut self) -> Result<Action> {
        self.modes.dedup();
        Ok(match (&self.modes[..], self.format.as_deref()) {
            ([first, second, ..], _) => return Err(format!("{first} and {second} do not go together").into()),
            ([mode @ ("--compare" | "--train")], _) if self.decompress => {
                return Err(format!("{mode} and --decompress do not go together").into());
            }
            (["--explain"], None | Some("text")) => {
                Action::Explain { format: explain::Format::Text, decoder: self.decompress }
            }
            (["--explain"], Some("dot")) if self.decompress => return Err("a decoder's steps are text, not dot".into()),
            (["--explain"], Some("dot")) => Action::Explain { format: explain::Format::Dot, decoder: false },
            (["--compare"], None | Some("text")) => Action::Compare(compare::Format::Text),
            (["--compare"], Some("markdown")) => Action::Compare(compare::Format::Markdown),
            (["--compare"], Some("csv")) => Action::Compare(compare::Format::Csv),
            (_, Some(_)) => {
                return Err("--format is text, markdown or csv for --compare, and text or dot for --explain".into());
            }
            (["--train"], _) => {
                let len = self.max_dictionary.take().map(|len| len.try_into().unwrap_or(usize::MAX));
                Action::Train(len.unwrap_or(Dictionary::USUAL_SIZE))
            }
            (["--test"], _) => Action::Test,
            (["--list"], _) => Action::List,
            _ if self.decompress => Action::Decompress,
            _ => Action::Compress,
        })
    }
}

impl Command {
    pub fn decodes(&self) -> bool {
        matches!(self.action, Action::Decompress | Action::Test | Action::Explain { decoder: true, .. })
    }

    /// The start and the greatest length of what is to be restored, if that is a part.
    pub fn range(&self) -> Option<(Start, u64)> {
        let is_part = self.offset.is_some() || self.length.is_some();
        is_part.then(|| (self.offset.unwrap_or(Start::After(0)), self.length.unwrap_or(u64::MAX)))
    }

    /// Fills in what the command line left to the defaults.
    fn complete(&mut self, flags: &mut Flags) -> Result<()> {
        self.action = flags.action()?;
        if self.flush_timeout.is_some() {
            internal::end_full_blocks(&mut self.options);
        }
        if self.files.is_empty() {
            self.files.push("-".into());
        }
        if self.stages.is_empty() && self.codes.is_some() {
            self.stages.push(Stage::Words);
        }
        if self.stages.is_empty() && matches!(self.action, Action::Compress | Action::Explain { decoder: false, .. }) {
            self.stages.push(Stage::default());
        }
        require(!(flags.to_stdout && self.output.is_some()), "--stdout and --output do not go together")?;
        let has_output = flags.to_stdout || self.output.is_some();
        require(
            has_output || !matches!(self.action, Action::Train(_)),
            "--train needs a name for the dictionary: add -o",
        )?;
        // The course's data file and a view have no suffix to be named by, and a part must not pass for the whole.
        if flags.to_stdout
            || self.range().is_some()
            || self.codes.is_some()
            || !matches!(self.action, Action::Compress | Action::Decompress)
        {
            self.output.get_or_insert("-".into());
        }
        Ok(())
    }

    fn check(&self, flags: &Flags) -> Result<()> {
        let Options { long, patch_from, rsyncable, .. } = &self.options;
        require(long.is_none_or(|size| size >= 1 << 10), "--long takes a size such as 128M, and not its logarithm")?;
        require(!(long.is_some() && *rsyncable), "--long and --rsyncable do not go together: each piece stands alone")?;
        internal::validate(&self.options).map_err(|error| error.to_string())?;
        let may_use = |stage| self.stages.is_empty() || self.stages.contains(&stage);
        require(!flags.has_bits || may_use(Stage::Z), "--bits is for the z stage: add -s z")?;
        require(
            self.options.index_bits.is_none() || may_use(Stage::Lz78Bits),
            "--index-bits is for the lz78-bits stage",
        )?;

        require(
            long.is_none() && patch_from.is_none() && !rsyncable || self.decodes() || may_use(Stage::Text),
            "--long, --patch-from and --rsyncable are for the text stage",
        )?;

        require(flags.max_dictionary.is_none(), "--maxdict is for --train")?;
        if self.dictionary.is_some() {
            require(
                long.is_none() && patch_from.is_none() && !rsyncable,
                "--dictionary does not go with --long, --patch-from or --rsyncable",
            )?;
            require(!matches!(self.action, Action::Train(_)), "--train makes a new dictionary, and takes none")?;
            require(self.decodes() || may_use(Stage::Text), "--dictionary is for the text stage")?;
        }

        let has_one_input = self.files.len() == 1 && !self.recursive;
        let is_report = matches!(self.action, Action::List | Action::Compare(_) | Action::Train(_));
        let to_file = self.output.as_ref().is_some_and(|output| output != "-");
        require(!to_file || is_report || has_one_input, "--output takes one input; use --stdout to join several")?;
        require(!to_file || self.action != Action::Test, "--test writes nothing, so it takes no --output")?;
        let transforms = matches!(self.action, Action::Compress | Action::Decompress);
        require(!self.remove || transforms, "--rm is for compressing and decompressing")?;
        require(
            !self.stats || transforms || self.action == Action::Test,
            "--stats is for compressing, decompressing and testing",
        )?;
        if self.range().is_some() {
            require(self.action == Action::Decompress, "--offset and --length are for decompressing: add -d")?;
            require(!self.salvage && !self.stats, "--offset and --length do not go with --salvage or --stats")?;
        }
        if self.salvage {
            require(
                matches!(self.action, Action::Decompress | Action::Test) && !self.stats,
                "--salvage goes only with -d or -t",
            )?;
            let is_framed = self.stages.len() <= 1 && self.stages.iter().all(|&stage| internal::is_framed(stage));
            require(is_framed && self.codes.is_none(), "--salvage is for one layer of .wpk")?;
        }
        if self.codes.is_some() {
            let word_stages = self.stages.iter().filter(|&&stage| stage == Stage::Words).count();
            require(word_stages == 1 && has_one_input && !is_report, "--codes is for one words stage and one input")?;
        }
        if let (Action::Explain { format, .. }, Some(&stage)) = (self.action, self.stages.last()) {
            require(explain::can_show(stage, format), "only huffman and words have a tree for --format dot")?;
        }
        if let Some(stage) = self.stages.iter().find(|&&stage| !internal::concatenates(stage)) {
            let joins_outputs = self.action == Action::Compress && self.output.is_some() && !has_one_input;
            require(
                !joins_outputs,
                &format!("joined {stage} streams could not be restored; use cat to join the inputs"),
            )?;
        }
        Ok(())
    }
}
