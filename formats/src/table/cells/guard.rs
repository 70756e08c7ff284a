//! Makes a refusal of a panic in the libraries for binary formats, which assert what a damaged file can break.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Result, bail};

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

pub fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    static SILENCE: Once = Once::new();
    // Every other panic still reaches the hook that was there.
    SILENCE.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                earlier(panic);
            }
        }));
    });
    IS_GUARDED.set(true);
    let ending = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(false);
    ending.unwrap_or_else(|_| bail!("the file is damaged; save it again, or as CSV"))
}
