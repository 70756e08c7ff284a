//! An authenticated TLS connection to whichever coordinator answers.

use crate::{
    Access, FEATURES_KEY, PROTOCOL, PROTOCOL_KEY, SERVER_NAME,
    limits::{KEEPALIVE_INTERVAL, KEEPALIVE_TIMEOUT, MAX_MESSAGE_BYTES},
    pinning::Pinned,
    v1::{batches_client::BatchesClient, work_client::WorkClient},
    wire,
};
use mpscl_model::Problem;
use std::{error::Error, process, sync::Arc, time::Duration};
use tokio::{task::JoinSet, time::timeout};
use tonic::{
    Code, Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{self, ClientTlsConfig, Endpoint},
};

/// How long one address has to answer at all.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// How long one address has before the next is tried beside it.
const HEAD_START: Duration = Duration::from_millis(250);

/// The transport of a [`Connection`]'s clients.
pub type Channel = InterceptedService<transport::Channel, Credentials>;

/// Adds the token and the protocol version to every call.
#[derive(Clone, Debug)]
pub struct Credentials {
    token: AsciiMetadataValue,
    /// What the caller's message types can hold.
    features: Option<AsciiMetadataValue>,
}

impl Interceptor for Credentials {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request
            .metadata_mut()
            .insert("authorization", self.token.clone());
        if let Some(features) = &self.features {
            request
                .metadata_mut()
                .insert(FEATURES_KEY, features.clone());
        }
        request.metadata_mut().insert(PROTOCOL_KEY, PROTOCOL.into());
        Ok(request)
    }
}

/// Why no connection came about.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    /// Nobody answered. It is worth trying again.
    #[error("cannot reach a coordinator ({0})")]
    Unreachable(String),
    /// The token, the certificate or the protocol version is wrong. Trying again will not help.
    #[error("{0}")]
    Refused(String),
}

/// A connection to one coordinator. Clones share it.
#[derive(Clone, Debug)]
pub struct Connection {
    transport: transport::Channel,
    token: AsciiMetadataValue,
    address: String,
    features: Vec<String>,
}

impl Connection {
    /// Connects to one of the coordinators in `access`, and checks the certificate, the token and the protocol.
    ///
    /// To fail over after an error that [`is_transient`], open a new connection.
    pub async fn open(access: &Access) -> Result<Self, ConnectError> {
        let mut addresses = access.addresses.clone();
        if addresses.is_empty() {
            return Err(ConnectError::Refused(
                "the access file lists no address".into(),
            ));
        }
        // Processes start at different addresses, which spreads them over the coordinators.
        addresses.rotate_left(process::id() as usize % access.addresses.len());
        let mut attempts = JoinSet::new();
        let (mut unreachable, mut refused) = (Vec::new(), Vec::new());
        while !(addresses.is_empty() && attempts.is_empty()) {
            if let Some(address) = addresses.pop() {
                attempts.spawn(Self::open_at(address, access.clone()));
            }
            match timeout(HEAD_START, attempts.join_next()).await {
                Ok(Some(Ok(Ok(connection)))) => return Ok(connection),
                Ok(Some(Ok(Err(ConnectError::Unreachable(why))))) => unreachable.push(why),
                Ok(Some(Ok(Err(ConnectError::Refused(why))))) => refused.push(why),
                _ => {}
            }
        }
        // A refusal is final only if no other address may yet come back: a stranger may sit at an old one.
        if unreachable.is_empty() {
            return Err(ConnectError::Refused(refused.join("; ")));
        }
        refused.append(&mut unreachable);
        Err(ConnectError::Unreachable(refused.join("; ")))
    }

