//! A solver process's end of its parent's watch: progress goes out, and a stop comes in.

use std::io::{self, ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use mpscl_model::{Progress, Watch};

use super::frames::{self, Reply};

/// Quick enough for a person at a terminal.
const RELAY_INTERVAL: Duration = Duration::from_millis(25);

/// Runs `solve` with a watch, while another thread has the socket.
pub(super) fn watched<T>(socket: &UnixStream, solve: impl FnOnce(Watch) -> T) -> io::Result<T> {
    let watch = Watch::default();
    let (solving, solved) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let watch = &watch;
        let relay = thread::Builder::new().spawn_scoped(scope, move || {
            let mut sent = Progress::default();
            while solved.recv_timeout(RELAY_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if is_shut(socket)? {
                    watch.stop();
                }
                let progress = watch.progress();
                if std::mem::replace(&mut sent, progress) != progress {
                    let progress = Some(progress.into());
                    frames::send(
                        socket,
                        &Reply {
                            progress,
                            ..Reply::default()
                        },
                    )?;
                }
            }
            Ok(())
        })?;
        let answer = solve(watch.clone());
        drop(solving);
        let relayed: io::Result<()> = relay.join().unwrap_or(Err(ErrorKind::Other.into()));
        relayed.map(|()| answer)
    })
}

/// The parent sends nothing during a solve, and asks for a stop by shutting its side.
fn is_shut(mut socket: &UnixStream) -> io::Result<bool> {
    socket.set_nonblocking(true)?;
    let read = socket.read(&mut [0]);
    socket.set_nonblocking(false)?;
    Ok(matches!(read, Ok(0)))
}
