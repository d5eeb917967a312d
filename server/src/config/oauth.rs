//! Settings of OpenID Connect and OAuth2 registrations.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rolecall_model::{Tenants, split_list};
use secrecy::SecretString;
use url::Url;

use super::properties::{ConfigError, Properties};

const REGISTRATIONS: &str = "rudder.auth.oauth2.provider.registrations";
const PREFIX: &str = "rudder.auth.oauth2.provider.";
const OWN_PREFIX: &str = "rolecall.auth.oauth2.provider.";
const WEB: [&str; 2] = ["http", "https"];

/// How a registration learns who signed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// From a signed ID token.
    Oidc,
    /// From the user-info endpoint alone.
    OAuth2,
}

impl Protocol {
    /// Its name in `rudder.auth.provider`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Oidc => "oidc",
            Self::OAuth2 => "oauth2",
        }
    }
}

/// The addresses of a provider, as configured or discovered.
#[derive(Clone, Debug, Default)]
pub struct Endpoints {
    /// Where the browser signs in.
    pub authorization: Option<Url>,
    /// Where a code is exchanged.
    pub token: Option<Url>,
    /// Where claims are read.
    pub user_info: Option<Url>,
    /// Where the signing keys are.
    pub keys: Option<Url>,
    /// Where the browser signs out.
    pub logout: Option<Url>,
}

/// One client at one provider.
#[derive(Clone, Debug)]
pub struct Registration {
    /// The id in keys and URLs.
    pub id: String,
    /// OpenID Connect or plain OAuth2.
    pub protocol: Protocol,
    /// The name on the sign-in page.
    pub name: String,
    /// The sentence on the sign-in page.
    pub message: String,
    /// The client's id.
    pub client_id: String,
    /// The client's secret.
    pub client_secret: SecretString,
    /// Whether the secret goes in the request body rather than a header.
    pub secret_in_body: bool,
    /// The redirect URI, which may hold `{baseUrl}`.
    pub redirect: String,
    /// The issuer, exactly as tokens name it. Endpoints that are not set are discovered from it.
    pub issuer: Option<String>,
    /// The endpoints that are set.
    pub endpoints: Endpoints,
    /// Where the provider sends the browser after signing out.
    pub after_logout: Option<Url>,
    /// A PEM file of the authorities to trust in place of the system's.
    pub ca_file: Option<PathBuf>,
    /// The scopes to ask for.
    pub scopes: Vec<String>,
    /// The claim that holds the login.
    pub login_claim: String,
    /// Whether users outside the file get the roles of their claims.
    pub provisioning: bool,
    /// Set when a claim gives roles.
    pub roles: Option<ClaimMapping>,
    /// Set when a claim gives tenants.
    pub tenants: Option<ClaimMapping>,
}

/// How the client proves itself at the token endpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ClientProof {
    /// The secret, in a header.
    #[default]
    Basic,
    /// The secret, in the body.
    Post,
    /// A JWT that is signed with the secret.
    SecretJwt,
    /// A public client has PKCE alone.
    None,
}

impl ClientProof {
    const NAMES: &str = "client_secret_basic, client_secret_post, client_secret_jwt, none";

    fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "client_secret_basic" | "basic" => Some(Self::Basic),
            "client_secret_post" | "post" => Some(Self::Post),
            "client_secret_jwt" => Some(Self::SecretJwt),
            "none" => Some(Self::None),
            _ => None,
        }
    }
}

/// What the properties say of a client besides [`Registration`].
#[derive(Clone, Debug, Default)]
pub(crate) struct RegistrationOptions {
    pub(crate) proof: ClientProof,
    /// Whether an email address may be the login though the provider has not verified it.
    pub(crate) accepts_unverified_email: bool,
    /// What the issuer was called before it moved.
    pub(crate) former_issuers: Vec<String>,
}

