//! Short texts as files in memory, so that one run of grep can search many.
//!
//! Grep opens each under an *alias*: a path to its descriptor with a random detour, which no text holds. So wherever
//! grep prints one, in whatever format, the true name can be put back.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::sync::LazyLock;

use memchr::memmem;

static DETOUR: LazyLock<String> = LazyLock::new(|| {
    let random = RandomState::new().hash_one(());
    "/dev/fd/".to_string() + &(0..64).map(|bit| if random >> bit & 1 == 0 { "/" } else { "./" }).collect::<String>()
});

pub struct Alias {
    pub name: OsString,
    pub path: String,
    pub file: File,
}

impl Alias {
    pub fn new(name: &OsStr, text: &[u8]) -> io::Result<Alias> {
        #[cfg(target_os = "linux")]
        let mut file = File::from(rustix::fs::memfd_create("text", rustix::fs::MemfdFlags::CLOEXEC)?);
        #[cfg(not(target_os = "linux"))]
        let mut file = tempfile::tempfile()?;
        file.write_all(text).and_then(|()| file.rewind())?;
        let path = format!("{}{}", *DETOUR, file.as_raw_fd());
        // Not every system has that folder.
        fs::metadata(&path).map(|_| Alias { name: name.into(), path, file })
    }
}

/// Puts the true names back into output that comes piece by piece.
pub struct Renamer<'a> {
    aliases: &'a [Alias],
    /// The end of the last piece, if it may be the start of an alias.
    held: Vec<u8>,
}

impl<'a> Renamer<'a> {
    pub fn new(aliases: &'a [Alias]) -> Self {
        Renamer { aliases, held: Vec::new() }
    }

    /// An empty piece is the end.
    pub fn pass(&mut self, piece: &[u8], out: &mut impl Write) -> io::Result<()> {
        if self.aliases.is_empty() {
            return out.write_all(piece);
        }
        self.held.extend(piece);
        let is_in_alias = |byte: &u8| byte.is_ascii_digit() || DETOUR.as_bytes().contains(byte);
        let ready =
            self.held.iter().rposition(|byte| piece.is_empty() || !is_in_alias(byte)).map_or(0, |last| last + 1);
        let (mut renamed, mut done) = (Vec::with_capacity(ready), 0);
        for start in memmem::find_iter(&self.held[..ready], DETOUR.as_bytes()) {
            let digits = self.held[start + DETOUR.len()..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let path = &self.held[start..][..DETOUR.len() + digits];
            if let Some(alias) = self.aliases.iter().find(|alias| alias.path.as_bytes() == path) {
                renamed.extend([&self.held[done..start], alias.name.as_bytes()].concat());
                done = start + path.len();
            }
        }
        renamed.extend(self.held.drain(..ready).skip(done));
        out.write_all(&renamed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_back_however_the_output_is_cut() {
        let aliases: Vec<Alias> = (0..12).map(|n| Alias::new(format!("log {n}").as_ref(), b"").unwrap()).collect();
        let lines = |name: fn(&Alias) -> String| aliases.iter().map(move |alias| name(alias) + ":/dev/fd/3\n1");
        let printed: String = lines(|alias| alias.path.clone()).collect();
        for len in [1, 7, 4096] {
            let (mut renamer, mut out) = (Renamer::new(&aliases), Vec::new());
            printed.as_bytes().chunks(len).chain([&[][..]]).for_each(|piece| renamer.pass(piece, &mut out).unwrap());
            assert_eq!(out, lines(|alias| alias.name.display().to_string()).collect::<String>().as_bytes());
        }
    }
}
