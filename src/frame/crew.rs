//! The threads that code blocks. Each owns a workspace for as long as it lives.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use crate::machine::workspace::Workspace;

type Task = Box<dyn FnOnce() + Send>;

/// Threads that take tasks in turn from one queue. They end once it is dropped.
pub(super) struct Crew {
    tasks: Sender<Task>,
    queue: Arc<Mutex<Receiver<Task>>>,
    threads: Vec<JoinHandle<()>>,
}

/// The result of a task, once it is done.
pub(super) struct Promise<T> {
    /// The lock only makes it `Sync`.
    channel: Mutex<Receiver<T>>,
    result: Option<T>,
}

impl Crew {
    pub(super) fn new() -> Self {
        let (tasks, queue) = channel();
        Crew { tasks, queue: Arc::new(Mutex::new(queue)), threads: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.threads.len()
    }

    /// Starts one more thread. Returns false if the system refuses it.
    pub(super) fn hire(&mut self, workspace: Workspace) -> bool {
        let queue = self.queue.clone();
        let next = move || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let thread =
            thread::Builder::new().spawn(move || std::iter::from_fn(next).for_each(|task| workspace.lend(task)));
        thread.map(|thread| self.threads.push(thread)).is_ok()
    }

    pub(super) fn assign<T: Send + 'static>(&self, task: impl FnOnce() -> T + Send + 'static) -> Promise<T> {
        let (result, channel) = channel();
        // Nobody may be waiting any more.
        self.tasks.send(Box::new(move || drop(result.send(task())))).expect("the crew holds the queue");
        Promise { channel: Mutex::new(channel), result: None }
    }

    /// Waits until the threads have ended, and their memory is free.
    pub(super) fn dismiss(self) {
        drop(self.tasks);
        // A thread that panicked has broken its promise, which is where that shows.
        self.threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}

impl<T> Promise<T> {
    pub(super) fn kept(result: T) -> Self {
        Promise { channel: Mutex::new(channel().1), result: Some(result) }
    }

    pub(super) fn is_kept(&mut self) -> bool {
        if self.result.is_none() {
            self.result = self.channel.get_mut().unwrap_or_else(PoisonError::into_inner).try_recv().ok();
        }
        self.result.is_some()
    }

    pub(super) fn wait(self) -> T {
        let channel = self.channel.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.result.or_else(|| channel.recv().ok()).expect("the thread that had this block panicked")
    }
}
