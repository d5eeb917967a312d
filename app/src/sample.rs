//! A small directory for tests.

#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use rolecall_model::Overview;
use serde_json::{Value, json};

fn user(login: &str, list: &[&str]) -> Value {
    json!({"login": login, "declared": true, "permissions": list, "status": "active", "password": "bcrypt",
        "provider": "file", "info": {}, "created": 0, "totp": false})
}

pub(crate) fn sample() -> Arc<Overview> {
    sample_with(|_| ())
}

/// `edit` gets the users ada, bob, cleo, dev and max as JSON.
pub(crate) fn sample_with(edit: impl FnOnce(&mut Value)) -> Arc<Overview> {
    sample_of("node_read, rule_read", edit)
}

/// The same, with another list for the role `viewer`.
pub(crate) fn sample_of(viewer: &str, edit: impl FnOnce(&mut Value)) -> Arc<Overview> {
    let mut users = json!([
        user("ada", &["administrator"]),
        user("bob", &["inventory"]),
        user("cleo", &["operator"]),
        user("dev", &["viewer", "node_edit"]),
        user("max", &["administration_only"]),
    ]);
    edit(&mut users);
    let roles = json!([
        {"name": "viewer", "permissions": viewer.split(", ").collect::<Vec<_>>()},
        {"name": "operator", "permissions": ["viewer", "node_edit"]},
    ]);
    let update = json!({
        "cursor": "", "version": 1, "now": 0, "roles": [], "users": users, "removed": [], "fileErrors": 0,
        "waysIn": rolecall_model::wire::WaysIn::default(),
        "start": {"rules": {"objects": [], "strict": false, "roles": roles}, "routes": []},
        "source": {"location": "users.xml", "caseSensitive": true, "legacyHashesAllowed": false},
        "providers": [{"id": "file", "roles": "none"}],
    });
    Overview::updated(None, serde_json::from_value(update).unwrap()).unwrap().into()
}
