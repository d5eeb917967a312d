//! A table as a file to save.

use axum::http::header;
use axum::response::{IntoResponse, Response};

use crate::directory::Error;
use crate::http::Result;

/// `name` is one of ours, and safe in a header.
pub(super) fn csv(name: &'static str, table: std::io::Result<Vec<u8>>) -> Result<Response> {
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".into()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    Ok((headers, table.map_err(|error| Error::Unavailable(error.to_string()))?).into_response())
}
