//! The three cookies. Each is HttpOnly and SameSite=Lax, and Secure behind HTTPS.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;

use crate::config::WebConfig;

#[derive(Clone, Copy)]
pub(super) enum Cookie {
    /// The session. It reaches the applications behind the gate, so its path is `/`.
    Session,
    /// Marks a browser that has signed in before, for the throttle.
    Device,
    /// A sign-in in progress at an OIDC or OAuth2 provider.
    Flow,
}

impl Cookie {
    const fn name(self) -> &'static str {
        match self {
            Self::Session => "rolecall_session",
            Self::Device => "rolecall_device",
            Self::Flow => "rolecall_flow",
        }
    }

    /// The values that a request brings: several if the cookie was set for several domains.
    pub(super) fn values(self, headers: &HeaderMap) -> impl Iterator<Item = &str> {
        // Another application's cookie may hold bytes that are not text, so each is decoded on its own.
        let pairs =
            headers.get_all(header::COOKIE).into_iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
        let values =
            pairs.filter_map(move |pair| pair.trim_ascii().strip_prefix(self.name().as_bytes())?.strip_prefix(b"="));
        values.filter_map(|value| std::str::from_utf8(value).ok()).take(4)
    }

    /// Sets the cookie to a value that is safe in a header. An empty one removes it.
    pub(super) fn set(self, mut response: Response, value: &str, is_https: bool, web: &WebConfig) -> Response {
        let scope = match (self, &web.cookie_domain) {
            (Self::Session, Some(domain)) => format!("Path=/; Domain={domain}"),
            (Self::Session | Self::Flow, _) => "Path=/".into(),
            (Self::Device, _) => format!("Path={}/login", web.base),
        };
        let lifetime = match self {
            _ if value.is_empty() => "; Max-Age=0",
            Self::Session => "",
            Self::Device => "; Max-Age=31536000",
            Self::Flow => "; Max-Age=900",
        };
        let secure = if is_https { "; Secure" } else { "" };
        if let Ok(mut line) =
            HeaderValue::try_from(format!("{}={value}; {scope}; HttpOnly; SameSite=Lax{lifetime}{secure}", self.name()))
        {
            line.set_sensitive(true);
            response.headers_mut().append(header::SET_COOKIE, line);
        }
        response
    }
}
