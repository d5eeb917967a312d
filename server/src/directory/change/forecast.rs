//! What an impact cannot show: that a provider has yet to have its say, and what an entry's tenants default to.

use std::collections::BTreeMap;

use rolecall_model::Tenants;

use super::difference::Difference;
use super::working_copy::WorkingCopy;
use crate::directory::state::Person;

/// `ann, bob and 3 more`.
pub(crate) fn some_of(logins: &[&str]) -> String {
    const MOST_NAMED: usize = 5;
    match logins.split_at_checked(MOST_NAMED) {
        Some((named, others)) if !others.is_empty() => format!("{} and {} more", named.join(", "), others.len()),
        _ => logins.join(", "),
    }
}

impl Difference {
    /// The notes that go with the impact.
    pub(super) fn forecasts(&self, copy: &WorkingCopy) -> Vec<String> {
        let mut awaited: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        let (mut with_all, mut with_none) = (Vec::new(), Vec::new());
        for user in self.users.iter().filter(|user| user.action.is_some()) {
            let (old, Some(new)) = user.people(copy) else { continue };
            let is_declared_now = old.is_some_and(|old| old.entry().is_none()) && new.entry().is_some();
            for (provider, mapping) in copy.after.settings.mappings.all().filter(|(_, mapping)| mapping.assigns_roles())
            {
                let awaits = |person: Person<'_>| person.awaited_providers().any(|id| id == provider);
                let is_news = old.is_none_or(|old| !awaits(old) || old.login() != new.login());
                let may_void_change = mapping.overrides_roles() && !user.access.is_empty();
                // A sign-in from before statements were kept may have said more than is known.
                let is_unheard =
                    is_declared_now && new.account.provider == provider && new.dossier.assignment.is_none();
                if (awaits(new) && (is_news || may_void_change)) || is_unheard {
                    awaited.entry(provider).or_default().push(new.login());
                }
            }
            match new.reach(copy.now).total().tenants {
                _ if !is_declared_now => {}
                Tenants::All if user.access.tenants.is_some() => with_all.push(new.login()),
                tenants if tenants.names().is_empty() => with_none.push(new.login()),
                _ => {}
            }
        }
        let decides = |(provider, logins): (&str, Vec<&str>)| {
            format!("Once it signs in {}, {provider} will decide their roles.", some_of(&logins))
        };
        let entering =
            [(with_all, "every tenant"), (with_none, "no tenant")].into_iter().filter(|(logins, _)| !logins.is_empty());
        let entering =
            entering.map(|(logins, tenants)| format!("New in the users file, with {tenants}: {}.", some_of(&logins)));
        awaited.into_iter().map(decides).chain(entering).collect()
    }
}
