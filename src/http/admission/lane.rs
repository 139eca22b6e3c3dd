//! Threads, and the queue of jobs that wait for one.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::work::OnExit;

pub(super) struct Lane {
    pub(super) threads: usize,
    permits: Arc<Semaphore>,
    waiting: AtomicUsize,
}

impl Lane {
    pub(super) fn new(threads: usize) -> Self {
        Self { threads, permits: Arc::new(Semaphore::new(threads)), waiting: AtomicUsize::new(0) }
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.load(Ordering::Relaxed)
    }

    pub(super) fn busy(&self) -> usize {
        self.threads - self.permits.available_permits()
    }

    pub(super) fn try_enter(&self) -> Option<OwnedSemaphorePermit> {
        Arc::clone(&self.permits).try_acquire_owned().ok()
    }

    /// Jobs enter in the order in which they came.
    pub(super) async fn enter(&self) -> OwnedSemaphorePermit {
        if let Some(permit) = self.try_enter() {
            return permit;
        }
        self.waiting.fetch_add(1, Ordering::Relaxed);
        let _leave = OnExit(|| _ = self.waiting.fetch_sub(1, Ordering::Relaxed));
        Arc::clone(&self.permits).acquire_owned().await.expect("the semaphore is never closed")
    }
}
