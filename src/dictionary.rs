//! A loaded dictionary, as threads share it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::error::Error;
use crate::format::short::Run;
use crate::format::short::dictionary::{self, Id};
use crate::machine::allocation;
use crate::machine::buckets::Buckets;

/// What was learned of some texts, for short ones like them to start from.
///
/// A clone shares the memory, and any number of threads may use one at once. It holds pieces of its samples, so it is as
/// private as they are.
///
/// ```
/// use wordpack::{Dictionary, Options, Writer};
///
/// let event = |number: u32| format!(r#"{{"event":"login","user":{},"ok":true}}"#, number * 7919);
/// let file = Dictionary::train((0..1000).map(event), Dictionary::USUAL_SIZE)?;
///
/// let options = Options::default().with_dictionary(&Dictionary::new(&file)?);
/// let mut encoder = Writer::compress(Vec::new(), &[], &options)?;
/// let mut decoder = Writer::decompress(Vec::new(), &[], &options)?;
/// for message in (1000..1010).map(event) {
///     let packed = encoder.code_message(message.as_bytes())?;
///     assert!(packed.len() < 20);
///     assert_eq!(decoder.code_message(packed)?, message.as_bytes());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Loaded>);

pub(crate) struct Loaded {
    pub(crate) id: Id,
    pub(crate) run: Run,
    /// Only encoders need it, and the first one fills it.
    pub(crate) index: OnceLock<Buckets>,
}

impl Dictionary {
    /// The usual bound on the bytes of a dictionary's file: 110 KiB.
    pub const USUAL_SIZE: usize = 110 << 10;

    /// Loads what [`train`](Self::train) or `wordpack --train` has made.
    ///
    /// # Errors
    /// Bytes that are no dictionary, or a damaged one.
    pub fn new(file: &[u8]) -> Result<Dictionary, Error> {
        let (id, run) = allocation::catch(|| dictionary::read(file))??;
        Ok(Dictionary(Arc::new(Loaded { id, run, index: OnceLock::new() })))
    }

    /// The number of 24 bits by which messages name it. Errors and `wordpack -l` show it in six hexadecimal digits.
    pub fn id(&self) -> u32 {
        dictionary::number_of(self.0.id)
    }

    pub(crate) fn loaded(&self) -> &Loaded {
        &self.0
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dictionary({:06x})", self.id())
    }
}
