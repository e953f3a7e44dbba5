//! One look at a block: a sample of whole records, and the features that all bids go by.

use memchr::memmem;

use super::logarithms::log;
use crate::encoder::finders::matches::{Parsed, parse_bytes, parse_chained};
use crate::encoder::finders::{noise, novelty, tokens};
use crate::encoder::records::cut::{self, Gluing};
use crate::encoder::records::plan::cost::{BIT, entropy};
use crate::format::context_map::mix;
use crate::format::records::{Records, Value};
use crate::format::transforms::lz77::Sequence;
use crate::format::transforms::tokens::Tokens;
use crate::machine::buffer::{Buffer, common_prefix};

/// The sample is this many times the root of the block's length: a sixth of 10 KB, and 64 KB of 16 MB.
const SAMPLING: usize = 16;
/// It is at least so many stretches, of up to this length. Shorter ones would start cold too often, and fewer would
/// miss a change of subject.
const STRETCHES: usize = 4;
const LONGEST_STRETCH: usize = 8 << 10;
/// Where records may meet, after the first byte of each. Lines come first, and the last is a poor place but a common
/// one.
const JOINTS: [&[u8]; 12] =
    [b"\n", b"\r", b"\0", b"),(", b"), (", b"><", b"}{", b"},{", b"}, {", b"],[", b"], [", b"\",\""];

/// One for each feature, in thousandths.
pub(super) type Weights = &'static [i16];

pub(super) struct Look {
    /// Shares, and logarithms of shares, in thousandths.
    pub(super) features: Vec<i64>,
}

