//! An accident on disk lifts no restriction.

use md5::Digest;
use rolecall::clock::DAY;
use rolecall::directory::{Actor, Via};
use serde_json::json;

use crate::support::asking::*;
use crate::support::postgres::Postgres;
use crate::support::process::cli;
use crate::support::provider::*;
use crate::support::*;

fn only_ada(file: &str) -> String {
    file.lines().filter(|line| !line.contains("<user") || line.contains("\"ada\"")).collect::<Vec<_>>().join("\n")
}

/// Bob has a second factor, a session and a token, Cleo is disabled, and Ann belongs to the provider.
async fn restricted(users: &str, properties: &str) -> (Site, Who, Who) {
    let users = users.replace("<!-- Ask Ada first -->", "<user name='ann' permissions='inventory'/>");
    let site = Site::with(&users, &format!("{}\n{properties}", corp("").await)).await;
    if site.directory.snapshot().state.revision == 0 {
        import(&site, &site.file()).await;
    }
    site.change(&site.sign_in("ada").await, json!({"disableUser": "cleo"})).await.expect(200);
    through_corp(&site, "ann", &["viewer"]).await;
    let session = site.enrol(&site.sign_in("bob").await).await.1.session();
    let token = site.token("bob", None).await;
    (site, session, token)
}

async fn import(site: &Site, text: &str) {
    site.directory.import(&Actor::local(Via::Cli, "root"), text.as_bytes()).await.unwrap();
}

async fn assert_restricted(site: &Site, bob: &str, cleo: &str) {
    assert_eq!((site.status(cleo), site.status(bob), site.has_second_factor(bob)), ("disabled", "active", true));
    arrive(site, json!({"login": "ann", "sub": "someone else"})).await.expect(401);
}

