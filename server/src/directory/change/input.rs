//! Checking and tidying what a change brings, before any of it reaches the file or an account.

use rolecall_model::wire::Info;
use rolecall_model::{InvalidName, Tenants, split_list, validate_permission};

use crate::directory::{Error, Result};

const MAX_INFO_BYTES: usize = 16 << 10;

pub(crate) fn invalid(what: &str, name: &str, error: &InvalidName) -> Error {
    let shown: String = name.chars().take(64).collect();
    Error::Invalid(format!("{shown:?} cannot be {what}: {error}"))
}

/// The items of a list as the file will read them back.
pub(crate) fn clean_list(items: &[String]) -> Result<Vec<String>> {
    let checked = |item: &str| {
        validate_permission(item).map(|()| item.to_owned()).map_err(|error| invalid("a permission", item, &error))
    };
    items.iter().flat_map(|item| split_list(item)).map(checked).collect()
}

/// A `tenants` attribute as it is to be written.
pub(super) fn clean_tenants(tenants: &str) -> Result<&str> {
    if let Some(item) = split_list(tenants).find(|item| !Tenants::is_valid_item(item)) {
        return Err(Error::Invalid(format!(
            "{item:?} is no tenant: write an id of letters, digits, _ and -, or * for all, or - for none"
        )));
    }
    match tenants.trim() {
        "" => Ok(Tenants::NONE_WRITTEN),
        tenants if tenants.contains(char::is_control) => {
            Err(invalid("a list of tenants", tenants, &InvalidName::Control))
        }
        tenants => Ok(tenants),
    }
}

pub(super) fn clean_info(info: &Info) -> Result<Info> {
    if serde_json::to_vec(info).map_or(true, |json| json.len() > MAX_INFO_BYTES) {
        return Err(Error::Invalid("the personal information is larger than the limit of 16 KiB".into()));
    }
    // JSON has a limit on nesting, and the stored record wraps these fields in levels of its own.
    fn depth(value: &serde_json::Value) -> usize {
        let children = value
            .as_array()
            .into_iter()
            .flatten()
            .chain(value.as_object().into_iter().flat_map(|object| object.values()));
        children.map(depth).max().map_or(0, |deepest| deepest + 1)
    }
    if info.other_info.values().any(|value| depth(value) > 32) {
        return Err(Error::Invalid("the free fields are nested deeper than the limit of 32".into()));
    }
    let filled = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
    Ok(Info { name: filled(&info.name), email: filled(&info.email), other_info: info.other_info.clone() })
}
