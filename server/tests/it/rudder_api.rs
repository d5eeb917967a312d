//! Rudder's user API, as a script written for Rudder sees it.

use serde_json::{Value, json};

use crate::support::*;

const API: &str = "/rudder/api/latest/usermanagement";

fn form(username: &str, password: &str, more: Value) -> Value {
    let mut form = json!({"username": username, "password": password, "isPreHashed": false});
    form.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    form
}

async fn listed(site: &Site, token: &Who, login: &str) -> Value {
    let answer = site.get(token, &format!("{API}/users")).await.json();
    answer["data"]["users"].as_array().unwrap().iter().find(|user| user["login"] == login).cloned().unwrap_or_default()
}

#[tokio::test(flavor = "multi_thread")]
async fn every_prefix_takes_its_own_credential() {
    let site = Site::new().await;
    let (token, session) = (site.token("ada", None).await, site.sign_in("ada").await);
    for context in ["", "/rudder"] {
        for prefix in ["/api/latest", "/api/20", "/api"] {
            let path = format!("{context}{prefix}/usermanagement/roles");
            assert_eq!(site.get(&token.with("x-api-version", "19"), &path).await.json()["action"], "getRoles");
            site.get(&session, &path).await.refused(401, "\"result\":\"error\"");
        }
        let path = format!("{context}/secure/api/usermanagement/roles");
        assert!(
            site.get(&session, &format!("{path}?prettify=true")).await.expect(200).text.starts_with("{\n  \"action\"")
        );
        site.get(&Who(session.0[..1].into()), &path).await.refused(401, "X-Requested-With");
    }
    site.get(&token.with("x-api-version", "soon"), "/api/usermanagement/roles").await.expect(400);
    site.get(&token, "/api/latest/user/api/token").await.refused(404, "errorDetails");
    assert_eq!(site.get(&session, "/secure/api/usermanagementinternal/safeHashes").await.text, "true");
    site.form(NOBODY, "/rudder/j_spring_security_check", &[("username", "bob"), ("password", PASSWORD)])
        .await
        .session();
    let denied =
        site.call(&site.token("rita", None).await, "DELETE", &format!("{API}/bob"), json!({})).await.expect(403).json();
    assert_eq!(denied["action"], "deleteUser");
    assert_eq!(
        denied["errorDetails"],
        "Authorization error: DELETE usermanagement/bob is refused: \"rita\" lacks the right administration_write"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn users_and_roles_have_rudders_fields() {
    let site = Site::new().await;
    let token = site.token("ada", None).await;
    let mut answer = site.get(&token, &format!("{API}/users")).await.json();
    let users = answer["data"].as_object_mut().unwrap().remove("users").unwrap();
    let data = json!({"roleListOverride": "none", "authenticationBackends": ["file"], "providerProperties": {"file": {"roleListOverride": "none"}},
        "tenantsEnabled": true, "digest": "BCRYPT", "otpEnabled": false});
    assert_eq!(answer, json!({"action": "getUserInfo", "result": "success", "data": data}));
    let authz =
        json!(["node_edit", "node_read", "rule_read", "userAccount_edit", "userAccount_read", "userAccount_write"]);
    let cleo = json!({"login": "cleo", "otherInfo": {}, "status": "active", "authz": authz, "permissions": ["operator"],
        "rolesCoverage": ["inventory", "operator", "viewer"], "customRights": [], "providers": ["file"], "tenants": "eu,us", "otpEnabled": false,
        "providersInfo": {"file": {"provider": "file", "authz": authz, "roles": ["operator"], "customRights": []}}});
    assert_eq!(users[2], cleo);
    assert_eq!(
        json!([users[0]["authz"], users[0]["permissions"], users[0]["tenants"]]),
        json!([["any_rights"], ["administrator"], "all"])
    );
    assert_eq!(
        json!([users[4]["authz"], users[4]["permissions"], users[4]["providersInfo"]["file"]["roles"]]),
        json!([[], [], ["no_rights"]])
    );

    let roles = site.get(&token, &format!("{API}/roles")).await.json()["data"].take();
    assert_eq!(roles[1], json!({"id": "administrator", "rights": ["any_rights"]}));
    assert_eq!(roles[5], json!({"id": "inventory", "rights": ["node_read", "userAccount_all"]}));
    let coverage = async |body| site.call(&token, "POST", &format!("{API}/coverage/anyone"), body).await;
    let answer = coverage(json!({"permissions": ["inventory", "user"], "authz": ["node_read", "rule_edit", "junk"]}))
        .await
        .json();
    assert_eq!(answer["data"], json!({"coverage": {"permissions": ["inventory"], "custom": ["rule_edit"]}}));
    coverage(json!({"permissions": ["junk"], "authz": []})).await.expect(400);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_user_is_added_updated_disabled_and_deleted() {
    let site = Site::new().await;
    let (token, original) = (site.token("ada", None).await, site.file());
    let call = async |method, path: &str, body| site.call(&token, method, &format!("{API}{path}"), body).await;
    let added = call(
        "POST",
        "",
        form("a b", PASSWORD, json!({"permissions": ["Node_All", "mystery"], "name": "A", "otherInfo": {"n": 1}})),
    )
    .await
    .json();
    let echoed = json!({"username": "a b", "password": "", "permissions": ["Node_All", "mystery"], "name": "A", "otherInfo": {"n": 1}});
    assert_eq!(added, json!({"action": "addUser", "result": "success", "data": {"addedUser": echoed}}));
    assert!(site.file().contains("permissions=\"Node_All, mystery\" />\n</authentication>"));

    let kept = call("POST", "/update/a%20b", form("", "", json!({"name": "ignored"}))).await.json();
    assert_eq!(
        kept["data"],
        json!({"updatedUser": {"username": "a b", "password": "", "permissions": ["Node_All", "mystery"]}})
    );
    assert_eq!(site.check(&site.sign_in("a b").await, "node_write").await, 204);
    call("POST", "/update/a%20b", form("a b", "", json!({"permissions": []}))).await.expect(200);
    let info = call("POST", "/update/info/a%20b", json!({"email": "a@example.com"})).await.json();
    assert_eq!(
        info,
        json!({"action": "updateUserInfo", "id": "a b", "result": "success", "data": {"updatedUser": {"email": "a@example.com"}}})
    );
    let user = listed(&site, &token, "a b").await;
    assert_eq!(
        json!([user.get("name"), user["email"], user["otherInfo"], user["authz"]]),
        json!([null, "a@example.com", {"n": 1}, []])
    );
    assert_eq!(user["lastLogin"].as_str().unwrap().len(), "2024-05-01T10:00:00Z".len());

    for (verb, status) in [("disable", "disabled"), ("disable", "disabled"), ("activate", "active")] {
        assert_eq!(
            call("PUT", &format!("/status/{verb}/a%20b"), json!({})).await.json()["data"],
            json!({"status": status})
        );
    }
    assert_eq!(call("DELETE", "/a%20b", json!({})).await.json()["data"], json!({"deletedUser": {"username": "a b"}}));
    assert_eq!(
        (site.file(), listed(&site, &token, "a b").await["status"].take()),
        (original.clone(), json!("deleted"))
    );
    call("PUT", "/status/activate/a%20b", json!({})).await.expect(404);
    call("POST", "/update/nobody", form("", "", json!({}))).await.expect(404);
    call("POST", "/update/info/nobody", json!({})).await.expect(200);
    call("DELETE", "/viewer", json!({})).await.expect(200);
    call("POST", "/", form("users", "", json!({}))).await.expect(200);
    assert_eq!(call("DELETE", "/users", json!({})).await.json()["action"], "deleteUser");
    assert_eq!(site.file(), original);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rename_checks_for_collisions_and_carries_the_record() {
    let site = Site::with(&USERS.replace("unsafe-hashes", "case-sensitivity='false' unsafe-hashes"), "").await;
    let (token, session, own_token) =
        (site.token("ada", None).await, site.sign_in("bob").await, site.token("bob", None).await);
    let rename = async |old: &str, new| {
        site.call(&token, "POST", &format!("{API}/update/{old}"), form(new, "", json!({}))).await
    };
    site.call(&token, "POST", &format!("{API}/update/info/bob"), json!({"name": "Bob"})).await.expect(200);
    rename("bob", "CLEO").await.expect(409);
    site.call(&token, "POST", API, form("BOB", "", json!({}))).await.expect(409);
    rename("bob", "Bob").await.expect(200);
    rename("Bob", "rob").await.expect(200);
    assert!(
        site.file()
            .contains(&format!("<user name=\"rob\" password=\"{}\" permissions=\"inventory\" team=\"blue\" />", *HASH))
    );
    assert_eq!(listed(&site, &token, "rob").await["name"], "Bob");
    for who in [&session, &own_token] {
        assert_eq!(site.get(who, "/v1/me").await.json()["login"], "rob");
    }
    site.change(&token, json!({"disableUser": "rob"})).await.expect(200);
    rename("rob", "bob").await.expect(200);
    assert_eq!((site.status("bob"), site.status("rob")), ("disabled", "deleted"));
}

#[tokio::test(flavor = "multi_thread")]
async fn bad_bodies_get_a_4xx_in_the_envelope_that_repeats_no_secret() {
    let site = Site::new().await;
    let token = site.token("ada", None).await.with("content-type", "application/json");
    for (body, status, words) in [
        ("{".into(), 400, "EOF"),
        ("[]".into(), 400, "JSON object"),
        (json!({"username": "x"}).to_string(), 400, "missing field `password`"),
        (form("x", "", json!({"isPreHashed": "hunter2"})).to_string(), 400, "at isPreHashed: expected a boolean"),
        (form("x", "hunter2 in clear", json!({"isPreHashed": true})).to_string(), 400, "no hash"),
        (form("", "", json!({})).to_string(), 400, "empty"),
        (form("x", "", json!({"name": "x".repeat(1 << 20)})).to_string(), 413, "1 MiB"),
    ] {
        let answer = site.send(&token, "POST", API, body).await;
        assert_eq!(
            json!([answer.json()["action"], answer.json()["result"], answer.text.contains("hunter2")]),
            json!(["addUser", "error", false])
        );
        answer.refused(status, words);
    }
    site.send(&token.with("content-type", "text/plain"), "POST", API, "{}".into()).await.expect(415);
    site.call(&token, "POST", API, form("x", &HASH, json!({"isPreHashed": true}))).await.expect(200);
    site.sign_in("x").await;
}
