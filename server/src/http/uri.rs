//! Rewriting the address of a request before it is routed.

use axum::http::Uri;

/// `uri` with another path and the same query.
pub(super) fn with_path(uri: &Uri, path: &str) -> Uri {
    let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
    format!("{path}{query}").parse().unwrap_or_default()
}
