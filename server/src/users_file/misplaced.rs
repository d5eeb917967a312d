//! A hash that someone put in a list by mistake. It stays in the file, and is shown nowhere.

use rolecall_model::{RoleDefinition, Roles};

use crate::printable::{MASK, find_hex_digest, without_hashes};

/// `item`, or a mask if it names nothing and looks like a hash.
pub(crate) fn shown<'a>(roles: &Roles, item: &'a str) -> &'a str {
    let is_like_hash = find_hex_digest(item).is_some() || without_hashes(item) != item;
    if is_like_hash && roles.meaning(item).is_none() { MASK } else { item }
}

pub(crate) fn shown_list<S: AsRef<str>>(roles: &Roles, list: impl IntoIterator<Item = S>) -> Vec<String> {
    list.into_iter().map(|item| shown(roles, item.as_ref()).to_owned()).collect()
}

pub(crate) fn shown_role(roles: &Roles, role: &RoleDefinition) -> RoleDefinition {
    RoleDefinition { name: role.name.clone(), permissions: shown_list(roles, &role.permissions) }
}

/// A list that was shown and comes back edited, with the hidden items of `old` in place of its masks.
pub(crate) fn unmasked<'a>(roles: &Roles, edited: Vec<String>, old: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut hidden = old.filter(|item| shown(roles, item) == MASK);
    let restored = |item: String| if item == MASK { hidden.next().map_or(item, String::from) } else { item };
    edited.into_iter().map(restored).collect()
}
