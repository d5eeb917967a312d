//! Many users, prepared so that the impact of a change to the roles can be worked out on every keystroke.

use foldhash::HashMap;

use crate::impact::{Delta, Impact};
use crate::renaming::Renaming;
use crate::rights::Rights;
use crate::roles::Roles;

/// Users with their lists. Thousands of lists use the same few names, so each name is resolved once.
#[derive(Clone, Debug, Default)]
pub struct Population {
    names: Vec<String>,
    /// The lists one after the other, as positions in `names`.
    items: Vec<usize>,
    /// Each login, its rights today, and where its list ends in `items`.
    users: Vec<(String, Rights, usize)>,
}

impl Population {
    /// Prepares `users`, each a login with the list in force, under today's `roles`.
    pub fn new<'a>(roles: &Roles, users: impl IntoIterator<Item = (&'a str, Vec<&'a str>)>) -> Self {
        let mut population = Self::default();
        let mut positions = HashMap::default();
        for (login, list) in users {
            for &name in &list {
                population.items.push(*positions.entry(name).or_insert_with(|| {
                    population.names.push(name.into());
                    population.names.len() - 1
                }));
            }
            population.users.push((login.into(), roles.resolve(list), population.items.len()));
        }
        population
    }

    /// What happens when the roles become `roles`, and `renaming` is applied to the lists.
    pub fn impact(&self, roles: &Roles, renaming: Renaming<'_>) -> Impact<'_> {
        let granted: Vec<Rights> = self.names.iter().map(|name| roles.resolve(renaming.item(name))).collect();
        let mut start = 0;
        let deltas = self.users.iter().filter_map(|(login, before, end)| {
            let mut after = Rights::default();
            self.items[std::mem::replace(&mut start, *end)..*end].iter().for_each(|&name| after.add(&granted[name]));
            (after != *before).then(|| (login.as_str(), Delta::between(before, &after)))
        });
        deltas.collect()
    }
}
