//! Listens on a port, and takes its connections.

use crate::error::{Error, Result};
use futures_util::{Stream, stream};
use std::{io, net::SocketAddr, time::Duration};
use tokio::{
    net::{TcpListener, TcpSocket, TcpStream, lookup_host},
    time::{Instant, sleep},
};

/// With no file left to open, the waiting caller stays in the queue, and trying again at once would spin.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(100);

const WARNING_INTERVAL: Duration = Duration::from_secs(60);

/// Listens on `HOST:PORT`, and says where exactly.
pub(crate) async fn listen(address: &str) -> Result<(TcpListener, SocketAddr)> {
    let bind = async {
        let address = lookup_host(address)
            .await?
            .min_by_key(SocketAddr::is_ipv6)
            .ok_or(io::ErrorKind::AddrNotAvailable)?;
        let socket = if address.is_ipv6() {
            TcpSocket::new_v6()
        } else {
            TcpSocket::new_v4()
        }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        // After a restart every worker calls at once.
        let listener = socket.listen(4096)?;
        listener.local_addr().map(|address| (listener, address))
    };
    bind.await
        .map_err(|error| Error::Invalid(format!("cannot listen on `{address}`: {error}")))
}

/// Never ends, and never fails.
pub(crate) fn connections(listener: TcpListener) -> impl Stream<Item = io::Result<TcpStream>> {
    stream::unfold(
        (listener, None::<Instant>),
        async |(listener, mut warned)| {
            loop {
                match listener.accept().await {
                    Ok((socket, _)) => {
                        let _ = socket.set_nodelay(true);
                        return Some((Ok(socket), (listener, warned)));
                    }
                    Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                    Err(error) => {
                        if warned.is_none_or(|then| then.elapsed() >= WARNING_INTERVAL) {
                            warned = Some(Instant::now());
                            tracing::warn!(
                                "cannot take more connections: {error}. Each worker and client needs an open file; \
                             raise the hard limit (`ulimit -Hn`), or start another coordinator"
                            );
                        }
                        sleep(PAUSE_AFTER_FAILURE).await;
                    }
                }
            }
        },
    )
}
