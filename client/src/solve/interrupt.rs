//! What Ctrl-C does to a solve.

use std::io;

use mpscl_model::Watch;
use mpscl_proto::stop_signal;

use crate::exit::note;

/// A watch that the first SIGINT or SIGTERM stops. A second one ends the program, which may be
/// stuck on a pipe that nobody reads.
pub fn watch() -> io::Result<Watch> {
    let watch = Watch::default();
    let (first, watched) = (stop_signal()?, watch.clone());
    tokio::spawn(async move {
        first.await;
        watched.stop();
        // `timeout` signals the program and then its group: that is one request, and not two.
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        if let Ok(second) = stop_signal() {
            second.await;
            note!("error: interrupted");
            std::process::exit(1);
        }
    });
    Ok(watch)
}