/// How the values of a claim become roles or tenants.
#[derive(Clone, Debug)]
pub struct ClaimMapping {
    /// The claim's name, or a dotted path to it.
    pub claim: String,
    /// Whether the result replaces what the file says.
    pub overrides: bool,
    /// Whether values without a mapping are dropped.
    pub restricted: bool,
    /// Our names, by the provider's name.
    pub names: BTreeMap<String, Vec<String>>,
}

impl Registration {
    /// The id under which accounts belong to it: `oidc:<id>` or `oauth2:<id>`.
    pub fn provider_id(&self) -> String {
        format!("{}:{}", self.protocol.name(), self.id)
    }

    /// The full name of one of Rolecall's own keys for it.
    pub(crate) fn own_key(&self, name: &str) -> String {
        format!("{OWN_PREFIX}{}.{name}", self.id)
    }

    pub(super) fn parse_all(
        p: &Properties,
        providers: &[&str],
    ) -> Result<Vec<(Self, RegistrationOptions)>, ConfigError> {
        let (oidc, oauth2) = (providers.contains(&"oidc"), providers.contains(&"oauth2"));
        let mut registrations: Vec<(Self, RegistrationOptions)> = Vec::new();
        if !oidc && !oauth2 {
            p.pass_over(&[PREFIX, OWN_PREFIX], "rudder.auth.provider lists neither oidc nor oauth2");
            return Ok(registrations);
        }
        for id in split_list(p.text(REGISTRATIONS).unwrap_or_default()) {
            if !id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)) {
                return Err(p.error(
                    REGISTRATIONS,
                    "the accepted values are ids of letters, digits, dots, hyphens and underscores",
                ));
            }
            if !registrations.iter().any(|(known, _)| known.id == id) {
                registrations.extend(Self::parse(p, id, oidc, oauth2)?);
            }
        }
        if registrations.is_empty() {
            p.warn(REGISTRATIONS, "no registration is usable, so nobody can sign in through oidc or oauth2");
        }
        Ok(registrations)
    }

    /// `None`, with a warning, when a required key is missing or a method is not supported.
    fn parse(
        p: &Properties,
        id: &str,
        oidc: bool,
        oauth2: bool,
    ) -> Result<Option<(Self, RegistrationOptions)>, ConfigError> {
        let key = |name: &str| format!("{PREFIX}{id}.{name}");
        let own_key = |name: &str| format!("{OWN_PREFIX}{id}.{name}");
        let skip = |name: &str, problem: &str| {
            p.warn(&key(name), &format!("{problem}, so the registration {id:?} is skipped"));
            p.mark_read(&[&key(""), &own_key("")]);
            Ok(None)
        };
        let text = |name: &str| p.text(&key(name));

        let scope = text("scope").unwrap_or(if oidc { "openid profile email" } else { "" });
        let mut scopes: Vec<String> =
            scope.split([',', ' ']).filter(|scope| !scope.is_empty()).map(String::from).collect();
        let asks_openid = scopes.iter().any(|scope| scope == "openid");
        p.url(&own_key("issuer"), WEB)?;
        let issuer = p.text(&own_key("issuer"));
        let has_keys = issuer.is_some() || text("uri.jwkSet").is_some();
        let protocol = if oidc && (!oauth2 || (asks_openid && has_keys)) { Protocol::Oidc } else { Protocol::OAuth2 };
        if protocol == Protocol::Oidc && !asks_openid {
            scopes.insert(0, "openid".into());
        }

        let Some(proof) = text("authMethod").map_or(Some(ClientProof::default()), ClientProof::named) else {
            return skip("authMethod", &format!("the supported values are {}", ClientProof::NAMES));
        };

        let mut required = vec!["client.id", "userNameAttributeName"];
        required.extend((proof != ClientProof::None).then_some("client.secret"));
        if issuer.is_none() {
            required.extend([
                "uri.auth",
                "uri.token",
                if protocol == Protocol::Oidc { "uri.jwkSet" } else { "uri.userInfo" },
            ]);
        }
        if let Some(missing) = required.into_iter().find(|name| text(name).is_none()) {
            return skip(missing, "this key is required");
        }

        if proof == ClientProof::None && text("client.secret").is_some() {
            p.warn(&key("client.secret"), "this key has no effect, since authMethod is none");
        }
        p.choice(&key("grantType"), &["authorization_code"])?;
        let options = RegistrationOptions {
            proof,
            accepts_unverified_email: p.flag(&own_key("acceptUnverifiedEmail"), false)?,
            former_issuers: split_list(p.text(&own_key("formerIssuers")).unwrap_or_default())
                .map(String::from)
                .collect(),
        };
        if options.accepts_unverified_email && text("userNameAttributeName") != Some("email") {
            p.warn(&own_key("acceptUnverifiedEmail"), "this key has no effect, since the login is not the claim email");
        }
        let url = |name: &str| p.url(&key(name), WEB);
        let registration = Self {
            id: id.into(),
            protocol,
            name: text("name").unwrap_or(id).into(),
            message: text("ui.infoMessage").unwrap_or_default().into(),
            client_id: p.required(&key("client.id"))?.into(),
            client_secret: text("client.secret").unwrap_or_default().into(),
            secret_in_body: proof == ClientProof::Post,
            redirect: text("client.redirect")
                .unwrap_or("{baseUrl}/login/oauth2/code/{registrationId}")
                .replace("{registrationId}", id),
            issuer: issuer.map(String::from),
            endpoints: Endpoints {
                authorization: url("uri.auth")?,
                token: url("uri.token")?,
                user_info: url("uri.userInfo")?,
                keys: url("uri.jwkSet")?,
                logout: url("uri.logout")?,
            },
            after_logout: url("uri.logoutRedirect")?,
            ca_file: p.text(&own_key("caFile")).map(PathBuf::from),
            scopes,
            login_claim: p.required(&key("userNameAttributeName"))?.into(),
            provisioning: p.flag(&key("enableProvisioning"), false)?,
            roles: ClaimMapping::parse(p, &key("roles"), |_| true)?,
            tenants: ClaimMapping::parse(p, &key("tenants"), Tenants::is_valid_item)?,
        };
        Ok(Some((registration, options)))
    }
}

