//! Reading a provider's claims, in every shape that providers give them.

use rolecall_model::wire::{Fields, Info};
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
pub(super) fn names(value: &Value, is_known: &dyn Fn(&str) -> bool) -> Vec<String> {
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

/// The text of a claim that is words with spaces, and no list by any other sign.
pub(super) fn phrase(value: &Value) -> Option<&str> {
    let text = value.as_str()?.trim();
    Some(text).filter(|text| text.contains(char::is_whitespace) && !text.contains([',', '=']) && !text.starts_with('['))
}

fn missing(claims: &Fields, name: &str) -> String {
    let sent: Vec<&str> = claims.keys().map(String::as_str).collect();
    format!("the claim {name:?} is missing; the provider sent {}", sent.join(", "))
}

/// The claims that roles and tenants are read from, and a warning if some are missing.
fn in_use(registration: &Registration, claims: &Fields) -> (Fields, Option<String>) {
    let (mut said, mut warnings) = (Fields::new(), Vec::new());
    for ClaimMapping { claim, .. } in registration.roles.iter().chain(&registration.tenants) {
        match find(claims, claim) {
            Some(value) => _ = said.insert(claim.clone(), value.clone()),
            None => warnings.push(missing(claims, claim)),
        }
    }
    (said, (!warnings.is_empty()).then(|| warnings.join("; ").replace(char::is_control, " ")))
}

/// Who the verified `claims` describe, and those among them that roles and tenants are read from.
pub(super) fn identity(registration: &Registration, claims: &Fields) -> Result<(Identity, Fields), ProviderError> {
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

    let (said, warning) = in_use(registration, claims);
    let identity = Identity {
        provider: registration.provider_id(),
        subject: claim("sub").or_else(|| claim("id")).unwrap_or_else(|| login.clone()),
        logins: vec![login],
        info: Info { name: claim("name"), email: claim("email"), ..Info::default() },
        provisions: registration.provisioning,
        warning,
        ..Identity::default()
    };
    Ok((identity, said))
}
