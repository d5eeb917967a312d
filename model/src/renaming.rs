//! What renaming or removing a custom role does to the lists that name it.

use crate::names::same_name;
use crate::roles::{Meaning, Roles};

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
