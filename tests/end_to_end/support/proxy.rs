//! A network that a test can break: a TCP proxy on loopback.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

#[derive(Default)]
struct State {
    /// How many more bytes may pass before all traffic stands still.
    allowance: usize,
    sockets: Vec<TcpStream>,
    is_closed: bool,
}

pub struct Proxy {
    address: SocketAddr,
    shared: Arc<(Mutex<State>, Condvar)>,
}

impl Proxy {
    pub fn to(target: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self {
            address: listener.local_addr().unwrap(),
            shared: Arc::default(),
        };
        proxy.heal();
        let (shared, target) = (proxy.shared.clone(), target.to_owned());
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let mut state = shared.0.lock().unwrap();
                if state.is_closed {
                    return;
                }
                let Ok(far) = TcpStream::connect(&target) else {
                    continue;
                };
                for (from, to) in [(&near, &far), (&far, &near)] {
                    let (from, to, shared) = (
                        from.try_clone().unwrap(),
                        to.try_clone().unwrap(),
                        shared.clone(),
                    );
                    thread::spawn(move || pump(from, to, &shared));
                }
                state.sockets.extend([near, far]);
            }
        });
        proxy
    }

    pub fn address(&self) -> String {
        self.address.to_string()
    }

    /// After `bytes` more, nothing passes and neither end is told, as in a partition.
    pub fn stall_after(&self, bytes: usize) {
        self.shared.0.lock().unwrap().allowance = bytes;
        self.shared.1.notify_all();
    }

    pub fn is_stalled(&self) -> bool {
        self.shared.0.lock().unwrap().allowance == 0
    }

    pub fn heal(&self) {
        self.stall_after(usize::MAX);
    }

    /// Breaks the present connections, losing what is on its way, and lets new ones through.
    pub fn reset(&self) {
        for socket in self.shared.0.lock().unwrap().sockets.drain(..) {
            let _ = socket.shutdown(Shutdown::Both);
        }
        self.heal();
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.shared.0.lock().unwrap().is_closed = true;
        self.reset();
        // Wakes the listening thread.
        let _ = TcpStream::connect(self.address);
    }
}

fn pump(mut from: TcpStream, mut to: TcpStream, (state, changed): &(Mutex<State>, Condvar)) {
    let _ = to.set_nodelay(true);
    let mut buffer = [0; 16 << 10];
    loop {
        let count = from.read(&mut buffer).unwrap_or(0);
        let mut state = changed
            .wait_while(state.lock().unwrap(), |state| state.allowance == 0)
            .unwrap();
        state.allowance = state.allowance.saturating_sub(count);
        drop(state);
        if count == 0 || to.write_all(&buffer[..count]).is_err() {
            let _ = to.shutdown(Shutdown::Both);
            return;
        }
    }
}
