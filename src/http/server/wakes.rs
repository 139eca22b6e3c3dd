//! Spares a connection's task the polls that would find nothing to do.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use crate::work::OnExit;

thread_local! {
    static IS_HOLDING: Cell<bool> = const { Cell::new(false) };
    static HELD: Cell<Option<Arc<Relay>>> = const { Cell::new(None) };
}

/// The waker of one future among those of a task.
struct Relay {
    task: Waker,
    is_woken: AtomicBool,
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        if IS_HOLDING.replace(false) {
            return HELD.set(Some(self));
        }
        self.is_woken.store(true, Ordering::Release);
        self.task.wake_by_ref();
    }
}

/// Polls `future` only when it has been woken itself, and not for the other futures of its task.
/// It must stay in one task.
pub(super) async fn when_woken<F: Future>(future: F) -> F::Output {
    let task = poll_fn(|context| Poll::Ready(context.waker().clone())).await;
    let relay = Arc::new(Relay { task, is_woken: AtomicBool::new(true) });
    let (mut future, waker) = (pin!(future), Waker::from(Arc::clone(&relay)));
    poll_fn(|_| {
        let is_woken = relay.is_woken.swap(false, Ordering::Acquire);
        if is_woken { future.as_mut().poll(&mut Context::from_waker(&waker)) } else { Poll::Pending }
    })
    .await
}

/// Runs `step`, and holds back its first wake of a future in [`when_woken`]. The caller passes that on,
/// unless it knows that the future has nothing to do.
pub(super) fn holding_wake<T>(step: impl FnOnce() -> T) -> (T, Option<Waker>) {
    IS_HOLDING.set(true);
    let _stop = OnExit(|| IS_HOLDING.set(false));
    (step(), HELD.take().map(Waker::from))
}
