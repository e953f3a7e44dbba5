//! The threads that code blocks. Each owns a workspace for as long as it lives.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use crate::machine::workspace::Workspace;

type Task = Box<dyn FnOnce() + Send>;

/// Threads that take tasks in turn from one queue. None outlives it.
#[derive(Default)]
pub(super) struct Crew {
    queue: Arc<Queue>,
    threads: Vec<JoinHandle<()>>,
}

/// `None` in the place of a task sends one thread home.
#[derive(Default)]
struct Queue {
    tasks: Mutex<VecDeque<Option<Task>>>,
    has_task: Condvar,
}

impl Queue {
    fn tasks(&self) -> MutexGuard<'_, VecDeque<Option<Task>>> {
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(&self, task: Option<Task>) {
        self.tasks().push_back(task);
        self.has_task.notify_one();
    }

    fn pop(&self) -> Option<Task> {
        let tasks = self.has_task.wait_while(self.tasks(), |tasks| tasks.is_empty());
        tasks.unwrap_or_else(PoisonError::into_inner).pop_front().flatten()
    }
}

/// The result of a task, once it is done.
pub(super) struct Promise<T> {
    /// The lock only makes it `Sync`.
    channel: Option<Mutex<Receiver<T>>>,
    result: Option<T>,
}

impl Crew {
    pub(super) fn len(&self) -> usize {
        self.threads.len()
    }

    /// Starts one more thread. Returns false if the system refuses it.
    pub(super) fn hire(&mut self, workspace: Workspace) -> bool {
        let queue = self.queue.clone();
        let next = move || queue.pop();
        let thread = thread::Builder::new()
            .name("wordpack".into())
            .spawn(move || std::iter::from_fn(next).for_each(|task| workspace.lend(task)));
        thread.map(|thread| self.threads.push(thread)).is_ok()
    }

    pub(super) fn assign<T: Send + 'static>(&self, task: impl FnOnce() -> T + Send + 'static) -> Promise<T> {
        let (result, channel) = channel();
        // Nobody may be waiting any more.
        self.queue.push(Some(Box::new(move || drop(result.send(task())))));
        Promise { channel: Some(Mutex::new(channel)), result: None }
    }

    /// Drops the tasks that have not begun, and waits until the threads have ended and their memory is free.
    pub(super) fn dismiss(&mut self) {
        self.queue.tasks().clear();
        self.threads.iter().for_each(|_| self.queue.push(None));
        // A thread that panicked has broken its promise, which is where that shows.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
        self.queue.tasks().clear();
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismiss();
    }
}

impl<T> Promise<T> {
    pub(super) fn kept(result: T) -> Self {
        Promise { channel: None, result: Some(result) }
    }

    pub(super) fn is_kept(&mut self) -> bool {
        if let (None, Some(channel)) = (&self.result, &mut self.channel) {
            self.result = channel.get_mut().unwrap_or_else(PoisonError::into_inner).try_recv().ok();
        }
        self.result.is_some()
    }

    pub(super) fn wait(self) -> T {
        let received = || self.channel?.into_inner().unwrap_or_else(PoisonError::into_inner).recv().ok();
        self.result.or_else(received).expect("the thread that had this block panicked")
    }
}
