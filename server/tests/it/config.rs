//! The properties file and its folder.

use std::fs;

use rolecall::clock::{DAY, MINUTE};
use rolecall::config::{Config, Properties};

fn parse(text: &str) -> Result<Config, String> {
    Properties::from_text(text).and_then(Config::parse).map_err(|error| error.to_string())
}

#[test]
fn every_way_of_saving_the_properties_gives_the_same_values() {
    let text = "rudder.auth.admin.login = rené\n# note\nrudder.auth.admin.password:x\nrudder.auth.otp.enforce TRUE \nrudder.auth.idle-timeout=5 \\\n  minutes\n";
    let variants: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('é', "\\u00e9").into(),
        text.chars().map(|c| c as u8).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let folder = tempfile::tempdir().unwrap();
    for bytes in variants {
        fs::write(folder.path().join("p"), &bytes).unwrap();
        let config = Config::load(&folder.path().join("p")).unwrap();
        assert_eq!(
            (config.root.unwrap().login.as_str(), config.otp_enforced, config.idle_timeout),
            ("rené", true, Some(5 * MINUTE))
        );
    }
}

#[test]
fn the_folder_overrides_the_file_in_name_order() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    fs::create_dir(folder.path().join("p.d")).unwrap();
    write("p", "rudder.bcrypt.cost=10\nrudder.jdbc.url=passed over\nrolecall.objects=a");
    write("p.d/20.config", "rudder {\n  bcrypt.cost = 13 // why\n  auth.idle-timeout: \"2 days\"\n}");
    write("p.d/10.properties", "rudder.bcrypt.cost=11\nrolecall.objects=b");
    write("p.d/30.properties.bak", "rudder.bcrypt.cost=14");
    let config = Config::load(&folder.path().join("p")).unwrap();
    assert_eq!(
        (config.passwords.bcrypt_cost, config.idle_timeout, config.catalog.declared()),
        (13, Some(2 * DAY), &["b".to_owned()][..])
    );
    assert_eq!(config.warnings, [""; 0]);

    write("p.d/40.prop", "\ninclude \"other\"");
    assert!(Config::load(&folder.path().join("p")).unwrap_err().to_string().contains("40.prop:2: only key = value"));
}

#[test]
fn an_invalid_security_setting_names_its_key_and_what_is_accepted() {
    let oidc = "rudder.auth.provider=oidc\nrudder.auth.oauth2.provider.registrations=a\nrolecall.auth.oauth2.provider.a.issuer=https://idp.test\n\
        rudder.auth.oauth2.provider.a.client.id=c\nrudder.auth.oauth2.provider.a.client.secret=s\nrudder.auth.oauth2.provider.a.userNameAttributeName=sub\n";
    let ldap = "rudder.auth.provider=ldap\nrudder.auth.ldap.connection.url=ldap://ldap.test\n";
    for (context, setting, accepted) in [
        ("", "rudder.auth.otp.enforce=yes", "true, false"),
        ("", "rudder.auth.provider=ldpa", "file, ldap, oidc, oauth2"),
        ("", "rudder.auth.userRestToken=off", "enabled, disabled"),
        ("", "rudder.auth.displayLoginForm=no", "show, hide, remove"),
        ("", "rudder.bcrypt.cost=31", "from 4 to 16"),
        ("", "rolecall.proxy.trusted=everyone", "addresses or networks"),
        ("", "rolecall.gate.rule.x=* GET / node_raed", "a single right"),
        ("rolecall.publicUrl=https://a.test\n", "rolecall.cookie.domain=b.test", "a.test"),
        (ldap, "rudder.auth.ldap.filter=(uid=bob)", "{0} stands for the login"),
        (oidc, "rudder.auth.oauth2.provider.a.grantType=implicit", "authorization_code"),
        (oidc, "rudder.auth.oauth2.provider.a.roles.enabled=1", "true, false"),
    ] {
        let error = parse(&format!("{context}{setting}")).unwrap_err();
        let place = format!("properties:{}: {}: ", context.lines().count() + 1, setting.split('=').next().unwrap());
        assert!(error.starts_with(&place) && error.contains(accepted), "{error}");
    }
}

#[test]
fn values_with_a_safe_fallback_in_rudder_get_it_and_a_warning() {
    let config = parse(
        "rudder.auth.provider=radius, file, file\nrudder.auth.idle-timeout=3 months\nrudder.users.cleanup.cron=often\n\
         rudder.users.cleanup.purgeDeletedAfter=0\nrudder.users.cleanup.account.disableAfterLastLogin=NEVER\n\
         rudder.argon2.memory=8\nrolecall.rigths.strict=true",
    )
    .unwrap();
    assert_eq!(
        (&config.providers[..], config.idle_timeout, config.passwords.argon2.0),
        (&["file"][..], Some(30 * MINUTE), 131_072)
    );
    assert_eq!(
        (config.cleanup.schedule.is_some(), config.cleanup.purge_after, config.cleanup.disable_after),
        (false, Some(30 * DAY), None)
    );
    assert_eq!(config.warnings.len(), 6);
    assert!(config.warnings[5].ends_with("did you mean rolecall.rights.strict?"));
    assert_eq!(parse("rudder.auth.idle-timeout=").unwrap().idle_timeout, None);
}

#[test]
fn the_database_password_outranks_any_in_the_url() {
    use secrecy::ExposeSecret;
    for url in ["postgres://u:old@h/d", "postgres://u@h/d?password=old", "postgres:///d?host=/run&password=old"] {
        let text = format!("rolecall.database.url={url}\nrolecall.database.password=new");
        let url = Config::parse(Properties::from_text(&text).unwrap()).unwrap().database_url.unwrap();
        assert!(url.expose_secret().contains("new") && !url.expose_secret().contains("old"), "{text}");
    }
}
