//! Tries one guess, or one context, on the sample of a column, and says what it would save.

use bytemuck::{Pod, Zeroable};

use super::cost::{BIT, entropy, log};
use super::sample::LARGEST;
use crate::format::records::guesses::history_after;
use crate::format::records::plan::MAX_DEPTH;
use crate::machine::buffer::Table;
use crate::machine::cpu::dispatch;

/// Stands for no value, where the number of one is expected.
pub(crate) const NONE: u16 = u16::MAX;
/// Stands for no source, where an index into the sample's sources is expected.
pub(crate) const NO_SOURCE: usize = usize::MAX;
/// Symbols below this are classes of deltas and of distances. Those from here on are the numbers of values.
pub(crate) const SYMBOLS_BESIDE_IDS: usize = 160;
const PLACES: usize = 4 * LARGEST;

// Each step costs time to decode, and is charged for that in bits. These are the charges for a flag, for a lookup, for
// a value that no guess hits, for a context, and for the second source of a context.
const FLAG_TIME: i64 = BIT / 12;
const LOOKUP_TIME: i64 = BIT / 4;
const MISS_TIME: i64 = BIT * 2 / 5;
const CONTEXT_TIME: i64 = BIT / 4;
const PAIR_TIME: i64 = BIT / 6;

/// How hard the planner tries.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Care {
    /// One value in `sampling_period` is sampled, but at least `least_sample` in all, and `least_per_column` of each
    /// column.
    pub(crate) sampling_period: usize,
    pub(crate) least_sample: usize,
    pub(crate) least_per_column: usize,
    /// Whether a [rare](super::sample::RARE) column is sampled. One that half of the records have always is.
    pub(crate) samples_rare_columns: bool,
    /// How many sources are weighed for a column that few records have, and for any other.
    pub(crate) sources: [usize; 2],
    /// How many of those get a whole trial. A column that costs many bits gets more, since only finalists are tried in
    /// pairs, and such a column may follow from two others together, as humidity does from temperature and dew point.
    pub(crate) finalists: usize,
    pub(crate) finalists_if_dear: usize,
    /// The charges for time are divided by this.
    pub(crate) time_discount: i64,
}

impl Care {
    /// A choice must pay for the time that it takes, and not only for its bits.
    pub(crate) const USUAL: Care = Care {
        sampling_period: 40,
        least_sample: 6000,
        least_per_column: 16,
        samples_rare_columns: true,
        sources: [20, 20],
        finalists: 4,
        finalists_if_dear: 8,
        time_discount: 1,
    };
    /// For `columns` at the fast levels. Static codes gain less from a close look.
    pub(crate) const QUICK: Care = Care { sampling_period: 64, ..Care::USUAL };
    /// Three times as slow. It makes most logs 3% smaller, and a table whose columns depend on each other up to a third.
    pub(crate) const CAREFUL: Care =
        Care { sampling_period: 6, least_sample: 60_000, finalists: 8, time_discount: 16, ..Care::USUAL };
    /// For the sample of a race. Its common columns weigh as many sources as those of the block will.
    const TRIAL: Care = Care {
        least_sample: 1500,
        least_per_column: 10,
        sources: [7, 20],
        finalists: 3,
        finalists_if_dear: 3,
        ..Care::USUAL
    };
    /// For a short block. In a short log, planning on the usual sample would take as long as all other work, and a
    /// sixth of that sample costs only 2% in size.
    const BRIEF: Care =
        Care { sampling_period: 5, least_sample: 1000, samples_rare_columns: false, sources: [5, 10], ..Care::TRIAL };

    pub(crate) fn for_length(self, len: usize) -> Care {
        if self == Care::USUAL && len <= 256 << 10 { Care::BRIEF } else { self }
    }

    /// A sample must not be planned with more care than its block will be, or it would promise too much.
    pub(crate) fn for_sample(self) -> Care {
        if self == Care::BRIEF { self } else { Care { time_discount: self.time_discount, ..Care::TRIAL } }
    }
}

/// A column's sample as small numbers.
pub(crate) struct Digest {
    /// For each row: the value's number, counted in order of first use.
    pub(crate) ids: Vec<u16>,
    /// For each row: a hash of the value.
    pub(crate) own: Vec<u32>,
    /// For each source and row: a hash of the source's value. A source that is of no use has no rows.
    pub(crate) hashes: Vec<Vec<u32>>,
}

