//! Why a list grants a right, and how roles relate to each other.

use crate::names::same_name;
use crate::rights::{Right, Rights};
use crate::roles::{Meaning, Rejection, RoleDefinition, Roles};

/// Tells which item of a list leads to one role.
#[derive(Debug)]
pub struct WayTo<'a> {
    roles: &'a Roles,
    name: &'a str,
    /// For each custom role, whether it includes that role at any depth.
    leads: Vec<bool>,
}

impl WayTo<'_> {
    /// The item of `list` that is the role, or else the first that includes it.
    pub fn find<'l>(&self, list: &[&'l str]) -> Option<&'l str> {
        let includes = |item: &&&str| matches!(self.roles.meaning(item), Some(Meaning::Custom(at)) if self.leads[at]);
        list.iter().find(|item| same_name(item, self.name)).or_else(|| list.iter().find(includes)).copied()
    }
}

impl Roles {
    /// Prepares to look for the holders of the role `name`, predefined or custom.
    pub fn way_to<'a>(&'a self, name: &'a str) -> WayTo<'a> {
        let lists_it = |at: &usize| self.definitions()[*at].permissions.iter().any(|item| same_name(item, name));
        WayTo { roles: self, name, leads: self.leading_to((0..self.definitions().len()).filter(lists_it).collect()) }
    }

    /// The names that lead from an item of `list` down to the permission that grants `right`.
    pub fn chain<S: AsRef<str>>(&self, list: &[S], right: Right) -> Option<Vec<String>> {
        self.resolve(list).allows(right).then(|| self.descend(list, &|rights| rights.allows(right)))
    }

    /// The names that lead from an item of `list` down to the `no_rights` that cancels it.
    pub fn cancelling_chain<S: AsRef<str>>(&self, list: &[S]) -> Option<Vec<String>> {
        self.resolve(list).is_cancelled().then(|| self.descend(list, &Rights::is_cancelled))
    }

    fn descend<S: AsRef<str>>(&self, list: &[S], wanted: &dyn Fn(&Rights) -> bool) -> Vec<String> {
        let mut chain = Vec::new();
        let mut items: Vec<&str> = list.iter().map(AsRef::as_ref).collect();
        // A right or predefined role ends the chain, so it is preferred to a custom role.
        while let Some(word) = (items.iter().filter_map(|item| self.word(item)))
            .filter(|word| wanted(&word.rights))
            .min_by_key(|word| matches!(word.meaning, Meaning::Custom(_)))
        {
            chain.push(word.name.to_string());
            let Meaning::Custom(position) = word.meaning else { break };
            items = self.definitions()[position].permissions.iter().map(String::as_str).collect();
        }
        chain
    }

    /// The position of the first custom role declared with this name, rejected or not.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.definitions().iter().position(|role| same_name(&role.name, name))
    }

    /// The custom roles that list `name` directly.
    pub fn including<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a RoleDefinition> {
        self.definitions().iter().filter(move |role| role.permissions.iter().any(|item| same_name(item, name)))
    }

    /// For each custom role, whether one of `items` reaches it through any depth of nesting.
    pub fn reached_from<'a>(&'a self, items: impl IntoIterator<Item = &'a str>) -> Vec<bool> {
        let mut reached = vec![false; self.definitions().len()];
        let mut pending: Vec<&str> = Vec::new();
        for item in items {
            pending.push(item);
            while let Some(name) = pending.pop() {
                if let Some(Meaning::Custom(position) | Meaning::Rejected(position)) = self.meaning(name)
                    && !std::mem::replace(&mut reached[position], true)
                {
                    pending.extend(self.definitions()[position].permissions.iter().map(String::as_str));
                }
            }
        }
        reached
    }

    /// For each custom role, whether it is one of those at `targets` or includes one through any depth of nesting.
    pub(crate) fn leading_to(&self, targets: Vec<usize>) -> Vec<bool> {
        let mut leads = vec![false; self.definitions().len()];
        let mut includers: Vec<Vec<usize>> = vec![Vec::new(); leads.len()];
        for (position, role) in self.definitions().iter().enumerate() {
            for item in &role.permissions {
                if let Some(Meaning::Custom(included)) = self.meaning(item) {
                    includers[included].push(position);
                }
            }
        }
        let mut pending = targets;
        while let Some(position) = pending.pop() {
            if leads.get_mut(position).is_some_and(|leads| !std::mem::replace(leads, true)) {
                pending.extend(&includers[position]);
            }
        }
        leads
    }

    /// Why the custom role at `position` is rejected, as the end of a sentence.
    pub fn describe_rejection(&self, position: usize) -> Option<String> {
        let name = |position: usize| &self.definitions()[position].name;
        Some(match self.rejection(position)? {
            Rejection::Unnamed => "it has no name".into(),
            Rejection::Reserved(reason) => reason.into(),
            Rejection::Duplicate(first) => format!("the role {:?} is declared before it", name(first)),
            Rejection::Includes(rejected) => format!("it includes the rejected role {:?}", name(rejected)),
            Rejection::Cycle(_) => format!("it is part of a cycle ({})", self.cycle_from(position).join(" → ")),
        })
    }

    fn cycle_from(&self, start: usize) -> Vec<&str> {
        const LONGEST_SHOWN: usize = 8;
        let mut path = vec![start];
        let mut current = start;
        let mut closed = false;
        while let Some(Rejection::Cycle(next)) =
            self.rejection(current).filter(|_| !closed && path.len() < LONGEST_SHOWN)
        {
            closed = path.contains(&next);
            path.push(next);
            current = next;
        }
        let names = path.into_iter().map(|position| self.definitions()[position].name.as_str());
        names.chain((!closed).then_some("…")).collect()
    }
}
