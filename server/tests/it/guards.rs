//! The guards, and the rights that each kind of change needs.

use serde_json::json;

use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn the_last_administrator_stays() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    let file = site.file();
    for change in [
        json!({"deleteUser": "ada"}),
        json!({"disableUser": "ada"}),
        revoke("ada", "administrator"),
        grant("ada", "no_rights"),
        json!({"updateUser": {"login": "ada", "password": "remove"}}),
        json!([{"deleteUser": "ada"}, {"updateUser": {"login": "bob", "rename": "ada"}}]),
        json!([grant("bob", "any"), {"disableUser": "bob"}, {"deleteUser": "ada"}]),
        json!([{"createUser": {"login": "keyless", "permissions": ["administrator"]}}, {"deleteUser": "ada"}]),
    ] {
        site.change(&ada, change).await.refused(409, "no active administrator");
    }
    assert_eq!((site.file(), site.status("ada"), site.status("bob")), (file, "active", "active"));

    site.change(&ada, json!([{"createRole": {"name": "boss", "permissions": ["administrator"]}}, grant("ada", "boss"), revoke("ada", "administrator")])).await.expect(200);
    site.change(&ada, json!({"updateRole": {"name": "boss", "permissions": ["user"]}})).await.expect(409);
    site.change(&ada, json!({"deleteRole": "boss"})).await.expect(409);
    site.change(&ada, json!([grant("bob", "boss"), {"deleteUser": "ada"}])).await.expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn only_an_administrator_makes_one_or_changes_ones_account() {
    let site = Site::new().await;
    let (ada, max) = (site.sign_in("ada").await, site.sign_in("max").await);
    site.change(&ada, json!([{"createRole": {"name": "boss", "permissions": ["any"]}}, grant("rita", "boss"), {"disableUser": "rita"}])).await.expect(200);
    site.change(&ada, json!([grant("nell", "administrator"), grant("nell", "no_rights"), grant("bob", "not-yet")]))
        .await
        .expect(200);
    for change in [
        grant("max", "administrator"),
        grant("bob", "ANY_RIGHTS"),
        grant("bob", "node_read,boss"),
        revoke("nell", "no_rights"),
        json!({"createUser": {"login": "eve", "permissions": ["boss"]}}),
        json!({"updateRole": {"name": "viewer", "permissions": ["boss"]}}),
        json!({"updateRole": {"name": "boss", "rename": "not-yet", "permissions": ["any"]}}),
        json!({"createRole": {"name": "later", "permissions": ["administrator"]}}),
        json!({"deleteRole": "boss"}),
        json!({"updateRole": {"name": "boss", "rename": "mapped-by-a-provider", "permissions": ["any"]}}),
        json!({"enableUser": "rita"}),
        json!({"deleteUser": "rita"}),
        json!({"resetTotp": "ada"}),
        json!({"updateUser": {"login": "ada", "password": {"clear": "mine from now"}}}),
        json!({"updateUser": {"login": "ada", "rename": "eve"}}),
        json!({"updateUser": {"login": "ada", "info": {"email": "max@example.com"}}}),
        json!([{"deleteUser": "ada"}, {"createUser": {"login": "ada", "permissions": ["administrator"], "password": {"clear": "mine from now"}}}]),
        json!({"undo": 2}),
    ] {
        site.change(&max, change).await.refused(403, "only an administrator");
    }
    site.change(&max, json!({"allowLegacyHashes": true})).await.refused(403, "any_rights");
    site.change(&max, grant("bob", "user")).await.expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn write_creates_and_deletes_and_edit_modifies() {
    let site = Site::new().await;
    site.change(
        &site.sign_in("ada").await,
        json!([grant("bob", "administration_write"), grant("nell", "administration_edit")]),
    )
    .await
    .expect(200);
    let (writer, editor) = (site.sign_in("bob").await, site.sign_in("nell").await);
    for (change, allowed, refused) in [
        (json!({"createUser": {"login": "new"}}), &writer, &editor),
        (grant("new", "viewer"), &editor, &writer),
        (json!({"undo": 4}), &editor, &writer),
        (json!({"disableUser": "new"}), &editor, &writer),
        (json!({"deleteUser": "new"}), &writer, &editor),
        (json!({"createRole": {"name": "r", "permissions": []}}), &writer, &editor),
        (json!({"updateRole": {"name": "r", "permissions": ["user"]}}), &editor, &writer),
        (json!({"deleteRole": "r"}), &writer, &editor),
    ] {
        site.change(refused, change.clone()).await.refused(403, "lacks the right administration_");
        site.change(allowed, change).await.expect(200);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_change_is_refused_with_the_whole_set() {
    let site = Site::new().await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    for (change, status, words) in [
        (json!({"createUser": {"login": "bob"}}), 409, "taken"),
        (json!({"createUser": {"login": " x"}}), 400, "space"),
        (json!({"createUser": {"login": "a\nb"}}), 400, "control"),
        (json!({"createUser": {"login": "x".repeat(257)}}), 400, "256 bytes"),
        (json!({"updateUser": {"login": "bob", "tenants": "a b"}}), 400, "no tenant"),
        (json!({"updateUser": {"login": "zed"}}), 404, "no user"),
        (grant("bob", "a\u{1}"), 400, "control"),
        (
            json!({"grant": {"logins": (0..5000).map(|n| n.to_string()).collect::<Vec<_>>(), "permissions": vec!["x"; 5000]}}),
            400,
            "too many",
        ),
        (json!({"createRole": {"name": "my_role", "permissions": []}}), 400, "my-role"),
        (json!({"createRole": {"name": "VIEWER", "permissions": []}}), 409, "already"),
        (json!({"updateRole": {"name": "viewer", "permissions": ["operator"]}}), 400, "viewer → operator → viewer"),
    ] {
        site.change(&ada, json!([{"disableUser": "rita"}, grant("cleo", "user"), change])).await.refused(status, words);
    }
    assert_eq!((site.file(), site.status("rita")), (file, "active"));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_earlier_duplicate_never_comes_back_into_force() {
    let site = Site::with(
        &USERS.replace("<!-- Ask Ada first -->", "<user name='bob' role='any'/><user name='cleo' role='any'/>"),
        "",
    )
    .await;
    let changes = json!([{"deleteUser": "bob"}, {"updateUser": {"login": "cleo", "rename": "clea"}}]);
    site.change(&site.sign_in("ada").await, changes).await.expect(200);
    assert!(!site.file().contains("bob") && !site.file().contains("cleo"));
    assert_eq!(site.check(&site.sign_in("clea").await, "any_rights").await, 403);
}