    async fn open_at(address: String, access: Access) -> Result<Self, ConnectError> {
        let refused = |why: &str| ConnectError::Refused(format!("{address}: {why}"));
        let unreachable = |why: &str| ConnectError::Unreachable(format!("{address}: {why}"));
        let pinned = Pinned::new(&access.certificate)
            .ok_or_else(|| refused("the access file holds no PEM certificate"))?;
        let pinned = Arc::new(pinned);
        let mut token = AsciiMetadataValue::try_from(access.token.bearer())
            .map_err(|_| refused("the access file's token is not plain text"))?;
        token.set_sensitive(true);
        let endpoint =
            endpoint(&address, pinned.clone()).map_err(|_| refused("this is not HOST:PORT"))?;
        let attempt = async {
            let channel = endpoint
                .connect()
                .await
                .map_err(|error| match pinned.has_refused() {
                    true => refused("the server's certificate is not the one in the access file"),
                    false => unreachable(&root_cause(&error)),
                })?;
            let mut connection = Self {
                transport: channel,
                token,
                address: address.clone(),
                features: Vec::new(),
            };
            match connection
                .wire_batches()
                .describe(wire::DescribeRequest {})
                .await
            {
                Ok(reply) => {
                    connection.features = reply.into_inner().features;
                    Ok(connection)
                }
                Err(status) if is_transient(&status) => Err(unreachable(status.message())),
                Err(status) => Err(refused(status.message())),
            }
        };
        timeout(CONNECT_TIMEOUT, attempt)
            .await
            .unwrap_or_else(|_| Err(unreachable("no answer")))
    }

    /// The coordinator's `HOST:PORT`.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Whether the coordinator knows a feature of problems, or `tags` or `programs`. An older one would drop tags unseen.
    pub fn supports(&self, feature: &str) -> bool {
        self.features.iter().any(|known| known == feature)
    }

    /// The API for clients, in the types of [`wire`].
    pub fn wire_batches(&self) -> wire::batches_client::BatchesClient<Channel> {
        wire::batches_client::BatchesClient::new(self.channel(Problem::FEATURES))
            .max_decoding_message_size(MAX_MESSAGE_BYTES)
    }

    /// The API for workers, in the types of [`wire`].
    pub fn wire_work(&self) -> wire::work_client::WorkClient<Channel> {
        wire::work_client::WorkClient::new(self.channel(&[]))
            .max_decoding_message_size(MAX_MESSAGE_BYTES)
    }

    /// The API for clients, in the types of [`v1`](crate::v1). It is refused batches with rules or questions.
    pub fn batches(&self) -> BatchesClient<Channel> {
        BatchesClient::new(self.channel(&[])).max_decoding_message_size(MAX_MESSAGE_BYTES)
    }

    /// The API for workers, in the types of [`v1`](crate::v1).
    pub fn work(&self) -> WorkClient<Channel> {
        WorkClient::new(self.channel(&[])).max_decoding_message_size(MAX_MESSAGE_BYTES)
    }

    fn channel(&self, features: &[&str]) -> Channel {
        let features = features
            .join(",")
            .parse()
            .ok()
            .filter(|_| !features.is_empty());
        InterceptedService::new(
            self.transport.clone(),
            Credentials {
                token: self.token.clone(),
                features,
            },
        )
    }
}

fn endpoint(address: &str, pinned: Arc<Pinned>) -> Result<Endpoint, transport::Error> {
    Endpoint::from_shared(format!("https://{address}"))?
        .http2_keep_alive_interval(KEEPALIVE_INTERVAL)
        .keep_alive_timeout(KEEPALIVE_TIMEOUT)
        .keep_alive_while_idle(true)
        .connect_timeout(CONNECT_TIMEOUT)
        .tls_config_with_verifier(ClientTlsConfig::new().domain_name(SERVER_NAME), pinned)
}

fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// Whether a call failed because a coordinator, its store or the network is away, so that it is worth making again.
pub fn is_transient(status: &Status) -> bool {
    match status.code() {
        Code::Unavailable
        | Code::Unknown
        | Code::Cancelled
        | Code::DeadlineExceeded
        | Code::Aborted => true,
        // A connection that breaks in mid-stream surfaces as INTERNAL, which the coordinator itself never sends.
        Code::Internal => true,
        _ => false,
    }
}
