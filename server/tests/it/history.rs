//! Roles, impact, access review, history and undo through `/v1`.

use serde_json::{Value, json};

use crate::support::*;

async fn undo_latest(site: &Site, who: &Who) -> Value {
    site.change(who, json!({"undo": site.directory.snapshot().state.revision})).await.expect(200).json()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_preview_tells_what_the_change_then_does() {
    let site = Site::new().await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    let change = json!({"updateRole": {"name": "viewer", "permissions": ["node_read", "cve_read"]}});
    let preview =
        site.call(&site.sign_in("rita").await, "POST", "/v1/impact", json!({"changes": [change]})).await.json();
    assert_eq!(preview["impact"], json!({"users": {"cleo": {"gained": ["cve_read"], "lost": ["rule_read"]}}}));
    assert_eq!(
        preview["lines"][1],
        json!({"added": true, "number": 3, "text": "    <role name=\"viewer\" permissions=\"node_read, cve_read\" />"})
    );
    assert_eq!(site.file(), file);

    assert_eq!(site.change(&ada, change).await.json()["impact"], preview["impact"]);
    let revision = site.get(&ada, "/v1/history/2").await.json();
    assert_eq!((&revision["impact"], &revision["lines"]), (&preview["impact"], &preview["lines"]));
    let listed = site.get(&ada, "/v1/history").await.json()[0].take();
    assert_eq!(
        json!([listed["author"], listed["summary"], listed["affected"]]),
        json!(["ada", "update role viewer", 1])
    );
    let entry = site.last_audit("user.rights").await;
    assert_eq!(
        json!([entry["actor"], entry["address"], entry["subject"], entry["rights"]]),
        json!(["ada", "127.0.0.1", "cleo", preview["impact"]["users"]["cleo"]])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn every_reference_follows_a_renamed_role_and_leaves_with_a_deleted_one() {
    let site = Site::with(&USERS.replace("\"inventory\"", "\"inventory, VIEWER\""), "").await;
    let (ada, token, file) = (site.sign_in("ada").await, site.token("cleo", Some("viewer")).await, site.file());
    let renamed = site
        .change(
            &ada,
            json!({"updateRole": {"name": "viewer", "rename": "observer", "permissions": ["node_read", "rule_read"]}}),
        )
        .await;
    assert_eq!(renamed.json()["impact"]["users"], json!({}));
    assert_eq!(site.file(), file.replace("viewer", "observer").replace("VIEWER", "observer"));
    assert_eq!(site.check(&token, "rule_read").await, 204);
    site.change(&ada, json!({"deleteRole": "observer"})).await.expect(200);
    assert!(!site.file().contains("observer"));
    assert_eq!(site.check(&token, "rule_read").await, 403);
}

#[tokio::test(flavor = "multi_thread")]
async fn undoing_the_latest_change_restores_the_bytes() {
    let site = Site::new().await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    for change in [
        grant("nell", "user"),
        json!({"updateUser": {"login": "bob", "rename": "rob", "tenants": "-"}}),
        json!({"createUser": {"login": "new", "password": {"clear": PASSWORD}}}),
        json!({"updateRole": {"name": "viewer", "rename": "observer", "permissions": []}}),
        json!({"deleteRole": "viewer"}),
        json!([{"createRole": {"name": "r", "permissions": ["user"]}}, grant("bob", "r"), {"allowLegacyHashes": true}]),
    ] {
        site.change(&ada, change.clone()).await.expect(200);
        undo_latest(&site, &ada).await;
        assert_eq!(site.file(), file, "{change}");
    }
    site.edit_and_reload("Ask Ada first", "Ask nobody").await;
    undo_latest(&site, &ada).await;
    assert_eq!((site.file(), site.status("bob")), (file, "active"));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undo_keeps_later_changes_obeys_the_guards_and_brings_back_no_password() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(
        &ada,
        json!({"updateUser": {"login": "cleo", "permissions": ["user"], "password": {"clear": "her new password"}}}),
    )
    .await
    .expect(200);
    site.change(&ada, grant("cleo", "cve_read")).await.expect(200);
    assert!(
        site.change(&ada, json!({"undo": 2})).await.json()["notes"][0]
            .as_str()
            .unwrap()
            .contains("never brings one back")
    );
    assert!(site.file().contains("permissions=\"cve_read, operator, userAccount_all\""));
    site.attempt("cleo", PASSWORD).await.expect(401);
    site.attempt("cleo", "her new password").await.expect(303);

    site.change(&ada, json!({"deleteUser": "bob"})).await.expect(200);
    undo_latest(&site, &ada).await;
    assert!(site.file().contains("<user name=\"bob\" permissions=\"inventory\" team=\"blue\" />"));

    site.change(&ada, grant("max", "administrator")).await.expect(200);
    site.change(&ada, revoke("ada", "administrator")).await.expect(200);
    let max = site.sign_in("max").await;
    site.change(&max, json!({"undo": 7})).await.refused(409, "no active administrator");
    site.change(&max, json!({"undo": 1})).await.refused(409, "oldest");
    site.change(&max, json!({"undo": 99})).await.expect(404);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_review_explains_and_its_export_holds_no_formula() {
    let site = Site::with(&USERS.replace("\"bob\"", "\"=1+1\""), "").await;
    let ada = site.sign_in("ada").await;
    let holders = site.get(&ada, "/v1/who-can/rule_read").await.json();
    assert_eq!(
        holders[1],
        json!({"login": "cleo", "right": "rule_read", "chain": ["operator", "viewer", "rule_read"], "status": "active"})
    );
    assert_eq!(site.get(&ada, "/v1/users/cleo/rights").await.json()[2], holders[1]);
    let resolved = site
        .call(&ada, "POST", "/v1/resolve", json!({"permissions": ["node_read", "viewer", "node_edit", "x"]}))
        .await
        .json();
    assert_eq!(
        json!([resolved["unknown"], resolved["redundant"], resolved["shortest"]]),
        json!([["x"], ["node_read"], ["operator"]])
    );

    site.change(
        &ada,
        json!({"updateUser": {"login": "=1+1", "info": {"name": "\t@Zoé;-2, \"x\"\n=3", "email": "+1"}}}),
    )
    .await
    .expect(200);
    let table = site.get(&ada, "/v1/review.csv?right=node_read").await.text;
    assert!(table.starts_with("\u{feff}login,name,email,"));
    assert!(
        table
            .split("\r\n")
            .nth(1)
            .unwrap()
            .starts_with("'=1+1,\"' @Zoé;'-2, \"\"x\"\" =3\",'+1,active,file,,no,all,inventory,no,no,"),
        "{table}"
    );
    assert_eq!(
        (table.lines().count(), site.get(&ada, "/v1/review.csv?filter=administrators").await.text.lines().count()),
        (5, 2)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn an_undo_neither_hits_the_next_holder_of_a_login_nor_enables_anyone() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    for change in [
        json!({"createUser": {"login": "dan"}}),
        json!({"deleteUser": "dan"}),
        json!({"updateUser": {"login": "cleo", "rename": "dan"}}),
    ] {
        site.change(&ada, change).await.expect(200);
    }
    site.change(&ada, json!({"undo": 2})).await.refused(409, "the holder of the login");
    site.change(&ada, json!([{"disableUser": "bob"}, {"deleteUser": "bob"}])).await.expect(200);
    undo_latest(&site, &ada).await;
    assert_eq!(site.status("bob"), "disabled");
}

#[tokio::test(flavor = "multi_thread")]
async fn history_and_undo_follow_renames_and_refuse_to_do_nothing() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, revoke("cleo", "operator")).await.expect(200);
    site.change(&ada, json!({"updateRole": {"name": "operator", "rename": "ops", "permissions": ["viewer"]}}))
        .await
        .expect(200);
    site.change(&ada, json!({"updateUser": {"login": "bob", "rename": "rob"}})).await.expect(200);
    assert_eq!(site.get(&ada, "/v1/history/4").await.json()["impact"]["users"], json!({}));
    assert_eq!(site.get(&ada, "/v1/history").await.json()[0]["summary"], "rename user bob to rob");
    site.change(&ada, json!({"undo": 2})).await.expect(200);
    assert!(site.file().contains("\"ops, userAccount_all\""));
    site.change(&ada, json!({"undo": 2})).await.refused(409, "nothing of revision 2");
    assert_eq!(site.change(&ada, revoke("cleo", "typo")).await.json()["changed"], false);
}
