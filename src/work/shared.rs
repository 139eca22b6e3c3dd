//! A value that is built once, by the first thread that needs it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, TryLockError};

use super::{AWAITED_BY, OnExit, POLL, checkpoint};

/// Like `OnceLock`, but a waiting thread can be stopped, and a build that others wait for cannot.
pub(crate) struct Shared<T> {
    value: OnceLock<T>,
    building: Mutex<()>,
    waiting: OnceLock<Arc<AtomicUsize>>,
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), building: Mutex::new(()), waiting: OnceLock::new() }
    }
}

impl<T> Shared<T> {
    #[cfg(feature = "server")]
    pub(crate) fn get(&self) -> Option<&T> {
        self.value.get()
    }

    pub(crate) fn get_or_build(&self, build: impl FnOnce() -> T) -> &T {
        if let Some(value) = self.value.get() {
            return value;
        }
        let waiting = self.waiting.get_or_init(Arc::default);
        let _turn = {
            waiting.fetch_add(1, Ordering::Relaxed);
            let _leave = OnExit(|| _ = waiting.fetch_sub(1, Ordering::Relaxed));
            loop {
                match self.building.try_lock() {
                    Ok(turn) => break turn,
                    // The builder before was stopped, and left nothing half done.
                    Err(TryLockError::Poisoned(turn)) => break turn.into_inner(),
                    Err(TryLockError::WouldBlock) => {
                        checkpoint();
                        std::thread::sleep(POLL);
                    }
                }
            }
        };
        AWAITED_BY.with_borrow_mut(|builds| builds.push(Arc::clone(waiting)));
        let _done = OnExit(|| _ = AWAITED_BY.with_borrow_mut(Vec::pop));
        self.value.get_or_init(build)
    }

    #[cfg(test)]
    pub(super) fn waiting(&self) -> usize {
        self.waiting.get().map_or(0, |waiting| waiting.load(Ordering::Relaxed))
    }
}
