//! Everybody who holds access, as reviews list them: the users, and the root admin.

use std::sync::Arc;

use rolecall_model::guards::Inspection;
use rolecall_model::wire::{GuardStatus, Holding, Millis, Status, UserFilter};
use rolecall_model::{Profile, Reach, Right, Rights, Roles};

use super::person::Person;
use super::snapshot::Snapshot;
use crate::clock::MINUTE;

/// A user or the root admin, with their access over all ways in.
pub(crate) struct Holder<'a> {
    pub(crate) login: &'a str,
    pub(crate) status: Status,
    /// `None` for the root admin.
    pub(crate) person: Option<Person<'a>>,
    pub(crate) profile: Profile<'a>,
    pub(crate) reach: Reach<'a>,
    roles: &'a Roles,
}

impl Holder<'_> {
    /// Whether one way in allows all of `needed`.
    pub(crate) fn can(&self, needed: &Rights) -> bool {
        self.reach.covering(needed).next().is_some()
    }

    /// When they lose `needed`, if they hold it only for a time.
    pub(crate) fn until(&self, needed: &Rights) -> Option<Millis> {
        self.reach.span(None, needed)?.until
    }

    /// How they come to hold `right`, if they do.
    pub(crate) fn holding(&self, right: Right) -> Option<Holding> {
        self.profile.holding(self.roles, &self.reach, right, (self.login, self.status))
    }

    pub(crate) fn matches(&self, filter: UserFilter, now: Millis) -> bool {
        match self.person {
            Some(person) => {
                let mut ways = person.describe_ways();
                ways.token_used = person.token_used();
                filter.matches_with(&person.describe(), &ways, &self.reach.total().rights, now)
            }
            None => filter.matches_root_admin(),
        }
    }
}

impl Snapshot {
    pub(crate) fn holder<'a>(&'a self, person: Person<'a>, now: Millis) -> Holder<'a> {
        let (roles, profile) = (self.roles(), person.profile());
        let (login, status, reach) = (person.login(), person.account.status, profile.reach(roles, now));
        Holder { login, status, person: Some(person), profile, reach, roles }
    }

    pub(crate) fn root_admin(&self, now: Millis) -> Option<Holder<'_>> {
        let (login, roles, profile) = (self.settings.root_login()?, self.roles(), Profile::root_admin());
        Some(Holder { login, status: Status::Active, person: None, reach: profile.reach(roles, now), profile, roles })
    }

    /// The users sorted by login, then the root admin.
    pub(crate) fn holders(&self, now: Millis) -> impl Iterator<Item = Holder<'_>> {
        self.people().into_iter().map(move |person| self.holder(person, now)).chain(self.root_admin(now))
    }

    /// What `look` finds of each of [`Snapshot::holders`], in their order. This keeps none of them in memory.
    pub(crate) fn survey_holders<T>(
        &self,
        now: Millis,
        look: impl Fn(&Holder<'_>) -> Option<T>,
    ) -> impl Iterator<Item = T> {
        let of_root_admin = self.root_admin(now).and_then(|holder| look(&holder));
        let of_user = move |login| self.with_person(login, |person| look(&self.holder(person?, now)));
        self.logins().into_iter().filter_map(of_user).chain(of_root_admin)
    }

    /// Each guard of the file, with who breaks it.
    pub(crate) fn guard_statuses(&self, now: Millis) -> Vec<GuardStatus> {
        let mut inspection = self.file.inspection(now);
        self.inspect(&mut inspection, |_| true);
        inspection.finish()
    }

    /// Has `inspection` visit the users who are `wanted`, as they are.
    pub(in crate::directory) fn inspect(&self, inspection: &mut Inspection<'_>, wanted: impl Fn(&str) -> bool) {
        for login in self.accounts.logins().take_while(|_| !self.file.guards.is_empty()).filter(|login| wanted(login)) {
            self.with_person(login, |person| {
                person.inspect(|person| {
                    inspection.visit(login, None, person.is_active().then(|| person.profile()).as_ref())
                });
            });
        }
    }

    /// What [`Snapshot::guard_statuses`] depends on. Time alone can mend a guard, so the minute is part of it.
    pub(in crate::directory) fn occasion_of_guards(&self, now: Millis) -> [i64; 5] {
        let (file, ended) = (Arc::as_ptr(&self.file).addr() as i64, self.file.ends_until(now).len() as i64);
        [self.state.epoch, self.recent.changed, file, ended, now / MINUTE]
    }

    /// The active administrators whose account an external provider may yet give to anyone of that name.
    pub(crate) fn unclaimed_administrators(&self, now: Millis) -> Vec<String> {
        if !self.settings.has_external_provider() {
            return Vec::new();
        }
        let mut logins = self.survey(|person| {
            let is_unclaimed = person.is_active() && person.awaited_providers().next().is_some();
            (is_unclaimed && person.reach(now).total().rights.is_administrator()).then(|| person.login().to_owned())
        });
        logins.sort_unstable();
        logins
    }
}
