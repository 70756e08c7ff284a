//! The program `mpscl-server`.

use crate::{
    coordinator::{Coordinator, Workers},
    error::{Error, Result},
    identity::{Identity, KeyPair},
    listener::listen,
    store::Store,
};
use clap::Parser;
use mpscl_proto::LogFormat;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::{
    io::{self, Write},
    net::SocketAddr,
    path::PathBuf,
    process::ExitCode,
    time::Duration,
};
use tokio::runtime::Runtime;

const EXAMPLES: &str = "Examples:
  mpscl-server --store mpscl.db --listen 127.0.0.1:7441 --access-file access.json
  MPSCL_STORE=postgres://mpscl@db/mpscl mpscl-server --listen 0.0.0.0:7441 --access-file ~/access.json
  mpscl-server --write-access-only --advertise coordinator:7441 --access-file access.json";

/// The mpscl coordinator: queues tasks, leases them to workers and stores their results.
#[derive(Parser)]
#[command(name = "mpscl-server", version, after_help = EXAMPLES)]
struct Args {
    /// A SQLite file, or a postgres:// URL that any number of coordinators may share
    #[arg(
        long,
        env = "MPSCL_STORE",
        hide_env_values = true,
        value_name = "PATH|URL",
        default_value = "mpscl.db"
    )]
    store: String,
    /// Where to serve. 0.0.0.0 lets other hosts in; port 0 takes a free port
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7441")]
    listen: String,
    /// Where to keep the address, token and certificate for clients and workers. The private key goes in FILE.key
    #[arg(
        long,
        env = "MPSCL_ACCESS",
        value_name = "FILE",
        default_value = "mpscl-access.json"
    )]
    access_file: PathBuf,
    /// The address to put in the access file, if not the one listened on (repeatable)
    #[arg(long, value_name = "HOST:PORT", value_parser = parse_address)]
    advertise: Vec<String>,
    /// Your own certificate chain, in place of a generated one
    #[arg(long, value_name = "PEM", requires = "private_key")]
    certificate: Option<PathBuf>,
    /// The private key of --certificate
    #[arg(long, value_name = "PEM", requires = "certificate")]
    private_key: Option<PathBuf>,
    /// Serve /healthz, /readyz and (with the token) /metrics here, over plain HTTP
    #[arg(long, value_name = "HOST:PORT")]
    metrics_listen: Option<String>,
    /// How long a silent worker keeps its tasks
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = parse_lease)]
    lease: Duration,
    /// How logs look: text or json. MPSCL_LOG=mpscl=debug logs every task
    #[arg(
        long,
        env = "MPSCL_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text"
    )]
    log_format: LogFormat,
    /// Write the access file and its key for --advertise, and exit
    #[arg(long, requires = "advertise")]
    write_access_only: bool,
}

fn parse_address(text: &str) -> Result<String, &'static str> {
    let is_port = |port: &str| port.parse::<u16>().is_ok_and(|port| port > 0);
    let is_host = |host: &str| match host
        .strip_prefix('[')
        .and_then(|host| host.strip_suffix(']'))
    {
        Some(address) => address.parse::<std::net::Ipv6Addr>().is_ok(),
        None => {
            !host.is_empty()
                && host
                    .chars()
                    .all(|letter| letter.is_alphanumeric() || "-._".contains(letter))
        }
    };
    let is_valid = text
        .rsplit_once(':')
        .is_some_and(|(host, port)| is_host(host) && is_port(port));
    is_valid
        .then(|| text.to_owned())
        .ok_or("expected a host and a port, such as login1:7441")
}

fn parse_lease(text: &str) -> Result<Duration, String> {
    let lease = humantime::parse_duration(text).map_err(|error| error.to_string())?;
    let allowed = Duration::from_millis(100)..=Duration::from_secs(24 * 3600);
    allowed
        .contains(&lease)
        .then_some(lease)
        .ok_or_else(|| "a lease lasts between 100ms and 24h".into())
}

/// The whole of `mpscl-server`: reads the command line, and serves until SIGTERM or SIGINT.
pub fn main() -> ExitCode {
    let args = Args::parse();
    args.log_format.install("info");
    let outcome = Runtime::new().map_err(system_error).and_then(|runtime| {
        let outcome = runtime.block_on(run(args));
        runtime.shutdown_background();
        outcome
    });
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    let _ = writeln!(
        io::stderr(),
        "error: {}",
        mpscl_model::printable(&error.to_string())
    );
    ExitCode::from(if matches!(error, Error::Invalid(_)) {
        2
    } else {
        1
    })
}

async fn run(args: Args) -> Result<()> {
    let own_keys = args
        .certificate
        .zip(args.private_key)
        .map(|(certificate, key)| KeyPair::read(&certificate, &key))
        .transpose()?;
    if args.write_access_only {
        return Identity::publish(&args.access_file, &args.advertise, own_keys).map(drop);
    }
    // Each worker is a socket, and the usual soft limit is 1024.
    let files = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: files,
            maximum: files,
        },
    );
    let (listener, address) = listen(&args.listen).await?;
    let mut monitor = None;
    if let Some(wanted) = &args.metrics_listen {
        let (listener, address) = listen(wanted).await?;
        tracing::info!(%address, "serving metrics");
        monitor = Some(listener);
    }
    // After listening, so that a wrong address leaves no new store behind.
    let store = Store::open(&args.store, true).await?;
    let stop = mpscl_proto::stop_signal().map_err(system_error)?;
    let advertised = if args.advertise.is_empty() {
        vec![reachable_as(address)]
    } else {
        args.advertise
    };
    let identity = Identity::publish(&args.access_file, &advertised, own_keys)?;
    let mut coordinator = Coordinator::start(store, args.lease, &identity, listener, monitor)?;
    tracing::info!(%address, access_file = %args.access_file.display(), version = crate::VERSION, "listening");
    tokio::select! {
        () = stop => {}
        error = coordinator.broken() => return Err(error),
    }
    tracing::info!("stopping");
    coordinator.stop(Workers::LiveOn).await;
    Ok(())
}

fn system_error(error: io::Error) -> Error {
    Error::Unavailable(format!("cannot start: {error}"))
}

/// Nobody can call "every interface", so that goes by the host's name.
fn reachable_as(address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        format!(
            "{}:{}",
            rustix::system::uname().nodename().to_string_lossy(),
            address.port()
        )
    } else {
        address.to_string()
    }
}
