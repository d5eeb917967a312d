//! What is typed in the editor of a custom role, and the roles as they would be with it.

use std::sync::Arc;

use rolecall_model::wire::{Change, RoleEdit};
use rolecall_model::{AccessImpact, Overview, Rejection, Rights, RoleDefinition, Roles, same_name, validate_role_name};

use super::{Form, differences, list};

#[derive(Clone)]
pub(crate) struct RoleForm {
    baseline: Arc<Overview>,
    /// Where the role is in the baseline. A new one is past the last.
    position: usize,
    pub(crate) name: String,
    pub(crate) list: String,
}

impl RoleForm {
    /// The form of the custom role `name`, if there is one.
    pub(crate) fn of(baseline: Arc<Overview>, name: &str) -> Option<Self> {
        let mut form = Self { position: baseline.roles.position(name)?, ..Self::blank(baseline, "") };
        form.discard();
        Some(form)
    }

    /// The form of a new role. If `model` is a role, it starts as a copy of that.
    pub(crate) fn blank(baseline: Arc<Overview>, model: &str) -> Self {
        let roles = &baseline.roles;
        let copy =
            roles.role_name(model).map(|model| (format!("custom-{}", model.replace('_', "-")), copy_of(roles, model)));
        let (name, list) = copy.unwrap_or_default();
        Self { position: roles.definitions().len(), name, list, baseline }
    }

    /// `None` for a new role.
    pub(crate) fn saved(&self) -> Option<&RoleDefinition> {
        self.baseline.roles.definitions().get(self.position)
    }

    fn typed(&self) -> RoleDefinition {
        RoleDefinition { name: self.name.trim().into(), permissions: list::items(&self.list) }
    }

    pub(crate) fn name_problem(&self) -> Option<String> {
        let name = self.name.trim();
        if let Err(error) = validate_role_name(name) {
            return Some(format!("this cannot be the name of a role: {error}"));
        }
        let is_taken = self.baseline.roles.position(name).is_some_and(|other| other != self.position);
        is_taken.then(|| format!("there is already a role “{name}”"))
    }

    /// What is typed, less what has no effect. Half-typed names leave it as it is, so most keystrokes resolve nothing.
    pub(crate) fn essence(&self) -> Essence {
        let mut role = self.typed();
        if self.name_problem().is_some() {
            role.name = self.saved().map_or("(new role)", |saved| &saved.name).into();
        }
        role.permissions.retain(|item| self.baseline.roles.meaning(item).is_some() || same_name(item, &role.name));
        Essence { baseline: self.baseline.clone(), position: self.position, role }
    }

    /// Moves to the role of `latest` that is named as `untouched` is. The fields that still read as there follow.
    fn move_to(&mut self, latest: Arc<Overview>, untouched: &RoleDefinition) {
        let Some(next) = Self::of(latest, &untouched.name) else { return };
        let (typed, new) = (self.typed(), next.typed());
        if typed.name == untouched.name && typed.name != new.name {
            self.name = next.name;
        }
        if typed.permissions == untouched.permissions && typed.permissions != new.permissions {
            self.list = next.list;
        }
        (self.baseline, self.position) = (next.baseline, next.position);
    }
}

/// The rights of a role written out, where a list can say exactly that; else the role itself.
fn copy_of(roles: &Roles, model: &str) -> String {
    let rights = roles.resolve([model]);
    let written = roles.catalog().short_names(&rights);
    if !rights.is_administrator() && roles.resolve(&written) == rights { written.join(", ") } else { model.into() }
}

impl Form for RoleForm {
    fn baseline(&self) -> &Arc<Overview> {
        &self.baseline
    }

    fn change(&self) -> Option<Change> {
        let RoleDefinition { name, permissions } = self.typed();
        match self.saved() {
            None if name.is_empty() && permissions.is_empty() => None,
            None => Some(Change::CreateRole(RoleEdit { name, rename: None, permissions })),
            Some(saved) if saved.name == name && saved.permissions == permissions => None,
            Some(saved) => {
                let rename = Some(name).filter(|name| *name != saved.name);
                Some(Change::UpdateRole(RoleEdit { name: saved.name.clone(), rename, permissions }))
            }
        }
    }

    fn problem(&self) -> Option<String> {
        self.name.trim().is_empty().then(|| "the role needs a name".into())
    }

    fn confirmation(&self) -> String {
        format!("Saved the role {}.", self.name.trim())
    }

    fn is_gone_from(&self, latest: &Overview) -> bool {
        self.saved().is_some_and(|saved| latest.roles.position(&saved.name).is_none())
    }

    fn differences(&self, latest: &Overview) -> Vec<String> {
        [differences::of_roles(&self.baseline.roles, &latest.roles), differences::of_lists(&self.baseline, latest)]
            .concat()
    }

