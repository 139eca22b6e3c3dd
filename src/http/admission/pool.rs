//! The compute pool: two lanes of threads, so that small jobs are not stuck behind large ones.
//!
//! No job's cost is guessed. Each gets a short turn in the quick lane. One that needs longer is paused
//! at its next checkpoint, and from then on takes turns with the others in the long lane.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::sleep;

use super::budget::{Budget, Reservation};
use super::lane::Lane;
use super::seat::Seat;
use crate::http::problem::Problem;
use crate::work::{CAN_STOP, Job, OnExit, Order};

const QUICK_TURN: Duration = Duration::from_millis(5);
/// With the default queue full, each job has a turn in under a second.
const LONG_TURN: Duration = Duration::from_millis(20);
/// A job that has not started holds no thread, so many more of those may wait.
const QUICK_QUEUE_FACTOR: usize = 16;

#[derive(Clone)]
pub(super) struct Pool {
    quick: Arc<Lane>,
    long: Arc<Lane>,
    /// A place for each long job that runs or waits.
    places: Arc<Semaphore>,
    max_queue: usize,
    budget: Arc<Budget>,
}

/// Whether a job counts against `max_queue`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Queueing {
    Limited,
    /// For a job that writes an answer. It goes at its client's pace, and it is too late to refuse it.
    Unlimited,
}

impl Pool {
    pub(super) fn new(threads: usize, max_queue: usize, budget: &Arc<Budget>) -> Self {
        let places = threads.saturating_add(max_queue).min(Semaphore::MAX_PERMITS);
        Self {
            quick: Arc::new(Lane::new(threads)),
            long: Arc::new(Lane::new(threads)),
            places: Arc::new(Semaphore::new(places)),
            max_queue,
            budget: Arc::clone(budget),
        }
    }

    /// Jobs that wait for a thread.
    pub(super) fn queue_depth(&self) -> usize {
        self.quick.waiting() + self.long.waiting()
    }

    /// Threads at work.
    pub(super) fn busy(&self) -> usize {
        self.quick.busy() + self.long.busy()
    }

    /// Runs `body` off the async threads, with `memory`. Dropping the future stops it. Where jobs cannot
    /// be stopped, it runs to its end in its lane.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        queueing: Queueing,
        memory: Reservation,
        body: impl FnOnce(Arc<Seat>) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let driver = self.clone().drive(queueing, memory, body);
        if CAN_STOP { driver.await } else { tokio::spawn(driver).await.map_err(|_| Problem::internal())? }
    }

    async fn drive<T: Send + 'static>(
        self,
        queueing: Queueing,
        memory: Reservation,
        body: impl FnOnce(Arc<Seat>) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let is_limited = queueing == Queueing::Limited;
        if is_limited && self.quick.waiting() >= self.max_queue.max(1).saturating_mul(QUICK_QUEUE_FACTOR) {
            return Err(self.full());
        }
        let first_turn = self.quick.enter().await;
        // A job that cannot be stopped cannot be turned away once it has begun.
        if is_limited && !CAN_STOP && self.places.available_permits() == 0 {
            return Err(self.full());
        }
        let (seat, is_blocked) = Seat::new(&self.long, &self.budget, memory);
        let job = Job::new(Arc::clone(&seat) as _);
        let _stop = OnExit(|| job.order(Order::Stop));
        let running = tokio::task::spawn_blocking({
            let (job, seat) = (Arc::clone(&job), Arc::clone(&seat));
            move || job.run(|| body(seat))
        });
        let scheduling = async {
            sleep(QUICK_TURN).await;
            job.order(Order::Pause);
            drop(first_turn);
            let _place = if is_limited { Some(self.take_place().await?) } else { None };
            Ok(self.take_turns(&job, &seat, is_blocked).await)
        };
        tokio::select! {
            biased;
            outcome = running => outcome.ok().and_then(Result::ok).unwrap_or_else(|| Err(Problem::internal())),
            Err(refusal) = scheduling => Err(refusal),
        }
    }

    async fn take_place(&self) -> Result<OwnedSemaphorePermit, Problem> {
        let places = Arc::clone(&self.places);
        let place =
            if CAN_STOP { places.try_acquire_owned().ok() } else { places.acquire_owned().await.ok() };
        place.ok_or_else(|| self.full())
    }

    /// Lets a paused job run whenever it has a thread of the long lane.
    async fn take_turns(&self, job: &Job, seat: &Seat, mut is_blocked: watch::Receiver<bool>) -> Infallible {
        loop {
            _ = is_blocked.wait_for(|is_blocked| !is_blocked).await;
            let _turn = self.long.enter().await;
            seat.allow_helpers();
            job.order(Order::Run);
            tokio::select! {
                () = self.end_of_turn() => {}
                _ = is_blocked.wait_for(|is_blocked| *is_blocked) => {}
            }
            job.order(Order::Pause);
        }
    }

    async fn end_of_turn(&self) {
        sleep(LONG_TURN).await;
        while self.long.waiting() == 0 {
            sleep(LONG_TURN).await;
        }
    }

    fn full(&self) -> Problem {
        Problem::overloaded(&format!("the compute queue is full, with max_queue = {}", self.max_queue))
    }
}
