//! Opens a socket to PostgreSQL, secures it and logs in.

use super::{
    passfile,
    settings::{Settings, SslMode, socket_in},
    tls,
};
use crate::error::{Error, Result, refuse};
use rustls::pki_types::ServerName;
use std::{io, sync::Arc};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    net::{TcpStream, UnixStream},
};
use tokio_postgres::{Client, Config, NoTls, config, tls::NoTlsStream};
use tokio_rustls::TlsConnector;

/// The protocol's `SSLRequest`: its length, and the code 80877103.
const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 0x04, 0xD2, 0x16, 0x2F];

pub(super) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

/// Moves a [`Client`]'s bytes for as long as it is polled.
pub(super) type Transport = tokio_postgres::Connection<Box<dyn Socket>, NoTlsStream>;

pub(super) async fn open(settings: &Settings) -> Result<(Client, Transport)> {
    let socket = socket(settings).await?;
    let mut login = Config::new();
    // The socket is already as secure as was asked.
    login.ssl_mode(config::SslMode::Disable);
    login.user(&settings.user).dbname(settings.database());
    let password = settings.get("password").map(str::to_owned);
    if let Some(password) = password.or_else(|| passfile::password(settings)) {
        login.password(password);
    }
    if let Some(name) = settings.get("application_name") {
        login.application_name(name);
    }
    if let Some(options) = settings.get("options") {
        login.options(options);
    }
    Ok(login.connect_raw(socket, NoTls).await?)
}

async fn socket(settings: &Settings) -> Result<Box<dyn Socket>> {
    let Settings { host, port, .. } = settings;
    let mut socket = match settings.address {
        Some(address) => TcpStream::connect((address, *port)).await,
        None if host.starts_with('/') => {
            let socket = UnixStream::connect(socket_in(host, *port)).await;
            return Ok(Box::new(socket.map_err(unreachable)?));
        }
        None => TcpStream::connect((host.as_str(), *port)).await,
    }
    .map_err(unreachable)?;
    socket.set_nodelay(true).map_err(unreachable)?;
    if settings.ssl_mode == SslMode::Disable {
        return Ok(Box::new(socket));
    }
    socket.write_all(&SSL_REQUEST).await.map_err(unreachable)?;
    match socket.read_u8().await.map_err(unreachable)? {
        b'S' => {}
        b'N' if settings.ssl_mode == SslMode::Prefer => return Ok(Box::new(socket)),
        b'N' => refuse!("PostgreSQL does not offer TLS, which `sslmode` demands"),
        _ => {
            return Err(unreachable(io::Error::other(
                "what answers there does not take the connection",
            )));
        }
    }
    let Ok(name) = ServerName::try_from(host.clone()) else {
        refuse!("the host's name is not one that a certificate can hold");
    };
    let connector = TlsConnector::from(Arc::new(tls::config(settings)?));
    match connector.connect(name, socket).await {
        Ok(secured) => Ok(Box::new(secured)),
        Err(error) => match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(cause @ rustls::Error::InvalidCertificate(_)) => {
                refuse!(
                    "PostgreSQL's certificate is refused: {}",
                    tls::explain(cause)
                )
            }
            _ => Err(unreachable(error)),
        },
    }
}

fn unreachable(error: io::Error) -> Error {
    Error::Unavailable(format!("cannot reach PostgreSQL: {error}"))
}
