//! Creating the first administrator.

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use rolecall_app::{Page, Setup};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Next, render};
use crate::http::error::ApiError;
use crate::http::input::Form;
use crate::http::origin::Origin;
use crate::http::{App, Result, Routes};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(setup_page, set_up))
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the form in the OpenAPI document")]
struct SetupForm {
    /// From the link that the server printed.
    key: String,
    username: String,
    password: String,
}

async fn form(app: &App, fields: &Form, error: Option<String>) -> Response {
    let (key, login) = (fields.get("key").into(), fields.get("username").into());
    render(
        app,
        Page::Setup(Setup { key, login, error, min_password_length: app.directory.config.passwords.min_length }),
        &[],
    )
}

/// The form for the first administrator
#[utoipa::path(get, path = "/setup", tag = "pages", security(()), params(("key" = String, Query)), responses(
    (status = 200, description = "The page", content_type = "text/html")))]
async fn setup_page(State(app): State<App>, query: Form) -> Result<Response> {
    app.directory.check_setup_key(query.get("key")).await?;
    Ok(form(&app, &query, None).await)
}

/// Create the first administrator
#[utoipa::path(post, path = "/setup", tag = "pages", security(()),
    request_body(content = inline(SetupForm), content_type = "application/x-www-form-urlencoded"),
    responses((status = 303, description = "Created and signed in")))]
async fn set_up(State(app): State<App>, origin: Origin, headers: HeaderMap, fields: Form) -> Result<Response> {
    let created =
        app.directory.set_up(fields.get("key"), fields.get("username"), fields.get("password"), &origin.client).await;
    match created.map_err(ApiError::from) {
        Ok(signed_in) => Ok(Next::default().welcome(&app, &origin, &headers, &signed_in).await),
        Err(error) if error.status == StatusCode::FORBIDDEN => Err(error),
        Err(error) => Ok(error.mark(form(&app, &fields, Some(error.message.clone())).await)),
    }
}
