//! The console's files, embedded by `build.rs`. Their names hold a hash of their content, so they are cached for good.

use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use rolecall_app::Frame;
use utoipa_axum::routes;

use super::compression::accepts;
use super::error::ApiError;
use super::input::InPath;
use super::{Result, Routes};

struct Asset {
    name: &'static str,
    media_type: &'static str,
    /// Content codings with their bytes, smallest first, ending with `identity`.
    forms: &'static [(&'static str, &'static [u8])],
}

include!(concat!(env!("OUT_DIR"), "/assets.rs"));

static ASSETS: [Asset; 4] = [MODULE, SCRIPT, STYLE, ICON];

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(asset))
}

/// The addresses that a page needs.
pub(super) fn frame(base: &str) -> Frame {
    let [module, script, style, icon] = ASSETS.each_ref().map(|asset| format!("{base}/assets/{}", asset.name));
    Frame { base: base.into(), module, script, style, icon }
}

/// A file of the console
#[utoipa::path(get, path = "/assets/{name}", tag = "pages", security(()), params(("name" = String, Path)), responses((status = 200, description = "The file")))]
async fn asset(InPath(name): InPath<String>, headers: HeaderMap) -> Result<Response> {
    let form =
        |asset: &Asset| asset.forms.iter().find(|(coding, _)| *coding == "identity" || accepts(&headers, coding));
    let found = ASSETS.iter().find(|asset| asset.name == name).and_then(|asset| Some((asset, form(asset)?)));
    let (asset, &(coding, bytes)) =
        found.ok_or_else(|| ApiError::not_found("there is no such file; reload the page"))?;
    let headers = [
        (header::CONTENT_TYPE, asset.media_type),
        (header::CACHE_CONTROL, "public, max-age=31536000, immutable"),
        (header::VARY, "accept-encoding"),
    ];
    Ok((headers, (coding != "identity").then_some([(header::CONTENT_ENCODING, coding)]), bytes).into_response())
}