impl Look {
    /// `None` if storing outbids all others, as none can save the `worthwhile` thousandths that would pay for its work.
    pub(super) fn at(text: &[u8], worthwhile: i64) -> Option<Look> {
        let (novelty, len) = (novelty::of(text), text.len());
        if text.is_empty() || noise::saves_less(text, worthwhile - novelty.repeats) {
            return None;
        }
        let sample = sample(text, SAMPLING * len.isqrt(), STRETCHES.max(SAMPLING * len.isqrt() / LONGEST_STRETCH));
        let share = |count: usize| (1000 * count / sample.len()) as i64;
        // Below one in 256, a count says little.
        let rate = |count: usize| log(256 * count + sample.len()) - log(256 * sample.len());
        let [short, long] = novelty.distinct.map(|count| (count as u64 * sample.len() as u64 / len as u64) as usize);
        let [near_short, near_long] = novelty::of(&sample).distinct;
        let (bytes, parsed) = (histogram(&sample), parse_bytes(&sample));
        let of = |test: fn(&u8) -> bool| (0..=255).filter(test).map(|byte| bytes[usize::from(byte)] as usize).sum();
        let [plain, literals] = [bytes, histogram(&parsed.literals)].map(|all| (entropy(&all) / BIT / 8) as usize);
        let matches = parsed.sequences.iter().map(|found| found.distance.ilog2() as usize + 10).sum::<usize>() / 8;
        let aligned = parsed.sequences.windows(2).filter(|pair| pair[0].distance == pair[1].distance).count();
        let records = cut::cut(&sample, 512, Gluing::None).unwrap_or_default();
        let changes = Changes::of(&records, &sample);
        // About what the fields would take, and the root of a count over what the matches do.
        let fields = 20 + changes.followed / 8 + changes.listed + changes.new / 2 + 2 * changes.new_bytes / 5;
        let beside_matches =
            |count: usize| (1_000_000 * count as u64 / (20 + literals + matches) as u64).isqrt().min(2800) as i64;
        // Short strings of a small alphabet come again by chance, which saves nothing.
        let (echo, fresh) = (rate(near_short) - rate(short), share(long).min(1000));
        let (wide, words) = (share(of(|byte| !byte.is_ascii())), tokens::cut(&sample).map(|tokens| census(&tokens)));
        let (has_words, [token_count, unmatched, bursts]) = (i64::from(words.is_some()), words.unwrap_or_default());
        let short_gain = gain_of_short_matches(&sample[..(len / 256).clamp(sample.len() / STRETCHES, sample.len())]);
        // Source code has brackets, and lines of some length that start with blanks.
        let indents =
            memchr::memchr_iter(b'\n', &sample).filter(|&end| matches!(sample.get(end + 1), Some(b' ' | b'\t')));
        let code = (1000 * indents.count().min(of(|byte| *byte == b'(')) * 128 / sample.len()).min(1000) as i64;
        let features = vec![
            1000,
            log(len) - log(1 << 20),
            1000 * i64::from(sample.len() >= tokens::SHORTEST_TEXT),
            // Its bytes.
            share(plain),
            share(of(u8::is_ascii_uppercase)),
            wide,
            rate(of(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())),
            rate(of(u8::is_ascii_digit)),
            rate(of(|byte| b"_(){};=".contains(byte))),
            rate(of(|byte| *byte == 0)),
            rate(of(|byte| *byte == b'\n')),
            rate(memchr::memchr_iter(b'\n', &sample).filter(|&end| is_wrapped(&sample, end)).count() * 16),
            // Its matches, and how many more the block has than the sample.
            rate(literals + matches),
            rate(matches),
            rate(aligned),
            short_gain,
            rate(short),
            rate(near_short),
            share(long),
            rate(long),
            rate(near_long),
            (rate(long) - rate(literals + matches)).min(0),
            echo * share(plain) / 1000,
            echo * fresh / 1000,
            echo * fresh * (500 - share(plain)).max(0) / 250_000,
            // Its fields.
            1000 * i64::from(records.syntax == cut::LOG),
            1000 * i64::from(records.values.is_empty()),
            rate(records.counts.len()),
            share(records.values.len()),
            rate(records.values.len()),
            rate(records.starts.len()),
            rate(records.texts.len()),
            share(changes.stems),
            rate(changes.stems),
            rate(changes.rests + records.texts.len() / 4),
            rate(changes.followed_templates),
            rate(changes.new),
            (1000 * changes.borrowed_bytes / fields).min(8000) as i64,
            beside_matches(changes.borrowed),
            beside_matches(changes.followed),
            beside_matches(fields),
            // What is not linear. A long text, or one of wide characters, runs out of short strings without repeating.
            (log(len) - log(50_000)).max(0).pow(2) / 4000,
            wide * rate(short) / 1000,
            rate(literals + matches).pow(2) / 4000,
            // A sample with too many distinct words is tried as bytes, which says less of the block.
            1000 * has_words,
            wide * has_words,
            has_words * rate(token_count),
            has_words * (rate(unmatched) - rate(literals + matches)).min(300),
            (10_000 * bursts / token_count.max(1)) as i64,
            code,
            code * has_words,
            short_gain.pow(2) / 300,
        ];
        Some(Look { features })
    }

    pub(super) fn weigh(&self, weights: Weights) -> i64 {
        self.features.iter().zip(weights).map(|(feature, &weight)| feature * i64::from(weight)).sum::<i64>() / 1000
    }
}

/// A trial needs more than a look, and longer stretches, before its method has learned anything.
pub(super) fn trial_len(len: usize) -> usize {
    (SAMPLING * len.isqrt() + len / 64).min(len / 2).max(3)
}

pub(super) fn trial_sample(text: &[u8]) -> Buffer {
    sample(text, trial_len(text.len()), 3)
}

/// Whole records from all over the text: about `total` bytes, in `count` stretches.
fn sample(text: &[u8], total: usize, count: usize) -> Buffer {
    let (mut sample, len) = (Buffer::default(), total / count);
    for stretch in text.chunks(text.len().div_ceil(count)) {
        let middle = &stretch[stretch.len().saturating_sub(len) / 2..][..stretch.len().min(len)];
        let between = |joint: &&[u8]| {
            let (first, last) = (memmem::find(middle, joint)?, memmem::rfind(middle, joint)?);
            (last - first > middle.len() / 4).then(|| &middle[first + 1..=last])
        };
        sample.extend(JOINTS.iter().find_map(between).unwrap_or(middle));
    }
    sample
}

/// Whether a sentence seems to go on past the line end at `end`.
fn is_wrapped(sample: &[u8], end: usize) -> bool {
    let is_small = |byte: &u8| byte.is_ascii_lowercase() || !byte.is_ascii();
    sample.get(end + 1).is_some_and(is_small) && sample[end.saturating_sub(12)..end].contains(&b' ')
}

