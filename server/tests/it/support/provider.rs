//! An OAuth2 provider in this process that says whatever a test asks: its code is the claims, in hex.

use std::collections::HashMap;

use axum::http::HeaderMap;
use axum::routing::{get, post};
use axum::{Form, Json, Router};
use serde_json::{Value, json};

use super::{Answer, Api, NOBODY, Site, USERS, Who};

/// The id under which accounts belong to it.
pub const CORP: &str = "oauth2:corp";

/// Starts it, and returns its properties. Each word of `more` is a key under the registration, with its value.
pub async fn corp(more: &str) -> String {
    let token = async |Form(fields): Form<HashMap<String, String>>| {
        Json(json!({"access_token": fields["code"], "token_type": "Bearer"}))
    };
    let user_info = async |headers: HeaderMap| hex::decode(&headers["authorization"].as_bytes()[7..]).unwrap();
    let router = Router::new().route("/token", post(token)).route("/userInfo", get(user_info));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async move { axum::serve(listener, router).await });
    let keys = format!(
        "client.id=rolecall client.secret=secret userNameAttributeName=login uri.auth={url}/auth uri.token={url}/token \
         uri.userInfo={url}/userInfo roles.enabled=true roles.attribute=groups {more}"
    );
    let general = "rudder.auth.provider=oauth2,file\nrudder.auth.oauth2.provider.registrations=corp";
    format!("{general}\nrudder.auth.oauth2.userRestToken=enabled\n{}", corp_keys(&keys))
}

pub fn corp_keys(keys: &str) -> String {
    keys.split_whitespace().map(|key| format!("rudder.auth.oauth2.provider.corp.{key}\n")).collect()
}

/// The usual users, with the provider.
pub async fn site_with_corp(more: &str) -> Site {
    Site::with(USERS, &corp(more).await).await
}

/// Goes to the provider and back as someone with these claims. Without a `sub`, the login stands for it.
pub async fn arrive(api: &impl Api, claims: Value) -> Answer {
    let away = api.get(NOBODY, "/oauth2/authorization/corp").await;
    let address = url::Url::parse(away.header("location")).unwrap();
    let state = address.query_pairs().find(|(name, _)| name == "state").unwrap().1;
    let browser = NOBODY.with("cookie", away.header("set-cookie").split(';').next().unwrap());
    api.get(&browser, &format!("/login/oauth2/code/corp?state={state}&code={}", hex::encode(claims.to_string()))).await
}

pub async fn through_corp(api: &impl Api, login: &str, groups: &[&str]) -> Who {
    arrive(api, json!({"login": login, "groups": groups})).await.session()
}
