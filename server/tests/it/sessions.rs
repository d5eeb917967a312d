//! Signing in, sessions, set-up and throttling.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rolecall::clock::{HOUR, MINUTE, SECOND};
use serde_json::json;

use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn a_session_is_new_each_time_and_stored_hashed_in_a_private_database() {
    let site = Site::new().await;
    let answer = site.attempt("bob", PASSWORD).await.expect(303);
    assert!(answer.header("set-cookie").ends_with("; Path=/; HttpOnly; SameSite=Lax"));
    let first = answer.session();
    let again = site
        .form(&first.with("x-forwarded-proto", "https"), "/login", &[("username", "bob"), ("password", PASSWORD)])
        .await;
    assert!(again.header("set-cookie").ends_with("; Secure"));
    assert_eq!((site.check(&first, "node_read").await, site.check(&again.session(), "node_read").await), (401, 204));

    let secret = again.session().0[0].1.replace("rolecall_session=", "");
    let databases = fs::read_dir(&site.paths.data)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.to_string_lossy().contains("rolecall.db"));
    for path in databases.collect::<Vec<_>>() {
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o077, 0, "{path:?}");
        // Another process reads it: closing the file here would drop SQLite's locks.
        assert_eq!(shell(&format!("grep -caF -e '{secret}' {} || true", path.display()), ""), "0");
    }
    site.form(&again.session(), "/logout", &[]).await.expect(303);
    assert_eq!(site.check(&again.session(), "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn every_refusal_looks_the_same() {
    let site = Site::new().await;
    site.change(&site.sign_in("ada").await, json!({"disableUser": "max"})).await.expect(200);
    let page = async |login: &str, password| {
        let text = site.attempt(login, password).await.expect(401).text;
        text.split_once("<script").map_or(text.as_str(), |(page, _)| page).replace(login, "?")
    };
    let wrong = page("bob", "wrong").await;
    assert!(wrong.contains("Wrong login or password."));
    for (login, password) in [("zed", PASSWORD), ("max", PASSWORD), ("Bob", PASSWORD), ("bob", "")] {
        assert_eq!(page(login, password).await, wrong, "{login}");
    }
    assert!(site.attempt("\"><script>", "x").await.text.contains("value=\"&quot;&gt;&lt;script&gt;\""));
    site.attempt("Tr0ub4dor&3", "x").await.expect(401);
    assert_eq!(site.last_audit("login.failure").await["subject"], "(unknown)");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_that_ignores_case_lets_any_casing_in_under_its_own_spelling() {
    let site = Site::with(&USERS.replace("unsafe-hashes", "case-sensitivity='false' unsafe-hashes"), "").await;
    assert_eq!(site.get(&site.sign_in("BOB").await, "/v1/me").await.json()["login"], "bob");
}

#[tokio::test(flavor = "multi_thread")]
async fn sessions_end_when_idle_or_old_and_outlive_a_restart() {
    let site = Site::with(USERS, "rolecall.session.lifetime=1 hour").await;
    let (idle, busy) = (site.sign_in("bob").await, site.sign_in("bob").await);
    site.clock.advance(25 * MINUTE);
    assert_eq!(site.check(&busy, "node_read").await, 204);
    site.directory.store_activity().await.unwrap();
    let site = site.restart("").await;
    site.clock.advance(25 * MINUTE);
    assert_eq!((site.check(&idle, "node_read").await, site.check(&busy, "node_read").await), (401, 204));
    site.clock.advance(11 * MINUTE);
    assert_eq!(site.check(&busy, "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn changing_ones_password_needs_the_old_one_and_ends_the_other_sessions() {
    let site = Site::new().await;
    let (here, elsewhere) = (site.sign_in("bob").await, site.sign_in("bob").await);
    let change = async |who: &Who, current| {
        site.call(who, "PUT", "/v1/me/password", json!({"current": current, "new": "a new password"})).await
    };
    change(&here, "wrong").await.refused(403, "current password is wrong");
    change(&site.token("bob", None).await, PASSWORD).await.expect(403);
    change(&here, PASSWORD).await.expect(204);
    assert_eq!((site.check(&here, "node_read").await, site.check(&elsewhere, "node_read").await), (204, 401));
    site.attempt("bob", PASSWORD).await.expect(401);
    site.attempt("bob", "a new password").await.expect(303);

    let cleo = site.sign_in("cleo").await;
    site.edit_and_reload(
        &format!("\"cleo\" password=\"{}", *HASH),
        &format!("\"cleo\" password=\"{}", bcrypt::hash("x", 4).unwrap()),
    )
    .await;
    assert_eq!(site.check(&cleo, "node_read").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn sessions_can_be_listed_and_ended() {
    let site = Site::new().await;
    let (ada, max, bob) = (site.sign_in("ada").await, site.sign_in("max").await, site.sign_in("bob").await);
    let path = async |login: &str| {
        format!(
            "/v1/users/{login}/sessions/{}",
            site.get(&ada, &format!("/v1/users/{login}/sessions")).await.json()[0]["id"].as_str().unwrap()
        )
    };
    site.call(&max, "DELETE", &path("ada").await, json!({})).await.refused(403, "only an administrator");
    site.call(&bob, "DELETE", &path("ada").await.replace("users/ada", "me"), json!({})).await.expect(404);
    site.call(&max, "DELETE", &path("bob").await, json!({})).await.expect(204);
    assert_eq!((site.check(&bob, "node_read").await, site.check(&ada, "node_read").await), (401, 204));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_root_admin_is_first_exact_unlisted_and_bound_to_its_hash() {
    let root = |hash: &str| {
        format!("rudder.auth.admin.login=root\nrudder.auth.admin.password={hash}\nrudder.auth.otp.enforce=true")
    };
    let site = Site::with(USERS, &root(&HASH)).await;
    site.attempt("Root", PASSWORD).await.expect(401);
    let session = site.sign_in("root").await;
    assert_eq!(site.check(&session, "any_rights").await, 204);
    assert!(!site.get(&session, "/secure/api/usermanagement/users").await.expect(200).text.contains("root"));
    site.change(&session, json!({"createUser": {"login": "root"}})).await.refused(409, "taken");
    let site = site.restart(&root(&bcrypt::hash("other", 4).unwrap())).await;
    assert_eq!(site.check(&session, "any_rights").await, 401);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_set_up_link_works_once() {
    let site = Site::with("<authentication hash='bcrypt'/>", "").await;
    let key = site.directory.new_setup_key().await.unwrap().0;
    let set_up = async |key: &str, login, password| {
        site.form(NOBODY, "/setup", &[("key", key), ("username", login), ("password", password)]).await
    };
    set_up("guess", "eve", PASSWORD).await.expect(403);
    set_up(&key, "ada", "short").await.refused(400, "too short");
    assert_eq!(site.check(&set_up(&key, "ada", PASSWORD).await.session(), "any_rights").await, 204);
    set_up(&key, "eve", PASSWORD).await.expect(403);
    fs::write(&site.paths.users, "<authentication hash='bcrypt'/>").unwrap();
    site.directory.reload().await.unwrap();
    set_up(&key, "eve", PASSWORD).await.expect(403);
}

async fn attempt_from(site: &Site, address: &str, login: &str, password: &str) -> Answer {
    site.form(&NOBODY.with("x-forwarded-for", address), "/login", &[("username", login), ("password", password)]).await
}

/// Fails until told to wait for at least `seconds`, sitting out each shorter wait.
async fn fail_until(site: &Site, seconds: i64, mut attempt: impl AsyncFnMut(usize) -> Answer) -> usize {
    let mut failures = 0;
    loop {
        let answer = attempt(failures).await;
        match answer.header("retry-after").parse::<i64>() {
            Ok(wait) if wait >= seconds => return failures,
            Ok(wait) => site.clock.advance(wait * SECOND),
            Err(_) => failures += 1,
        }
        assert!([401, 429].contains(&answer.status) && failures < 60, "{answer:?}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn failures_slow_down_by_login_and_by_address_and_are_forgotten() {
    let site = Site::new().await;
    for _ in 0..4 {
        site.attempt("bob", "typo").await.expect(401);
    }
    site.attempt("bob", PASSWORD).await.expect(303);

    // The header is not believed, since no proxy is trusted, and other spellings count as the same login.
    let failures = fail_until(&site, 20, async |n| {
        attempt_from(&site, &format!("192.0.2.{n}"), ["cleo", " CLEO"][n % 2], "guess").await
    })
    .await;
    assert_eq!(failures, 10);
    site.attempt("cleo", PASSWORD).await.refused(429, "try again in");
    fail_until(&site, 20, async |n| site.attempt(&format!("user{n}"), "guess").await).await;
    site.attempt("rita", PASSWORD).await.expect(429);
    site.clock.advance(HOUR);
    site.attempt("cleo", PASSWORD).await.expect(303);
}

#[tokio::test(flavor = "multi_thread")]
async fn strangers_cannot_lock_out_a_known_address_or_browser() {
    let site = Site::with(USERS, "rolecall.proxy.trusted=127.0.0.1").await;
    let browser =
        NOBODY.with("cookie", site.get(NOBODY, "/login").await.header("set-cookie").split(';').next().unwrap());
    let from_browser = async |address| {
        site.form(&browser.with("x-forwarded-for", address), "/login", &[("username", "ada"), ("password", PASSWORD)])
            .await
    };
    from_browser("198.51.100.1").await.expect(303);

    fail_until(&site, 50, async |n| attempt_from(&site, &format!("198.51.100.1, 192.0.2.{n}"), "ada", "guess").await)
        .await;
    attempt_from(&site, "203.0.113.9", "ada", PASSWORD).await.expect(429);
    attempt_from(&site, "198.51.100.1", "ada", PASSWORD).await.expect(303);
    from_browser("192.0.2.1").await.expect(303);
}