/// The logarithm of what is left if matches may be as short as three bytes, as they are in arrays of numbers.
fn gain_of_short_matches(text: &[u8]) -> i64 {
    let [short, usual] = [parse_chained(text, 1), parse_bytes(text)].map(|Parsed { sequences, literals, .. }| {
        let bits =
            |pair: &[Sequence]| if pair[0].distance == pair[1].distance { 4 } else { pair[1].distance.ilog2() + 10 };
        log(64 + (entropy(&histogram(&literals)) / BIT) as usize + sequences.windows(2).map(bits).sum::<u32>() as usize)
    });
    (short - usual).min(0)
}

/// How many tokens there are, about how many bytes they would take with no matches, and how many are in a burst: a new
/// pair, of a token that came far more lately than is usual for it.
fn census(tokens: &Tokens) -> [usize; 3] {
    let (ids, [mut counts, mut latest]) =
        (&tokens.ids, [0; 2].map(|zero| Buffer::filled(tokens.vocabulary.len(), zero)));
    ids.iter().for_each(|&id| counts[id as usize] += 1);
    let is_in_burst = |&place: &usize| {
        let id = ids[place] as usize;
        let last = std::mem::replace(&mut latest[id], place as u32) as usize;
        last > 0 && ids[last - 1] != ids[place - 1] && 16 * (place - last) * (counts[id] as usize) < ids.len()
    };
    let bursts = (1..ids.len()).filter(is_in_burst).count();
    let spelling: usize = (0..counts.len()).map(|id| tokens.vocabulary.get(id).len()).sum();
    [ids.len(), (entropy(&counts) / BIT / 8) as usize + spelling / 2, bursts]
}

fn histogram(bytes: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// What becomes of the values that differ from the one before in their column, and of the templates likewise.
#[derive(Default)]
struct Changes {
    /// The bytes that they start with alike, and the rest.
    stems: usize,
    rests: usize,
    /// They came after the same change before.
    followed: usize,
    followed_templates: usize,
    /// Of the others: those that their column has had, that only another has, and that none has.
    listed: usize,
    borrowed: usize,
    new: usize,
    borrowed_bytes: usize,
    new_bytes: usize,
}

impl Changes {
    fn of(records: &Records, sample: &[u8]) -> Changes {
        let (mut changes, mut latest, mut last) = (Changes::default(), vec![Value::default(); records.counts.len()], 0);
        let mut seen = Buffer::filled((4 * records.values.len()).next_power_of_two(), 0u16);
        let mut is_known = |key: u64| {
            let (slot, check) = ((key >> 40) as usize & (seen.len() - 1), (key >> 24) as u16 | 1);
            std::mem::replace(&mut seen[slot], check) == check
        };
        for (template, columns, values) in records.iter() {
            for (&column, &value) in [&0].into_iter().chain(columns).zip([&template].into_iter().chain(values)) {
                let old = std::mem::replace(&mut latest[usize::from(column)], value);
                if value.reads_as(old, sample) {
                    continue;
                }
                let (bytes, anywhere) = (value.bytes(sample), value.fingerprint(sample));
                let (stem, here) = (common_prefix(old.bytes(sample), bytes), mix(anywhere, column.into()));
                let after = mix(std::mem::replace(&mut last, here), here);
                (changes.stems, changes.rests) = (changes.stems + stem, changes.rests + bytes.len() - stem);
                match [after, here, anywhere].map(&mut is_known) {
                    [true, ..] if column == 0 => changes.followed_templates += 1,
                    [true, ..] => changes.followed += 1,
                    [_, true, _] => changes.listed += 1,
                    [.., true] if bytes.len() > 2 => {
                        (changes.borrowed, changes.borrowed_bytes) =
                            (changes.borrowed + 1, changes.borrowed_bytes + bytes.len())
                    }
                    _ => (changes.new, changes.new_bytes) = (changes.new + 1, changes.new_bytes + bytes.len() - stem),
                }
            }
        }
        changes
    }
}
