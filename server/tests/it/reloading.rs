//! The console, an editor and the command line, all on one file.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::sync::Arc;

use rustix::process::Signal;
use serde_json::json;

use crate::support::process::*;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn an_edit_on_disk_is_never_overwritten() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    let version = site.get(&ada, "/v1/directory").await.json()["version"].take();
    let from_old_form =
        async |change| site.call(&ada, "POST", "/v1/changes", json!({"version": version, "changes": [change]})).await;
    site.edit_file("\"inventory\"", "\"inventory,rule_all\"");
    site.edit_file("Ask Ada first", "Ask anyone");

    from_old_form(grant("bob", "viewer")).await.refused(409, "changed since");
    from_old_form(grant("nell", "viewer")).await.expect(200);
    assert!(
        ["inventory,rule_all", "Ask anyone", "permissions=\"viewer\""].iter().all(|text| site.file().contains(text))
    );
    from_old_form(json!({"updateRole": {"name": "viewer", "permissions": ["any"]}}))
        .await
        .refused(409, "\\\"nell\\\" changed since");
    site.edit_file("node_read, rule_read", "user");
    from_old_form(grant("rita", "viewer")).await.refused(409, "the roles changed");

    let entry = site.get(&ada, "/v1/audit?login=bob").await.json()[0].take();
    assert_eq!(
        json!([entry["via"], entry["action"], entry["rights"]]),
        json!(["file", "user.update", {"gained": ["rule_edit", "rule_read", "rule_write"], "lost": []}])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_broken_file_leaves_the_last_good_state_in_force() {
    let site = Site::new().await;
    let (ada, good) = (site.sign_in("ada").await, site.file());
    let mut site = site;
    for broken in [&good[..good.len() / 2], ""] {
        fs::write(&site.paths.users, broken).unwrap();
        site.call(&ada, "POST", "/secure/api/usermanagement/users/reload", json!({})).await.refused(409, "line ");
        site = site.restart("").await;
        assert!(site.get(&ada, "/v1/directory").await.json()["source"]["error"].as_str().unwrap().contains("column"));
        assert_eq!(site.check(&site.sign_in("rita").await, "node_read").await, 204);
        site.change(&ada, grant("bob", "user")).await.refused(409, "must be mended first");
        assert_eq!((site.file().as_str(), site.directory.needs_setup()), (broken, false));
    }
    site.change(&ada, json!({"disableUser": "bob"})).await.expect(200);
    fs::write(&site.paths.users, good).unwrap();
    site.call(&ada, "POST", "/v1/reload", json!({})).await.expect(204);
    assert_eq!(
        (site.status("bob"), site.status("rita"), site.directory.snapshot().state.revision),
        ("disabled", "active", 1)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_only_file_is_served_and_left_alone() {
    let (folder, paths) = installation(&USERS.replace("\"bcrypt\"", "\"md5\""), "");
    fs::set_permissions(&paths.users, Permissions::from_mode(0o444)).unwrap();
    let before = fs::read_to_string(&paths.users).unwrap();
    let site = Site::open(folder, paths, Default::default()).await;
    let ada = site.sign_in("ada").await;
    assert!(
        site.get(&ada, "/v1/directory").await.json()["source"]["readOnly"].as_str().unwrap().ends_with("is read-only")
    );
    site.change(&ada, json!({"deleteUser": "bob"})).await.refused(409, "read-only");
    site.change(&ada, json!({"disableUser": "cleo"})).await.expect(200);
    assert_eq!((site.file(), site.status("bob")), (before, "active"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_server_notices_the_file_however_it_is_replaced() {
    let (folder, mut paths) = installation(USERS, "");
    let original = fs::read_to_string(&paths.users).unwrap();
    let at = |name: &str| folder.path().join(name);
    let publish = |version: &str, text: &str| {
        fs::create_dir(at(version)).unwrap();
        fs::write(at(version).join("users.xml"), text).unwrap();
        symlink(version, at("next")).unwrap();
        fs::rename(at("next"), at("current")).unwrap();
    };
    publish("v1", &original);
    paths.users = at("current/users.xml");
    let server = Server::start(&paths).await;
    let bob = server.sign_in("bob").await;
    let granting = |right: &str| original.replace("\"inventory\"", &format!("\"{right}\""));
    let is_granted = async |right| eventually(right, async || server.check(&bob, right).await == 204).await;

    fs::write(&paths.users, granting("rule_read")).unwrap();
    is_granted("rule_read").await;
    fs::write(at("v1/new"), granting("rule_edit")).unwrap();
    fs::rename(at("v1/new"), &paths.users).unwrap();
    is_granted("rule_edit").await;
    fs::remove_file(&paths.users).unwrap();
    eventually("the loss is logged", async || server.log().contains("the file is missing")).await;
    fs::write(&paths.users, granting("node_edit")).unwrap();
    is_granted("node_edit").await;
    publish("v2", &granting("cve_read"));
    is_granted("cve_read").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn without_automatic_reload_sighup_and_the_command_line_still_apply() {
    let (_folder, paths) = installation(USERS, "rolecall.reload.auto=false");
    let server = Server::start(&paths).await;
    let bob = server.sign_in("bob").await;
    cli(&paths, "user grant bob rule_read").ok();
    assert_eq!(server.check(&bob, "rule_read").await, 204);

    fs::write(&paths.users, fs::read_to_string(&paths.users).unwrap().replace("inventory, rule_read", "cve_read"))
        .unwrap();
    // Long enough for several rounds of the watcher, were it on.
    tokio::time::sleep(std::time::Duration::from_secs(1)).await;
    assert_eq!(server.check(&bob, "cve_read").await, 403);
    server.process.signal(Signal::HUP);
    eventually("the reload", async || server.check(&bob, "cve_read").await == 204).await;
    cli(&paths, "user disable bob").ok();
    assert_eq!(server.check(&bob, "cve_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_writers_all_land() {
    let (_folder, paths) = installation(USERS, "");
    let server = Arc::new(Server::start(&paths).await);
    let callers = [server.sign_in("ada").await, Who::token(cli(&paths, "token create ada").ok().trim())];
    let mut writers = tokio::task::JoinSet::new();
    for number in 0..36 {
        let (server, paths, who) = (server.clone(), paths.clone(), callers.get(number % 3).cloned());
        match who {
            Some(who) => writers.spawn(async move {
                drop(server.change(&who, grant("nell", &format!("item{number}"))).await.expect(200))
            }),
            None => writers.spawn_blocking(move || drop(cli(&paths, &format!("user grant nell item{number}")).ok())),
        };
    }
    writers.join_all().await;
    assert_eq!(fs::read_to_string(&paths.users).unwrap().matches("item").count(), 36);
    assert_eq!(server.get(&callers[0], "/v1/history").await.json()[0]["number"], 37);
}
