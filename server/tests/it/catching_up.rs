//! A client is sent only what has changed.

use rolecall::clock::MINUTE;
use serde_json::{Value, json};

use crate::support::asking::*;
use crate::support::postgres::Postgres;
use crate::support::*;

async fn since(site: &impl Api, who: &Who, earlier: &Value) -> Answer {
    site.get(who, &format!("/v1/directory/changes?since={}", earlier["cursor"].as_str().unwrap())).await
}

fn logins(update: &Value) -> Vec<&str> {
    update["users"].as_array().unwrap().iter().map(|user| user["login"].as_str().unwrap()).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_directory_is_compressed_and_not_sent_again_while_it_stays() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    let first = site.get(&ada, "/v1/directory").await.expect(200);
    let zipped = site.send(&ada.with("accept-encoding", "gzip, br"), "HEAD", "/v1/directory", String::new()).await;
    assert_eq!((zipped.header("content-encoding"), first.header("content-encoding")), ("gzip", ""));
    let knowing = ada.with("if-none-match", first.header("etag"));
    site.get(&knowing, "/v1/directory").await.expect(304);
    since(&site, &ada, &first.json()).await.expect(304);
    site.edit_and_reload("inventory", "user").await;
    site.get(&knowing, "/v1/directory").await.expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_change_to_a_role_that_thousands_hold_is_told_in_a_few_kilobytes() {
    let many: String = (0..3000).map(|n| format!("<user name='user{n}' permissions='viewer'/>")).collect();
    let site = Site::with(&USERS.replace("<!--", &format!("{many}<!--")), "").await;
    let ada = site.sign_in("ada").await;
    let first = site.get(&ada, "/v1/directory/changes").await.json();
    assert_eq!((logins(&first).len(), first["start"].is_object()), (3006, true));

    let role = json!({"updateRole": {"name": "viewer", "permissions": ["administrator"]}});
    let saved =
        site.change(&ada.with("prefer", "return=minimal"), json!([role, {"deleteUser": "nell"}])).await.expect(200);
    let update = since(&site, &ada, &first).await;
    assert!(saved.text.len() + update.text.len() < 20_000, "{} {}", saved.text.len(), update.text.len());
    let update = update.json();
    assert_eq!((&update["removed"], &update["roles"][0]["roles"][0]["name"]), (&json!(["nell"]), &json!("viewer")));
    assert!(site.get(&ada, "/v1/directory/changes?since=nonsense").await.json()["start"].is_object());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_cursor_of_one_replica_works_on_another() {
    let postgres = Postgres::new().await;
    let one = Site::with(USERS, &postgres.property()).await;
    crate::support::process::cli(&one.paths, "import rudder-users.xml").ok();
    one.directory.sync().await.unwrap();
    let ada = one.sign_in("ada").await;
    let other = Site::with(USERS, &postgres.property()).await;
    let first = one.get(&ada, "/v1/directory/changes").await.json();
    one.change(&ada, grant("bob", "viewer")).await.expect(200);
    other.directory.sync().await.unwrap();
    assert_eq!(logins(&since(&other, &ada, &first).await.json()), ["bob"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_cursor_outlives_a_restart_unless_the_properties_differ() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    let first = site.get(&ada, "/v1/directory/changes").await.json();
    let site = site.restart("").await;
    since(&site, &ada, &first).await.expect(304);
    let site = site.restart("rolecall.gate.preset=rudder").await;
    let anew = since(&site, &ada, &first).await.json();
    assert!(anew["start"]["routes"][0].is_object());
    since(&site, &ada, &anew).await.expect(304);
}

#[tokio::test(flavor = "multi_thread")]
async fn asking_in_the_background_keeps_no_session_alive() {
    let site = Site::new().await;
    let (idle, busy) = (site.sign_in("ada").await.with("x-rolecall-background", "1"), site.sign_in("ada").await);
    let mut statuses = [0, 0];
    for _ in 0..12 {
        site.clock.advance(10 * MINUTE);
        statuses = [
            site.get(&idle, "/v1/directory/changes").await.status,
            site.get(&busy, "/v1/directory/changes").await.status,
        ];
    }
    assert_eq!(statuses, [401, 200]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_throttled_user_is_shown_until_a_password_is_set() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    let first = site.get(&ada, "/v1/directory/changes").await.json();
    while site.attempt("bob", "wrong").await.status != 429 {}
    let throttled = since(&site, &ada, &first).await.json();
    assert!(throttled["waysIn"]["throttled"]["bob"].is_number(), "{throttled}");
    site.change(&ada, new_password("bob")).await.expect(200);
    assert_eq!(since(&site, &ada, &throttled).await.json()["waysIn"]["throttled"]["bob"], Value::Null);
    site.attempt("bob", "a new password").await.session();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_token_says_which_of_its_rights_its_owner_lacks() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.token("cleo", Some("node_edit,node_read")).await;
    site.change(&ada, update("cleo", json!({"permissions": ["viewer"]}))).await.expect(200);
    assert_eq!(site.get(&ada, "/v1/users/cleo/tokens").await.json()[0]["unusable"], json!(["node_edit"]));
}
