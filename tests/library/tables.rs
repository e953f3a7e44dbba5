//! The two hash tables.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use wordpack::tables::{ChainedTable, DuplicateKey, MissingKey, Probing, ProbingTable};

/// Hashes a number to itself, so that a test can aim at a bucket.
#[derive(Default)]
struct Identity(u64);

impl Hasher for Identity {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = u64::from_ne_bytes(bytes.try_into().unwrap());
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

type Aimed = BuildHasherDefault<Identity>;

#[test]
fn the_chained_table_passes_the_course_test() {
    let (mut table, key) = (ChainedTable::new(9887), |number: usize| number.to_string().repeat(32));
    let collisions = (0..10_000).filter(|&number| table.insert(key(number), number).unwrap()).count();
    assert!((3000..6000).contains(&collisions), "{collisions}");
    assert_eq!((table.len(), table.buckets()), (10_000, 9887));
    for number in 0..10_000 {
        assert_eq!(table.find(key(number).as_str()), Some(&number));
        assert_eq!(table.remove(&key(number)), Ok(number));
    }
    assert!(table.is_empty());
}

#[test]
fn the_chained_table_reports_collisions_duplicates_and_absences() {
    let mut table = ChainedTable::with_hasher(8, Aimed::default());
    assert_eq!(
        [1u64, 12, 2, 12].map(|key| table.insert(key, key)),
        [Ok(false), Ok(true), Ok(false), Err(DuplicateKey)]
    );
    assert_eq!((table.remove(&23), table.find(&23), table.len()), (Err(MissingKey), None, 3));
    assert_eq!([0, 2, 9, 24].map(|size| ChainedTable::<u8, u8>::new(size).buckets()), [2, 2, 11, 29]);
}

#[test]
fn each_way_of_probing_looks_where_it_says() {
    for (probing, order, histogram) in [
        (Probing::Linear, "0 1 8 12884901904", &[2, 0, 1, 1][..]),
        (Probing::Quadratic, "0 1 8 12884901904", &[2, 0, 1, 1]),
        (Probing::DoubleHashing, "0 1 8 12884901904", &[2, 1, 1]),
        (Probing::RobinHood, "0 8 12884901904 1", &[1, 1, 2]),
    ] {
        let mut table = ProbingTable::with_hasher(8, probing, Aimed::default());
        assert_eq!([0u64, 1, 8, 3 << 32 | 16].map(|key| table.put(key, 'v')), [None; 4]);
        let shown: Vec<_> = order.split(' ').map(|key| format!("({key}, v)")).collect();
        assert_eq!(table.to_string(), format!("[{}]", shown.join(", ")));
        assert_eq!(table.stats().histogram, histogram, "{probing:?}");
    }
}

#[test]
fn the_probing_table_grows_and_agrees_with_a_map() {
    for probing in [Probing::Linear, Probing::Quadratic, Probing::DoubleHashing, Probing::RobinHood] {
        let (mut table, mut map, mut random) =
            (ProbingTable::new(0, probing), HashMap::new(), fastrand::Rng::with_seed(0));
        for value in 0..5000 {
            let (key, other) = (random.u16(..3000), random.u16(..3000));
            assert_eq!((table.get(&other), table.contains(&other)), (map.get(&other), map.contains_key(&other)));
            assert_eq!(table.put(key, value), map.insert(key, value));
        }
        let stats = table.stats();
        assert_eq!((stats.entries, stats.histogram.iter().sum(), stats.buckets), (map.len(), table.len(), 4096));
    }
}