/// Sources that predict the way in which values are given.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub(crate) sources: [usize; 2],
    pub(crate) saved: i64,
}

const NO_CONTEXT: Context = Context { sources: [NO_SOURCE; 2], saved: 0 };

#[derive(Clone, Copy)]
pub(crate) struct Tried {
    pub(crate) depth: u8,
    /// Indexes into the sample's sources. One that is out of range is no source.
    pub(crate) sources: [usize; 2],
    pub(crate) gain: i64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The number of the trial that wrote it in the high half, and the key in the low half.
    stamp: u64,
    contents: [u16; 4],
}

/// The hash table that all trials use. A colliding key overwrites the old one. Each trial stamps its entries with its
/// own number, so the table never has to be cleared between trials.
pub(crate) struct Bench {
    care: Care,
    entries: Table<Entry, PLACES>,
    /// How many of those have been cleared.
    cleared: usize,
    trial: u64,
    /// Small samples keep to a part of the table that stays in the cache.
    shift: u32,
}

fn keys<'a>(hashes: &'a [Vec<u32>], sources: [usize; 2]) -> impl Fn(usize) -> u32 + 'a {
    let [first, second] = sources.map(|source| hashes.get(source).map_or(&[][..], Vec::as_slice));
    #[inline(always)]
    move |row| first.get(row).unwrap_or(&0).wrapping_add(second.get(row).unwrap_or(&0).rotate_left(13))
}

impl Bench {
    pub(crate) fn new(care: Care) -> Self {
        Bench { care, entries: Table::zeroed_up_to(0), cleared: 0, trial: 0, shift: 0 }
    }

    fn time(&self, cost: i64) -> i64 {
        cost / self.care.time_discount
    }

    fn start(&mut self, rows: usize) {
        self.trial += 1 << 32;
        let used = (8 * rows).next_power_of_two().clamp(64, PLACES);
        self.shift = 32 - used.ilog2();
        if used > self.cleared {
            self.entries[self.cleared..used].fill(Entry::zeroed());
            self.cleared = used;
        }
    }

    #[inline(always)]
    fn entry(&mut self, key: u32, unseen: [u16; 4]) -> &mut [u16; 4] {
        let (stamp, entry) = (
            self.trial | u64::from(key),
            &mut self.entries[(key.wrapping_mul(0x9E37_79B1) >> self.shift) as usize % PLACES],
        );
        let [known, unseen] = [entry.contents, unseen].map(bytemuck::cast::<_, u64>);
        let contents = bytemuck::cast(std::hint::select_unpredictable(entry.stamp == stamp, known, unseen));
        *entry = Entry { stamp, contents };
        &mut entry.contents
    }

    /// Numbers the distinct hashes in order of first use.
    pub(crate) fn number(&mut self, hashes: &[u32]) -> Vec<u16> {
        self.start(hashes.len());
        let (entries, mut count) = (&mut *self.entries, 0);
        let mut number = |&hash: &u32| {
            let (stamp, mut place) =
                (self.trial | u64::from(hash), (hash.wrapping_mul(0x9E37_79B1) >> self.shift) as usize);
            while entries[place % PLACES].stamp != stamp && entries[place % PLACES].stamp >= self.trial {
                place = (place + 1) & (self.cleared - 1);
            }
            let entry = &mut entries[place % PLACES];
            let is_new = entry.stamp != stamp;
            *entry = Entry { stamp, contents: [if is_new { count } else { entry.contents[0] }; 4] };
            count += u16::from(is_new);
            entry.contents[0]
        };
        hashes.iter().map(&mut number).collect()
    }

