//! Settings of the LDAP provider.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use secrecy::SecretString;

use super::properties::{ConfigError, Properties};

/// How to reach and search the directory.
#[derive(Clone, Debug)]
pub struct LdapConfig {
    /// Scheme, host and port.
    pub server: String,
    /// Whether a plain connection is upgraded before anything is sent.
    pub start_tls: bool,
    /// A PEM file of the authorities to trust in place of the system's.
    pub ca_file: Option<PathBuf>,
    /// The DN and password of the service account. Without one, searches are anonymous.
    pub service: Option<(String, SecretString)>,
    /// The full DN under which users are searched.
    pub base: String,
    /// The filter, in which `{0}` is the login.
    pub filter: String,
    /// The attribute that holds the directory's own spelling of the login.
    pub login_attribute: String,
    /// Whether aliases are followed.
    pub follow_aliases: bool,
    /// Set when groups give roles.
    pub groups: Option<GroupMapping>,
}

/// Which groups of the directory give which roles.
#[derive(Clone, Debug)]
pub struct GroupMapping {
    /// The full DN under which groups are searched. Without one, the user's `memberOf` is read.
    pub base: Option<String>,
    /// The filter, in which `{dn}` is the user's DN and `{0}` their login.
    pub filter: String,
    /// Pairs of a group's DN and a role.
    pub roles: Vec<(String, String)>,
    /// Whether these roles replace the permissions of the file.
    pub overrides: bool,
}

impl LdapConfig {
    pub(super) fn parse(p: &Properties) -> Result<Self, ConfigError> {
        const URL: &str = "rudder.auth.ldap.connection.url";
        const PASSWORD: &str = "rudder.auth.ldap.connection.bind.password";
        const FILTER: &str = "rudder.auth.ldap.filter";
        const START_TLS: &str = "rolecall.auth.ldap.startTls";
        const ATTRIBUTE: &str = "rolecall.auth.ldap.loginAttribute";
        const CA_FILE: &str = "rolecall.auth.ldap.caFile";
        let url =
            p.url(URL, ["ldap", "ldaps"])?.ok_or_else(|| p.error(URL, "this key is required for the ldap provider"))?;
        let root = percent_decode_str(url.path().trim_start_matches('/')).decode_utf8_lossy();
        let below_root =
            |relative: &str| [relative, &root].into_iter().filter(|dn| !dn.is_empty()).collect::<Vec<_>>().join(",");

        let start_tls = p.flag(START_TLS, false)?;
        if start_tls && url.scheme() == "ldaps" {
            return Err(p.error(START_TLS, "the accepted value with an ldaps:// URL is false"));
        }
        let ca_file = p.text(CA_FILE).map(PathBuf::from);
        if ca_file.is_some() && !start_tls && url.scheme() == "ldap" {
            return Err(p.error(
                CA_FILE,
                &format!("the connection would not be encrypted; use ldaps:// or set {START_TLS}=true"),
            ));
        }
        let service = match (p.text("rudder.auth.ldap.connection.bind.dn"), p.raw(PASSWORD)) {
            (Some(dn), Some(password)) if !password.is_empty() => Some((dn.to_owned(), password.into())),
            (Some(_), _) => return Err(p.error(PASSWORD, "this key is required when there is a bind.dn")),
            (None, _) => None,
        };
        let filter = checked_filter(p, FILTER, p.required(FILTER)?)?;
        let compared =
            filter.split_once("{0}").and_then(|(before, _)| before.rsplit('(').next()?.split([':', '=']).next());
        let login_attribute = p.text(ATTRIBUTE).or(compared).unwrap_or_default().to_owned();

        let mut roles = Vec::new();
        for (role, groups) in p.under("rolecall.auth.ldap.groups.role.") {
            roles.extend(groups.split(';').map(|group| (group.trim().to_owned(), role.to_owned())));
        }
        const GROUP_FILTER: &str = "rolecall.auth.ldap.groups.filter";
        let group_filter = p.text(GROUP_FILTER).unwrap_or("(|(member={dn})(uniqueMember={dn})(memberUid={0}))");
        let groups = GroupMapping {
            base: p.raw("rolecall.auth.ldap.groups.searchbase").map(|base| below_root(base.trim())),
            filter: checked_filter(p, GROUP_FILTER, group_filter)?,
            overrides: p.flag("rolecall.auth.ldap.groups.override", false)?,
            roles,
        };
        Ok(Self {
            server: url[..url::Position::AfterPort].to_owned(),
            base: below_root(p.text("rudder.auth.ldap.searchbase").unwrap_or_default()),
            follow_aliases: p.flag("rudder.auth.ldap.connection.derefLink", false)?,
            groups: (groups.overrides || !groups.roles.is_empty()).then_some(groups),
            start_tls,
            ca_file,
            service,
            filter,
            login_attribute,
        })
    }
}

fn checked_filter(p: &Properties, key: &str, filter: &str) -> Result<String, ConfigError> {
    let filter = if filter.starts_with('(') { filter.to_owned() } else { format!("({filter})") };
    let sample = filter.replace("{0}", "x").replace("{dn}", "x");
    if sample == filter || ldap3::parse_filter(&sample).is_err() {
        return Err(
            p.error(key, "the accepted values are LDAP filters in which {0} stands for the login, such as (uid={0})")
        );
    }
    Ok(filter)
}
