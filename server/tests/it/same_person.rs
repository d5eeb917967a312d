//! Who counts as the same person when logins are renamed, dropped, brought back and passed on.

use rolecall::clock::SECOND;
use serde_json::{Value, json};

use crate::support::asking::*;
use crate::support::provider::*;
use crate::support::*;

fn rename(old: &str, new: &str) -> Value {
    update(old, json!({"rename": new}))
}

fn without(login: &str, file: &str) -> String {
    let others = file.lines().filter(|line| !line.contains(&format!("name=\"{login}\"")));
    others.collect::<Vec<_>>().join("\n")
}

/// Gives `login` a second factor, and disables them.
async fn lock(site: &Site, ada: &Who, login: &str) {
    site.enrol(&site.sign_in(login).await).await;
    site.change(ada, json!({"disableUser": login})).await.expect(200);
}

fn is_locked(site: &Site, login: &str) -> bool {
    site.status(login) == "disabled" && site.has_second_factor(login)
}

async fn with_ada(users: &str) -> (Site, Who, String) {
    let site = Site::with(users, "").await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    (site, ada, file)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_checkout_from_before_renames_keeps_the_latest_restrictions() {
    for drops_first in [false, true] {
        let (site, ada, file) = with_ada(USERS).await;
        site.change(&ada, rename("bob", "rob")).await.expect(200);
        site.change(&ada, rename("rob", "robert")).await.expect(200);
        lock(&site, &ada, "robert").await;
        site.change(&ada, new_password("robert")).await.expect(200);
        if drops_first {
            site.deploy(&without("robert", &site.file())).await;
        }
        site.deploy(&file).await;
        assert!(is_locked(&site, "bob"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_checkout_takes_nothing_from_a_stranger_who_had_the_new_login_since() {
    let (site, ada, file) = with_ada(USERS).await;
    site.change(&ada, json!([rename("bob", "rob"), {"deleteUser": "rob"}])).await.expect(200);
    let stranger = json!({"login": "rob", "password": {"clear": PASSWORD}, "permissions": ["inventory"]});
    site.change(&ada, json!({"createUser": stranger})).await.expect(200);
    lock(&site, &ada, "rob").await;
    site.deploy(&file).await;
    assert_eq!((site.status("bob"), site.has_second_factor("bob")), ("active", false));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_from_before_a_new_password_brings_back_the_same_user() {
    let (site, ada, file) = with_ada(USERS).await;
    lock(&site, &ada, "bob").await;
    site.change(&ada, new_password("bob")).await.expect(200);
    site.deploy(&without("bob", &file)).await;
    site.deploy(&file).await;
    assert!(is_locked(&site, "bob"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_spelling_that_survives_a_conflict_is_the_same_user() {
    let (site, ada, file) = with_ada(&ignoring_case(USERS)).await;
    lock(&site, &ada, "bob").await;
    site.deploy(&file.replace("<!--", &format!("<user name='Bob' password='{}'/><!--", *HASH))).await;
    site.deploy(&without("bob", &site.file())).await;
    assert!(is_locked(&site, "Bob"));
}

#[tokio::test(flavor = "multi_thread")]
async fn users_who_share_a_hash_and_are_renamed_together_are_told_apart_or_disabled() {
    let (site, ada, file) = with_ada(USERS).await;
    lock(&site, &ada, "bob").await;
    let renamed = file.replace("bob", "rob").replace("rita", "rina");
    site.deploy(&renamed).await;
    assert!(is_locked(&site, "rob"));
    assert_eq!((site.status("rina"), site.has_second_factor("rina")), ("active", false));

    let alike = renamed.replace("rob", "x").replace("rina", "y");
    site.deploy(&alike.replace("inventory", "user").replace("read_only", "user")).await;
    assert_eq!((site.status("x"), site.status("y")), ("disabled", "disabled"));
}

#[tokio::test(flavor = "multi_thread")]
async fn undoing_a_rename_on_disk_renames_back() {
    let (site, ada, file) = with_ada(USERS).await;
    site.deploy(&file.replace("bob", "rob")).await;
    lock(&site, &ada, "rob").await;
    site.foresee(&ada, json!({"undo": 2})).await;
    assert!(is_locked(&site, "bob"));
    assert_eq!(site.file(), file);
}

#[tokio::test(flavor = "multi_thread")]
async fn undoing_a_grant_to_a_user_of_a_provider_takes_back_only_the_grant() {
    let site = site_with_corp("enableProvisioning=true").await;
    let (ada, ann) = (site.sign_in("ada").await, through_corp(&site, "ann", &["viewer"]).await);
    let file = site.file();
    site.clock.advance(SECOND);
    site.foresee(&ada, grant("ann", "cve_read")).await;
    assert_eq!(site.foresee(&ada, json!({"undo": 2})).await["ann"]["lost"], json!(["cve_read"]));
    assert_eq!((site.check(&ann, "node_read").await, site.check(&ann, "cve_read").await), (204, 403));
    assert_eq!(site.file(), file);
}

#[tokio::test(flavor = "multi_thread")]
async fn creating_a_login_with_its_old_hash_brings_its_restrictions_and_is_recorded() {
    let again = json!({"createUser": {"login": "bob", "password": {"hash": *HASH}, "permissions": ["inventory"]}});
    let (site, ada, file) = with_ada(USERS).await;
    lock(&site, &ada, "bob").await;
    site.deploy(&without("bob", &file)).await;
    assert!(site.preview(&ada, &again).await["notes"].to_string().contains("their very hash"));
    assert!(site.change(&ada, again.clone()).await.expect(200).text.contains("comes back disabled"));
    assert!(is_locked(&site, "bob"));

    site.change(&ada, json!([{"deleteUser": "bob"}, again])).await.expect(200);
    assert!(is_locked(&site, "bob"));
    assert_eq!(site.last_audit("user.update").await["detail"], "deleted and created again");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_deleted_user_without_a_password_whom_a_checkout_brings_back_is_as_restricted() {
    let (site, ada, file) = with_ada(&USERS.replace("<!--", "<user name='ann'/><!--")).await;
    site.change(&ada, json!([{"disableUser": "ann"}, {"deleteUser": "ann"}])).await.expect(200);
    site.deploy(&file).await;
    assert_eq!(site.status("ann"), "disabled");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_delegate_cannot_take_the_place_of_someone_above_them_who_dropped_out() {
    let users = USERS.replace("read_only", "administrator");
    let (site, ada, file) =
        with_ada(&users.replace("\"administration_only\"", "\"administration_only\" tenants=\"eu\"")).await;
    let max = site.sign_in("max").await;
    site.change(&max, json!({"createUser": {"login": "own"}})).await.expect(200);
    site.deploy(&without("bob", &without("rita", &site.file()))).await;
    for (login, reason) in [("rita", "only an administrator"), ("bob", "tenants that they lack")] {
        let create = json!({"createUser": {"login": login, "password": {"clear": PASSWORD}}});
        for change in [create.clone(), json!([create, {"deleteUser": login}]), rename("own", login)] {
            site.foresee_refusal(&max, change, 403, reason).await;
        }
    }
    let create = json!({"createUser": {"login": "rita", "password": {"clear": PASSWORD}}});
    assert!(site.preview(&ada, &create).await["notes"].to_string().contains("without their restrictions"));
    site.deploy(&file).await;
    assert_eq!(site.status("rita"), "active");
}

#[tokio::test(flavor = "multi_thread")]
async fn passing_another_account_through_a_login_does_not_erase_what_a_provider_said_of_it() {
    let site = site_with_corp("").await;
    let max = site.sign_in("max").await;
    through_corp(&site, "ann", &["administrator"]).await;
    through_corp(&site, "mal", &[]).await;
    let pass =
        json!([{"deleteUser": "ann"}, rename("mal", "ann"), rename("ann", "mal"), {"createUser": {"login": "ann"}}]);
    site.foresee_refusal(&max, pass, 403, "only an administrator").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_login_that_changes_hands_is_shown_with_what_it_comes_to_hold() {
    let (site, ada, _) = with_ada(&USERS.replace("read_only", "administrator")).await;
    let impact = &site.preview(&ada, &json!([{"deleteUser": "bob"}, rename("rita", "bob")])).await["impact"];
    assert_eq!((&impact["newAdministrators"], &impact["leftWithNothing"]), (&json!(["bob"]), &Value::Null));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_preview_of_a_disabled_user_is_stale_once_they_are_enabled() {
    let (site, ada, _) = with_ada(USERS).await;
    site.change(&ada, json!({"disableUser": "bob"})).await.expect(200);
    let promotion = grant("bob", "administrator");
    let version = site.preview(&ada, &promotion).await["version"].clone();
    site.change(&ada, json!({"enableUser": "bob"})).await.expect(200);
    site.call(&ada, "POST", "/v1/changes", json!({"version": version, "changes": [promotion]})).await.expect(409);
}

#[tokio::test(flavor = "multi_thread")]
async fn only_someone_who_may_reload_loads_a_staged_edit_by_saving() {
    let site = Site::with(USERS, "rolecall.reload.auto=false").await;
    let cleo = site.sign_in("cleo").await;
    site.edit_file("operator, userAccount_all", "administrator");
    let change = json!({"current": PASSWORD, "new": "another long one"});
    site.call(&cleo, "PUT", "/v1/me/password", change).await.refused(409, "waits to be loaded");
    assert_eq!(site.check(&cleo, "any_rights").await, 403);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_spelling_on_disk_is_undone_and_never_taken_for_someone_who_shares_the_hash() {
    let (site, ada, file) = with_ada(&ignoring_case(USERS)).await;
    site.deploy(&without("cleo", &file).replace("bob", "Bob")).await;
    site.foresee(&ada, json!({"undo": 2})).await;
    assert_eq!(site.check(&site.sign_in("bob").await, "node_edit").await, 403);
    assert!(site.file().contains("<user name=\"cleo\" permissions="), "{}", site.file());
}
