//! Spreads independent items over the cores that no other job wants.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Aborted, JOB, abort, checkpoint};

/// Work shorter than this is done before a thread would have started.
const WORTH_A_THREAD: Duration = Duration::from_micros(200);

/// The lender of idle cores.
pub(crate) trait SpareCores: Send + Sync {
    /// The most helpers that one job may have.
    fn limit(&self) -> usize;
    /// The right to one more thread until it is dropped, if a core is idle.
    fn borrow(&self) -> Option<Box<dyn Send>>;
    /// Whether another job waits for a core.
    fn wanted_back(&self) -> bool;
}

/// Applies `task` to every item, and gives the results in the items' order.
pub(crate) fn map<I, R>(items: I, task: impl Fn(I::Item) -> R + Sync) -> Vec<R>
where
    I: IntoIterator<IntoIter: ExactSizeIterator + Send>,
    R: Send,
{
    let Some(job) = JOB.with_borrow(Clone::clone) else { return items.into_iter().map(task).collect() };
    let queue = Mutex::new(items.into_iter().enumerate());
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || {
        checkpoint();
        let (position, item) = lock().next()?;
        Some((position, task(item)))
    };
    let help = || std::iter::from_fn(|| if job.cores.wanted_back() { None } else { next() }).collect();
    let started = Instant::now();
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let mut helpers: Vec<std::thread::ScopedJoinHandle<'_, Result<Vec<_>, Aborted>>> = Vec::new();
        while let Some(result) = next() {
            results.push(result);
            while helpers.iter().filter(|helper| !helper.is_finished()).count() < job.cores.limit()
                && started.elapsed() > WORTH_A_THREAD
                && lock().len() > 1
                && let Some(core) = job.cores.borrow()
            {
                let helper = std::thread::Builder::new().spawn_scoped(scope, || {
                    let _core = core;
                    job.run(help)
                });
                let Ok(helper) = helper else { break };
                helpers.push(helper);
            }
        }
        for helper in helpers {
            match helper.join().unwrap_or(Err(Aborted::Panicked)) {
                Ok(share) => results.extend(share),
                Err(reason) => abort(reason),
            }
        }
    });
    results.sort_by_key(|(position, _)| *position);
    results.into_iter().map(|(_, result)| result).collect()
}
