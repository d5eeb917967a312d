//! The guards that the file declares: editing them, and what they say of a difference.

use std::collections::BTreeSet;

use rolecall_model::wire::{Breach, GuardChange, GuardDefinition, GuardStatus};
use rolecall_model::{Right, validate_login};

use super::difference::Difference;
use super::edit::Edit;
use super::input::invalid;
use super::refusal::Refusal;
use super::working_copy::WorkingCopy;
use crate::directory::state::Person;
use crate::directory::{Error, Result};
use crate::users_file::UsersFile;

fn check_writable(definition: &GuardDefinition) -> Result<()> {
    validate_login(&definition.id).map_err(|error| invalid("the id of a guard", &definition.id, &error))?;
    let is_word = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(|c| c.is_ascii_lowercase() || c == '-')
    };
    match definition.attributes.iter().find(|(name, value)| !is_word(name) || value.contains(char::is_control)) {
        Some((name, _)) => {
            Err(Error::Invalid(format!("{name:?} is no attribute of a guard, or holds a control character")))
        }
        None => Ok(()),
    }
}

fn named<'a>(file: &'a UsersFile, id: &str) -> Option<&'a GuardDefinition> {
    file.guards.iter().find(|guard| guard.id == id)
}

impl Edit {
    pub(super) fn change_guard(&mut self, change: &GuardChange) -> Result<()> {
        self.require(Right::ANY);
        self.check_roles_fresh()?;
        let file = self.draft.settled()?;
        let entry = |id: &str| {
            file.document.guards().zip(&file.guards).find(|(_, guard)| guard.id == id).map(|(entry, _)| entry)
        };
        match change {
            GuardChange::Set(definition) => {
                let mut old_and_new = named(&file, &definition.id).into_iter().chain([definition]);
                if let Some(flaw) = old_and_new.find_map(|guard| guard.get(GuardDefinition::FLAW)) {
                    return Err(Error::Conflict(format!(
                        "the guard {:?} cannot be set, since {flaw}; mend it in the file, or delete it",
                        definition.id
                    )));
                }
                if !self.is_restoring {
                    check_writable(definition)?;
                }
                match entry(&definition.id) {
                    Some(entry) => self.draft.editor.set_guard(entry, definition),
                    None => self.draft.editor.add_guard(&file.document, definition),
                }
            }
            GuardChange::Delete(id) => {
                self.draft
                    .editor
                    .remove_guard(entry(id).ok_or_else(|| Error::NotFound(format!("there is no guard {id:?}")))?);
            }
            _ => return Err(Error::Invalid("this change to a guard is not known".into())),
        }
        self.draft.settled().map(drop)
    }

    /// Takes back what happened to the guards from `before` to `after`.
    pub(super) fn undo_guards(&mut self, before: &UsersFile, after: &UsersFile) -> Result<()> {
        let ids: BTreeSet<&String> = before.guards.iter().chain(&after.guards).map(|guard| &guard.id).collect();
        for id in ids.into_iter().filter(|id| named(before, id) != named(after, id)) {
            if named(&*self.draft.settled()?, id) != named(after, id) {
                return Err(Error::Conflict(format!("the guard {id:?} changed again since that revision")));
            }
            self.change_guard(
                &named(before, id).cloned().map_or_else(|| GuardChange::Delete(id.clone()), GuardChange::Set),
            )?;
        }
        Ok(())
    }
}

impl WorkingCopy {
    /// Gives each guard that is added, changed or removed an audit entry.
    pub(super) fn audit_guards(&mut self) {
        let (before, after) = (self.before.file.clone(), self.after.file.clone());
        let written = |guard: &GuardDefinition| {
            guard.attributes.iter().map(|(name, value)| format!("{name}={value:?}")).collect::<Vec<_>>().join(" ")
        };
        for new in after.guards.iter().filter(|new| !before.guards.contains(new)) {
            match named(&before, &new.id) {
                Some(old) => self.audit("guard.update", &new.id, format!("{} → {}", written(old), written(new))),
                None => self.audit("guard.create", &new.id, written(new)),
            }
        }
        for old in before.guards.iter().filter(|old| named(&after, &old.id).is_none()) {
            self.audit("guard.delete", &old.id, written(old));
        }
    }
}

