//! History and the audit log.

use axum::Json;
use rolecall_model::wire::{AuditEntry, DetailedOutcome, Revision};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::http::access::{Access, Read};
use crate::http::input::{InPath, InQuery};
use crate::http::{Result, Routes};
use crate::store::AuditFilter;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(history)).routes(routes!(revision)).routes(routes!(audit))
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
    /// A login that is the actor or the subject.
    login: Option<String>,
    /// The start of the action, such as `login` or `user.delete`.
    action: Option<String>,
    /// Text anywhere in the entry.
    text: Option<String>,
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
    let (before, limit) = paging.bounds();
    let snapshot = &access.caller.snapshot;
    let login = filter.login.map(|login| snapshot.find_account(&login).map_or(login, |account| account.login.clone()));
    let [login, action, text] =
        [login, filter.action, filter.text].map(|text| text.unwrap_or_default().chars().take(1000).collect());
    Ok(Json(access.directory().store.audit(&AuditFilter { before, limit, login, action, text }).await?))
}
