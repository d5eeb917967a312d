//! Preview, history, who-can, review and `diff` agree with the gate, over every way in and with tenants.

use std::fs;

use serde_json::{Value, json};

use crate::support::asking::*;
use crate::support::process::cli;
use crate::support::provider::*;
use crate::support::slapd::{LDAP_PASSWORD, Slapd};
use crate::support::*;

async fn holding(site: &Site, right: &str, login: &str) -> Value {
    let holders = site.get(&site.sign_in("ada").await, &format!("/v1/who-can/{right}")).await.json();
    holders.as_array().unwrap().iter().find(|holder| holder["login"] == login).cloned().unwrap_or_default()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fallback_password_counts_where_the_provider_overrides_the_file() {
    let site = site_with_corp("roles.override=true").await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, update("bob", json!({"provider": CORP}))).await.expect(200);
    let (provided, fallback) = (through_corp(&site, "bob", &["viewer"]).await, site.sign_in("bob").await);

    let impact = site.foresee(&ada, grant("bob", "administrator")).await;
    let way = json!({"way": "file password", "gained": ["any_rights"], "lost": []});
    assert_eq!(impact, json!({"bob": {"gained": ["any_rights"], "lost": [], "ways": [way]}}));
    assert_eq!((site.check(&fallback, "any_rights").await, site.check(&provided, "any_rights").await), (204, 403));
    assert_eq!(holding(&site, "any_rights", "bob").await["ways"], json!(["file password"]));
    assert_eq!(site.get(&ada, "/v1/users/bob/rights").await.json()[0]["right"], "any_rights");
    assert!(site.get(&ada, "/v1/review.csv?filter=administrators").await.text.contains("\r\nbob,"));
    assert!(cli(&site.paths, "who-can any_rights").ok().contains("only through file password"));
    assert!(cli(&site.paths, "user list --filter administrators").ok().contains("\nbob "));
    assert!(cli(&site.paths, "explain bob rule_edit").ok().contains("file password"));
    assert!(site.last_audit("user.update").await["detail"].as_str().unwrap().contains("file password"));

    let impact = site.foresee(&ada, update("bob", json!({"password": "remove"}))).await;
    assert_eq!(
        (&impact["bob"]["lost"], holding(&site, "any_rights", "bob").await),
        (&json!(["any_rights"]), Value::Null)
    );
    assert_eq!(site.foresee(&ada, new_password("bob")).await["bob"]["gained"], json!(["any_rights"]));
}

#[tokio::test(flavor = "multi_thread")]
async fn tenants_are_part_of_every_impact() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    fs::write(site.paths.data.join("old.xml"), site.file()).unwrap();
    assert_eq!(site.foresee(&ada, update("cleo", json!({"tenants": "us,eu"}))).await, json!({}));
    let impact = site.foresee(&ada, update("cleo", json!({"tenants": "*"}))).await;
    assert_eq!(
        impact,
        json!({"cleo": {"gained": [], "lost": [], "tenants": {"before": ["us", "eu"], "after": ["*"]}}})
    );
    assert_eq!(site.get(&ada, "/v1/history").await.json()[0]["affected"], 1);
    cli(&site.paths, "diff old.xml rudder-users.xml").fails(1, "cleo\n  tenants: eu, us → all (*)\n");
    cli(&site.paths, "diff old.xml rudder-users.xml --markdown").fails(1, "`eu, us → all (*)`");
    let impact = site.foresee(&ada, update("cleo", json!({"tenants": "eu:r"}))).await;
    assert_eq!(impact["cleo"]["tenants"]["after"], json!(["eu:r"]));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_grant_to_someone_outside_the_file_brings_no_tenant() {
    let site = site_with_corp("").await;
    let ada = site.sign_in("ada").await;
    let (ann, _) = (through_corp(&site, "ann", &[]).await, through_corp(&site, "zoe", &[]).await);
    assert_eq!(
        site.foresee(&ada, grant("ann", "node_read")).await,
        json!({"ann": {"gained": ["node_read"], "lost": []}})
    );
    assert_eq!(site.tenants(&ann, "node_read").await, "-");
    assert!(site.file().contains("<user name=\"ann\" permissions=\"node_read\" tenants=\",\" />"));
    let declared = site.foresee(&ada, json!({"createUser": {"login": "zoe"}})).await;
    assert_eq!(declared["zoe"]["tenants"], json!({"before": [], "after": ["*"]}));
}

#[tokio::test(flavor = "multi_thread")]
async fn what_a_directory_said_is_mapped_when_it_is_read() {
    let slapd = Slapd::start().await;
    let site = Site::with(USERS, &slapd.properties()).await;
    let (ada, bob) = (site.sign_in("ada").await, site.attempt("bob", LDAP_PASSWORD).await.session());
    let token = site.token("bob", None).await;
    let rename = |from: &str, to: &str| json!({"updateRole": {"name": from, "rename": to, "permissions": ["viewer", "node_edit"]}});
    assert!(site.preview(&ada, &rename("operator", "ops")).await["notes"].to_string().contains("ldap"));
    assert_eq!(site.foresee(&ada, rename("operator", "ops")).await["bob"]["lost"], json!(["node_edit", "rule_read"]));
    assert_eq!(site.check(&bob, "node_edit").await, 403);
    assert_eq!(site.foresee(&ada, rename("ops", "operator")).await["bob"]["gained"], json!(["node_edit", "rule_read"]));
    assert_eq!(site.check(&bob, "node_edit").await, 204);

    let group = "cn=operations,ou=groups,dc=example,dc=com";
    let remapped =
        format!("rolecall.auth.ldap.groups.role.operator=\nrolecall.auth.ldap.groups.role.rule_only={group}");
    let site = site.restart(&remapped).await;
    for who in [&bob, &token] {
        assert_eq!((site.check(who, "node_edit").await, site.check(who, "configuration_read").await), (403, 204));
    }
    let entry = site.last_audit("user.rights").await;
    assert_eq!(json!([entry["subject"], entry["rights"]["lost"]]), json!(["bob", ["node_edit"]]));
}

