//! The LDAP provider against a real slapd, with the configuration of the docs.

use rolecall::clock::DAY;
use rustix::process::Signal;
use serde_json::json;

use crate::support::process::cli;
use crate::support::slapd::{LDAP_PASSWORD, Slapd};
use crate::support::*;

async fn site(slapd: &Slapd, more: &str) -> Site {
    Site::with(USERS, &format!("{}\n{more}", slapd.properties())).await
}

async fn login_of(site: &Site, typed: &str) -> Option<String> {
    let answer = site.attempt(typed, LDAP_PASSWORD).await;
    match answer.status {
        401 => None,
        _ => site.get(&answer.session(), "/v1/me").await.json()["login"].as_str().map(String::from),
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_directory_signs_in_and_its_groups_add_roles() {
    let slapd = Slapd::start().await;
    let site = site(&slapd, "").await;
    let bob = site.attempt("bob", LDAP_PASSWORD).await.session();
    assert_eq!(
        site.get(&bob, "/auth/check?right=node_edit").await.expect(204).header("x-rolecall-roles"),
        "inventory,operator"
    );
    assert_eq!(site.last_audit("login.success").await["detail"], "through ldap; permissions: inventory, operator");
    assert_eq!(
        site.check(&site.sign_in("bob").await, "node_edit").await,
        403,
        "the file's password gives the file's rights"
    );
    for (login, password) in [
        ("bob", "wrong"),
        ("bob", ""),
        ("twin", LDAP_PASSWORD),
        ("b*", LDAP_PASSWORD),
        ("bob)(uid=*", LDAP_PASSWORD),
        ("bob\0", LDAP_PASSWORD),
    ] {
        site.attempt(login, password).await.expect(401);
    }
    assert_eq!(login_of(&site, "st*r(x)").await.unwrap(), "st*r(x)");

    let site = site.restart("rolecall.auth.ldap.groups.override=true").await;
    let bob = site.attempt("bob", LDAP_PASSWORD).await.session();
    assert_eq!(site.get(&bob, "/v1/me").await.json()["authz"], json!(["node_edit", "node_read", "rule_read"]));
    site.change(&site.sign_in("max").await, grant("bob", "administrator")).await.refused(403, "only an administrator");
}

#[tokio::test(flavor = "multi_thread")]
async fn no_other_spelling_gets_round_a_disabled_account_or_into_another() {
    let slapd = Slapd::start().await;
    let site = site(&slapd, &format!("rudder.auth.admin.login=root\nrudder.auth.admin.password={}", *HASH)).await;
    assert_eq!(login_of(&site, " BOB ").await.unwrap(), "bob");
    assert_eq!(login_of(&site, "cleopatra").await.unwrap(), "cleo");
    assert_eq!(login_of(&site, "ada").await.unwrap(), "ADA");
    assert_eq!(login_of(&site, "root").await, None);

    let changes = json!([{"disableUser": "bob"}, {"disableUser": "cleo"}, {"deleteUser": "ADA"}]);
    site.change(&site.sign_in("ada").await, changes).await.expect(200);
    for typed in ["bob", "Bob", "bob ", "ｂｏｂ", "cleopatra", "ada"] {
        assert_eq!(login_of(&site, typed).await, None, "{typed}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undeclared_user_has_no_rights_until_declared_and_is_cleaned_up_once_disabled() {
    let slapd = Slapd::start().await;
    let site = site(&slapd, "").await;
    site.directory.clean_up_if_due().await.unwrap();
    let (ada, newcomer) = (site.sign_in("ada").await, site.attempt("newcomer", LDAP_PASSWORD).await.session());
    let me = site.get(&newcomer, "/v1/me").await.json();
    assert_eq!(json!([me["declared"], me["authz"], me["name"], me["tenants"]]), json!([false, [], "Newcomer", "none"]));
    site.change(&ada, json!({"createUser": {"login": "newcomer", "permissions": ["viewer"]}})).await.expect(200);
    assert_eq!(site.check(&newcomer, "node_read").await, 204);

    login_of(&site, "st*r(x)").await.unwrap();
    site.change(&ada, json!({"disableUser": "st*r(x)"})).await.expect(200);
    site.clock.advance(121 * DAY);
    site.directory.clean_up_if_due().await.unwrap();
    assert_eq!(site.status("st*r(x)"), "deleted");
}

#[tokio::test(flavor = "multi_thread")]
async fn certificates_are_verified_over_ldaps_and_start_tls() {
    let slapd = Slapd::start().await;
    let other = tempfile::tempdir().unwrap();
    certificates(other.path());
    let start_tls = format!(
        "rudder.auth.ldap.connection.url=ldap://127.0.0.1:{}/dc=example,dc=com\nrolecall.auth.ldap.startTls=true",
        slapd.port
    );
    let wrong_authority = format!("rolecall.auth.ldap.caFile={}/ca.pem", other.path().display());
    assert!(login_of(&site(&slapd, &start_tls).await, "bob").await.is_some());
    for more in
        [wrong_authority.clone(), format!("{start_tls}\n{wrong_authority}"), "rolecall.auth.ldap.caFile=".into()]
    {
        let site = site(&slapd, &more).await;
        assert_eq!(login_of(&site, "bob").await, None);
        assert!(site.last_audit("login.failure").await["detail"].as_str().unwrap().contains("certificate"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_directory_that_hangs_lets_the_file_answer() {
    let slapd = Slapd::start().await;
    let site = site(&slapd, "rolecall.auth.timeout=300ms").await;
    slapd.process.signal(Signal::STOP);
    site.attempt("bob", "").await.expect(401);
    assert!(
        site.directory.providers.describe(&site.directory.config)[0].checked.is_none(),
        "a blank password is not sent"
    );
    let providers = site.get(&site.sign_in("ada").await, "/v1/directory").await.json()["providers"].take();
    assert!(providers[0]["error"].as_str().unwrap().contains("gave no answer"));
    site.restart("rudder.auth.provider=ldap").await.attempt("ada", PASSWORD).await.expect(401);
}

#[tokio::test(flavor = "multi_thread")]
async fn doctor_names_the_step_that_fails() {
    let slapd = Slapd::start().await;
    let run = |more: &str, arguments: &str| {
        let (_folder, paths) = installation(USERS, &format!("{}\n{more}", slapd.properties()));
        cli(&paths, arguments)
    };
    assert!(
        run("", "doctor BOB").ok().contains(
            "found cn=Bob,ou=people,dc=example,dc=com with the login bob; its groups give the roles: operator"
        )
    );
    run("", "doctor twin").fails(1, "more than one entry");
    run("rudder.auth.ldap.searchbase=ou=nowhere", "doctor").fails(1, "FAIL  ldap: read the search base");
    let ran = run("rudder.auth.ldap.connection.bind.password=hunter2", "doctor");
    assert!(!ran.out.contains("hunter2"));
    ran.fails(1, "FAIL  ldap: bind as the service account");
    run("rudder.auth.admin.login=root\nrudder.auth.admin.password=clear", "serve")
        .fails(1, "rudder.auth.admin.password: the accepted values are bcrypt");
}

#[tokio::test(flavor = "multi_thread")]
async fn taking_a_colleagues_login_does_not_bring_their_roles() {
    let slapd = Slapd::start().await;
    let site = site(&slapd, "").await;
    let newcomer = site.attempt("newcomer", LDAP_PASSWORD).await.session();
    let token = site.token("newcomer", None).await;
    let changes = json!([{"deleteUser": "bob"}, {"updateUser": {"login": "newcomer", "rename": "rob"}}]);
    let max = site.sign_in("max").await;
    site.change(&max, changes).await.expect(200);
    site.change(&max, json!({"updateUser": {"login": "rob", "rename": "bob"}})).await.expect(200);
    assert_eq!(site.check(&newcomer, "node_edit").await, 403);
    assert_eq!(site.check(&site.attempt("bob", LDAP_PASSWORD).await.session(), "node_edit").await, 204);
    assert_eq!((site.check(&newcomer, "node_edit").await, site.check(&token, "node_edit").await), (401, 401));
}
