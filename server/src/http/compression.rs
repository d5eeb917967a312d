//! Compressing the answers that grow with the installation.

use std::io::Write;

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use tokio::task::block_in_place;

use super::origin::header;

/// Whether the client takes the content coding `coding`.
pub(super) fn accepts(headers: &HeaderMap, coding: &str) -> bool {
    header(headers, "accept-encoding").unwrap_or_default().split(',').any(|offer| {
        let (name, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
        name.trim().eq_ignore_ascii_case(coding)
            && weight.trim().trim_start_matches("q=").parse::<f32>().is_ok_and(|weight| weight > 0.0)
    })
}

fn gzipped(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// A layer for routes that answer with no secret: the length of a compressed answer tells something of its content.
pub(super) async fn compress(request: Request, next: Next) -> Response {
    const SHORTEST_WORTH_IT: usize = 1024;
    let takes_gzip = accepts(request.headers(), "gzip");
    let (mut head, body) = next.run(request).await.into_parts();
    head.headers.insert(header::VARY, HeaderValue::from_static("accept-encoding"));
    let Ok(bytes) = to_bytes(body, usize::MAX).await else { return StatusCode::INTERNAL_SERVER_ERROR.into_response() };
    let compressed = (takes_gzip && bytes.len() >= SHORTEST_WORTH_IT).then(|| block_in_place(|| gzipped(&bytes)));
    let Some(Ok(compressed)) = compressed else { return Response::from_parts(head, Body::from(bytes)) };
    head.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    head.headers.remove(header::CONTENT_LENGTH);
    Response::from_parts(head, Body::from(compressed))
}
