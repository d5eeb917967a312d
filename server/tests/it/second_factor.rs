//! TOTP and recovery codes.

use rolecall::clock::SECOND;
use serde_json::json;

use crate::support::*;

/// The secret, the session, and the recovery codes.
async fn enrol(site: &Site, login: &str) -> (String, Who, Vec<String>) {
    let session = site.sign_in(login).await;
    let (secret, answer) = site.enrol(&session).await;
    assert_eq!(site.check(&session, "node_read").await, 401);
    (secret, answer.session(), serde_json::from_value(answer.json()["data"]["recoveryCodes"].take()).unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_code_and_a_recovery_code_each_work_once() {
    let site = Site::new().await;
    let earlier = site.sign_in("bob").await;
    let (secret, session, recovery) = enrol(&site, "bob").await;
    assert_eq!(
        (site.check(&session, "node_read").await, site.check(&earlier, "node_read").await, recovery.len()),
        (204, 401, 10)
    );

    site.clock.advance(30 * SECOND);
    for code in [site.code(&secret), recovery[0].to_uppercase()] {
        let (first, second) = (site.sign_in("bob").await, site.sign_in("bob").await);
        assert_eq!(site.check(&first, "node_read").await, 401);
        assert_eq!(site.check(&site.give_code(&first, &code).await.session(), "node_read").await, 204);
        site.give_code(&second, &code).await.refused(403, "already used");
    }
    site.call(&site.sign_in("bob").await, "POST", "/secure/api/otp/generate", json!({})).await.expect(409);
    let stale = site.code(&secret);
    site.clock.advance(90 * SECOND);
    site.give_code(&site.sign_in("bob").await, &stale).await.expect(403);
}

#[tokio::test(flavor = "multi_thread")]
async fn guessing_codes_is_throttled_across_sessions() {
    let site = Site::new().await;
    let (secret, ..) = enrol(&site, "bob").await;
    for _ in 0..12 {
        site.clock.advance(600 * SECOND);
        site.give_code(&site.sign_in("bob").await, "guess").await.expect(403);
    }
    site.give_code(&site.sign_in("bob").await, &site.code(&secret)).await.expect(429);
}

#[tokio::test(flavor = "multi_thread")]
async fn enforcement_reaches_open_sessions_and_a_reset_starts_again() {
    let site = Site::new().await;
    let earlier = site.sign_in("bob").await;
    let site = site.restart("rudder.auth.otp.enforce=true").await;
    let status = async |who: &Who| site.get(who, "/secure/api/otp/status").await.json()["data"].take();
    assert_eq!((site.check(&earlier, "node_read").await, status(&earlier).await), (401, json!("enrollmentNeeded")));

    let ((_, ada, _), (_, bob, _)) = (enrol(&site, "ada").await, enrol(&site, "bob").await);
    assert_eq!(status(&bob).await, "enrolled");
    assert_eq!(
        site.call(&ada, "POST", "/secure/api/usermanagement/otp/reset/bob", json!({})).await.json()["data"],
        "ok"
    );
    assert_eq!(
        (site.check(&bob, "node_read").await, status(&site.sign_in("bob").await).await),
        (401, json!("enrollmentNeeded"))
    );
    process::cli(&site.paths, "user reset-totp ada").ok();
    site.directory.sync().await.unwrap();
    assert_eq!(status(&site.sign_in("ada").await).await, "enrollmentNeeded");
}
