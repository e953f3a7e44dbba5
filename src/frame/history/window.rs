//! The last plain bytes of a frame, in a ring. Only what has been written takes memory.

use crate::machine::buffer::Buffer;

#[derive(Default)]
pub(super) struct Window {
    ring: Buffer,
    size: usize,
    /// Where the next byte goes.
    end: usize,
}

impl Window {
    /// Empties it, for a frame whose window has `size` bytes.
    pub(super) fn reset(&mut self, size: u64) {
        let size = size.try_into().unwrap_or(usize::MAX);
        if size != self.size {
            self.ring = Buffer::default();
        }
        self.ring.clear();
        (self.size, self.end) = (size, 0);
    }

    pub(super) fn len(&self) -> u64 {
        self.ring.len() as u64
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        if self.ring.capacity() < self.size {
            self.ring = Buffer::on_heap(self.size);
        }
        let mut bytes = &bytes[bytes.len().saturating_sub(self.size)..];
        while let Some(piece @ [_, ..]) = bytes.split_off(..bytes.len().min(self.size - self.end)) {
            if self.end == self.ring.len() {
                self.ring.extend(piece);
            } else {
                self.ring[self.end..][..piece.len()].copy_from_slice(piece);
            }
            self.end = (self.end + piece.len()) % self.size;
        }
    }

    /// From `distance` bytes before its end.
    pub(super) fn read(&self, distance: u64, bytes: &mut [u8]) {
        let start = (self.end + self.ring.len() - distance as usize) % self.ring.len();
        let (first, second) = bytes.split_at_mut(bytes.len().min(self.ring.len() - start));
        first.copy_from_slice(&self.ring[start..][..first.len()]);
        second.copy_from_slice(&self.ring[..second.len()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_the_last_bytes_however_they_came() {
        let (mut window, mut all, mut random) = (Window::default(), Vec::new(), fastrand::Rng::with_seed(1));
        window.reset(100);
        for most in (2..250).cycle().take(1000) {
            let piece: Vec<u8> = (0..random.usize(1..most)).map(|_| random.u8(..)).collect();
            window.push(&piece);
            all.extend(piece);
            assert_eq!(window.len(), all.len().min(100) as u64);
            let distance = random.usize(1..=window.len() as usize);
            let mut bytes = vec![0; random.usize(..=distance)];
            window.read(distance as u64, &mut bytes);
            assert!(all[all.len() - distance..].starts_with(&bytes));
        }
    }
}
