//! Plain HTTP for what cannot speak gRPC over TLS: probes and Prometheus.

use crate::{auth::AuthInterceptor, shared::Shared};
use axum::{
    Router,
    extract::State,
    http::{
        HeaderMap, StatusCode,
        header::{AUTHORIZATION, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
    routing::get,
};
use std::sync::Arc;
use tokio::net::TcpListener;

type Context = State<(Arc<Shared>, AuthInterceptor)>;

/// Never returns.
pub(crate) async fn serve(listener: TcpListener, shared: Arc<Shared>, auth: AuthInterceptor) {
    let routes = Router::new()
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(metrics));
    // axum retries a failed accept itself, and so never returns its error.
    let _ = axum::serve(listener, routes.with_state((shared, auth))).await;
}

/// Open to all, so it gives no detail.
async fn ready(State((shared, _)): Context) -> (StatusCode, &'static str) {
    match shared.store.is_read_only().await {
        Ok(false) => (StatusCode::OK, "ok\n"),
        Ok(true) => (StatusCode::SERVICE_UNAVAILABLE, "the store is read-only\n"),
        Err(_) => (
            StatusCode::SERVICE_UNAVAILABLE,
            "the store does not answer\n",
        ),
    }
}

async fn metrics(State((shared, auth)): Context, headers: HeaderMap) -> Response {
    if !headers
        .get(AUTHORIZATION)
        .is_some_and(|shown| auth.admits(shown.as_bytes()))
    {
        return (
            StatusCode::UNAUTHORIZED,
            "send the access file's token as `Authorization: Bearer TOKEN`\n",
        )
            .into_response();
    }
    match shared.metrics.render(&shared.store).await {
        Ok(text) => (
            [(
                CONTENT_TYPE,
                "application/openmetrics-text; version=1.0.0; charset=utf-8",
            )],
            text,
        )
            .into_response(),
        Err(error) => (StatusCode::SERVICE_UNAVAILABLE, error.to_string()).into_response(),
    }
}
