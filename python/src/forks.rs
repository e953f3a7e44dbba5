//! A child of `fork` has its parent's objects, but not their threads.

use std::mem::ManuallyDrop;

/// Something that may own threads. In another process it is not dropped, since that would wait for them for ever.
pub struct Homed<T> {
    inner: ManuallyDrop<Option<T>>,
    process: u32,
}

impl<T> Homed<T> {
    pub fn new(inner: T) -> Self {
        Homed { inner: ManuallyDrop::new(Some(inner)), process: std::process::id() }
    }

    pub fn is_home(&self) -> bool {
        self.process == std::process::id()
    }

    /// Makes this process its home. It must have no threads yet.
    pub fn adopt(&mut self) {
        self.process = std::process::id();
    }

    pub fn get(&mut self) -> &mut T {
        self.inner.as_mut().expect("it is there until it is dropped")
    }
}

impl<T> Drop for Homed<T> {
    fn drop(&mut self) {
        if self.is_home() {
            drop(self.inner.take());
        }
    }
}