    /// The finalists among `sources`. Each is scored by a rough trial, ten times as quick as a whole one, that guesses
    /// the value which last followed the same value of the source.
    pub(crate) fn screen(
        &mut self,
        sources: &[usize],
        ids: &[u16],
        hashes: &[Vec<u32>],
        rows: &[u16],
        costs: &[i64],
        is_dear: bool,
    ) -> Vec<usize> {
        let rows = &rows[..rows.len().min(1024)];
        let saving = |&source: &usize| {
            let (mut followers, hashes) = ([NONE; 1024], &hashes[source]);
            let saved = |row: usize| {
                let follower = std::mem::replace(&mut followers[hashes[row] as usize >> 22], ids[row]);
                // A value of the source that is seen for the first time gets a quarter of the credit, since it may
                // predict well in the whole block.
                costs[row] * (4 * i64::from(follower == ids[row]) + i64::from(follower == NONE))
            };
            (-rows.iter().map(|&row| usize::from(row)).map(saved).sum::<i64>(), source)
        };
        let mut ranked: Vec<(i64, usize)> = sources.iter().map(saving).collect();
        ranked.sort_unstable();
        ranked
            .into_iter()
            .take(if is_dear { self.care.finalists_if_dear } else { self.care.finalists })
            .map(|(_, source)| source)
            .collect()
    }

    /// Plays a guess that looks up by `sources`. It calls `outcome` with each row, the values that the guess would
    /// offer there, and the history of its recent hits.
    #[inline(always)]
    fn follow(
        &mut self,
        sources: [usize; 2],
        ids: &[u16],
        hashes: &[Vec<u32>],
        rows: &[u16],
        mut outcome: impl FnMut(usize, [u16; MAX_DEPTH], u8),
    ) {
        self.start(rows.len());
        let key = keys(hashes, sources);
        for row in rows.iter().map(|&row| usize::from(row)) {
            let (entry, id) = (self.entry(key(row), [NONE, NONE, NONE, 0]), ids[row]);
            let [a, b, c, history] = *entry;
            outcome(row, [a, b, c], history as u8);
            let history = history_after(history as u8, a == id).into();
            *entry = [id, if a == id { b } else { a }, if a == id || b == id { c } else { b }, history];
        }
    }

    /// Finds the gain of a guess and, unless it copies, its best depth. `refused` has for each row the wrong values
    /// that earlier guesses offered, which are not offered again.
    pub(crate) fn try_guess(
        &mut self,
        mut tried: Tried,
        Digest { ids, own, hashes }: &Digest,
        rows: &[u16],
        refused: &[[u16; 2]],
        costs: &[i64],
    ) -> Tried {
        let (flag_time, miss_time) = (self.time(FLAG_TIME), self.time(MISS_TIME));
        let (mut flags, mut saved) = ([[[0u32; 2]; 8]; MAX_DEPTH], [0; MAX_DEPTH]);
        let situation = |history: u8| {
            usize::from(if history < 8 { history % 2 + 2 * u8::from(history < 2) } else { 4 + history.min(15) % 4 })
        };
        if tried.depth == 0 {
            let (source, mut history) = (&hashes[tried.sources[0]], 1);
            for row in rows.iter().map(|&row| usize::from(row)) {
                let is_hit = source[row] == own[row];
                flags[0][situation(history)][usize::from(is_hit)] += 1;
                saved[0] += if is_hit { costs[row] + miss_time } else { 0 } - flag_time;
                history = history_after(history, is_hit);
            }
        } else {
            self.follow(tried.sources, ids, hashes, rows, |row, candidates, history| {
                let mut is_open = true;
                for (rank, candidate) in candidates.into_iter().enumerate() {
                    let is_offered =
                        is_open & (candidate != NONE) & (candidate != refused[row][0]) & (candidate != refused[row][1]);
                    let is_hit = is_offered & (candidate == ids[row]);
                    flags[rank][situation(history)][usize::from(is_hit)] += u32::from(is_offered);
                    saved[rank] += i64::from(is_hit) * (costs[row] + miss_time) - i64::from(is_offered) * flag_time;
                    is_open &= !is_hit;
                }
            });
            saved[0] -= rows.len() as i64 * self.time(LOOKUP_TIME);
        }
        let (mut gain, deepest) = (0, if tried.depth == 0 { 1 } else { MAX_DEPTH });
        tried.gain = i64::MIN / 2;
        for rank in 0..deepest {
            gain += saved[rank] - flags[rank].iter().map(|counts| entropy(counts)).sum::<i64>();
            if gain > tried.gain + 4 * BIT {
                tried = Tried { depth: if tried.depth == 0 { 0 } else { rank as u8 + 1 }, gain, ..tried };
            }
        }
        tried
    }

