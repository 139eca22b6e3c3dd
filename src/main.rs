//! The binary: the service, and commands that need none.

mod cli;
mod log;

/// glibc's allocator keeps what each thread has freed, which doubles the peak under large bodies.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
