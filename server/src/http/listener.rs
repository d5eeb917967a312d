//! Accepting connections: optional TLS, limits on slow clients, and a graceful end.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::Service;
use crate::clock;

/// How long requests in progress may take once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);
const MAX_HEAD_BYTES: usize = 64 << 10;

/// Serves until `stop` completes, then lets the requests in progress finish.
pub async fn serve(
    listener: TcpListener,
    service: Service,
    tls: Option<Arc<rustls::ServerConfig>>,
    stop: impl Future<Output = ()>,
) {
    let (service, connections) = (Arc::new(service), GracefulShutdown::new());
    let patience = clock::duration(service.app.directory.config.web.client_timeout);
    let accept = async {
        loop {
            let (stream, peer) = match listener.accept().await {
                Ok(accepted) => accepted,
                Err(error) => {
                    tracing::warn!(%error, "a connection could not be accepted");
                    sleep(Duration::from_millis(250)).await;
                    continue;
                }
            };
            tune(&stream, patience);
            let (service, watcher, tls) = (service.clone(), connections.watcher(), tls.clone());
            tokio::spawn(async move {
                match tls {
                    None => converse(stream, peer.ip(), service, watcher, patience).await,
                    Some(tls) => {
                        if let Ok(Ok(stream)) = timeout(patience, TlsAcceptor::from(tls).accept(stream)).await {
                            Box::pin(converse(stream, peer.ip(), service, watcher, patience)).await;
                        }
                    }
                }
            });
        }
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }
    drop(listener);
    if timeout(GRACE, connections.shutdown()).await.is_err() {
        tracing::warn!("some requests were still in progress after {GRACE:?}");
    }
}

/// The connection works without either option.
fn tune(stream: &TcpStream, patience: Duration) {
    stream.set_nodelay(true).ok();
    // Drops a client that stops reading its answer.
    #[cfg(target_os = "linux")]
    rustix::net::sockopt::set_tcp_user_timeout(stream, u32::try_from(2 * patience.as_millis()).unwrap_or(0)).ok();
}

async fn converse<S>(stream: S, peer: IpAddr, service: Arc<Service>, watcher: Watcher, patience: Duration)
where
    S: AsyncRead + AsyncWrite + Unpin + Send + 'static,
{
    let answer = service_fn(move |request: hyper::Request<hyper::body::Incoming>| {
        let service = service.clone();
        async move { Ok::<_, Infallible>(service.call(peer, request.map(Body::new)).await) }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(MAX_HEAD_BYTES);
    // An error here is the client's: it hung up, was too slow, or did not speak HTTP.
    watcher.watch(http.serve_connection(TokioIo::new(stream), answer)).await.ok();
}
