//! The guards judge the access of every way in, tenants included.

use serde_json::{Value, json};

use crate::support::asking::*;
use crate::support::provider::*;
use crate::support::*;

fn declare(login: &str) -> Value {
    json!({"createUser": {"login": login}})
}

#[tokio::test(flavor = "multi_thread")]
async fn a_delegate_cannot_declare_someone_whom_the_provider_calls_an_administrator() {
    let site = site_with_corp("").await;
    let (max, ann) = (site.sign_in("max").await, through_corp(&site, "ann", &["administrator"]).await);
    for change in [
        declare("ann"),
        grant("ann", "node_read"),
        json!([update("ann", json!({"provider": CORP})), declare("ann")]),
        json!([{"deleteUser": "ann"}, declare("ann")]),
    ] {
        site.foresee_refusal(&max, change, 403, "only an administrator").await;
    }
    assert_eq!(site.check(&ann, "any_rights").await, 403);

    site.change(&max, json!([{"deleteUser": "ann"}, declare("other")])).await.expect(200);
    for change in [declare("ann"), update("other", json!({"rename": "ann"}))] {
        site.foresee_refusal(&max, change, 403, "only an administrator").await;
    }
    let notes = site.preview(&max, &declare("unseen")).await["notes"].to_string();
    assert!(notes.contains("oauth2:corp will decide their roles"), "{notes}");
    let with_password = json!({"createUser": {"login": "unseen", "password": {"clear": PASSWORD}}});
    assert_eq!(site.preview(&max, &with_password).await["notes"], json!([]), "the provider cannot take this one");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_delegate_gives_only_the_tenants_that_they_have() {
    let users = USERS.replace("\"administration_only\"", "\"administration_only\" tenants=\"eu, asia:r\"");
    let site = Site::with(&users, &corp("tenants.enabled=true tenants.attribute=sites").await).await;
    let (ada, max) = (site.sign_in("ada").await, site.sign_in("max").await);
    arrive(&site, json!({"login": "ann", "sites": ["us"]})).await.session();
    site.change(&ada, json!([{"disableUser": "rita"}, update("nell", json!({"tenants": "us,-"}))])).await.expect(200);
    let tenants = |login: &str, list: &str| update(login, json!({"tenants": list}));
    for change in [
        tenants("max", "*"),
        tenants("max", "eu,us"),
        tenants("max", "eu,asia"),
        tenants("nell", "us"),
        json!({"createUser": {"login": "new", "tenants": "*"}}),
        declare("ann"),
        new_password("bob"),
        update("cleo", json!({"password": {"hash": *HASH}})),
        json!({"enableUser": "rita"}),
        json!({"undo": 2}),
    ] {
        site.foresee_refusal(&max, change, 403, "may give tenants that they lack").await;
    }
    site.change(&max, json!([tenants("cleo", "us,asia:r"), grant("bob", "viewer"), {"disableUser": "bob"}]))
        .await
        .expect(200);
    let new = json!({"createUser": {"login": "new", "permissions": ["viewer"], "password": {"clear": PASSWORD}}});
    assert_eq!(site.foresee(&max, new).await["new"]["tenants"]["after"], json!(["eu", "asia:r"]));
    assert_eq!(site.tenants(&site.sign_in("new").await, "node_read").await, "eu,asia:r");
    site.change(&ada, json!([tenants("ada", "eu"), tenants("new", "*")])).await.expect(200);
    site.change(&ada, tenants("ada", "*")).await.expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_provider_is_a_way_in_only_for_an_account_that_it_has_signed_in() {
    let site = site_with_corp("").await;
    let ada = site.sign_in("ada").await;
    let (remove, link) = (update("ada", json!({"password": "remove"})), update("ada", json!({"provider": CORP})));
    let unclaimed = async || site.get(&ada, "/v1/directory").await.json()["waysIn"]["unclaimedAdministrators"].take();
    site.foresee_refusal(&ada, remove.clone(), 409, "no active administrator").await;
    assert_eq!(unclaimed().await, json!([]));
    site.change(&ada, link.clone()).await.expect(200);
    site.foresee_refusal(&ada, remove.clone(), 409, "no active administrator").await;
    assert_eq!(unclaimed().await, json!(["ada"]));

    let provided = through_corp(&site, "ada", &[]).await;
    assert_eq!(unclaimed().await, json!([]));
    site.change(&provided, remove).await.expect(200);
    for change in [link, update("ada", json!({"provider": "file"})), update("ada", json!({"rename": "adele"}))] {
        site.foresee_refusal(&provided, change, 409, "no active administrator").await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn revoking_a_token_revokes_those_that_it_made() {
    let site = Site::new().await;
    let bob = site.sign_in("bob").await;
    let make = async |who: &Who, name: &str| {
        Who::token(
            site.call(who, "POST", "/v1/me/tokens", json!({"name": name})).await.json()["secret"].as_str().unwrap(),
        )
    };
    let (parent, other) = (make(&bob, "parent").await, make(&bob, "other").await);
    let child = make(&parent, "child").await;
    let (grandchild, default) = (make(&child, "grandchild").await, make(&bob, "default").await);
    let of_default = make(&default, "of default").await;

    let site = site.restart("").await;
    site.call(&bob, "DELETE", "/v1/me/tokens/parent", json!({})).await.expect(204);
    site.call(&bob, "PUT", "/secure/api/user/api/token", json!({})).await.expect(200);
    for (token, status) in [(child, 401), (grandchild, 401), (of_default, 401), (other, 204)] {
        assert_eq!(site.check(&token, "node_read").await, status);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_set_up_link_dies_for_good_once_there_is_an_administrator() {
    const EMPTY: &str = "<authentication hash=\"bcrypt\"/>";
    let site = Site::with(EMPTY, &corp("enableProvisioning=true").await).await;
    let link = async || format!("/setup?key={}", site.directory.new_setup_key().await.unwrap().0);
    let first = link().await;
    site.get(NOBODY, &first).await.expect(200);
    site.deploy(&USERS.replace("HASH", &HASH)).await;
    site.deploy(EMPTY).await;
    site.get(NOBODY, &first).await.expect(403);

    let second = link().await;
    through_corp(&site, "ann", &["administrator"]).await;
    through_corp(&site, "ann", &[]).await;
    site.get(NOBODY, &second).await.expect(403);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_refusal_by_a_guard_is_in_the_audit_log_and_its_preview_is_not() {
    let site = Site::new().await;
    let (ada, max) = (site.sign_in("ada").await, site.sign_in("max").await);
    let latest = async || {
        let entry = site.last_audit("guard.refuse").await;
        format!("{} {} {}", entry["actor"], entry["subject"], entry["detail"]).replace(['"', '\\'], "")
    };
    site.preview(&max, &grant("bob", "administrator")).await;
    assert!(site.last_audit("guard").await.is_null());
    site.change(&max, grant("bob", "administrator")).await.expect(403);
    assert_eq!(latest().await, "max bob only an administrator may make bob an administrator");
    site.change(&ada, json!({"deleteUser": "ada"})).await.expect(409);
    assert!(latest().await.starts_with("ada ada this would leave no active administrator"));

    let narrow = site.token("ada", Some("userAccount_all")).await;
    for path in ["sessions/any", "tokens/any"] {
        site.call(&narrow, "POST", "/v1/me/tokens", json!({"name": "wide", "permissions": ["user"]})).await.expect(403);
        assert!(latest().await.starts_with("ada ada a token cannot"));
        site.call(&max, "DELETE", &format!("/v1/users/ada/{path}"), json!({})).await.expect(403);
        assert!(latest().await.starts_with("max ada only an administrator"));
    }
}
