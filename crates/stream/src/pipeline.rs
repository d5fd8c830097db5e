//! The ordered parallel pipeline.
//!
//! There are no dedicated I/O threads. Each worker repeats: take the reader and a ticket, transform,
//! and write if the ticket is due. So a batch mostly stays in one core's cache from read to write,
//! and a finished batch never waits for a later read.
//!
//! A worker that is early parks its job and goes on with a spare one. Whoever writes the batch before
//! then writes the parked one too. Without spares, every worker would run at the slowest one's pace.
//! A job goes back to the worker that parked it if it can, since it lies in that core's cache.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::time::Instant;

use crate::polling::PollBudget;
use crate::{available_threads, with_helpers};

/// More workers than this only cost memory.
const MAX_THREADS: usize = 256;

/// What a read step put into its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// A batch, and more may follow.
    More,
    /// The last batch.
    Last,
    /// Nothing: the input ended with the batch before.
    None,
}

/// Passes batches through `read`, `transform` and `write` on up to `threads` threads, the caller's
/// among them. A `threads` of 0 means [`available_threads`]. One thread, or an input that is
/// [`Batch::Last`] at once, starts no other.
///
/// `new_job` makes a batch's buffers and scratch state: once for each thread, and up to `spare_jobs`
/// times more. Calls of `read` never overlap; nor do calls of `write`, which come in the order of the
/// reads.
///
/// # Errors
/// The error of the earliest batch that fails in any step. Every batch before it has been written,
/// and none after it. To release the good part of a failing batch, keep the error in the job and
/// return it from `write`. A `read` that is under way cannot be cancelled, so it is waited for.
///
/// # Panics
/// If a step panics, once the other threads have stopped.
pub fn pipeline<J: Send, E: Send>(
    threads: usize,
    spare_jobs: usize,
    new_job: impl Fn() -> J + Sync,
    mut read: impl FnMut(&mut J) -> Result<Batch, E> + Send,
    transform: impl Fn(&mut J) -> Result<(), E> + Sync,
    mut write: impl FnMut(&mut J) -> Result<(), E> + Send,
) -> Result<(), E> {
    let order = Order { due: 0, stopped: false, parked: Vec::new(), free: Vec::new(), spare_jobs };
    let shared = Shared {
        new_job: &new_job,
        source: Mutex::new(Source { read: &mut read, next_ticket: Some(0) }),
        transform: &transform,
        sink: Mutex::new(&mut write),
        order: Mutex::new(order),
        changed: Condvar::new(),
    };
    shared.run(threads)
}

/// The steps are trait objects, so that this is compiled once for each type of job.
struct Shared<'a, J, E> {
    new_job: &'a (dyn Fn() -> J + Sync),
    source: Mutex<Source<'a, J, E>>,
    transform: &'a (dyn Fn(&mut J) -> Result<(), E> + Sync),
    sink: Mutex<Step<'a, J, Result<(), E>>>,
    order: Mutex<Order<J, E>>,
    changed: Condvar,
}

type Step<'a, J, T> = &'a mut (dyn FnMut(&mut J) -> T + Send);

struct Source<'a, J, E> {
    read: Step<'a, J, Result<Batch, E>>,
    /// `None` once the input has ended or failed.
    next_ticket: Option<u64>,
}

/// A batch's place in the order, and how reading it went.
type Taken<E> = Option<(u64, Result<Batch, E>)>;

