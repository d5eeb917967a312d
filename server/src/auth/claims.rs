//! From a provider's claims to a login, roles and tenants.

use rolecall_model::wire::{Fields, Info, Provided};
use rolecall_model::{Roles, Tenants};
use serde_json::Value;

use super::{Identity, ProviderError};
use crate::config::{ClaimMapping, Registration};

/// The claim called `name`, or the one that `name` leads to as a dotted path. Names may hold dots themselves.
fn find<'a>(claims: &'a Fields, name: &str) -> Option<&'a Value> {
    let nested =
        || name.match_indices('.').find_map(|(dot, _)| find(claims.get(&name[..dot])?.as_object()?, &name[dot + 1..]));
    claims.get(name).or_else(nested).filter(|value| !value.is_null())
}

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// The names in a claim of any shape. `is_known` tells whether a name means something exactly as it is written.
fn names(value: &Value, is_known: &dyn Fn(&str) -> bool) -> Vec<String> {
    let label = |object: &Fields| {
        ["name", "displayName", "display", "value", "id"].iter().find_map(|key| text(object.get(*key)?))
    };
    match value {
        Value::Array(items) => {
            items.iter().filter_map(|item| item.as_object().map_or_else(|| text(item), label)).collect()
        }
        Value::Object(keys) => keys
            .iter()
            .filter(|(_, held)| !matches!(held, Value::Null | Value::Bool(false)))
            .map(|(key, _)| key.clone())
            .collect(),
        Value::String(list) => split(list.trim(), is_known),
        other => text(other).into_iter().collect(),
    }
}

/// Providers send a single group as a plain string, so a string is split only where that cannot invent a name.
fn split(list: &str, is_known: &dyn Fn(&str) -> bool) -> Vec<String> {
    let is_distinguished_name = list.contains('=');
    if let Ok(array @ Value::Array(_)) = serde_json::from_str(list) {
        names(&array, is_known)
    } else if is_known(list) || is_distinguished_name {
        vec![list.into()]
    } else if list.contains(',') || list.starts_with('[') {
        rolecall_model::split_list(list.trim_matches(['[', ']'])).map(String::from).collect()
    } else if list.split_whitespace().all(is_known) {
        list.split_whitespace().map(String::from).collect()
    } else {
        vec![list.into()]
    }
}

fn missing(claims: &Fields, name: &str) -> String {
    let sent: Vec<&str> = claims.keys().map(String::as_str).collect();
    format!("the claim {name:?} is missing; the provider sent {}", sent.join(", "))
}

/// Our names for the values of a mapped claim, or `Err` if it is missing. `ours` gives the canonical form of a name.
fn mapped(
    claims: &Fields,
    mapping: &ClaimMapping,
    ours: &dyn Fn(&str) -> Option<String>,
) -> Result<Vec<String>, String> {
    let value = find(claims, &mapping.claim).ok_or_else(|| missing(claims, &mapping.claim))?;
    let is_known =
        |name: &str| mapping.names.contains_key(name) || ours(name).is_some_and(|canonical| canonical == name);
    let mut result = Vec::new();
    for name in names(value, &is_known) {
        match mapping.names.get(&name) {
            Some(targets) => result.extend(targets.iter().filter_map(|target| ours(target))),
            None if mapping.restricted => {}
            None => result.extend(ours(&name)),
        }
    }
    result.sort();
    result.dedup();
    Ok(result)
}

/// Who the verified `claims` describe.
pub(super) fn identity(registration: &Registration, claims: &Fields, roles: &Roles) -> Result<Identity, ProviderError> {
    const STEP: &str = "read the claims";
    let claim = |name: &str| find(claims, name).and_then(text);
    let login_claim = &registration.login_claim;
    let only_item = || match find(claims, login_claim)?.as_array()?.as_slice() {
        [item] => text(item),
        _ => None,
    };
    let login =
        claim(login_claim).or_else(only_item).ok_or_else(|| ProviderError::new(STEP, missing(claims, login_claim)))?;
    let is_unverified = claims.get("email_verified").is_some_and(|verified| *verified == false || *verified == "false");
    if login_claim == "email" && is_unverified {
        return Err(ProviderError::new(STEP, "the login is an email address that the provider has not verified"));
    }

    let mut warnings = Vec::new();
    let mut read = |mapping: &Option<ClaimMapping>, ours: &dyn Fn(&str) -> Option<String>| {
        let Some(mapping) = mapping else { return (Vec::new(), false) };
        (mapped(claims, mapping, ours).map_err(|warning| warnings.push(warning)).unwrap_or_default(), mapping.overrides)
    };
    let (roles, roles_override) = read(&registration.roles, &|name| roles.role_name(name).map(String::from));
    let (tenants, tenants_override) =
        read(&registration.tenants, &|item| Tenants::is_valid_item(item).then(|| item.into()));
    let assigns = registration.roles.is_some() || registration.tenants.is_some();
    Ok(Identity {
        provider: registration.provider_id(),
        subject: claim("sub").or_else(|| claim("id")).unwrap_or_else(|| login.clone()),
        logins: vec![login],
        info: Info { name: claim("name"), email: claim("email"), ..Info::default() },
        provided: assigns.then_some(Provided { roles, roles_override, tenants, tenants_override }),
        provisions: registration.provisioning,
        id_token: None,
        warning: (!warnings.is_empty()).then(|| warnings.join("; ").replace(char::is_control, " ")),
    })
}

#[cfg(test)]
mod tests {
    use rolecall_model::Catalog;
    use serde_json::json;

    use super::*;

    fn roles_from(claim: &str, claims: Value) -> Result<Vec<String>, String> {
        let names = [("Ops Team", "inventory"), ("cn=a,dc=b", "user"), ("7", "read_only")];
        let names = names.map(|(theirs, ours)| (theirs.to_owned(), vec![ours.to_owned()])).into();
        let mapping = ClaimMapping { claim: claim.into(), overrides: false, restricted: false, names };
        let roles = Roles::new(Catalog::default(), vec![]);
        mapped(claims.as_object().unwrap(), &mapping, &|name| roles.role_name(name).map(String::from))
    }

    #[test]
    fn every_shape_of_claim_gives_the_same_roles() {
        for value in [
            json!(["user", "Ops Team", "node_read", "unknown"]),
            json!("user, inventory"),
            json!("user inventory"),
            json!("[\"user\",\"inventory\"]"),
            json!("[user, inventory]"),
            json!({"user": {"1": "org"}, "inventory": true, "administrator": false}),
            json!([{"name": "USER"}, {"value": "inventory"}]),
        ] {
            assert_eq!(roles_from("roles", json!({"roles": value})).unwrap(), ["inventory", "user"], "{value}");
        }
        assert_eq!(roles_from("a.b.roles", json!({"a": {"b": {"roles": [7]}}})).unwrap(), ["read_only"]);
        assert_eq!(roles_from("https://x.test/r", json!({"https://x.test/r": "cn=a,dc=b"})).unwrap(), ["user"]);
    }

    #[test]
    fn a_single_group_is_not_split_into_roles() {
        for group in ["User Administrator", "not administrator", "cn=x,administrator"] {
            assert_eq!(roles_from("g", json!({"g": group})).unwrap(), [""; 0], "{group}");
        }
    }

    #[test]
    fn a_missing_claim_is_named_with_those_that_came() {
        let warning = roles_from("groups", json!({"roles": [], "sub": "1"})).unwrap_err();
        assert_eq!(warning, "the claim \"groups\" is missing; the provider sent roles, sub");
    }
}
