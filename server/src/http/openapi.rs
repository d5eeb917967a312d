//! The OpenAPI document: what the handlers declare, with the parts that all routes share.

use axum::body::Bytes;
use utoipa::openapi::path::{Operation, PathItem};
use utoipa::openapi::security::{ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Info, OpenApi, Ref, ResponseBuilder, Server};
use utoipa::{PartialSchema, ToSchema};

use super::rudder::RudderFailure;

/// The document as JSON.
#[derive(Clone)]
pub(super) struct Document(pub(super) Bytes);

fn operations(item: &mut PathItem) -> impl Iterator<Item = &mut Operation> {
    [&mut item.get, &mut item.post, &mut item.put, &mut item.delete].into_iter().flatten()
}

impl Document {
    pub(super) fn new(mut document: OpenApi, base: &str) -> Self {
        document.info = Info::new("Rolecall", env!("CARGO_PKG_VERSION"));
        document.info.description = Some(
            "Users, roles and rights. Rudder's routes also answer under /rudder, under /api/<version>, and with a session \
             under /secure/api. Times under /v1 are milliseconds since the Unix epoch."
                .into(),
        );
        document.servers = Some(vec![Server::new(if base.is_empty() { "/" } else { base })]);

        let components = document.components.get_or_insert_default();
        components.schemas.insert(RudderFailure::name().into(), RudderFailure::schema());
        components
            .add_security_scheme("token", SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new("X-API-Token"))));
        components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
        components.add_security_scheme(
            "session",
            SecurityScheme::ApiKey(ApiKey::Cookie(ApiKeyValue::new("rolecall_session"))),
        );

        for (path, item) in &mut document.paths.paths {
            let (schemes, failure): (&[&str], _) = match path.split('/').nth(1) {
                Some("v1") => (&["token", "bearer", "session"], Some("Failure")),
                Some("api") => (&["token", "bearer"], Some("RudderFailure")),
                Some("secure") => (&["session"], Some("RudderFailure")),
                _ => (&["token", "bearer", "session"], None),
            };
            for operation in operations(item) {
                operation.security.get_or_insert_with(|| {
                    schemes.iter().map(|&name| SecurityRequirement::new(name, [""; 0])).collect()
                });
                for (status, description) in
                    [("4XX", "The request is refused"), ("503", "The disk or the database failed")]
                {
                    let response = ResponseBuilder::new().description(description);
                    match failure {
                        Some(schema) => {
                            let content = Content::new(Some(Ref::from_schema_name(schema)));
                            operation
                                .responses
                                .responses
                                .insert(status.into(), response.content("application/json", content).into());
                        }
                        None => drop(operation.responses.responses.entry(status.into()).or_insert(response.into())),
                    }
                }
            }
        }
        Self(serde_json::to_vec(&document).unwrap_or_default().into())
    }
}