impl ClaimMapping {
    /// `is_ours` tells whether a name can be the result of a mapping.
    fn parse(p: &Properties, prefix: &str, is_ours: fn(&str) -> bool) -> Result<Option<Self>, ConfigError> {
        let flag = |name: &str| p.flag(&format!("{prefix}.{name}"), false);
        if !flag("enabled")? {
            p.pass_over(&[&format!("{prefix}.")], &format!("{prefix}.enabled is not true"));
            return Ok(None);
        }
        let (reverse, forward) =
            (format!("{prefix}.mapping.reverseEntitlements."), format!("{prefix}.mapping.entitlements."));
        let check = |key: String, ours: &str| {
            if !is_ours(ours) {
                p.warn(&key, &format!("{ours:?} cannot be a tenant, so this key has no effect"));
            }
        };
        let mut names: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (ours, theirs) in p.under(&reverse) {
            check(format!("{reverse}{ours}"), ours);
            if ["r=", "rw=", "none="].iter().any(|level| theirs.starts_with(level)) {
                p.warn(&format!("{reverse}{ours}"), "this key ends at its colon; put a backslash before that");
            }
            names.entry(theirs.into()).or_default().push(ours.into());
        }
        for (theirs, ours) in p.under(&forward) {
            let (key, list) = (format!("{forward}{theirs}"), split_list(ours).map(String::from).collect::<Vec<_>>());
            list.iter().for_each(|ours| check(key.clone(), ours));
            if *names.entry(theirs.into()).or_insert_with(|| list.clone()) != list {
                p.warn(&key, "this key has no effect, since reverseEntitlements maps the same name");
            }
        }
        Ok(Some(Self {
            claim: p.required(&format!("{prefix}.attribute"))?.into(),
            overrides: flag("override")?,
            restricted: flag("mapping.restricted")? | flag("mapping.enforced")?,
            names,
        }))
    }
}
