//! The guards that a users file declares.

use rolecall::clock::{DAY, HOUR};
use serde_json::{Value, json};

use crate::support::asking::{ignoring_case, update};
use crate::support::process::cli;
use crate::support::provider::{arrive, corp};
use crate::support::*;

const GUARDS: &str = r#"<guards>
    <guard id="few-admins" right="any_rights" at-most="2"/>
    <guard id="who-deploys" right="deployment_write" only="ada, nell"/>
    <guard id="four-eyes" never-together="deployer_write, validator_write" except="ada"/>
    <guard id="pager-works" right="node_edit" always="cleo"/>
    <guard id="no-standing" right="cve_write" longest="8h" except="ada"/>
  </guards>
  <!-- Ask"#;

fn guarded() -> String {
    USERS.replace("<!-- Ask", GUARDS)
}

fn set(definition: Value) -> Value {
    json!({"changes": [], "guards": [{"set": definition}]})
}

async fn broken(site: &Site) -> Value {
    site.get(&site.token("rita", None).await, "/v1/directory").await.json()["waysIn"]["brokenGuards"].take()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_save_that_would_break_one_now_or_later_is_refused_with_the_person_and_the_chain() {
    let site = Site::with(&guarded(), "").await;
    let (ada, file) = (site.sign_in("ada").await, site.file());
    let role = json!({"updateRole": {"name": "viewer", "permissions": ["deployment_all"]}});
    let not_yet = json!([grant("bob", "deployment_write"), grant("bob", &site.timed("no_rights", DAY))]);
    for (change, words) in [
        (role, "cleo holds deployment_write through operator → viewer → deployment_all"),
        (not_yet, "Z, bob holds deployment_write"),
        (json!([grant("nell", "deployer_write"), grant("nell", &site.timed("validator_all", HOUR))]), "four-eyes"),
        (json!({"disableUser": "cleo"}), "cleo lacks node_edit"),
        (json!({"deleteUser": "cleo"}), "pager-works"),
        (update("cleo", json!({"permissions": [site.timed("operator", DAY)]})), "Z, cleo lacks node_edit"),
        (grant("bob", "cve_write"), "for longer than 8h"),
        (grant("bob", &site.timed("cve_write", 9 * HOUR)), "no-standing"),
        (json!([grant("bob", "any"), grant("nell", "any")]), "as one of 3 where 2 may"),
    ] {
        site.foresee_refusal(&ada, change, 409, words).await;
    }
    let rudder = json!({"username": "bob", "password": "", "isPreHashed": false, "permissions": ["deployment_write"]});
    site.call(&site.token("ada", None).await, "POST", "/api/latest/usermanagement/update/bob", rudder)
        .await
        .refused(409, "who-deploys");
    assert_eq!(site.file(), file);
    site.change(&ada, json!([grant("bob", &site.timed("cve_write", 8 * HOUR)), grant("nell", "deployment_all")]))
        .await
        .expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn what_cannot_be_refused_takes_effect_and_shows_and_blocks_nothing_else() {
    let site = Site::with(&guarded(), &corp("enableProvisioning=true").await).await;
    let ada = site.sign_in("ada").await;
    assert_eq!(broken(&site).await, Value::Null);
    std::fs::write(site.paths.data.join("old.xml"), site.file()).unwrap();
    site.edit_and_reload("inventory", "deployment_write").await;
    assert_eq!(site.check(&site.sign_in("bob").await, "deployment_write").await, 204);
    arrive(&site, json!({"login": "zoe", "groups": ["workflow"]})).await.session();
    assert_eq!(broken(&site).await, json!(["who-deploys", "four-eyes"]));
    assert!(site.get(&ada, "/metrics").await.text.contains("rolecall_guards_broken 2"));
    cli(&site.paths, "check").fails(1, "bob holds deployment_write");
    cli(&site.paths, "guard list").fails(1, "zoe holds deployer_write");
    cli(&site.paths, "diff old.xml rudder-users.xml").fails(1, "who-deploys");

    site.change(&ada, json!([grant("bob", "viewer"), update("bob", json!({"rename": "rob"}))])).await.expect(200);
    site.foresee_refusal(&ada, grant("rita", "deployment_write"), 409, "rita holds").await;
    site.change(&ada, json!([revoke("rob", "deployment_write"), {"disableUser": "zoe"}])).await.expect(200);
    assert_eq!(broken(&site).await, Value::Null);
    site.foresee_refusal(&ada, json!({"enableUser": "zoe"}), 409, "four-eyes").await;
}

#[test]
fn a_guard_that_cannot_be_read_is_an_error() {
    for (guard, words) in [
        (r#"<guard id="g" right="node_raed" only="ada"/>"#, "did you mean node_read"),
        (r#"<guard id="g" right="viewer" only="ada"/>"#, "is not a right"),
        (r#"<guard id="g" right="node_read" atmost="1"/>"#, "did you mean at-most"),
        (r#"<guard id="g" right="node_read" at-most="few"/>"#, "whole number"),
        (r#"<guard id="g" right="node_read" longest="8"/>"#, "a length"),
        (r#"<guard id="g" never-together="node_read"/>"#, "two rights"),
        (r#"<guard name="g" right="node_read" at-most="9"/>"#, "no id"),
        (r#"<guard id="g" right="node_read"/>"#, "needs one of"),
        (r#"<gaurd id="g" right="node_read" at-most="9"/>"#, "not written as one"),
    ] {
        let (_folder, paths) =
            installation(&USERS.replace("<!-- Ask", &format!("<guards>{guard}</guards><!-- Ask")), "");
        cli(&paths, "check").fails(1, words);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_administrators_edit_guards_and_that_can_be_undone() {
    let site = Site::new().await;
    let (ada, max, file) = (site.sign_in("ada").await, site.sign_in("max").await, site.file());
    let guard = json!({"id": "nodes", "right": "node_edit", "only": "ada", "note": "<\"&>"});
    site.submit(&max, set(guard.clone())).await.expect(403);
    site.submit(&ada, set(json!({"id": "typo", "right": "node_eidt", "only": "ada"})))
        .await
        .refused(409, "cannot be read");
    let draft = site.call(&ada, "POST", "/v1/impact", set(guard.clone())).await.json();
    assert_eq!(draft["guards"][0]["breaches"][0]["login"], "cleo");
    let revision = site.submit(&ada, set(guard.clone())).await.expect(200).json()["revision"].take();
    assert_eq!(site.get(&max, "/v1/guards").await.json()[0]["definition"], guard);
    site.submit(&max, json!({"changes": [], "guards": [{"delete": "nodes"}]})).await.expect(403);
    site.change(&max, json!({"undo": revision})).await.expect(403);
    site.change(&ada, json!({"undo": revision})).await.expect(200);
    assert_eq!(site.file(), file);

    cli(&site.paths, "guard set few --right any_rights --at-most 1").ok();
    cli(&site.paths, "user grant bob administrator").fails(1, "few");
    cli(&site.paths, "guard delete few").ok();
    assert_eq!(site.file(), file);
}

#[tokio::test(flavor = "multi_thread")]
async fn renames_follow_into_guards_and_a_delegate_cannot_take_a_listed_login() {
    let site = Site::with(&ignoring_case(&guarded()).replace("ada, nell", "ada, NELL, ci"), "").await;
    let (ada, max) = (site.sign_in("ada").await, site.sign_in("max").await);
    site.change(&ada, json!([grant("nell", "deployment_write"), update("nell", json!({"rename": "nelly"}))]))
        .await
        .expect(200);
    site.change(&ada, update("cleo", json!({"rename": "clio"}))).await.expect(200);
    assert!(site.file().contains("only=\"ada, nelly, ci\"") && site.file().contains("always=\"clio\""));
    for change in [update("max", json!({"rename": "CI"})), json!({"createUser": {"login": "ci"}})] {
        site.foresee_refusal(&max, change, 403, "which a guard lists").await;
    }
}

#[test]
fn a_guard_with_something_inside_or_a_right_twice_does_not_pass() {
    for (guard, words) in [
        (
            r#"<guard id="a" right="cve_read" at-most="9"><guard id="b" right="node_read" only=""/></guard>"#,
            "an element stands within it",
        ),
        (r#"<guard id="a" right="cve_read" at-most="9"><only>x</only></guard>"#, r#"right="cve_read""#),
        (r#"<guard id="a" right="node_read" at-most="9"> only="ada"</guard>"#, "text stands within it"),
        (r#"guard id="a" right="node_read" only="ada"/>"#, "look for a missing <"),
        (r#"<guard id="a" never-together="cve_read, CVE_read"/>"#, "a right twice"),
    ] {
        let users = USERS.replace("</authentication>", &format!("<guards>{guard}</guards></authentication>"));
        let (_folder, paths) = installation(&users, "");
        cli(&paths, "check").fails(1, words);
    }
}

#[test]
fn no_slip_makes_a_guard_vanish() {
    let rule = r#"id="a" right="node_read" only="ada""#;
    for slip in [
        "<guards>guard RULE/></guards>",
        "<Guards><Guard RULE/></Guards>",
        "<gaurds><gaurd RULE/></gaurds>",
        "<guards RULE/>",
        "<guards RULE></guards>",
        "<r:guard RULE/>",
        "<guards/> guard RULE/>",
        "&lt;guards>&lt;guard RULE/>&lt;/guards>",
        "<![CDATA[<guard RULE/>]]>",
        r#"<Guard id="a" never-together="node_read, rule_read"/>"#,
    ] {
        let users = USERS.replace("</authentication>", &format!("{}</authentication>", slip.replace("RULE", rule)));
        let (_folder, paths) = installation(&users, "");
        cli(&paths, "check").fails(1, "invalid-guard");
        cli(&paths, "guard list").fails(1, "BROKEN");
        cli(&paths, "guard set b --right cve_read --at-most 9").ok();
        cli(&paths, "guard delete b").ok();
        cli(&paths, "guard list").fails(1, "BROKEN");
    }
    let (_folder, paths) = installation(&USERS.replace("<!--", r#"<board only="x">a guard's note</board><!--"#), "");
    cli(&paths, "check").ok();
}

#[test]
fn a_guard_with_something_inside_is_deleted_and_not_set() {
    let guards = r#"<guards><guard id="a" right="node_read" at-most="9"> only="ada"</guard> x </guards>"#;
    let (_folder, paths) = installation(&USERS.replace("</authentication>", &format!("{guards}</authentication>")), "");
    cli(&paths, "guard set a --right node_read --at-most 9").fails(1, "mend it in the file, or delete it");
    cli(&paths, "guard delete a").ok();
    cli(&paths, "guard delete (text)").ok();
    cli(&paths, "check").ok();
}
