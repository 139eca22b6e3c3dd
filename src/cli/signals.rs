//! Ctrl-C, and the request to terminate.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// What a shell shows for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// The files to remove. It is `None` until a thread waits for a signal.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

/// Ends when a signal comes. It must be called within a runtime.
#[cfg(unix)]
pub(super) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
pub(super) fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

/// Has `create` make a file and give its path. From then on a signal removes that path, and ends the program.
pub(super) fn remove_if_stopped<T>(create: impl FnOnce() -> io::Result<(PathBuf, T)>) -> io::Result<T> {
    let mut unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    if unfinished.is_none() {
        wait_in_a_thread()?;
    }
    let paths = unfinished.get_or_insert_default();
    let (path, created) = create()?;
    paths.push(path);
    Ok(created)
}

fn wait_in_a_thread() -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let stop = {
        let _within = runtime.enter();
        stop_signal()?
    };
    let wait = move || {
        runtime.block_on(stop);
        let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
        // One that was finished meanwhile has another name by now.
        unfinished.iter().flatten().for_each(|path| _ = std::fs::remove_file(path));
        std::process::exit(INTERRUPTED);
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}
