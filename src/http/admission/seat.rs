//! What one job has in the pool: its memory, the helpers that it borrows, and a way to wait.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::Instant;

use super::budget::{Budget, Reservation};
use super::lane::Lane;
use crate::http::problem::Problem;
use crate::work::{OnExit, SpareCores, checkpoint};

pub(super) struct Seat {
    lane: Arc<Lane>,
    budget: Arc<Budget>,
    runtime: Handle,
    /// Tells the pool that the job needs no thread for now. It closes when the job is stopped.
    is_blocked: watch::Sender<bool>,
    may_borrow: AtomicBool,
    memory: Mutex<Reservation>,
    /// What each thread of the job needs for an item. `memory` has that for the job's own thread.
    thread_bytes: AtomicUsize,
    helpers_memory: Arc<Mutex<Reservation>>,
}

fn lock(memory: &Mutex<Reservation>) -> MutexGuard<'_, Reservation> {
    memory.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Seat {
    /// Also gives the pool's end of `is_blocked`.
    pub(super) fn new(
        lane: &Arc<Lane>,
        budget: &Arc<Budget>,
        memory: Reservation,
    ) -> (Arc<Self>, watch::Receiver<bool>) {
        let (is_blocked, watcher) = watch::channel(false);
        let seat = Self {
            lane: Arc::clone(lane),
            budget: Arc::clone(budget),
            runtime: Handle::current(),
            is_blocked,
            may_borrow: AtomicBool::new(false),
            memory: Mutex::new(memory),
            thread_bytes: AtomicUsize::new(0),
            helpers_memory: Arc::new(Mutex::new(budget.open())),
        };
        (Arc::new(seat), watcher)
    }

    /// A job gets no helpers in its quick turn.
    pub(super) fn allow_helpers(&self) {
        self.may_borrow.store(true, Ordering::Relaxed);
    }

    /// Blocks the job's thread until `event`, and lets other jobs have its turns meanwhile.
    pub(super) fn wait_for<T>(&self, event: impl Future<Output = T>) -> Result<T, Problem> {
        let outcome = self.runtime.block_on(async {
            let blocked = async {
                self.is_blocked.send_replace(true);
                self.is_blocked.closed().await;
            };
            tokio::select! {
                biased;
                outcome = event => Some(outcome),
                () = blocked => None,
            }
        });
        self.is_blocked.send_if_modified(std::mem::take);
        checkpoint();
        // The job has been stopped, so nobody hears of this.
        outcome.ok_or_else(Problem::internal)
    }

    pub(super) fn reserve(&self, bytes: usize, give_up: Instant) -> Result<(), Problem> {
        let mut memory = lock(&self.memory);
        let total = memory.bytes().saturating_add(bytes);
        if memory.try_resize(total) { Ok(()) } else { self.wait_for(memory.resize(total, give_up))? }
    }

    pub(super) fn reserve_per_thread(&self, bytes: usize, give_up: Instant) -> Result<(), Problem> {
        self.reserve(bytes, give_up)?;
        self.thread_bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(())
    }

    /// Leaves the job with nothing reserved.
    pub(super) fn take_memory(&self) -> Reservation {
        self.thread_bytes.store(0, Ordering::Relaxed);
        std::mem::replace(&mut lock(&self.memory), self.budget.open())
    }
}

impl SpareCores for Seat {
    fn limit(&self) -> usize {
        self.lane.threads - 1
    }

    /// Helpers never wait for memory, so a job has only as many as fit.
    fn borrow(&self) -> Option<Box<dyn Send>> {
        if !self.may_borrow.load(Ordering::Relaxed) || self.lane.busy() == self.lane.threads {
            return None;
        }
        let bytes = self.thread_bytes.load(Ordering::Relaxed);
        if !lock(&self.helpers_memory).try_grow(bytes) {
            return None;
        }
        let helpers_memory = Arc::clone(&self.helpers_memory);
        let give_back = OnExit(move || lock(&helpers_memory).shrink(bytes));
        Some(Box::new((self.lane.try_enter()?, give_back)))
    }

    fn wanted_back(&self) -> bool {
        self.lane.waiting() > 0
    }

    /// If others wait for this job's memory, it gives an item's memory back and queues behind them.
    fn between_items(&self) {
        let mut memory = lock(&self.memory);
        if memory.is_in_the_way() {
            let total = memory.bytes();
            memory.shrink(self.thread_bytes.load(Ordering::Relaxed));
            if !memory.try_resize(total) {
                _ = self.wait_for(memory.wait_for(total));
            }
        }
    }
}
