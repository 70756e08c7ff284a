//! Whoever has the access file gets in, and nobody else.

use super::harness::*;
use crate::identity::{Identity, KeyPair};
use mpscl_proto::{Access, ConnectError, Connection, PROTOCOL_KEY, SERVER_NAME, Token, wire};
use std::{fs, os::unix::fs::PermissionsExt, path::Path};
use tonic::{
    Code, Request,
    transport::{Certificate, Channel, ClientTlsConfig},
};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::{v1 as reflection, v1alpha as old_reflection};

/// TLS as any gRPC library would set it up, with no token.
async fn anonymous(access: &Access) -> Channel {
    let tls = ClientTlsConfig::new()
        .ca_certificate(Certificate::from_pem(&access.certificate))
        .domain_name(SERVER_NAME);
    Channel::from_shared(format!("https://{}", access.addresses[0]))
        .unwrap()
        .tls_config(tls)
        .unwrap()
        .connect()
        .await
        .unwrap()
}

fn with_token<T>(access: &Access, message: T) -> Request<T> {
    let mut request = Request::new(message);
    let token = access.token.bearer().parse().unwrap();
    request.metadata_mut().insert("authorization", token);
    request
}

async fn refusal(access: Access) -> String {
    match Connection::open(&access).await {
        Err(ConnectError::Refused(why)) => why,
        other => panic!("expected a refusal, not {other:?}"),
    }
}

#[tokio::test]
async fn a_wrong_token_is_refused() {
    let harness = Harness::new().await;
    let why = refusal(Access {
        token: Token::new("guess".into()),
        ..harness.embedded.access().clone()
    })
    .await;
    assert!(why.contains("token is wrong"), "{why}");
}

#[tokio::test]
async fn without_a_token_only_health_checks_are_answered() {
    let harness = Harness::new().await;
    let channel = anonymous(harness.embedded.access()).await;
    let refusals = [
        wire::batches_client::BatchesClient::new(channel.clone())
            .list_workers(wire::ListWorkersRequest {})
            .await
            .err(),
        wire::work_client::WorkClient::new(channel.clone())
            .attach(tokio_stream::empty())
            .await
            .err(),
        reflection::server_reflection_client::ServerReflectionClient::new(channel.clone())
            .server_reflection_info(tokio_stream::empty())
            .await
            .err(),
        old_reflection::server_reflection_client::ServerReflectionClient::new(channel.clone())
            .server_reflection_info(tokio_stream::empty())
            .await
            .err(),
    ];
    assert_eq!(
        refusals.map(|status| status.map(|status| status.code())),
        [Some(Code::Unauthenticated); 4]
    );
    let health = HealthClient::new(channel)
        .check(HealthCheckRequest::default())
        .await
        .unwrap();
    assert_eq!(health.into_inner().status(), ServingStatus::Serving);
}

#[tokio::test]
async fn with_the_token_reflection_lists_the_services() {
    use reflection::{
        server_reflection_request::MessageRequest, server_reflection_response::MessageResponse,
    };
    let harness = Harness::new().await;
    let access = harness.embedded.access();
    let question = reflection::ServerReflectionRequest {
        host: String::new(),
        message_request: Some(MessageRequest::ListServices(String::new())),
    };
    let mut answers =
        reflection::server_reflection_client::ServerReflectionClient::new(anonymous(access).await)
            .server_reflection_info(with_token(access, tokio_stream::once(question)))
            .await
            .unwrap()
            .into_inner();
    let answer = answers.message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = answer else {
        panic!("expected a list, not {answer:?}")
    };
    for name in ["mpscl.v1.Batches", "mpscl.v1.Work", "grpc.health.v1.Health"] {
        assert!(
            list.service.iter().any(|service| service.name == name),
            "{list:?}"
        );
    }
}

