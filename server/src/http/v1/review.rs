//! Access review: roles, who holds a right, and the export.

use axum::Json;
use axum::response::Response;
use rolecall_model::wire::{GuardStatus, Holding, Resolution, Role, UserFilter};
use rolecall_model::{End, Meaning, Rights};
use serde::Deserialize;
use tokio::task::block_in_place;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::download;
use super::moment::Moment;
use super::review_table::review_table;
use crate::directory::{Holder, Snapshot};
use crate::http::access::{Access, Read};
use crate::http::error::ApiError;
use crate::http::input::{InPath, InQuery, JsonBody};
use crate::http::{Result, Routes};
use crate::users_file::shown_list;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(roles))
        .routes(routes!(resolve))
        .routes(routes!(who_can))
        .routes(routes!(export))
        .routes(routes!(guards))
}

/// Every role with what it grants
///
/// Needs `administration_read`.
#[utoipa::path(get, path = "/v1/roles", tag = "review", responses((status = 200, description = "Predefined roles, then custom ones", body = Vec<Role>)))]
async fn roles(access: Access<Read>) -> Json<Vec<Role>> {
    Json(access.caller.snapshot.describe_roles())
}

/// The guards of the file, and who breaks them
///
/// Needs `administration_read`. `guards` in a set of changes edits them.
#[utoipa::path(get, path = "/v1/guards", tag = "review", responses((status = 200, description = "In the order of the file", body = Vec<GuardStatus>)))]
async fn guards(access: Access<Read>) -> Json<Vec<GuardStatus>> {
    Json(access.directory().guard_statuses().to_vec())
}

#[derive(Deserialize, ToSchema)]
struct PermissionList {
    permissions: Vec<String>,
}

/// What a permission list amounts to, and a shorter way to write it
///
/// Needs `administration_read`.
#[utoipa::path(post, path = "/v1/resolve", tag = "review", request_body = PermissionList, responses((status = 200, description = "The resolution", body = Resolution)))]
async fn resolve(
    access: Access<Read>,
    JsonBody(PermissionList { permissions }): JsonBody<PermissionList>,
) -> Json<Resolution> {
    let roles = access.caller.snapshot.roles();
    let rights = roles.resolve(roles.in_force(permissions.iter().map(String::as_str), access.now()));
    let is_unknown = |item: &&String| {
        let term = roles.term(item);
        term.end == End::Unreadable || matches!(roles.meaning(term.name), None | Some(Meaning::Rejected(_)))
    };
    let has_ends = permissions.iter().any(|item| roles.term(item).end != End::Never);
    let redundant = permissions.iter().zip(roles.redundant(&permissions)).filter(|(_, adds_nothing)| *adds_nothing);
    Json(Resolution {
        authz: roles.catalog().names(&rights),
        unknown: shown_list(roles, permissions.iter().filter(is_unknown)),
        redundant: redundant.map(|(item, _)| item.clone()).collect(),
        shortest: roles.shortest_list(&rights, None).filter(|_| !has_ends),
    })
}

/// One right, or the three of `<object>_all`.
fn rights(snapshot: &Snapshot, name: &str) -> Result<Rights> {
    let unknown = || ApiError::not_found(format!("{name:?} is not a right such as node_read or node_all"));
    snapshot.roles().catalog().requirement(name).ok_or_else(unknown)
}

/// Who holds a right, and through which chain of roles
///
/// Needs `administration_read`. For `<object>_all`, whoever holds all three rights is listed once for each.
#[utoipa::path(get, path = "/v1/who-can/{right}", tag = "review", params(("right" = String, Path, example = "node_read"), Moment), responses((status = 200, description = "Sorted by login, then the root admin", body = Vec<Holding>)))]
async fn who_can(
    access: Access<Read>,
    InPath(name): InPath<String>,
    InQuery(moment): InQuery<Moment>,
) -> Result<Json<Vec<Holding>>> {
    let (snapshot, now) = moment.resolve(&access).await?;
    let needed = rights(&snapshot, &name)?;
    let holdings = |holder: &Holder<'_>| {
        holder.can(&needed).then(|| needed.iter().filter_map(|right| holder.holding(right)).collect::<Vec<_>>())
    };
    Ok(Json(block_in_place(|| snapshot.survey_holders(now, holdings).flatten().collect())))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Selection {
    /// Only the holders of this right, or of all three of `<object>_all`.
    right: Option<String>,
    /// Only such users.
    #[param(inline)]
    filter: Option<UserFilter>,
}

/// Users by rights, for a spreadsheet
///
/// Needs `administration_read`. UTF-8 with a byte-order mark; one column for each right, over all ways in.
#[utoipa::path(get, path = "/v1/review.csv", tag = "review", params(Selection, Moment), responses((status = 200, description = "The table", body = String, content_type = "text/csv")))]
async fn export(
    access: Access<Read>,
    InQuery(selection): InQuery<Selection>,
    InQuery(moment): InQuery<Moment>,
) -> Result<Response> {
    if moment.is_given() && selection.filter == Some(UserFilter::Dormant) {
        return Err(ApiError::invalid("who is dormant is known of the present only"));
    }
    let (snapshot, now) = moment.resolve(&access).await?;
    let wanted = selection.right.map(|name| rights(&snapshot, &name)).transpose()?;
    let is_selected = |holder: &Holder<'_>| {
        wanted.as_ref().is_none_or(|needed| holder.can(needed))
            && selection.filter.is_none_or(|filter| holder.matches(filter, now))
    };
    download::csv("access-review.csv", block_in_place(|| review_table(&snapshot, now, is_selected)))
}
