//! The library, through its public API alone.

mod adaptors;
mod archives;
mod choice;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod differential;
mod far;
#[path = "../generators/mod.rs"]
mod generators;
mod inputs;
mod kinds;
mod layers;
mod levels;
mod limits;
mod properties;
mod reference;
mod samples;
mod seeking;
mod tables;
mod text_forms;

use wordpack::{Error, Options, Stage};

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn encode(stage: Stage, plain: &[u8]) -> Vec<u8> {
    wordpack::compress(plain, &[stage], &Options::default()).unwrap()
}

fn decode(stage: Stage, coded: &[u8]) -> Result<Vec<u8>, Error> {
    wordpack::decompress(coded, &[stage], &Options::default())
}