#[tokio::test]
async fn plain_text_is_refused() {
    let harness = Harness::new().await;
    let channel =
        Channel::from_shared(format!("http://{}", harness.embedded.access().addresses[0]))
            .unwrap()
            .connect_lazy();
    assert!(
        patiently(HealthClient::new(channel).check(HealthCheckRequest::default()))
            .await
            .is_err()
    );
    assert!(
        harness
            .client()
            .describe(wire::DescribeRequest {})
            .await
            .is_ok()
    );
}

#[tokio::test]
async fn a_different_certificate_is_refused() {
    let harness = Harness::new().await;
    let certificate = Identity::generate(vec![]).unwrap().access.certificate;
    let why = refusal(Access {
        certificate,
        ..harness.embedded.access().clone()
    })
    .await;
    assert!(why.contains("certificate is not the one"), "{why}");
}

#[tokio::test]
async fn a_protocol_mismatch_names_both_versions() {
    let harness = Harness::new().await;
    let access = harness.embedded.access();
    let mut request = with_token(access, wire::DescribeRequest {});
    request.metadata_mut().insert(PROTOCOL_KEY, 42.into());
    let status = wire::batches_client::BatchesClient::new(anonymous(access).await)
        .describe(request)
        .await
        .unwrap_err();
    assert_eq!(status.code(), Code::FailedPrecondition);
    assert!(
        status.message().contains("version 42") && status.message().contains("version 1"),
        "{status}"
    );
}

#[tokio::test]
async fn a_connection_passes_over_addresses_that_are_silent_or_a_strangers() {
    let (harness, stranger) = (Harness::new().await, Harness::new().await);
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut access = harness.embedded.access().clone();
    let live = access.addresses[0].clone();
    access.addresses.extend([
        silent.local_addr().unwrap().to_string(),
        stranger.embedded.access().addresses[0].clone(),
    ]);
    for _ in 0..3 {
        access.addresses.rotate_left(1);
        assert_eq!(Connection::open(&access).await.unwrap().address(), live);
    }
}

fn publish(file: &Path, address: &str, own: Option<KeyPair>) -> Result<Access, crate::Error> {
    Identity::publish(file, &[address.to_owned()], own).map(|identity| identity.access)
}

#[test]
fn the_access_file_is_private_and_is_reused_and_shared() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("access.json");
    let first = publish(&file, "a:1", None).unwrap();
    for name in ["access.json", "access.json.key"] {
        assert_eq!(
            fs::metadata(folder.path().join(name))
                .unwrap()
                .permissions()
                .mode()
                & 0o777,
            0o600
        );
    }
    assert_eq!(publish(&file, "a:1", None).unwrap(), first);
    publish(&file, "b:1", None).unwrap();
    assert_eq!(
        Access::read(&file).unwrap(),
        Access {
            addresses: vec!["b:1".into(), "a:1".into()],
            ..first
        }
    );
}

#[test]
fn a_file_that_is_no_access_file_is_not_overwritten() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "my thesis").unwrap();
    assert!(publish(file.path(), "a:1", None).is_err());
    assert_eq!(fs::read_to_string(&file).unwrap(), "my thesis");
}

#[test]
fn ones_own_certificate_is_published_without_its_key_and_only_if_the_key_matches() {
    let folder = tempfile::tempdir().unwrap();
    let [file, both, other_key] =
        ["access.json", "both.pem", "other.pem"].map(|name| folder.path().join(name));
    let [own, other] =
        [(); 2].map(|()| rcgen::generate_simple_self_signed(["example.org".to_owned()]).unwrap());
    fs::write(&both, own.signing_key.serialize_pem() + &own.cert.pem()).unwrap();
    fs::write(&other_key, other.signing_key.serialize_pem()).unwrap();
    assert!(publish(&file, "a:1", KeyPair::read(&both, &other_key).ok()).is_err());
    assert!(!file.exists());
    assert_eq!(
        publish(&file, "a:1", KeyPair::read(&both, &both).ok())
            .unwrap()
            .certificate,
        own.cert.pem()
    );
}
