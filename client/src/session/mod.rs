//! A session as the command line has it: opened by flags, with its notices on standard error.

mod args;

use std::ops::Deref;

use anyhow::Result;
use mpscl_session::{Notice, Options};
use tokio::runtime::Handle;

use crate::exit::{note, refuse};
pub use args::SessionArgs;

/// The library's session, which is closed when this is dropped, however the command ends.
pub struct Session {
    open: Option<mpscl_session::Session>,
    flags: String,
}

impl SessionArgs {
    /// Opens a session on a store that exists.
    pub async fn open(&self) -> Result<Session> {
        if let Some(file) = self.missing_store()? {
            refuse!(
                "there is no store at {}: `mpscl-client submit` makes one, and --store or --access-file names another",
                file.display()
            );
        }
        self.connect(false).await
    }

    /// Opens a session, and makes the store if need be.
    pub async fn open_or_create(&self) -> Result<Session> {
        self.connect(true).await
    }

    async fn connect(&self, create: bool) -> Result<Session> {
        // Silent unless `MPSCL_LOG` asks for the logs of our own coordinator and workers.
        mpscl_proto::LogFormat::Text.install("off");
        let location = self.location()?;
        let options = Options::default().create(create).on_notice(print);
        Ok(Session {
            open: Some(mpscl_session::Session::open(&location, options).await?),
            flags: self.flags_for(&location),
        })
    }
}

fn print(notice: Notice) {
    match notice {
        Notice::SlowAnswer => note!("note: {notice}"),
        _ => note!("warning: {notice}"),
    }
}

impl Session {
    /// The command line that applies `command` to a batch of this store.
    pub fn command_for(&self, command: &str, batch: u64) -> String {
        format!("mpscl-client {command} {batch}{}", self.flags)
    }
}

impl Deref for Session {
    type Target = mpscl_session::Session;

    fn deref(&self) -> &Self::Target {
        self.open.as_ref().expect("only dropping closes it")
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(session) = self.open.take() {
            tokio::task::block_in_place(|| Handle::current().block_on(session.close()));
        }
    }
}
