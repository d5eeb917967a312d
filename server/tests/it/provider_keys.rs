//! The keys of providers, as Rudder's manual and people write them.

use rolecall::config::{Config, Properties};
use serde_json::json;

use crate::support::provider::*;
use crate::support::*;

fn parse(text: &str) -> Config {
    Config::parse(Properties::from_text(text).unwrap()).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_quoted_part_of_a_key_counts() {
    let mapping = r#"tenants.enabled=true tenants.attribute=sites tenants.mapping.reverseEntitlements."-"=nowhere"#;
    let site = site_with_corp(mapping).await;
    site.edit_and_reload("<!--", r#"<user name="olga" permissions="viewer" /><!--"#).await;
    let olga = arrive(&site, json!({"login": "olga", "groups": [], "sites": ["nowhere"]})).await.session();
    assert_eq!(site.get(&olga, "/v1/me").await.json()["tenants"], "none");
}

#[tokio::test(flavor = "multi_thread")]
async fn no_key_under_a_provider_is_ignored_in_silence() {
    let usual = corp("tenants.enabled=true tenants.attribute=sites").await;
    assert_eq!(parse(&usual).warnings, [""; 0]);
    let own = |key: &str| format!("rudder.auth.oauth2.provider.corp.{key}");
    for (lines, words) in [
        (
            own("roles.mapping.restriced=true"),
            "did you mean rudder.auth.oauth2.provider.corp.roles.mapping.restricted?",
        ),
        (own("anything=1"), "corp.anything: this key has no effect"),
        (own("roles.enabled=false"), "roles.attribute: this key has no effect, since"),
        (own("roles.mapping.entitlements.ops="), "entitlements.ops: this key has no value"),
        (own(r#"roles.mapping.entitlements."Ops Team"=viewer"#), "put a backslash before it"),
        (own("tenants.mapping.entitlements.paris=île"), "\"île\" cannot be a tenant"),
        (own("roles.mapping.entitlements.a=x\n") + &own("roles.mapping.reverseEntitlements.y=a"), "maps the same name"),
        (
            own("roles.mapping.reverseEntitlements.y=a\n") + &own("roles.mapping.reverseEntitlements.\"y\"=b"),
            "given twice",
        ),
        (["a", "b", "b"].map(|name| own(&format!("roles.mapping.entitlements.y={name}\n"))).concat(), "given twice"),
        ("rolecall.auth.oauth2.provider.corp.acceptUnverifiedEmail=true".into(), "the login is not the claim email"),
        ("rudder.auth.oauth2.provider.other.name=Other".into(), "other.name: this key has no effect"),
        ("rudder.auth.ldap.filter=(uid={0})".into(), "rudder.auth.provider does not list ldap"),
        ("rudder.auth.provider=file".into(), "lists neither oidc nor oauth2"),
        (own("authMethod=private_key_jwt"), "so the registration \"corp\" is skipped"),
    ] {
        let warnings = parse(&format!("{usual}{lines}")).warnings;
        assert!(warnings[0].contains(words) && warnings[0].starts_with("properties:"), "{lines}: {warnings:?}");
    }
}

#[test]
fn a_list_of_urls_may_hold_spaces_and_commas_in_its_base() {
    let with_url = |urls: &str| {
        let text = format!(
            "rudder.auth.provider=ldap\nrudder.auth.ldap.filter=uid={{0}}\nrudder.auth.ldap.connection.url={urls}"
        );
        Config::parse(Properties::from_text(&text).unwrap()).map(|config| config.ldap.unwrap())
    };
    for urls in [
        "ldap://a/o=My Firm,c=fr",
        "ldap://a/o=My%20Firm,c=fr  ldaps://b/O=my firm, c=fr",
        "ldap://a,LDAP://b/o=My Firm,c=fr",
    ] {
        let ldap = with_url(urls).unwrap();
        assert_eq!((ldap.server.as_str(), ldap.base.as_str()), ("ldap://a", "o=My Firm,c=fr"), "{urls}");
    }
    assert!(with_url("ldap://a/dc=x ldap://b/dc=y").unwrap_err().to_string().contains("one base DN"));
}
