//! History and the audit log.

use axum::Json;
use axum::response::Response;
use rolecall_model::wire::{AuditEntry, DetailedOutcome, Revision};
use serde::Deserialize;
use tokio::task::block_in_place;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::download;
use crate::http::access::{Access, Read};
use crate::http::error::ApiError;
use crate::http::input::{InPath, InQuery};
use crate::http::{Result, Routes};
use crate::spreadsheet::audit_table;
use crate::store::AuditFilter;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(history))
        .routes(routes!(revision))
        .routes(routes!(audit))
        .routes(routes!(export_audit))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Paging {
    /// Only entries with a lower number.
    before: Option<i64>,
    /// The most entries to return: 50 by default, and never more than 1,000.
    limit: Option<i64>,
}

impl Paging {
    fn bounds(&self) -> (i64, i64) {
        (self.before.unwrap_or(i64::MAX), self.limit.unwrap_or(50).clamp(1, 1000))
    }
}

/// The revisions of the users file
///
/// Needs `administration_read`.
#[utoipa::path(get, path = "/v1/history", tag = "records", params(Paging), responses((status = 200, description = "Newest first", body = Vec<Revision>)))]
async fn history(access: Access<Read>, InQuery(paging): InQuery<Paging>) -> Result<Json<Vec<Revision>>> {
    let (before, limit) = paging.bounds();
    Ok(Json(access.directory().store.revisions(before, limit).await?))
}

/// What a revision did
///
/// Needs `administration_read`. The change `undo` reverses it.
#[utoipa::path(get, path = "/v1/history/{number}", tag = "records", params(("number" = i64, Path)), responses((status = 200, description = "Its impact and its lines", body = DetailedOutcome)))]
async fn revision(access: Access<Read>, InPath(number): InPath<i64>) -> Result<Json<DetailedOutcome>> {
    Ok(Json(access.directory().describe_revision_in_detail(number).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Filter {
    /// A login that is the actor or the subject, or was the same user's before a rename.
    login: Option<String>,
    /// The start of the action, such as `login` or `user.delete`.
    action: Option<String>,
    /// Text in the actor, subject, address, detail or rights, whatever its case and accents.
    text: Option<String>,
    /// Only entries from this time on.
    since: Option<i64>,
    /// Only entries before this time.
    until: Option<i64>,
}

impl Filter {
    async fn read(self, access: &Access<Read>, (before, limit): (i64, i64)) -> Result<Vec<AuditEntry>> {
        let span = self.since.unwrap_or(i64::MIN)..self.until.unwrap_or(i64::MAX);
        let [login, action, text] =
            [self.login, self.action, self.text].map(|text| text.unwrap_or_default().chars().take(1000).collect());
        Ok(access.directory().audit(AuditFilter { before, limit, login, action, text }, span).await?)
    }
}

/// The audit log
///
/// Needs `administration_read`.
#[utoipa::path(get, path = "/v1/audit", tag = "records", params(Paging, Filter), responses((status = 200, description = "Newest first", body = Vec<AuditEntry>)))]
async fn audit(
    access: Access<Read>,
    InQuery(paging): InQuery<Paging>,
    InQuery(filter): InQuery<Filter>,
) -> Result<Json<Vec<AuditEntry>>> {
    Ok(Json(filter.read(&access, paging.bounds()).await?))
}

/// The audit log, for a spreadsheet
///
/// Needs `administration_read`. Refused if more than 200,000 entries match.
#[utoipa::path(get, path = "/v1/audit.csv", tag = "records", params(Filter), responses((status = 200, description = "Newest first", body = String, content_type = "text/csv")))]
async fn export_audit(access: Access<Read>, InQuery(filter): InQuery<Filter>) -> Result<Response> {
    const MOST_ROWS: i64 = 200_000;
    let entries = filter.read(&access, (i64::MAX, MOST_ROWS + 1)).await?;
    if entries.len() > MOST_ROWS as usize {
        return Err(ApiError::invalid("more than 200,000 entries match; export a shorter span of time"));
    }
    download::csv("audit-log.csv", block_in_place(|| audit_table(entries)))
}
