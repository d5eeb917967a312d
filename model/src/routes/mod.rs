//! Route rules: which right opens which request to an application behind the gate.
//!
//! The most specific rule decides, and a request that matches none is denied. Specificity goes by host, then by
//! path segment from the left (a literal, then `*`, then `**`), then by method.

mod path;
mod rudder;

use serde::{Deserialize, Serialize};

use crate::catalog::Catalog;
use crate::rights::{Right, Rights};

pub use rudder::rudder_preset;

const METHODS: &str =
    "* GET HEAD POST PUT PATCH DELETE OPTIONS QUERY PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK REPORT";

/// A rule as it is written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RouteRule {
    /// A host name, `*.` and a domain, or `*`.
    pub host: String,
    /// A method, or `*`. `GET` covers `HEAD`.
    pub method: String,
    /// Segments after `/`: `*` is any one, and a final `**` any number, or none.
    pub path: String,
    /// The rights of which the caller needs one.
    pub rights: Vec<String>,
}

impl RouteRule {
    /// Whether `held` opens this route.
    pub fn is_open_to(&self, catalog: &Catalog, held: &Rights) -> bool {
        self.rights.iter().filter_map(|name| catalog.right(name)).any(|right| held.allows(right))
    }
}

/// Why a rule cannot be used.
#[derive(Debug, thiserror::Error, PartialEq, Eq)]
pub enum InvalidRule {
    /// The right does not exist.
    #[error("{0:?} is not a single right such as node_read")]
    Right(String),
    /// The host is no name or wildcard.
    #[error("{0:?} is not a host: write a name without scheme or port, *.domain or *")]
    Host(String),
    /// The method is no word or wildcard.
    #[error("{0:?} is not a method: write one of {METHODS}")]
    Method(String),
    /// The path is no pattern.
    #[error("{0:?} is not a path pattern: start with /, write it decoded, use * as a whole segment and ** only last")]
    Path(String),
    /// Another rule has the same host, method and path.
    #[error("another rule already covers {0}")]
    Duplicate(String),
}

/// In order of specificity.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Segment {
    Literal(String),
    One,
    Rest,
}

#[derive(Clone, Debug)]
struct Route {
    host: String,
    method: String,
    segments: Vec<Segment>,
    rights: Vec<Right>,
}

impl Route {
    fn compile(rule: &RouteRule, catalog: &Catalog) -> Result<Self, InvalidRule> {
        let name = rule.host.strip_prefix("*.").unwrap_or(&rule.host);
        let is_name =
            !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte));
        if rule.host != "*" && !is_name {
            return Err(InvalidRule::Host(rule.host.clone()));
        }
        // A stricter rule with a misspelt method would leave its requests to a laxer one.
        if !METHODS.split(' ').any(|known| known.eq_ignore_ascii_case(&rule.method)) {
            return Err(InvalidRule::Method(rule.method.clone()));
        }
        let invalid_path = || InvalidRule::Path(rule.path.clone());
        let mut segments = Vec::new();
        for text in rule.path.strip_prefix('/').ok_or_else(invalid_path)?.split('/').filter(|text| !text.is_empty()) {
            segments.push(match text {
                _ if segments.last() == Some(&Segment::Rest) => return Err(invalid_path()),
                "*" => Segment::One,
                "**" => Segment::Rest,
                _ if matches!(text, "." | "..") || text.contains(['*', '%', '?', '#', ';', '\\']) => {
                    return Err(invalid_path());
                }
                _ => Segment::Literal(text.into()),
            });
        }
        let right = |name: &String| catalog.right(name).ok_or_else(|| InvalidRule::Right(name.clone()));
        let rights = rule.rights.iter().map(right).collect::<Result<_, _>>()?;
        Ok(Self { host: rule.host.to_ascii_lowercase(), method: rule.method.to_ascii_uppercase(), segments, rights })
    }

    /// Lower is more specific.
    fn rank(&self) -> impl Ord + use<> {
        let kind = |segment: &Segment| match segment {
            Segment::Literal(_) => 0u8,
            Segment::One => 1,
            Segment::Rest => 2,
        };
        let host = (self.host.starts_with('*'), std::cmp::Reverse(self.host.len()));
        (host, self.segments.iter().map(kind).collect::<Vec<_>>(), self.method == "*", self.method == "GET")
    }

    fn covers(&self, host: &str, method: &str) -> bool {
        let host_matches = self.host.strip_prefix('*').map_or(self.host == host, |suffix| host.ends_with(suffix));
        host_matches && (self.method == "*" || self.method == method || (self.method == "GET" && method == "HEAD"))
    }

    fn matches(&self, path: &[String], ignore_case: bool) -> bool {
        let mut path = path.iter();
        for segment in &self.segments {
            match (segment, path.next()) {
                (Segment::Rest, _) => return true,
                (Segment::One, Some(_)) => {}
                (Segment::Literal(text), Some(found))
                    if text == found || (ignore_case && crate::same_name(text, found)) => {}
                _ => return false,
            }
        }
        path.next().is_none()
    }
}

/// The rules of a gate.
#[derive(Clone, Debug, Default)]
pub struct RouteTable {
    rules: Vec<RouteRule>,
    /// Most specific first.
    routes: Vec<Route>,
}

impl RouteTable {
    /// Adds a rule.
    pub fn add(&mut self, rule: RouteRule, catalog: &Catalog) -> Result<(), InvalidRule> {
        let route = Route::compile(&rule, catalog)?;
        let is_same = |other: &Route| {
            (&other.host, &other.method, &other.segments) == (&route.host, &route.method, &route.segments)
        };
        if self.routes.iter().any(is_same) {
            return Err(InvalidRule::Duplicate(format!("{} {} {}", rule.host, rule.method, rule.path)));
        }
        let rank = route.rank();
        self.routes.insert(self.routes.partition_point(|other| other.rank() <= rank), route);
        self.rules.push(rule);
        Ok(())
    }

    /// The rules, in the order in which they were added.
    pub fn rules(&self) -> &[RouteRule] {
        &self.rules
    }

    /// Whether `held` opens a request. `host` may carry a port, and `uri` is the path and query as the client sent them.
    ///
    /// Applications disagree on `..`, `%2F`, `;` and letter case, so the request must be allowed under every reading
    /// of its path, the normalised one among them.
    pub fn allows(&self, held: &Rights, host: &str, method: &str, uri: &str) -> bool {
        let Some(readings) = path::readings(uri) else { return false };
        let (host, method) = (path::host_name(host), method.to_ascii_uppercase());
        let verdict = |path: &[String], ignore_case: bool| {
            let route =
                self.routes.iter().find(|route| route.covers(&host, &method) && route.matches(path, ignore_case));
            route.map(|route| held.allows_any(&route.rights))
        };
        readings.iter().all(|path| verdict(path, false) == Some(true) && verdict(path, true) != Some(false))
    }
}
