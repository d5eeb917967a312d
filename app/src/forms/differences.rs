//! What others changed while a form was open, in words.

use rolecall_model::{Overview, RoleDefinition, Roles};

const MOST_LISTED: usize = 10;

/// `Permissions: a → b`, if the two differ.
pub(super) fn of_text(label: &str, old: &str, new: &str) -> Option<String> {
    let [old_shown, new_shown] = [old, new].map(|text| if text.is_empty() { "none" } else { text });
    (old != new).then(|| format!("{label}: {old_shown} → {new_shown}"))
}

pub(super) fn of_roles(old: &Roles, new: &Roles) -> Vec<String> {
    if old.definitions() == new.definitions() {
        return Vec::new();
    }
    let changed = |role: &RoleDefinition| {
        let (name, list) = (&role.name, role.permissions.join(", "));
        match old.position(name).map(|position| &old.definitions()[position]) {
            Some(before) => of_text(&format!("Role {name}"), &before.permissions.join(", "), &list),
            None => Some(format!("Role {name} was added: {list}")),
        }
    };
    let removed = old.definitions().iter().filter(|role| new.position(&role.name).is_none());
    let removed = removed.map(|role| format!("Role {} was removed", role.name));
    new.definitions().iter().filter_map(changed).chain(removed).take(MOST_LISTED).collect()
}

/// The users whose lists differ.
pub(super) fn of_lists(old: &Overview, new: &Overview) -> Vec<String> {
    let differing = new.users().iter().filter_map(|(user, _)| {
        let was = old.user(&user.login).map_or(&[][..], |(was, _)| &was.permissions);
        let in_words = || of_text(&format!("User {}", user.login), &was.join(", "), &user.permissions.join(", "));
        (was != user.permissions).then(in_words)?
    });
    differing.take(MOST_LISTED).collect()
}