    fn follow(&mut self, latest: Arc<Overview>) {
        match self.saved().cloned() {
            Some(saved) => self.move_to(latest, &saved),
            None => (self.position, self.baseline) = (latest.roles.definitions().len(), latest),
        }
    }

    fn follow_save(&mut self, sent: &Self, latest: Arc<Overview>) {
        self.move_to(latest, &sent.typed());
    }

    fn discard(&mut self) {
        let saved = self.saved().map(|saved| (saved.name.clone(), saved.permissions.join(", ")));
        (self.name, self.list) = saved.unwrap_or_default();
    }
}

/// All that the preview of a role depends on.
#[derive(Clone)]
pub(crate) struct Essence {
    baseline: Arc<Overview>,
    position: usize,
    role: RoleDefinition,
}

impl PartialEq for Essence {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.baseline, &other.baseline) && (self.position, &self.role) == (other.position, &other.role)
    }
}

/// All roles as they would be after a save.
pub(crate) struct RoleDraft {
    baseline: Arc<Overview>,
    pub(crate) position: usize,
    pub(crate) roles: Arc<Roles>,
}

fn rights_at(roles: &Roles, position: usize) -> Rights {
    let role = roles.definitions().get(position).filter(|_| roles.rejection(position).is_none());
    roles.resolve(role.map(|role| &role.name))
}

impl RoleDraft {
    pub(crate) fn new(Essence { baseline, position, role }: Essence) -> Self {
        let is_as_saved = baseline.roles.definitions().get(position) == Some(&role);
        let roles = if is_as_saved { baseline.roles.clone() } else { baseline.roles.with_role(position, role).into() };
        Self { roles, baseline, position }
    }

    pub(crate) fn rights(&self) -> Rights {
        rights_at(&self.roles, self.position)
    }

    pub(crate) fn saved_rights(&self) -> Rights {
        rights_at(&self.baseline.roles, self.position)
    }

    /// Why the list would get the role rejected, if so.
    pub(crate) fn list_problem(&self) -> Option<String> {
        let is_the_list =
            matches!(self.roles.rejection(self.position), Some(Rejection::Cycle(_) | Rejection::Includes(_)));
        let reason = self.roles.describe_rejection(self.position).filter(|_| is_the_list)?;
        Some(format!("this role would be rejected: {reason}"))
    }

    pub(crate) fn impact(&self) -> AccessImpact<'_> {
        let [old, new] = [&self.baseline.roles, &self.roles].map(|roles| roles.definitions().get(self.position));
        let renaming = self.baseline.roles.renaming(old.map_or("", |old| &old.name), new.map(|new| new.name.as_str()));
        self.baseline.impact_of_roles(&self.roles, renaming)
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used)]
mod tests {
    use super::*;
    use crate::sample::{sample, sample_of};

    fn viewer(name: &str, list: &str) -> RoleForm {
        RoleForm { name: name.into(), list: list.into(), ..RoleForm::of(sample(), "viewer").unwrap() }
    }

    #[test]
    fn the_draft_reaches_holders_through_other_roles_and_a_rename_reaches_nobody() {
        let affected = |form: RoleForm| RoleDraft::new(form.essence()).impact().users();
        assert_eq!(affected(viewer("viewer", "node_read")), 2);
        assert_eq!(affected(viewer("observer", "node_read, rule_read")), 0);
        assert!(RoleDraft::new(viewer("viewer", "operator").essence()).list_problem().unwrap().contains("cycle"));
    }

    #[test]
    fn half_typed_names_leave_the_essence_as_it_is() {
        let mut form = viewer("viewer", "node_read");
        let before = form.essence();
        (form.name, form.list) = ("operator".into(), "node_read, cve_r".into());
        assert!(form.essence() == before && form.name_problem().is_some());
    }

    #[test]
    fn text_typed_while_a_save_is_under_way_stays() {
        let (sent, mut form) = (viewer("viewer", "node_read"), viewer("viewer", "node_read, cve_"));
        form.follow_save(&sent, sample_of("node_read", |_| ()));
        assert_eq!(
            (form.list.as_str(), &form.saved().unwrap().permissions),
            ("node_read, cve_", &list::items("node_read"))
        );
    }

    #[test]
    fn an_untouched_list_follows_others() {
        let (mut form, latest) = (viewer("observer", "node_read, rule_read"), sample_of("cve_read", |_| ()));
        assert_eq!(form.differences(&latest), ["Role viewer: node_read, rule_read → cve_read"]);
        form.follow(latest);
        assert_eq!((form.name.as_str(), form.list.as_str()), ("observer", "cve_read"));
    }
}
