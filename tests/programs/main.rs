//! The built programs, as their users meet them.

#[path = "../common/mod.rs"]
mod common;
mod compare;
mod courses;
mod dictionaries;
mod explain;
mod failing_disks;
mod files;
mod flushed_logs;
mod folder;
mod gzip_habits;
mod installing;
mod interruptions;
mod live_files;
mod manuals;
mod many_files;
mod patches;
mod pipes;
mod ranges;
mod refusals;
mod salvage;
mod searching;
mod slow_pipes;
mod system;
mod terminal;
