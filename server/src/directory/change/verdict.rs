//! What the guards say of a difference.

use std::collections::BTreeSet;

use rolecall_model::RoleDefinition;
use rolecall_model::guards::{self, Administrators, Author, Effect, Violation};

use super::difference::{Difference, roles_differ};
use super::working_copy::WorkingCopy;
use crate::directory::state::Snapshot;
use crate::users_file::StoredHash;

fn administrators(snapshot: &Snapshot) -> Administrators {
    let legacy_allowed = snapshot.file.document.allows_legacy_hashes();
    let has_external = snapshot.settings.has_external_provider();
    let mut count = Administrators::default();
    let people = snapshot.accounts().filter_map(|account| snapshot.person(&account.login));
    for person in people.filter(|person| person.is_active() && person.rights().is_administrator()) {
        count.active += 1;
        count.reachable += usize::from(has_external || StoredHash::of(person.password()).is_usable(legacy_allowed));
    }
    count
}

impl Difference {
    /// Applies the guards. `addressed` holds the logins that the change names.
    pub(crate) fn check(
        &self,
        copy: &WorkingCopy,
        author: Option<Author<'_>>,
        addressed: &BTreeSet<String>,
    ) -> Result<(), Violation> {
        if let Some(author) = author {
            for user in &self.users {
                let addressed = addressed.contains(&user.login) || addressed.contains(&user.origin);
                for (before, after) in user.rights.clone() {
                    guards::check_effect(
                        author,
                        &Effect { login: &user.origin, before, after, addressed, opens: user.opens },
                    )?;
                }
            }
            // Providers and tokens refer to roles by name, so what counts is what each name comes to grant, whether or
            // not anybody holds it today, and whatever it was renamed from.
            let (before, after) = (copy.before.roles(), copy.after.roles());
            for RoleDefinition { name, .. } in
                before.definitions().iter().chain(after.definitions()).filter(|_| roles_differ(copy))
            {
                let (before, after) = (before.resolve([name]), after.resolve([name]));
                guards::check_effect(author, &Effect { login: name, before, after, addressed: false, opens: false })?;
            }
        }
        let legacy = |snapshot: &Snapshot| snapshot.file.document.allows_legacy_hashes();
        if legacy(&copy.before) != legacy(&copy.after)
            || self.users.iter().any(|user| user.rights[0].0.is_administrator())
        {
            guards::check_administrators(administrators(&copy.before), administrators(&copy.after))?;
        }
        Ok(())
    }
}
