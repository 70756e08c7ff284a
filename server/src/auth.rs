//! Lets in only those who show the token and speak this protocol.

use mpscl_proto::{PROTOCOL, PROTOCOL_KEY, Token};
use std::sync::Arc;
use subtle::ConstantTimeEq;
use tonic::{Request, Status, service::Interceptor};

#[derive(Clone)]
pub(crate) struct AuthInterceptor {
    bearer: Arc<str>,
}

impl AuthInterceptor {
    pub(crate) fn new(token: &Token) -> Self {
        Self {
            bearer: token.bearer().into(),
        }
    }

    /// Whether this is the right value of `authorization`.
    pub(crate) fn admits(&self, shown: &[u8]) -> bool {
        shown.ct_eq(self.bearer.as_bytes()).into()
    }
}

impl Interceptor for AuthInterceptor {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        match request.metadata().get("authorization") {
            Some(shown) if self.admits(shown.as_bytes()) => {}
            Some(_) => {
                return Err(Status::unauthenticated(
                    "the token is wrong: use the access file that this coordinator wrote",
                ));
            }
            None => {
                return Err(Status::unauthenticated(
                    "the token is missing: send the metadata `authorization: Bearer TOKEN`",
                ));
            }
        }
        match request
            .metadata()
            .get(PROTOCOL_KEY)
            .map(|theirs| theirs.to_str().unwrap_or("?"))
        {
            Some(theirs) if theirs.parse() != Ok(PROTOCOL) => {
                Err(Status::failed_precondition(format!(
                    "this program speaks protocol version {theirs} and the coordinator (mpscl {}) speaks version {PROTOCOL}: upgrade the older one",
                    crate::VERSION
                )))
            }
            _ => Ok(request),
        }
    }
}
