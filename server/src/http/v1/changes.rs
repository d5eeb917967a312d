//! Reading the directory, previewing a change and making it.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use rolecall_model::wire::{self, ChangeSet, DetailedOutcome, Provider, WaysIn};
use serde::Serialize;
use tokio::task::block_in_place;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::http::access::{Access, Read, WriteOrEdit};
use crate::http::input::JsonBody;
use crate::http::{Result, Routes};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(directory))
        .routes(routes!(change))
        .routes(routes!(impact))
        .routes(routes!(reload))
        .routes(routes!(check_providers))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct FullDirectory {
    #[serde(flatten)]
    directory: wire::Directory,
    ways_in: WaysIn,
}

/// All users and roles, with the state of the file and the providers
///
/// Needs `administration_read`.
#[utoipa::path(get, path = "/v1/directory", tag = "directory", responses((status = 200, description = "The directory", body = FullDirectory)))]
async fn directory(access: Access<Read>) -> Response {
    block_in_place(|| {
        let directory = access.directory().describe(&access.caller.snapshot);
        Json(FullDirectory { ways_in: access.caller.snapshot.ways_in(directory.now), directory }).into_response()
    })
}

/// Make changes, all or none
///
/// Creating and deleting need `administration_write`; the rest needs `administration_edit`.
#[utoipa::path(post, path = "/v1/changes", tag = "directory", request_body = ChangeSet, responses((status = 200, description = "Saved. `lines` is empty.", body = DetailedOutcome)))]
async fn change(access: Access<WriteOrEdit>, JsonBody(set): JsonBody<ChangeSet>) -> Result<Json<DetailedOutcome>> {
    Ok(Json(access.directory().change_in_detail(&access.actor(), set).await?))
}

/// See what changes would do
///
/// Needs `administration_read`. Nothing is saved. If saving would be refused, `refusal` says why.
#[utoipa::path(post, path = "/v1/impact", tag = "directory", request_body = ChangeSet, responses((status = 200, description = "Who gains and loses what, and the lines of the file", body = DetailedOutcome)))]
async fn impact(access: Access<Read>, JsonBody(set): JsonBody<ChangeSet>) -> Result<Json<DetailedOutcome>> {
    Ok(Json(access.directory().preview_in_detail(&access.caller, set).await?))
}

/// Read the users file again
///
/// Needs `administration_write` or `administration_edit`.
#[utoipa::path(post, path = "/v1/reload", tag = "directory", responses((status = 204, description = "The file is in force")))]
async fn reload(access: Access<WriteOrEdit>) -> Result<StatusCode> {
    access.directory().reload().await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Try every external provider now
///
/// Needs `administration_read`.
#[utoipa::path(post, path = "/v1/providers/check", tag = "directory", responses((status = 200, description = "The providers in order", body = Vec<Provider>)))]
async fn check_providers(access: Access<Read>) -> Json<Vec<Provider>> {
    let directory = access.directory();
    directory.providers.probe().await;
    Json(directory.providers.describe(&directory.config))
}
