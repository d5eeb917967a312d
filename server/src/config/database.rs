//! `rolecall.database.url`. No message repeats any of it, since it may hold a password.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use secrecy::SecretString;
use url::Url;

use super::properties::{ConfigError, Properties};

const URL: &str = "rolecall.database.url";
const PASSWORD: &str = "rolecall.database.password";

/// Whether a `#`, `/` or `?` in the password has ended the address early, which leaves its `@` behind.
fn is_cut_in_password(url: &Url) -> bool {
    let first_parameter = url.query().unwrap_or_default().split('=').next().unwrap_or_default();
    [url.path(), first_parameter, url.fragment().unwrap_or_default()].iter().any(|part| part.contains('@'))
}

fn is_parameter(name: &str) -> bool {
    const OF_TLS: [&str; 9] =
        ["sslmode", "ssl-mode", "sslrootcert", "ssl-root-cert", "ssl-ca", "sslcert", "ssl-cert", "sslkey", "ssl-key"];
    const OTHERS: [&str; 9] = [
        "host",
        "hostaddr",
        "port",
        "dbname",
        "user",
        "password",
        "application_name",
        "options",
        "statement-cache-capacity",
    ];
    OF_TLS.contains(&name) || OTHERS.contains(&name) || name.starts_with("options[")
}

/// Returns whether there were any.
fn remove_parameters(url: &mut Url, is_unwanted: impl Fn(&str) -> bool) -> bool {
    let (unwanted, others): (Vec<_>, Vec<_>) = url.query_pairs().into_owned().partition(|(name, _)| is_unwanted(name));
    if !unwanted.is_empty() {
        url.query_pairs_mut().clear().extend_pairs(others);
    }
    !unwanted.is_empty()
}

/// The URL of the PostgreSQL database with its password, if one is named.
pub(super) fn database_url(p: &Properties) -> Result<Option<SecretString>, ConfigError> {
    let Some(text) = p.text(URL) else { return Ok(None) };
    if !text.starts_with("postgres://") && !text.starts_with("postgresql://") {
        return Err(p.error(URL, "it must start with postgres://; leave it out to use SQLite"));
    }
    let Some(mut url) = Url::parse(text).ok().filter(|url| !is_cut_in_password(url)) else {
        let advice = format!("in a password write # as %23, / as %2F and ? as %3F, or give it in {PASSWORD}");
        return Err(p.error(URL, &format!("this is not postgres://user:password@host:port/database; {advice}")));
    };
    // The driver would log the value of a parameter that it does not know.
    if remove_parameters(&mut url, |name| !is_parameter(name)) {
        p.warn(
            URL,
            "a parameter has no effect; is it misspelt? Those for TLS are sslmode, sslrootcert, sslcert and sslkey",
        );
    }
    let Some(password) = p.text(PASSWORD) else { return Ok(Some(url.as_str().into())) };
    // The driver prefers a parameter to the password before the `@`.
    remove_parameters(&mut url, |name| name == "password");
    if url.set_password(Some(&utf8_percent_encode(password, NON_ALPHANUMERIC).to_string())).is_err() {
        url.query_pairs_mut().append_pair("password", password);
    }
    Ok(Some(url.as_str().into()))
}
