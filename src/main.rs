//! The command line: flags, logging and signals around the library's server.

mod log;

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{CommandFactory, FromArgMatches, Parser};
use subspace_codes::{KernelLevel, Settings};
use tracing::level_filters::LevelFilter;

/// glibc's allocator keeps what each thread has freed, which doubles the peak under large bodies.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Error control for random network coding, over HTTP.
#[derive(Parser)]
#[command(version, about = "Error control for random network coding, over HTTP", long_about = None)]
struct Flags {
    /// The address to serve on; without a port it takes the variable PORT, or else 8080
    #[arg(long, env = "SUBSPACE_LISTEN", value_name = "ADDR", default_value = "127.0.0.1")]
    listen: String,

    /// The form of the log on standard error
    #[arg(long, env = "SUBSPACE_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: log::Format,

    /// off, error, warn, info (a line for each request) or debug (for probes too)
    #[arg(long, env = "SUBSPACE_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,

    /// Use no vector instructions above this level [default: the best that the CPU has]
    #[arg(long, env = "SUBSPACE_KERNEL", value_name = "LEVEL")]
    kernel: Option<KernelLevel>,

    /// Ask the service at the --listen address for /healthz, and exit 0 if it answers
    #[arg(long, env = "SUBSPACE_HEALTH_CHECK", value_parser = BoolishValueParser::new())]
    health_check: bool,

    #[command(flatten)]
    settings: Settings,
}

fn main() -> ExitCode {
    let mut flags = read_flags();
    let outcome = with_port(&flags.listen).and_then(|address| {
        let listen = address.escape_debug().to_string();
        flags.listen = address;
        if flags.health_check {
            check_health(&flags.listen).map_err(|error| format!("no healthy service at {listen}: {error}"))
        } else {
            run(flags).map_err(|error| format!("cannot listen on {listen}: {error}"))
        }
    });
    outcome.map_or_else(
        |message| {
            eprintln!("subspace-codes: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Templates and platforms set a variable to nothing when they mean to leave it out.
fn variable(name: impl AsRef<OsStr>) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    Some(value).filter(|value| !value.is_empty())
}

fn read_flags() -> Flags {
    let is_empty = |name: &OsStr| std::env::var_os(name).is_some() && variable(name).is_none();
    let command = Flags::command()
        .mut_args(|arg| if arg.get_env().is_some_and(is_empty) { arg.env(None) } else { arg });
    Flags::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit())
}

/// Completes an address that is only a host.
fn with_port(listen: &str) -> Result<String, String> {
    let ip = listen.trim_matches(['[', ']']).parse::<IpAddr>();
    if ip.is_err() && listen.contains(':') {
        return Ok(listen.to_owned());
    }
    let parse =
        |port: String| port.parse().map_err(|_| format!("PORT = {port:?} must be a number from 0 to 65535"));
    let port: u16 = variable("PORT").map_or(Ok(8080), parse)?;
    Ok(ip.map_or_else(|_| format!("{listen}:{port}"), |ip| SocketAddr::new(ip, port).to_string()))
}

fn run(flags: Flags) -> io::Result<()> {
    let _log = log::start(flags.log_format, flags.log_level);
    if let Some(level) = flags.kernel {
        level.set_ceiling();
    }
    // Where the host gives every process huge pages, memory that is freed mostly stays resident.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
    // A paused job keeps its thread, so the compute pool's own bounds must be the tighter ones.
    let runtime =
        tokio::runtime::Builder::new_multi_thread().max_blocking_threads(1 << 16).enable_all().build()?;
    let outcome = runtime.block_on(async {
        let listener = tokio::net::TcpListener::bind(&flags.listen).await?;
        let stop = stop_signal()?;
        let (address, kernel) = (listener.local_addr()?, KernelLevel::current());
        tracing::info!(%address, %kernel, version = env!("CARGO_PKG_VERSION"), "listening");
        subspace_codes::serve(listener, flags.settings, stop).await;
        Ok(())
    });
    // A job that could not be stopped has no client any more.
    runtime.shutdown_background();
    outcome
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { _ = tokio::signal::ctrl_c().await })
}

/// A probe for images that hold nothing but this binary.
fn check_health(listen: &str) -> io::Result<()> {
    const PATIENCE: Duration = Duration::from_secs(3);
    let mut address = listen.to_socket_addrs()?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
        });
    }
    let mut stream = TcpStream::connect_timeout(&address, PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
    let mut status = [0; 12];
    stream.read_exact(&mut status)?;
    if &status == b"HTTP/1.1 200" {
        Ok(())
    } else {
        Err(io::Error::other(format!("it answered {}", status.escape_ascii())))
    }
}