impl Difference {
    /// Each guard of the file as it is after this difference, with the breaches that it brings about marked as new.
    pub(super) fn guard_statuses(&self, copy: &WorkingCopy) -> Vec<GuardStatus> {
        let (before, after) = (&copy.before.file, &copy.after.file);
        let mut inspection = after.inspection(copy.now);
        for user in self.users.iter().take_while(|_| !after.guards.is_empty()) {
            let (old, new) = user.people(copy);
            let had = old.filter(|old| old.is_active()).map(|old| old.reach(copy.now)).unwrap_or_default();
            inspection.visit(&user.login, Some(&had), new.filter(|new| new.is_active()).map(Person::profile).as_ref());
        }
        copy.after.inspect(&mut inspection, |login| {
            self.users.binary_search_by(|user| user.login.as_str().cmp(login)).is_err()
        });

        let earlier = before.inspection(copy.now);
        let unreadable: Vec<_> =
            before.guards.iter().zip(earlier.problems()).filter(|(_, problem)| problem.is_some()).collect();
        let mut statuses = inspection.finish();
        for status in statuses.iter_mut().filter(|status| status.rule.is_empty()) {
            let is_new = unreadable.iter().all(|(guard, _)| guard.id != status.definition.id);
            status.breaches.iter_mut().for_each(|breach| breach.is_new = is_new);
        }
        statuses
    }

    /// The guards that this difference edits or newly breaks.
    pub(super) fn concerned_guards(&self, copy: &WorkingCopy) -> Vec<GuardStatus> {
        let before = &copy.before.file.guards;
        if *before == copy.after.file.guards
            && self.users.iter().all(|user| user.access.is_empty() && user.action.is_none())
        {
            return Vec::new();
        }
        let mut statuses = self.guard_statuses(copy);
        statuses.retain(|status| {
            !before.contains(&status.definition) || status.breaches.iter().any(|breach| breach.is_new)
        });
        statuses
    }

    /// Refuses someone who is no administrator and would give a user a login that a guard makes room for.
    pub(super) fn check_excepted_logins(&self, copy: &WorkingCopy) -> std::result::Result<(), Refusal> {
        let file = &copy.before.file;
        let mut arriving = self.users.iter().filter(|user| {
            user.stays && user.origin.as_ref().is_none_or(|origin| !file.policy.same_login(origin, &user.login))
        });
        let Some(user) = arriving.find(|user| file.guards_list(&user.login, &["only", "except"])) else {
            return Ok(());
        };
        let reason = format!("only an administrator may give anyone the login {:?}, which a guard lists", user.login);
        Err(Refusal::by_guard(&user.login, Error::Forbidden(reason)))
    }
}

/// Refuses a change that newly breaks a guard.
pub(super) fn check_unbroken(statuses: &[GuardStatus]) -> std::result::Result<(), Refusal> {
    const MOST_NAMED: usize = 5;
    let new: Vec<(&GuardStatus, &Breach)> = statuses
        .iter()
        .flat_map(|status| status.breaches.iter().filter(|breach| breach.is_new).map(move |breach| (status, breach)))
        .collect();
    let Some((first, breach)) = new.first() else { return Ok(()) };
    let named =
        new.iter().take(MOST_NAMED).map(|(status, breach)| format!("{:?}: {}", status.definition.id, breach.message));
    let parts: Vec<String> = named.chain((new.len() > MOST_NAMED).then(|| "and more".into())).collect();
    Err(Refusal::by_guard(
        breach.login.as_ref().unwrap_or(&first.definition.id),
        Error::breaking_guard(&parts.join("; ")),
    ))
}
