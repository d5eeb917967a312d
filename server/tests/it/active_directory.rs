//! The recipe for Active Directory, against a Samba domain controller. It is slow to start, so one serves all cases.

use serde_json::json;

use crate::support::process::cli;
use crate::support::samba::{AD_PASSWORD, Samba, in_users};
use crate::support::*;

async fn site(samba: &Samba, entries: &str, more: &str) -> Site {
    let admins = format!("rolecall.auth.ldap.groups.role.administrator={}", in_users("Admins"));
    Site::with(&USERS.replace("<!--", &format!("{entries}<!--")), &format!("{}\n{admins}\n{more}", samba.properties()))
        .await
}

async fn enter(site: &Site, typed: &str) -> Who {
    site.attempt(typed, AD_PASSWORD).await.session()
}

#[tokio::test(flavor = "multi_thread")]
async fn active_directory_signs_in_and_lets_leavers_go() {
    let samba = Samba::start().await;
    samba.add_group("Admins", &[]);
    samba.add_group("Operations", &[]);
    every_spelling_enters_the_declared_account(&samba).await;
    nested_and_primary_groups_count(&samba).await;
    a_person_outlasts_a_rename_and_a_move(&samba).await;
    a_new_entry_under_the_same_dn_is_someone_else(&samba).await;
    leavers_lose_their_credentials(&samba).await;
    refusals_name_their_cause(&samba).await;
}

