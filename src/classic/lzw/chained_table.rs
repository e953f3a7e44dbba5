//! Separate chaining.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, RandomState};

/// A hash table with separate chaining and a fixed, prime number of buckets. It holds any number of entries.
///
/// ```
/// use wordpack::tables::{ChainedTable, DuplicateKey};
///
/// let mut codes = ChainedTable::new(100);
/// assert_eq!(codes.buckets(), 101);
/// assert_eq!(codes.insert("ab", 256), Ok(false));
/// assert_eq!(codes.insert("ab", 257), Err(DuplicateKey));
/// assert_eq!(codes.find("ab"), Some(&256));
/// ```
#[derive(Clone, Debug)]
pub struct ChainedTable<K, V, S = RandomState> {
    buckets: Vec<Vec<(K, V)>>,
    len: usize,
    hasher: S,
}

/// [`ChainedTable::insert`] was given a key that is in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DuplicateKey;

/// [`ChainedTable::remove`] was given a key that is not in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissingKey;

impl<K, V> ChainedTable<K, V> {
    /// An empty table whose number of buckets is the first prime from `buckets` on.
    pub fn new(buckets: usize) -> Self {
        Self::with_hasher(buckets, RandomState::new())
    }
}

impl<K, V, S> ChainedTable<K, V, S> {
    /// Like [`new`](ChainedTable::new), with a hash function of your own.
    pub fn with_hasher(buckets: usize, hasher: S) -> Self {
        let mut size = buckets.max(2);
        while (2..=size.isqrt()).any(|divisor| size.is_multiple_of(divisor)) {
            size += 1;
        }
        ChainedTable { buckets: std::iter::repeat_with(Vec::new).take(size).collect(), len: 0, hasher }
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of buckets.
    pub fn buckets(&self) -> usize {
        self.buckets.len()
    }
}

impl<K: Hash + Eq, V, S: BuildHasher> ChainedTable<K, V, S> {
    /// Adds an entry, and returns whether it collided: whether its bucket was occupied already.
    ///
    /// # Errors
    /// The key is in the table, which stays as it was.
    pub fn insert(&mut self, key: K, value: V) -> Result<bool, DuplicateKey> {
        let (bucket, None) = self.locate(&key) else { return Err(DuplicateKey) };
        self.buckets[bucket].push((key, value));
        self.len += 1;
        Ok(self.buckets[bucket].len() > 1)
    }

    /// Takes an entry out, and returns its value.
    ///
    /// # Errors
    /// The key is not in the table.
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Result<V, MissingKey>
    where
        K: Borrow<Q>,
    {
        let (bucket, Some(place)) = self.locate(key) else { return Err(MissingKey) };
        self.len -= 1;
        Ok(self.buckets[bucket].remove(place).1)
    }

    /// The value of `key`.
    pub fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let (bucket, place) = self.locate(key);
        Some(&self.buckets[bucket][place?].1)
    }

    fn locate<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> (usize, Option<usize>)
    where
        K: Borrow<Q>,
    {
        let bucket = (self.hasher.hash_one(key) % self.buckets.len() as u64) as usize;
        (bucket, self.buckets[bucket].iter().position(|(other, _)| other.borrow() == key))
    }
}

impl fmt::Display for DuplicateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the key is in the table already")
    }
}

impl fmt::Display for MissingKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the key is not in the table")
    }
}

impl std::error::Error for DuplicateKey {}
impl std::error::Error for MissingKey {}
