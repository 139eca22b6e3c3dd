//! The open connections. At their limit, those that do nothing make room.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;

use super::activity::{Activity, Dismissal, GRACE, Phase};

/// How soon a connection that waits for room looks again for one to evict.
const LOOK_AGAIN: Duration = Duration::from_millis(50);

pub(super) struct Roster {
    limit: usize,
    /// By the activity's address.
    open: Mutex<HashMap<usize, Arc<Activity>>>,
    left: Notify,
    /// A connection waits, and none could be evicted.
    crowded: AtomicBool,
}

impl Roster {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, open: Mutex::default(), left: Notify::new(), crowded: AtomicBool::new(false) }
    }

    fn open(&self) -> MutexGuard<'_, HashMap<usize, Arc<Activity>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn enter(&self, activity: Activity) -> Arc<Activity> {
        let activity = Arc::new(activity);
        self.open().insert(Arc::as_ptr(&activity).addr(), Arc::clone(&activity));
        activity
    }

    pub(super) fn leave(&self, activity: &Arc<Activity>) {
        self.open().remove(&Arc::as_ptr(activity).addr());
        self.left.notify_one();
    }

    pub(super) async fn make_room(&self) {
        while self.open().len() >= self.limit && !self.evict() {
            self.crowded.store(true, Ordering::Relaxed);
            _ = tokio::time::timeout(LOOK_AGAIN, self.left.notified()).await;
        }
        self.crowded.store(false, Ordering::Relaxed);
    }

    /// Frees the place of the connection that has been quiet longest, and only if there is none, of
    /// the one that is slowest with its headers.
    pub(super) fn evict(&self) -> bool {
        let mut open = self.open();
        let candidates = open.iter().filter_map(|(&key, activity)| {
            let (phase, since) = activity.state().phase();
            let quiet =
                matches!(phase, Phase::New | Phase::Idle | Phase::Headers) && since.elapsed() >= GRACE;
            quiet.then_some((phase == Phase::Headers, since, key))
        });
        let evicted = candidates.min().and_then(|(_, _, key)| open.remove(&key));
        evicted.inspect(|activity| activity.dismiss(Dismissal::Evicted)).is_some()
    }

    /// True for one caller if a connection waits for room. The caller's should then close after its answer.
    pub(super) fn must_give_way(&self) -> bool {
        self.crowded.load(Ordering::Relaxed) && self.crowded.swap(false, Ordering::Relaxed)
    }

    pub(super) fn dismiss_all(&self) {
        self.open().values().for_each(|activity| activity.dismiss(Dismissal::WhenDone));
    }
}
