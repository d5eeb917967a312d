//! One login is one user everywhere.

use rolecall::clock::SECOND;
use serde_json::json;

use crate::support::asking::*;
use crate::support::process::cli;
use crate::support::provider::*;
use crate::support::*;

fn with_user(login: &str) -> String {
    USERS.replace("<!-- Ask Ada first -->", &format!("<user name=\"{login}\" password=\"HASH\" permissions=\"user\"/>"))
}

#[tokio::test(flavor = "multi_thread")]
async fn every_route_follows_the_case_rule_of_the_file() {
    let site = Site::with(&ignoring_case(&USERS.replace("bob", "Bob")), "").await;
    let (ada, _) = (site.sign_in("ada").await, site.sign_in("bob").await);
    let rudder = async |method: &str, path: &str, body| {
        site.call(&ada, method, &format!("/secure/api/usermanagement/{path}"), body).await.expect(200)
    };
    rudder(
        "POST",
        "update/bob",
        json!({"username": "bob", "password": "", "isPreHashed": false, "permissions": ["user"]}),
    )
    .await;
    rudder("POST", "update/info/BOB", json!({"name": "Robert", "otherInfo": {"desk": 7}})).await;
    rudder("POST", "update/info/bOB", json!({"name": "Robert"})).await;
    site.change(&ada, json!({"grant": {"logins": ["bob", "BOB"], "permissions": ["cve_read"]}})).await.expect(200);
    let user = site.get(&ada, "/v1/users/bob").await.json();
    assert_eq!(
        json!([user["login"], user["permissions"], user["info"]]),
        json!(["Bob", ["user", "cve_read"], {"name": "Robert", "otherInfo": {"desk": 7}}])
    );

    site.token("bob", None).await;
    for below in ["sessions", "tokens"] {
        let id = site.get(&ada, &format!("/v1/users/bob/{below}")).await.json()[0]["id"].take();
        site.call(&ada, "DELETE", &format!("/v1/users/bob/{below}/{}", id.as_str().unwrap()), json!({}))
            .await
            .expect(204);
    }
    rudder("POST", "otp/reset/bob", json!({})).await;
    rudder("PUT", "status/disable/bob", json!({})).await;
    assert_eq!(site.status("Bob"), "disabled");
    rudder("DELETE", "bob", json!({})).await;
    assert_eq!((site.status("Bob"), site.file().contains("Bob")), ("deleted", false));
    assert_eq!(site.get(&ada, "/v1/users/bob/history").await.json()[2]["status"], "deleted");
    assert_eq!(site.get(&ada, "/v1/audit?login=bob").await.json()[0]["action"], "user.delete");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_providers_user_who_is_declared_in_another_spelling_is_one_user() {
    for ignores_case_at_first in [true, false] {
        let users = if ignores_case_at_first { ignoring_case(USERS) } else { USERS.into() };
        let site = Site::with(&users, &corp("enableProvisioning=true").await).await;
        let ann = site.enrol(&through_corp(&site, "ann", &["inventory"]).await).await.1.session();
        let token = site.token("ann", None).await;
        site.edit_and_reload("<!--", "<user name='Ann'/><!--").await;
        if ignores_case_at_first {
            assert_eq!(site.get(&ann, "/v1/me").await.json()["login"], "Ann");
        } else {
            site.deploy(&ignoring_case(&site.file())).await;
        }
        assert!(site.has_second_factor("Ann"));
        site.change(&site.sign_in("ada").await, json!({"deleteUser": "Ann"})).await.expect(200);
        assert_eq!((site.check(&ann, "node_read").await, site.check(&token, "node_read").await), (401, 401));
        arrive(&site, json!({"login": "ann"})).await.expect(401);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_success_clears_only_the_failures_of_the_same_user() {
    let site = Site::with(&with_user("Bob"), "").await;
    site.enrol(&site.sign_in("bob").await).await;
    let (secret, _) = site.enrol(&site.sign_in("Bob").await).await;
    site.clock.advance(30 * SECOND);
    let (owing, other) = (site.sign_in("bob").await, site.sign_in("Bob").await);
    for _ in 0..4 {
        site.give_code(&owing, "guess").await.expect(403);
        site.attempt("bob", "guess").await.expect(401);
    }
    site.give_code(&other, &site.code(&secret)).await.expect(200);
    site.sign_in("Bob").await;
    site.give_code(&owing, "guess").await.expect(403);
    site.attempt("bob", "guess").await.expect(401);
    site.clock.advance(-60 * SECOND);
    site.give_code(&owing, "guess").await.expect(429);
    site.attempt("bob", "guess").await.expect(429);
    site.sign_in("Bob").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn strangers_cannot_throttle_the_root_admin_at_its_usual_address() {
    let root = format!("rudder.auth.admin.login=root\nrudder.auth.admin.password={}", *HASH);
    let site = Site::with(USERS, &format!("{root}\nrolecall.proxy.trusted=127.0.0.1")).await;
    let from = async |address: &str, password: &str| {
        let fields = [("username", "root"), ("password", password)];
        site.form(&NOBODY.with("x-forwarded-for", address), "/login", &fields).await.status
    };
    assert_eq!(from("192.0.2.1", PASSWORD).await, 303);
    for stranger in 10..20 {
        assert_eq!(from(&format!("192.0.2.{stranger}"), "guess").await, 401);
    }
    site.clock.advance(-60 * SECOND);
    assert_eq!((from("192.0.2.99", PASSWORD).await, from("192.0.2.1", PASSWORD).await), (429, 303));
}

#[tokio::test(flavor = "multi_thread")]
async fn spaces_around_a_login_are_dropped_unless_a_login_is_spelt_so() {
    let site = Site::with(&with_user("cleo "), "").await;
    for (typed, login) in [("bob ", "bob"), (" bob\u{a0}", "bob"), ("cleo ", "cleo "), ("cleo", "cleo")] {
        assert_eq!(site.get(&site.sign_in(typed).await, "/v1/me").await.json()["login"], login);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_login_may_not_look_like_another() {
    let root = format!("rudder.auth.admin.login=root\nrudder.auth.admin.password={}", *HASH);
    let site = Site::with(&with_user("zo\u{e9}"), &format!("{}\n{root}", corp("").await)).await;
    let ada = site.sign_in("ada").await;
    for login in ["ada\u{200b}", "a\u{ad}da", "ada\u{3164}", "zoe\u{301}", "ａｄａ", "\u{430}da", "root\u{2060}"] {
        site.change(&ada, json!({"createUser": {"login": login}})).await.refused(409, "looks like");
        site.change(&ada, update("bob", json!({"rename": login}))).await.refused(409, "looks like");
        arrive(&site, json!({"login": login})).await.expect(401);
    }
    let both = json!([{"createUser": {"login": "ne\u{301}e"}}, {"createUser": {"login": "n\u{e9}e"}}]);
    site.change(&ada, both).await.refused(409, "looks like");
    let distinct = ["Ada", "zoe", "rnax", "Олег"].map(|login| json!({"createUser": {"login": login}}));
    site.change(&ada, json!(distinct)).await.expect(200);
    site.change(&ada, update("zo\u{e9}", json!({"rename": "zoe\u{301}"}))).await.expect(200);

    assert!(!cli(&site.paths, "check").ok().contains("look-alike"));
    site.edit_file("\"nell\"", "\"bob\u{200d}\"");
    assert!(cli(&site.paths, "check").ok().contains("warning[look-alike-login]: \"bob\\u{200d}\" looks like \"bob\""));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_providers_administrator_changes_their_own_fallback_password() {
    let site = site_with_corp("").await;
    site.change(&site.sign_in("ada").await, update("bob", json!({"provider": CORP}))).await.expect(200);
    through_corp(&site, "bob", &["administrator"]).await;
    let change = json!({"current": PASSWORD, "new": "a new password"});
    site.call(&site.sign_in("bob").await, "PUT", "/v1/me/password", change).await.expect(204);
    assert_eq!(site.check(&site.attempt("bob", "a new password").await.session(), "any_rights").await, 403);
}