async fn every_spelling_enters_the_declared_account(samba: &Samba) {
    samba.add_person("Smith\\, John", "JSmith");
    let site = site(samba, r#"<user name="jsmith" permissions="viewer" />"#, "").await;
    for typed in ["JSMITH@corp.example", "jsmith", "JSmith"] {
        let me = site.get(&enter(&site, typed).await, "/v1/me").await.json();
        assert_eq!(json!([me["login"], me["permissions"]]), json!(["jsmith", ["viewer"]]), "{typed}");
    }
    cli(&site.paths, "doctor JSmith").fails(1, "ok    ldap: it signs in as jsmith");

    let site = site.restart("rudder.auth.ldap.filter=(&(objectClass=user)(anr={0}))").await;
    cli(&site.paths, "doctor jsmith").fails(1, "set rolecall.auth.ldap.loginAttribute");
    let site = site.restart("rolecall.auth.ldap.loginAttribute=sAMAccountName").await;
    let john = enter(&site, "jsmith").await;
    site.recheck().await;
    assert_eq!(site.get(&john, "/v1/me").await.json()["login"], "jsmith");
}

async fn nested_and_primary_groups_count(samba: &Samba) {
    samba.add_person("Nina", "nina");
    samba.add_group("Night shift", &["Nina"]);
    samba.add_group("Ops\\, Paris", &["Night shift"]);
    samba.change("Operations", "add", "member", &in_users("Ops\\, Paris"));
    samba.add_group("Everybody", &["Domain Users"]);
    let mapping = [("viewer", "Ops\\\\2C Paris"), ("inventory", "Domain Users"), ("compliance", "Everybody")];
    let mapping =
        mapping.map(|(role, group)| format!("rolecall.auth.ldap.groups.role.{role}={}\n", in_users(group))).concat();
    for (more, expected) in [
        ("", json!(["compliance", "inventory", "operator", "viewer"])),
        ("rolecall.auth.ldap.groups.searchbase=cn=Users", json!(["compliance", "inventory", "operator", "viewer"])),
        ("rolecall.auth.ldap.groups.nested=false", json!(["inventory"])),
    ] {
        let site = site(samba, "", &format!("{mapping}{more}")).await;
        assert_eq!(site.list_of(&enter(&site, "nina").await).await, expected, "{more}");
    }

    // Making a group the primary one takes it out of `memberOf`, and the person out of its `member`.
    samba.change("Nina", "replace", "primaryGroupID", &samba.read(&in_users("Night shift"), "primaryGroupToken"));
    let site = site(samba, "", "").await;
    assert_eq!(site.list_of(&enter(&site, "nina").await).await, json!(["operator"]));
}

async fn a_person_outlasts_a_rename_and_a_move(samba: &Samba) {
    samba.add_person("Maria", "maria");
    samba.change("Admins", "add", "member", &in_users("Maria"));
    let site = site(samba, "", "").await;
    site.enrol(&enter(&site, "maria").await).await;
    let token = site.token("maria", None).await;
    samba.change("Maria", "replace", "sAMAccountName", "mjones");
    samba.change("Maria", "replace", "userPrincipalName", "mjones@corp.example");
    samba.apply("dn: ou=Paris,dc=corp,dc=example\nobjectClass: organizationalUnit\n");
    let moved = "changetype: modrdn\nnewrdn: cn=Maria Jones\ndeleteoldrdn: 1\nnewsuperior: ou=Paris,dc=corp,dc=example";
    samba.apply(&format!("dn: {}\n{moved}\n", in_users("Maria")));

    site.recheck().await;
    assert_eq!(site.attempt("mjones", AD_PASSWORD).await.header("location"), "/login/code");
    assert_eq!((site.status("mjones"), site.check(&token, "any_rights").await), ("purged", 204));

    samba.add_person("Other Maria", "maria");
    site.attempt("maria", AD_PASSWORD).await.expect(401);
    assert!(site.last_refusal().await.contains("belongs to CN=Maria Jones,OU=Paris"));
}

async fn a_new_entry_under_the_same_dn_is_someone_else(samba: &Samba) {
    samba.add_person("Sam", "sam");
    let site = site(samba, "", "").await;
    let (session, token) = (enter(&site, "sam").await, site.token("sam", None).await);
    samba.apply(&format!("dn: {}\nchangetype: delete\n", in_users("Sam")));
    samba.add_person("Sam", "sam");
    samba.change("Admins", "add", "member", &in_users("Sam"));
    assert_eq!(site.check(&enter(&site, "sam").await, "any_rights").await, 204);
    assert_eq!((site.check(&session, "any_rights").await, site.check(&token, "any_rights").await), (401, 401));
}

async fn leavers_lose_their_credentials(samba: &Samba) {
    let site = site(samba, "", "").await;
    let mut credentials = Vec::new();
    for login in ["stays", "demoted", "disabled", "expired", "deleted"] {
        samba.add_person(login, login);
        samba.change("Admins", "add", "member", &in_users(login));
        credentials.push([enter(&site, login).await, site.token(login, None).await]);
    }
    samba.change("Admins", "delete", "member", &in_users("demoted"));
    samba.change("disabled", "replace", "userAccountControl", "514");
    samba.change("expired", "replace", "accountExpires", "130000000000000000");
    samba.apply(&format!("dn: {}\nchangetype: delete\n", in_users("deleted")));
    site.recheck().await;
    for (both, status) in credentials.iter().zip([204, 403, 401, 401, 401]) {
        assert_eq!([site.check(&both[0], "any_rights").await, site.check(&both[1], "any_rights").await], [status; 2]);
    }
    assert_eq!(site.provider_error(), "");
}

async fn refusals_name_their_cause(samba: &Samba) {
    let site = site(samba, "", "rudder.auth.provider=ldap").await;
    samba.add_person("fresh", "fresh");
    samba.change("fresh", "replace", "pwdLastSet", "0");
    samba.add_person("clumsy", "clumsy");
    samba.apply("dn: dc=corp,dc=example\nchangetype: modify\nreplace: lockoutThreshold\nlockoutThreshold: 1\n");
    let session = enter(&site, "clumsy").await;
    site.attempt("clumsy", "guess").await.expect(401);
    for (login, cause) in
        [("disabled", "is disabled"), ("expired", "has expired"), ("fresh", "changed first"), ("clumsy", "is locked")]
    {
        site.attempt(login, AD_PASSWORD).await.refused(401, "rong login or password");
        assert!(site.last_refusal().await.contains(cause), "{}", site.last_refusal().await);
    }
    site.recheck().await;
    site.get(&session, "/v1/me").await.expect(200);
}