#[tokio::test(flavor = "multi_thread")]
async fn users_who_drop_out_of_the_file_come_back_as_they_were() {
    let (site, session, token) = restricted(USERS, "").await;
    let (file, other) = (site.file(), site.token("ann", None).await);
    site.deploy(&only_ada(&file)).await;
    assert_eq!(site.check(&token, "node_read").await, 401);
    let site = site.restart("").await;
    site.deploy(&file).await;
    assert_restricted(&site, "bob", "cleo").await;
    assert_eq!((site.check(&session, "node_read").await, site.check(&token, "node_read").await), (401, 401));

    let (ada, max) = (site.sign_in("ada").await, site.sign_in("max").await);
    assert_eq!(site.get(&ada, "/v1/users/bob/tokens").await.json()[0]["suspended"], true);
    assert!(cli(&site.paths, "token list bob").ok().contains("suspended"));
    site.call(&max, "POST", "/v1/tokens/restore", json!({})).await.expect(403);
    assert_eq!(site.call(&ada, "POST", "/v1/tokens/restore", json!({})).await.json()["restored"], 2);
    assert_eq!((site.check(&token, "node_read").await, site.check(&other, "rule_read").await), (204, 204));
    assert_eq!(site.check(&session, "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_same_holds_for_an_undo_another_spelling_and_an_import_into_postgres() {
    let (site, ..) = restricted(USERS, "").await;
    site.deploy(&only_ada(&site.file())).await;
    site.change(&site.sign_in("ada").await, json!({"undo": 2})).await.expect(200);
    assert_restricted(&site, "bob", "cleo").await;

    let (site, _, token) = restricted(&ignoring_case(USERS), "").await;
    let file = site.file();
    site.deploy(&only_ada(&file)).await;
    site.deploy(&file.replace("bob", "Bob").replace("cleo", "CLEO")).await;
    assert_restricted(&site, "Bob", "CLEO").await;
    assert_eq!(cli(&site.paths, "token restore").ok(), "1 token restored\n");
    site.directory.sync().await.unwrap();
    assert_eq!(site.get(&token, "/v1/me").await.json()["login"], "Bob");

    let postgres = Postgres::new().await;
    let (site, _, token) = restricted(USERS, &format!("rolecall.database.url={}", postgres.url())).await;
    import(&site, &only_ada(&site.file())).await;
    let site = site.restart("").await;
    import(&site, &site.file()).await;
    assert_restricted(&site, "bob", "cleo").await;
    assert_eq!(site.check(&token, "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn another_hash_or_a_purge_makes_another_person() {
    for is_purged in [false, true] {
        let (site, _, token) = restricted(USERS, "rudder.users.cleanup.account.disableAfterLastLogin=never").await;
        let file = site.file();
        site.directory.clean_up_if_due().await.unwrap();
        site.deploy(&only_ada(&file)).await;
        if is_purged {
            site.clock.advance(31 * DAY);
            site.directory.clean_up_if_due().await.unwrap();
        }
        site.deploy(&if is_purged { file } else { file.replace(&*HASH, &bcrypt::hash(PASSWORD, 4).unwrap()) }).await;
        assert_eq!((site.status("cleo"), site.has_second_factor("bob")), ("active", false));
        site.call(&site.sign_in("ada").await, "POST", "/v1/tokens/restore", json!({})).await.expect(200);
        assert_eq!((site.check(&token, "node_read").await, site.directory.snapshot().sizes().2), (401, 0));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_checkout_that_brings_back_deleted_users_brings_back_their_restrictions_and_no_token() {
    let (site, _, token) = restricted(USERS, "").await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    site.change(&ada, json!([{"deleteUser": "bob"}, {"deleteUser": "cleo"}])).await.expect(200);
    site.deploy(&file).await;
    assert_restricted(&site, "bob", "cleo").await;
    site.call(&ada, "POST", "/v1/tokens/restore", json!({})).await.expect(200);
    assert_eq!(site.check(&token, "node_read").await, 401);
    site.change(&ada, json!([{"deleteUser": "cleo"}, {"createUser": {"login": "cleo"}}])).await.expect(200);
    assert_eq!(site.status("cleo"), "active");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rename_on_disk_keeps_status_and_factor() {
    let own_hash = format!("\"cleo\" password=\"{}\"", bcrypt::hash(PASSWORD, 4).unwrap());
    let (site, session, token) = restricted(&USERS.replace("\"cleo\" password=\"HASH\"", &own_hash), "").await;
    let file = site.file();
    site.deploy(&file.replace("bob", "rob").replace("cleo", "clea")).await;
    assert_restricted(&site, "rob", "clea").await;
    assert_eq!((site.check(&session, "node_read").await, site.check(&token, "node_read").await), (401, 401));

    site.change(&site.sign_in("ada").await, json!({"enableUser": "clea"})).await.expect(200);
    site.deploy(&file).await;
    assert_eq!((site.status("cleo"), site.has_second_factor("bob")), ("active", true));
    site.edit_and_reload("name='ann'", "name='zoe'").await;
    through_corp(&site, "zoe", &[]).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn deploying_the_same_md5_file_again_signs_nobody_out() {
    let md5 = |password: &str| hex::encode(md5::Md5::digest(password));
    let file = USERS.replace("\"bcrypt\" unsafe-hashes=\"false\"", "\"md5\"").replace("HASH", &md5(PASSWORD));
    let site = Site::with(&file, "").await;
    let bob = site.sign_in("bob").await;
    for _ in 0..2 {
        assert!(site.file().contains("$2b$"), "the sign-in replaced the hash");
        site.deploy(&file).await;
        assert_eq!(site.check(&bob, "node_read").await, 204);
        site.sign_in("bob").await;
    }
    site.change(&site.sign_in("ada").await, json!({"disableUser": "bob"})).await.expect(200);
    site.deploy(&only_ada(&file)).await;
    site.deploy(&file).await;
    assert_eq!(site.status("bob"), "disabled");

    let rita = site.sign_in("rita").await;
    site.deploy(&file.replace(&md5(PASSWORD), &md5("another"))).await;
    assert_eq!(site.check(&rita, "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn without_automatic_reload_only_a_save_to_the_file_loads_a_staged_edit() {
    let legacy = format!("\"nell\" password=\"{}\"", hex::encode(md5::Md5::digest(PASSWORD)));
    let users = USERS.replace("\"nell\" password=\"HASH\"", &legacy).replace("\"false\"", "\"true\"");
    let site = Site::with(&users, "rolecall.reload.auto=false").await;
    let (ada, bob) = (site.sign_in("ada").await, site.sign_in("bob").await);
    site.edit_file("\"inventory\"", "\"administrator\"");
    let commands = "user list,token list bob,token create bob,export,backup all.db,history,user disable rita";
    for command in commands.split(',').chain(["who-can any_rights", "explain bob", "doctor"]) {
        assert!(!cli(&site.paths, command).ok().contains("bob  administrator"), "{command}");
    }
    assert!(cli(&site.paths, "user list").err.contains("not loaded"));
    cli(&site.paths, "user grant nobody user").fails(1, "no user");
    site.sign_in("nell").await;
    site.change(&ada, json!({"disableUser": "cleo"})).await.expect(200);
    assert_eq!((site.check(&bob, "any_rights").await, site.directory.snapshot().state.revision), (403, 1));

    let notes = site.preview(&ada, &grant("nell", "user")).await["notes"].to_string();
    assert!(notes.contains("not loaded") && notes.contains("bob"), "{notes}");
    site.foresee(&ada, grant("nell", "user")).await;
    assert_eq!(site.check(&bob, "any_rights").await, 204);
}