    /// Returns the rows that the guess leaves, and notes its first candidate for them in `refused`.
    pub(crate) fn apply(
        &mut self,
        tried: &Tried,
        Digest { ids, own, hashes }: &Digest,
        rows: &[u16],
        refused: &mut [[u16; 2]],
    ) -> Vec<u16> {
        let mut left = Vec::new();
        if tried.depth == 0 {
            for &row in rows.iter().filter(|&&row| hashes[tried.sources[0]][usize::from(row)] != own[usize::from(row)])
            {
                let index = usize::from(row);
                let previous =
                    index.checked_sub(1).filter(|_| tried.sources[0] == 0).map_or(NONE, |before| ids[before]);
                refused[index] = [previous, refused[index][0]];
                left.push(row);
            }
        } else {
            self.follow(tried.sources, ids, hashes, rows, |row, candidates, _| {
                if !candidates[..tried.depth.into()].contains(&ids[row]) {
                    refused[row] = [candidates[0], refused[row][0]];
                    left.push(row as u16);
                }
            });
        }
        left
    }

    /// Calls `saving` with each row, and with how much less its symbol costs under the context `key` than under none.
    #[inline(always)]
    fn predict(
        &mut self,
        symbols: &[u16],
        key: impl Fn(usize) -> u32,
        rows: &[u16],
        counts: &[u32],
        mut saving: impl FnMut(usize, i64),
    ) {
        /// The odds in a context start as those of the whole column, with the weight of this many symbols.
        const TRUST: usize = 4;
        self.start(2 * rows.len());
        dispatch(
            #[inline(always)]
            |_| {
                for row in rows.iter().map(|&row| usize::from(row)) {
                    let (key, symbol) = (key(row), symbols[row]);
                    let mut count = |key: u32| {
                        let entry = self.entry(key, [0; 4]);
                        entry[0] += 1;
                        usize::from(entry[0] - 1)
                    };
                    let (seen, same) = (count(key), count(key ^ (u32::from(symbol) + 1).wrapping_mul(0x85EB_CA6B)));
                    let alone = counts[usize::from(symbol)] as usize;
                    saving(row, log(same.min(seen) * rows.len() + TRUST * alone) - log((seen + TRUST) * alone));
                }
            },
        );
    }

    /// The one or two sources that best predict `symbols`, and what they save, which is taken off `costs`.
    pub(crate) fn best_context(
        &mut self,
        symbols: &[u16],
        hashes: &[Vec<u32>],
        sources: &[usize],
        rows: &[u16],
        price: i64,
        costs: &mut [i64],
    ) -> Context {
        let count = |rows: &[u16]| {
            let mut counts = vec![0; SYMBOLS_BESIDE_IDS + symbols.len()];
            rows.iter().for_each(|&row| counts[usize::from(symbols[usize::from(row)])] += 1);
            counts
        };
        let counts = count(rows);
        if entropy(&counts) < 2 * price {
            return NO_CONTEXT;
        }
        let sources = self.screen(sources, symbols, hashes, rows, costs, false);
        let (price, pair_price) =
            (price + rows.len() as i64 * self.time(CONTEXT_TIME), rows.len() as i64 * self.time(PAIR_TIME));
        let finalists = self.care.finalists;
        let mut saved = |sources: [usize; 2], rows: &[u16], counts: &[u32]| {
            let mut sum = 0;
            self.predict(symbols, keys(hashes, sources), rows, counts, |_, saving| sum += saving);
            Context { sources, saved: sum }
        };
        let mut ranked: Vec<_> = sources.iter().map(|&source| saved([source, NO_SOURCE], rows, &counts)).collect();
        ranked.sort_by_key(|context| -context.saved);
        ranked.truncate(finalists - 1);
        let Some(&single) = ranked.first().filter(|best| best.saved > price) else { return NO_CONTEXT };
        let pairs = ranked[1..].iter().map(|other| saved([single.sources[0], other.sources[0]], rows, &counts));
        let best = pairs.fold(
            single,
            |best, pair| if pair.saved > best.saved.max(single.saved + pair_price) { pair } else { best },
        );
        self.predict(symbols, keys(hashes, best.sources), rows, &counts, |row, saving| {
            costs[row] = (costs[row] - saving).max(0)
        });
        best
    }
}
