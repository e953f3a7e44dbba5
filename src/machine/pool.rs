//! The threads that code blocks, or whole small files.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::workspace::Workspace;

/// It is set so that neither the host nor the environment decides it. The coders need under 64 KiB once optimised.
const STACK: usize = 1 << 20;

type Task = Box<dyn FnOnce() + Send>;

/// Threads that take tasks in turn from one queue. None outlives it.
#[derive(Default)]
pub struct Pool {
    queue: Arc<Queue>,
    threads: Vec<JoinHandle<()>>,
}

/// `None` in the place of a task ends one thread.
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
pub struct Promise<T> {
    /// The lock only makes it `Sync`.
    channel: Option<Mutex<Receiver<T>>>,
    result: Option<T>,
}

impl Pool {
    /// How many threads it has.
    pub fn thread_count(&self) -> usize {
        self.threads.len()
    }

    /// Starts one more thread. Returns false if the system refuses it.
    pub fn add_thread(&mut self) -> bool {
        self.spawn(|task| task())
    }

    /// The same for a thread that does all its tasks in `workspace`.
    pub(crate) fn add_thread_with(&mut self, workspace: Workspace) -> bool {
        self.spawn(move |task| workspace.lend(task))
    }

    fn spawn(&mut self, run: impl Fn(Task) + Send + 'static) -> bool {
        let (queue, builder) = (self.queue.clone(), thread::Builder::new().name("wordpack".into()).stack_size(STACK));
        let thread = with_signals_blocked(|| builder.spawn(move || std::iter::from_fn(|| queue.pop()).for_each(run)));
        thread.map(|thread| self.threads.push(thread)).is_ok()
    }

    /// Queues `task` for the next thread that is free.
    pub fn assign<T: Send + 'static>(&self, task: impl FnOnce() -> T + Send + 'static) -> Promise<T> {
        let (result, channel) = channel();
        // Nobody may be waiting any more.
        self.queue.push(Some(Box::new(move || drop(result.send(task())))));
        Promise { channel: Some(Mutex::new(channel)), result: None }
    }

    /// Drops the tasks that have not begun, and waits until the threads have ended and their memory is free.
    pub fn dismiss(&mut self) {
        self.queue.tasks().clear();
        self.threads.iter().for_each(|_| self.queue.push(None));
        // A thread that panicked has broken its promise, which is where that shows.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
        self.queue.tasks().clear();
    }
}

/// A new thread inherits the signal mask of the one that starts it. With all blocked, it takes none of the host's.
#[cfg(all(unix, not(miri)))]
fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: all zeros are a valid set, and the calls touch only these two sets and this thread's mask.
    unsafe {
        let [mut all, mut before]: [libc::sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let result = work();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        result
    }
}

#[cfg(not(all(unix, not(miri))))]
fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.dismiss();
    }
}

impl<T> Promise<T> {
    /// For a task that was done on the spot.
    pub fn kept(result: T) -> Self {
        Promise { channel: None, result: Some(result) }
    }

    /// Whether the result is there.
    pub fn is_kept(&mut self) -> bool {
        if let (None, Some(channel)) = (&self.result, &mut self.channel) {
            self.result = channel.get_mut().unwrap_or_else(PoisonError::into_inner).try_recv().ok();
        }
        self.result.is_some()
    }

    /// The result, once it is there.
    pub fn wait(self) -> T {
        let received = || self.channel?.into_inner().unwrap_or_else(PoisonError::into_inner).recv().ok();
        self.result.or_else(received).expect("the thread that had this task panicked")
    }
}
