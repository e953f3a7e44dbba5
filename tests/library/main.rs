//! The library, through its public API. Two modules also list blocks, which takes what the programs use.

#![cfg_attr(not(feature = "cli"), allow(dead_code))]

mod adaptors;
#[cfg(feature = "cli")]
mod archives;
mod choice;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod dictionaries;
mod differential;
#[cfg(feature = "cli")]
mod far;
mod flushes;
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
mod stack;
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
