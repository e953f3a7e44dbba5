//! Lossless text compression, as streaming stages that chain.

mod api;
mod chain;
mod coding;
mod error;
mod frame;
mod options;
mod stage;
mod stages;
mod stream;

pub use api::{compress, decompress};
pub use error::{Error, ErrorKind};
pub use options::Options;
pub use stage::Stage;
pub use stream::{Reader, Writer};
