//! Searching the audit log and the review, and how the history words a change.

use rolecall::clock::MINUTE;
use serde_json::json;

use crate::support::asking::*;
use crate::support::*;

async fn details(site: &Site, ada: &Who, query: &str) -> String {
    site.get(ada, &format!("/v1/audit?{query}")).await.expect(200).text
}

#[tokio::test(flavor = "multi_thread")]
async fn a_login_stands_for_its_user_under_former_logins_and_for_nobody_else() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, grant("bob", "cve_read")).await.expect(200);
    site.change(&ada, update("bob", json!({"rename": "rob"}))).await.expect(200);
    site.edit_and_reload("\"rob\"", "\"robert\"").await;
    site.change(&ada, json!({"createUser": {"login": "bob", "permissions": ["rule_edit"]}})).await.expect(200);
    let found = details(&site, &ada, "login=robert").await;
    assert!(found.contains("cve_read") && !found.contains("rule_edit"), "{found}");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_audit_log_is_cut_by_time_and_exported_as_inert_text() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, grant("bob", "cve_read")).await.expect(200);
    site.clock.advance(MINUTE);
    let cut = site.clock.now();
    site.attempt("=cmd()", "wrong").await;
    site.change(&ada, json!({"createUser": {"login": "=sum(1)"}})).await.expect(200);
    assert!(!details(&site, &ada, &format!("since={cut}")).await.contains("cve_read"));
    assert!(!details(&site, &ada, &format!("until={cut}")).await.contains("sum(1)"));
    let table = site.get(&ada, &format!("/v1/audit.csv?since={cut}&action=user")).await.expect(200).text;
    assert_eq!(table.lines().count(), 2, "{table}");
    assert!(table.contains("user.create,'=sum(1)"), "{table}");
    site.get(&site.sign_in("bob").await, "/v1/audit.csv").await.expect(403);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_review_takes_all_of_an_object() {
    let site = Site::with(&USERS.replace("inventory", "node_all"), "").await;
    let table = site.get(&site.sign_in("ada").await, "/v1/review.csv?right=node_all").await.expect(200).text;
    assert_eq!(table.lines().skip(1).map(|line| &line[..3]).collect::<Vec<_>>(), ["ada", "bob"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_history_says_that_a_password_changed() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    site.change(&ada, new_password("bob")).await.expect(200);
    assert_eq!(site.get(&ada, "/v1/history").await.json()[0]["summary"], "update user bob (password changed)");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_audit_log_is_searched_without_case_or_accents() {
    let site = Site::new().await;
    let ada = site.sign_in("ada").await;
    for login in ["Inês", "INES-2", "Íris", "Émile", "Ørjan"] {
        site.change(&ada, json!({"createUser": {"login": login}})).await.expect(200);
    }
    for (query, expected) in [
        ("text=ines", json!(["INES-2", "Inês"])),
        ("text=IN%C3%8AS", json!(["INES-2", "Inês"])),
        ("text=in%C3%AAs&limit=1", json!(["INES-2"])),
        ("text=iris&limit=1", json!(["Íris"])),
        ("text=i_es", json!([])),
    ] {
        let found = site.get(&ada, &format!("/v1/audit?action=user.create&{query}")).await.json();
        let subjects: Vec<_> = found.as_array().unwrap().iter().map(|entry| &entry["subject"]).collect();
        assert_eq!(json!(subjects), expected, "{query}");
    }
}
