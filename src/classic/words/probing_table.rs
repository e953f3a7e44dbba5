//! Open addressing.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};

/// Where a [`ProbingTable`] looks when a key's first bucket is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Probing {
    /// One bucket further each time.
    #[default]
    Linear,
    /// One bucket further, then two, then three, which reaches every bucket.
    Quadratic,
    /// In odd steps that the upper half of the key's hash decides.
    DoubleHashing,
    /// Linear, but a key takes the bucket of one that is nearer its own first bucket, which moves on.
    RobinHood,
}

/// A hash table with open addressing. The number of buckets is a power of two, and doubles rather than let
/// more than nine tenths fill. A key's first bucket is its hash modulo that number.
///
/// It displays as `[(key, value), ...]`, in the order of the buckets.
///
/// ```
/// use wordpack::tables::{Probing, ProbingTable};
///
/// let mut codes = ProbingTable::new(32_768, Probing::Linear);
/// codes.put("the", "0110");
/// assert_eq!(codes.get("the"), Some(&"0110"));
/// assert_eq!(codes.stats().histogram, [1]);
/// assert_eq!(codes.to_string(), "[(the, 0110)]");
/// ```
#[derive(Clone, Debug)]
pub struct ProbingTable<K, V, S = RandomState> {
    buckets: Vec<Option<Entry<K, V>>>,
    len: usize,
    probing: Probing,
    hasher: S,
}

#[derive(Clone, Debug)]
struct Entry<K, V> {
    key: K,
    value: V,
    hash: u64,
    /// How many buckets a search for the key passes over.
    skipped: usize,
}

/// How full a [`ProbingTable`] is, and how long its keys take to find. It displays as the hand-out's block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProbeStats {
    /// The number of entries.
    pub entries: usize,
    /// The number of buckets.
    pub buckets: usize,
    /// How many keys are found at the first probe, how many at the second, and so on to the longest.
    pub histogram: Vec<usize>,
}

impl<K, V> ProbingTable<K, V> {
    /// An empty table whose number of buckets is the first power of two from `buckets` on.
    pub fn new(buckets: usize, probing: Probing) -> Self {
        Self::with_hasher(buckets, probing, RandomState::new())
    }
}

fn empty_buckets<T>(count: usize) -> Vec<Option<T>> {
    std::iter::repeat_with(|| None).take(count).collect()
}

impl<K, V, S> ProbingTable<K, V, S> {
    /// Like [`new`](ProbingTable::new), with a hash function of your own.
    pub fn with_hasher(buckets: usize, probing: Probing, hasher: S) -> Self {
        ProbingTable { buckets: empty_buckets(buckets.next_power_of_two()), len: 0, probing, hasher }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The table's figures as they are now.
    pub fn stats(&self) -> ProbeStats {
        let mut histogram = Vec::new();
        for entry in self.buckets.iter().flatten() {
            histogram.resize(histogram.len().max(entry.skipped + 1), 0);
            histogram[entry.skipped] += 1;
        }
        ProbeStats { entries: self.len, buckets: self.buckets.len(), histogram }
    }

    fn bucket(&self, hash: u64, skipped: usize) -> usize {
        let skipped = skipped as u64;
        let distance = match self.probing {
            Probing::Linear | Probing::RobinHood => skipped,
            Probing::Quadratic => skipped * (skipped + 1) / 2,
            Probing::DoubleHashing => skipped.wrapping_mul(hash >> 32 | 1),
        };
        (hash.wrapping_add(distance) % self.buckets.len() as u64) as usize
    }

    fn place(&mut self, mut entry: Entry<K, V>) {
        loop {
            let bucket = self.bucket(entry.hash, entry.skipped);
            match &mut self.buckets[bucket] {
                Some(resident) if self.probing == Probing::RobinHood && resident.skipped < entry.skipped => {
                    std::mem::swap(resident, &mut entry);
                }
                Some(_) => {}
                empty => return *empty = Some(entry),
            }
            entry.skipped += 1;
        }
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> ProbingTable<K, V, S> {
    /// Sets the value of `key`, and returns the one that it had.
    pub fn put(&mut self, key: K, value: V) -> Option<V> {
        if let Some(entry) = self.locate(&key).and_then(|bucket| self.buckets[bucket].as_mut()) {
            return Some(std::mem::replace(&mut entry.value, value));
        }
        self.len += 1;
        if 10 * self.len > 9 * self.buckets.len() {
            let doubled = empty_buckets(2 * self.buckets.len());
            for entry in std::mem::replace(&mut self.buckets, doubled).into_iter().flatten() {
                self.place(Entry { skipped: 0, ..entry });
            }
        }
        self.place(Entry { hash: self.hasher.hash_one(&key), key, value, skipped: 0 });
        None
    }

    /// The value of `key`.
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.buckets[self.locate(key)?].as_ref().map(|entry| &entry.value)
    }

    /// Whether `key` has a value.
    pub fn contains<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.locate(key).is_some()
    }

    fn locate<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let hash = self.hasher.hash_one(key);
        let mut taken = (0..)
            .map(|skipped| self.bucket(hash, skipped))
            .map_while(|bucket| Some((bucket, self.buckets[bucket].as_ref()?)));
        taken.find(|(_, entry)| entry.key.borrow() == key).map(|(bucket, _)| bucket)
    }
}

impl<K: fmt::Display, V: fmt::Display, S> fmt::Display for ProbingTable<K, V, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (number, entry) in self.buckets.iter().flatten().enumerate() {
            write!(f, "{}({}, {})", if number == 0 { "" } else { ", " }, entry.key, entry.value)?;
        }
        f.write_str("]")
    }
}

impl ProbeStats {
    /// The most probes that a key takes to find.
    pub fn longest_probe(&self) -> usize {
        self.histogram.len()
    }

    /// The mean number of probes that a key takes to find; 0 if there is none.
    pub fn mean_probe(&self) -> f64 {
        let probes: usize = self.histogram.iter().zip(1..).map(|(keys, probes)| keys * probes).sum();
        probes as f64 / self.entries.max(1) as f64
    }
}

impl fmt::Display for ProbeStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Hash Table Stats\n================")?;
        writeln!(f, "Number of Entries: {}", self.entries)?;
        writeln!(f, "Number of Buckets: {}", self.buckets)?;
        writeln!(f, "Histogram of Probes: {:?}", self.histogram)?;
        writeln!(f, "Fill Percentage: {:.6}%", 100.0 * self.entries as f64 / self.buckets as f64)?;
        writeln!(f, "Max Linear Prob: {}", self.longest_probe())?;
        write!(f, "Average Linear Prob: {:.6}", self.mean_probe())
    }
}
