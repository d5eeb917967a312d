//! Which roles a set of rights amounts to.

use crate::predefined::ADMINISTRATOR;
use crate::rights::Rights;

/// The roles that lie wholly within a set of rights, and what they leave over.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Every candidate whose rights are all in the set, sorted. Nothing is minimised.
    pub roles: Vec<String>,
    /// The rights that none of those roles holds.
    pub custom: Rights,
}

impl Coverage {
    /// Covers `rights` with `candidates`. An administrator is covered by `administrator` alone.
    pub fn of<'a>(rights: &Rights, candidates: impl IntoIterator<Item = (&'a str, &'a Rights)>) -> Self {
        if rights.is_administrator() {
            return Self { roles: vec![ADMINISTRATOR.into()], custom: Rights::default() };
        }
        let mut roles = Vec::new();
        let mut covered = Rights::default();
        for (name, granted) in candidates {
            if !granted.is_empty() && rights.covers(granted) {
                roles.push(name.to_owned());
                covered.add(granted);
            }
        }
        roles.sort_unstable();
        Self { roles, custom: rights.without(&covered) }
    }
}
