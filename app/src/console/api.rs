//! Requests to the server's public routes.

use gloo_net::http::{Method, RequestBuilder};
use rolecall_model::wire::Failure;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A request that failed. The status is 0 if no answer came.
#[derive(Clone, Debug, PartialEq)]
pub struct ApiError {
    pub status: u16,
    pub code: String,
    pub message: String,
}

impl ApiError {
    pub fn local(message: &str) -> Self {
        Self { status: 0, code: String::new(), message: message.into() }
    }
}

pub struct Request {
    method: Method,
    path: String,
    body: Option<String>,
}

/// Text as one part of a path or query.
pub fn encode(text: &str) -> String {
    js_sys::encode_uri_component(text).into()
}

impl Request {
    pub fn get(path: impl Into<String>) -> Self {
        Self { method: Method::GET, path: path.into(), body: None }
    }

    pub fn post(path: &str) -> Self {
        Self { method: Method::POST, ..Self::get(path) }
    }

    pub fn put(path: &str) -> Self {
        Self { method: Method::PUT, ..Self::get(path) }
    }

    pub fn delete(path: String) -> Self {
        Self { method: Method::DELETE, ..Self::get(path) }
    }

    pub fn json(self, body: &impl Serialize) -> Self {
        Self { body: serde_json::to_string(body).ok(), ..self }
    }

    /// The body of the answer, if it is a success.
    pub async fn send(self, base: &str) -> Result<String, ApiError> {
        let unreachable = |_| ApiError::local("the server cannot be reached; check the connection and try again");
        let builder = RequestBuilder::new(&format!("{base}{}", self.path)).method(self.method);
        let request = match self.body {
            Some(body) => builder.header("content-type", "application/json").body(body),
            None => builder.build(),
        };
        let response = request.map_err(unreachable)?.send().await.map_err(unreachable)?;
        let (status, text) = (response.status(), response.text().await.map_err(unreachable)?);
        if response.ok() {
            return Ok(text);
        }
        let Failure { code, message } = parse(&text).unwrap_or_else(|_| Failure {
            code: String::new(),
            message: format!("the server answered with status {status}"),
        });
        Err(ApiError { status, code, message })
    }
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, ApiError> {
    serde_json::from_str(text).map_err(|_| ApiError::local("the server's answer is not understood; reload the page"))
}
