//! What renaming or removing a custom role does to the lists that name it.

use crate::names::same_name;
use crate::roles::{Meaning, RoleDefinition, Roles};

/// A role's old name and its new one. The default changes nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Renaming<'a> {
    /// `None` when references stay as they are.
    old: Option<&'a str>,
    /// `None` when the role is removed.
    new: Option<&'a str>,
}

impl Roles {
    /// Renames the custom role `old`, or without `new` removes it. References follow, unless the name really stands
    /// for a right or a predefined role.
    pub fn renaming<'a>(&self, old: &'a str, new: Option<&'a str>) -> Renaming<'a> {
        let is_referenced = matches!(self.meaning(old), Some(Meaning::Custom(_) | Meaning::Rejected(_)));
        Renaming { old: Some(old).filter(|_| is_referenced && new != Some(old)), new }
    }

    /// The roles with `role` at `position`, or added if that is past the last. References follow a new name.
    pub fn with_role(&self, position: usize, role: RoleDefinition) -> Self {
        let mut definitions = self.definitions().to_vec();
        let (new, old) = (role.name.clone(), self.definitions().get(position).map_or("", |old| &old.name));
        match definitions.get_mut(position) {
            Some(place) => *place = role,
            None => definitions.push(role),
        }
        self.following(definitions, self.renaming(old, Some(&new)))
    }

    /// The roles without the custom role `name`, and without references to it.
    pub fn without_role(&self, name: &str) -> Self {
        let others = self.definitions().iter().filter(|role| !same_name(&role.name, name));
        self.following(others.cloned().collect(), self.renaming(name, None))
    }

    fn following(&self, mut definitions: Vec<RoleDefinition>, renaming: Renaming<'_>) -> Self {
        for role in definitions.iter_mut().filter(|role| role.permissions.iter().any(|item| renaming.concerns(item))) {
            role.permissions = renaming.list(&role.permissions);
        }
        Self::new(self.catalog().clone(), definitions)
    }
}

impl<'a> Renaming<'a> {
    /// Whether an item of a list changes.
    #[inline]
    pub fn concerns(&self, item: &str) -> bool {
        self.old.is_some_and(|old| same_name(item, old))
    }

    /// What an item of a list becomes.
    #[inline]
    pub fn item(&self, item: &'a str) -> Option<&'a str> {
        if self.concerns(item) { self.new } else { Some(item) }
    }

    /// What a list becomes.
    pub fn list(&self, list: &[String]) -> Vec<String> {
        list.iter()
            .filter_map(|item| if self.concerns(item) { self.new.map(String::from) } else { Some(item.clone()) })
            .collect()
    }
}