impl<J: Send, E: Send> Shared<'_, J, E> {
    fn run(&self, threads: usize) -> Result<(), E> {
        let start = || {
            let mut job = (self.new_job)();
            let first = self.take(&mut job, &mut PollBudget::default());
            (job, first)
        };
        let own = start();
        let threads = match (&own.1, threads) {
            (Some((_, Ok(Batch::More))), 0) => available_threads(),
            (Some((_, Ok(Batch::More))), _) => threads,
            _ => 1,
        };
        let count = threads.min(MAX_THREADS) - 1;
        let (own, others) = with_helpers(count, || self.work(start()), || self.work(own));
        others.into_iter().fold(own, Result::and)
    }

    fn take(&self, job: &mut J, budget: &mut PollBudget) -> Taken<E> {
        let _guard = StopOnPanic(self);
        let mut source = lock_eagerly(&self.source, budget)?;
        let ticket = source.next_ticket.filter(|_| !self.lock().stopped)?;
        let batch = (source.read)(job);
        source.next_ticket = matches!(batch, Ok(Batch::More)).then_some(ticket + 1);
        (!matches!(batch, Ok(Batch::None))).then_some((ticket, batch))
    }

    /// Only the writer of the batch that is due reports an error, so at most one worker returns one.
    fn work(&self, (mut job, mut taken): (J, Taken<E>)) -> Result<(), E> {
        let _guard = StopOnPanic(self);
        let (me, mut budget) = (thread::current().id(), PollBudget::default());
        while let Some((ticket, batch)) = taken {
            let start = Instant::now();
            let result = batch.and_then(|_| (self.transform)(&mut job));
            budget.earn(start.elapsed());
            let mut order = self.lock();
            if ticket == order.due && !order.stopped {
                drop(order);
                self.write(&mut job, result).inspect_err(|_| self.stop())?;
            } else {
                order.parked.push((ticket, (me, job, result)));
                drop(order);
                let Some(next) = self.wait_for_job(me, &mut budget) else { break };
                job = next;
            }
            taken = self.take(&mut job, &mut budget);
        }
        Ok(())
    }

    /// Writes the batch that is due, and the parked ones that follow it.
    fn write(&self, job: &mut J, result: Result<(), E>) -> Result<(), E> {
        let write = |job: &mut J| self.sink.lock().unwrap_or_else(PoisonError::into_inner)(job);
        result.and_then(|()| write(job))?;
        while let Some((owner, mut job, result)) = self.advance() {
            result.and_then(|()| write(&mut job))?;
            self.lock().free.push((owner, job));
            self.changed.notify_one();
        }
        Ok(())
    }
}

/// The jobs that no worker holds. A worker that waits has parked one, so one will come free.
struct Order<J, E> {
    /// The ticket that may be written.
    due: u64,
    /// Set by a failure, after which nothing more is read.
    stopped: bool,
    /// Each with its ticket.
    parked: Vec<(u64, Parked<J, E>)>,
    free: Vec<(ThreadId, J)>,
    /// How many more jobs may be made.
    spare_jobs: usize,
}

/// A worker, its job, and how the batch has fared so far.
type Parked<J, E> = (ThreadId, J, Result<(), E>);

impl<J, E> Shared<'_, J, E> {
    fn lock(&self) -> MutexGuard<'_, Order<J, E>> {
        self.order.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the next batch due, and takes it if it is parked.
    fn advance(&self) -> Option<Parked<J, E>> {
        let order = &mut *self.lock();
        order.due += 1;
        let due = order.parked.iter().position(|(ticket, _)| *ticket == order.due)?;
        Some(order.parked.swap_remove(due).1)
    }

    fn stop(&self) {
        self.lock().stopped = true;
        self.changed.notify_all();
    }

    /// A free job, if possible the worker's own, or else a new one. `None` after a failure.
    fn wait_for_job(&self, me: ThreadId, budget: &mut PollBudget) -> Option<J> {
        let must_wait = |o: &mut Order<J, E>| !o.stopped && o.free.is_empty() && o.spare_jobs == 0;
        let polled = budget.poll(|| Some(self.lock()).take_if(|order| !must_wait(order)));
        let sleep = || self.changed.wait_while(self.lock(), must_wait);
        let mut order = polled.unwrap_or_else(|| sleep().unwrap_or_else(PoisonError::into_inner));
        let own = order.free.iter().rposition(|(owner, _)| *owner == me);
        if order.stopped {
            return None;
        } else if let Some(index) = own.or(order.free.len().checked_sub(1)) {
            return Some(order.free.remove(index).1);
        }
        order.spare_jobs -= 1;
        drop(order);
        Some((self.new_job)())
    }
}

/// Releases the workers that wait for a job whose holder has panicked.
struct StopOnPanic<'a, 'b, J, E>(&'a Shared<'b, J, E>);

impl<J, E> Drop for StopOnPanic<'_, '_, J, E> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.stop();
        }
    }
}

/// Returns `None` if an earlier holder panicked.
fn lock_eagerly<'a, T>(mutex: &'a Mutex<T>, budget: &mut PollBudget) -> Option<MutexGuard<'a, T>> {
    let attempt = || match mutex.try_lock() {
        Err(TryLockError::WouldBlock) => None,
        result => Some(result.ok()),
    };
    budget.poll(attempt).unwrap_or_else(|| mutex.lock().ok())
}
