//! The second factor: giving a code, and enrolling.

use axum::extract::State;
use axum::response::{IntoResponse, Redirect, Response};
use rolecall_app::{Code, Page};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Next, logout_sites, render};
use crate::http::access::{Access, BeforeCode};
use crate::http::cookies::Cookie;
use crate::http::error::ApiError;
use crate::http::input::Form;
use crate::http::{App, Result, Routes};

pub(super) const PATH: &str = "/login/code";

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(code_page, give_code))
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the form in the OpenAPI document")]
struct CodeForm {
    /// Six digits, or a recovery code.
    code: Option<String>,
    next: Option<String>,
}

async fn form(app: &App, access: &Access<BeforeCode>, next: &Next, error: Option<String>) -> Result<Response> {
    let caller = &access.caller;
    let is_enrolled = caller.person().is_some_and(|person| person.account.totp.is_some());
    if is_enrolled && !caller.owes_code {
        return Ok(next.proceed(app, false));
    }
    let enrolment =
        if is_enrolled { None } else { Some(app.directory.begin_enrolment(caller, &access.origin.client).await?) };
    let enrolment = enrolment.map(|enrolment| (enrolment.secret.0, enrolment.qr_svg));
    let page = Code { enrolment, is_required: caller.owes_code, next: next.0.clone(), error };
    Ok(render(app, Page::Code(page), &[logout_sites(app), next.site().into_iter().collect()].concat()))
}

fn to_sign_in(app: &App, next: &Next) -> Response {
    Redirect::to(&next.through(app, "/login")).into_response()
}

/// The page that asks for a code, or shows the QR code to someone who has no second factor yet
#[utoipa::path(get, path = "/login/code", tag = "pages", security(()), params(("next" = Option<String>, Query)), responses(
    (status = 200, description = "The page", content_type = "text/html"),
    (status = 303, description = "No code is needed, or nobody is signed in")))]
async fn code_page(State(app): State<App>, access: Result<Access<BeforeCode>>, query: Form) -> Result<Response> {
    let next = Next::new(&app, query.get("next"));
    let Ok(access) = access else { return Ok(to_sign_in(&app, &next)) };
    form(&app, &access, &next, None).await
}

/// Give a code
#[utoipa::path(post, path = "/login/code", tag = "pages", security(()),
    request_body(content = inline(Option<CodeForm>), content_type = "application/x-www-form-urlencoded"),
    responses(
        (status = 200, description = "Enrolled; the page shows the recovery codes", content_type = "text/html"),
        (status = 303, description = "Accepted, with a new session cookie; or nobody is signed in")))]
async fn give_code(State(app): State<App>, access: Result<Access<BeforeCode>>, fields: Form) -> Result<Response> {
    let next = Next::new(&app, fields.get("next"));
    let Ok(access) = access else { return Ok(to_sign_in(&app, &next)) };
    match app
        .directory
        .submit_code(&access.caller, fields.get("code"), &access.origin.client)
        .await
        .map_err(ApiError::from)
    {
        Ok(accepted) => {
            let response = if accepted.recovery_codes.is_empty() {
                next.proceed(&app, false)
            } else {
                render(&app, Page::RecoveryCodes { codes: accepted.recovery_codes, next: next.address(&app) }, &[])
            };
            Ok(Cookie::Session.set(response, &accepted.cookie.0, access.origin.is_https, &app.directory.config.web))
        }
        Err(error) => {
            let page = form(&app, &access, &next, Some(error.message.clone())).await?;
            Ok(if page.status().is_redirection() { page } else { error.mark(page) })
        }
    }
}