#[tokio::test(flavor = "multi_thread")]
async fn claims_follow_the_properties_and_the_roles_of_today() {
    let keys =
        "enableProvisioning=true roles.mapping.entitlements.ops=operator tenants.enabled=true tenants.attribute=sites";
    let site = site_with_corp(keys).await;
    let ada = site.sign_in("ada").await;
    let ann = arrive(&site, json!({"login": "ann", "groups": ["ops", "later"], "sites": ["eu", "x"]})).await.session();
    let zoe = arrive(&site, json!({"login": "zoe", "groups": "inventory later"})).await.session();
    fs::write(site.paths.data.join("old.xml"), site.file()).unwrap();

    let impact = site.foresee(&ada, json!({"createRole": {"name": "later", "permissions": ["cve_read"]}})).await;
    assert_eq!(impact["ann"]["gained"], json!(["cve_read"]));
    assert_eq!((impact["zoe"]["gained"][1].as_str(), site.check(&zoe, "node_read").await), (Some("node_read"), 204));
    assert_eq!(cli(&site.paths, "diff old.xml rudder-users.xml --json").json()["users"], impact);

    let site = site.restart(&corp_keys("roles.mapping.entitlements.ops= tenants.mapping.entitlements.x=us")).await;
    assert_eq!((site.check(&ann, "node_edit").await, site.tenants(&ann, "cve_read").await), (403, "eu,us".into()));
    let site = site.restart(&corp_keys("enableProvisioning=false")).await;
    assert_eq!(site.check(&ann, "cve_read").await, 403);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_role_edit_shows_the_token_that_it_widens() {
    let site = Site::new().await;
    let (ada, narrow) = (site.sign_in("ada").await, site.token("ada", Some("viewer")).await);
    let change = json!({"updateRole": {"name": "viewer", "permissions": ["node_read", "rule_read", "cve_write"]}});
    let impact = site.foresee(&ada, change).await;
    assert_eq!((&impact["ada"]["gained"], site.check(&narrow, "cve_write").await), (&json!(["cve_write"]), 204));
    assert!(impact["ada"]["ways"][0]["way"].as_str().unwrap().starts_with("token "));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_root_admin_is_among_those_who_can() {
    let site = Site::with(USERS, &format!("rudder.auth.admin.login=root\nrudder.auth.admin.password={}", *HASH)).await;
    assert_eq!(holding(&site, "node_write", "root").await["ways"], json!(["root admin"]));
    let table = site.get(&site.sign_in("rita").await, "/v1/review.csv?filter=administrators").await.text;
    assert!(table.contains("\r\nroot,,,active,rootAdmin,"), "{table}");
    assert_eq!(cli(&site.paths, "who-can node_write --json").json()["users"], json!(["ada", "root"]));
    assert!(cli(&site.paths, "explain root node_write").ok().contains("root admin"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_preview_announces_each_refusal_of_the_save() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, grant("rita", "administration_write")).await.expect(200);
    let (rita, max) = (site.sign_in("rita").await, site.sign_in("max").await);
    site.foresee_refusal(&rita, grant("bob", "user"), 403, "lacks the right administration_edit").await;
    site.foresee_refusal(&max, json!({"allowLegacyHashes": true}), 403, "any_rights").await;
    site.foresee_refusal(&max, json!({"enableUser": "ada"}), 403, "only an administrator").await;
    let legacy = update("ada", json!({"password": {"hash": "5f4dcc3b5aa765d61d8327deb882cf99"}}));
    site.foresee_refusal(&ada, legacy, 409, "no active administrator").await;

    let good = site.file();
    fs::write(&site.paths.users, &good[..40]).unwrap();
    site.foresee_refusal(&ada, grant("bob", "user"), 409, "must be mended first").await;
    site.deploy(&good).await;
    fs::set_permissions(&site.paths.users, std::os::unix::fs::PermissionsExt::from_mode(0o444)).unwrap();
    site.foresee_refusal(&ada, grant("bob", "user"), 409, "read-only").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn no_change_is_saved_on_a_preview_that_has_gone_stale() {
    let site = site_with_corp("").await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, json!({"disableUser": "cleo"})).await.expect(200);
    let save = async |preview: &Value, change: &Value| {
        site.call(&ada, "POST", "/v1/changes", json!({"version": preview["version"], "changes": [change]})).await
    };
    let viewer = |list: &str| json!({"updateRole": {"name": "viewer", "permissions": [list]}});

    for change in [json!({"createUser": {"login": "new", "permissions": ["viewer"]}}), json!({"enableUser": "cleo"})] {
        let preview = site.preview(&ada, &change).await;
        site.change(&ada, viewer("administrator")).await.expect(200);
        save(&preview, &change).await.refused(409, "the roles changed");
        site.change(&ada, viewer("node_read")).await.expect(200);
    }
    let declare = json!({"createUser": {"login": "ann"}});
    let preview = site.preview(&ada, &declare).await;
    through_corp(&site, "ann", &["administrator"]).await;
    save(&preview, &declare).await.refused(409, "changed since");

    let preview = site.preview(&ada, &viewer("user")).await;
    site.token("ada", Some("viewer")).await;
    save(&preview, &viewer("user")).await.refused(409, "changed since");
}
