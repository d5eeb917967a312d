//! Who is calling. Rights are worked out from the snapshot at each request, never kept in a session or token.

use std::net::IpAddr;
use std::sync::Arc;

use rolecall_model::guards::{self, Effect};
use rolecall_model::wire::{Millis, Provided};
use rolecall_model::{ADMINISTRATOR, Right, Rights, Tenants};

use super::actor::{Actor, Credential, Via};
use super::live::Live;
use super::person::Person;
use super::snapshot::Snapshot;
use crate::config::ROOT_PROVIDER;
use crate::directory::{Error, Result};
use crate::store::{Session, Token};

/// A request's session or token, found valid in one snapshot.
#[derive(Clone, Debug)]
pub struct Caller {
    /// The snapshot that it was found in.
    pub snapshot: Arc<Snapshot>,
    /// What was presented.
    pub credential: Credential,
    /// The rights to act with. None while a code is owed.
    pub rights: Rights,
    /// Whether the session has yet to give its second factor.
    pub owes_code: bool,
}

impl Caller {
    /// The session, if that is what was presented.
    pub fn session(&self) -> Option<&Session> {
        let Credential::Session(id) = self.credential else { return None };
        self.snapshot.sessions.get(&id).map(|live| &live.record)
    }

    /// The token, if that is what was presented.
    pub fn token(&self) -> Option<&Token> {
        let Credential::Token(id) = self.credential else { return None };
        self.snapshot.tokens.get(&id).map(|live| &live.record)
    }

    /// The login, and the provider that signed it in.
    pub fn identity(&self) -> (&str, &str) {
        match (self.session(), self.token()) {
            (Some(Session { login, provider, .. }), _) | (_, Some(Token { login, provider, .. })) => (login, provider),
            _ => ("", ""),
        }
    }

    /// The login.
    pub fn login(&self) -> &str {
        self.identity().0
    }

    /// The user. The root admin is none.
    pub fn person(&self) -> Option<Person<'_>> {
        let (login, provider) = self.identity();
        self.snapshot.person(login).filter(|_| provider != ROOT_PROVIDER)
    }

    /// What a provider assigned counts only for those whom that provider signed in.
    fn provided<'a>(&self, person: Person<'a>) -> Option<&'a Provided> {
        person.account.provided.as_ref().filter(|_| self.identity().1 == person.account.provider)
    }

    /// The permission list of the user.
    pub fn list(&self) -> Vec<&str> {
        self.person().map_or_else(|| vec![ADMINISTRATOR], |person| person.list_with(self.provided(person)).collect())
    }

    /// The roles of that list, less those that grant more than the caller may use.
    pub fn roles(&self) -> Vec<&str> {
        let roles = self.snapshot.roles();
        let mut names = roles.role_names(self.list());
        names.retain(|name| self.rights.covers(&roles.resolve([name])));
        names
    }

    /// The tenants of the user.
    pub fn tenants(&self) -> Tenants {
        self.person().map_or(Tenants::All, |person| person.tenants_with(self.provided(person)))
    }

    /// Refuses a caller who holds none of `rights`.
    pub fn require_any(&self, rights: &[Right]) -> Result<()> {
        if self.rights.allows_any(rights) {
            return Ok(());
        }
        let names: Vec<String> = rights.iter().map(|&right| self.snapshot.roles().catalog().name(right)).collect();
        Err(Error::Forbidden(format!("{:?} lacks the right {}", self.login(), names.join(" or "))))
    }

    /// The caller as the author of a write.
    pub fn actor(&self, address: IpAddr) -> Actor {
        let via = if self.token().is_some() { Via::Api } else { Via::Console };
        Actor { login: self.login().into(), via, address: Some(address), credential: Some(self.credential) }
    }

    /// Refuses a caller who is no administrator and would act on one.
    pub(in crate::directory) fn check_not_above(&self, login: &str) -> Result<()> {
        let person = self.snapshot.person(login).ok_or_else(|| Error::no_user(login))?;
        let mut rights: Rights = person.file_rights();
        if !rights.is_administrator() {
            rights = person.rights();
        }
        let effect = Effect { login, before: rights.clone(), after: rights, addressed: true, opens: false };
        Ok(guards::check_effect(self.author(), &effect)?)
    }

    /// Whether the caller's provider allows personal tokens.
    pub(in crate::directory) fn may_have_tokens(&self) -> bool {
        let allows =
            |owner: Person<'_>| self.snapshot.settings.allows_tokens(&owner.account.provider, self.identity().1);
        self.person().is_some_and(allows)
    }

    pub(in crate::directory) fn author(&self) -> guards::Author<'_> {
        let credential = match self.token() {
            None => guards::Credential::Person,
            Some(Token { permissions: None, .. }) => guards::Credential::Token,
            Some(_) => guards::Credential::NarrowedToken,
        };
        guards::Author { login: self.login(), rights: &self.rights, credential }
    }
}

impl Snapshot {
    /// Whether a session of `person` opens nothing until it has given a code.
    pub(in crate::directory) fn needs_code(&self, person: Person<'_>) -> bool {
        self.settings.otp_enforced || person.account.totp.is_some()
    }

    /// Finds the caller, and counts the request as a use of the session or token.
    pub(in crate::directory) fn caller(self: Arc<Self>, credential: Credential, now: Millis) -> Option<Caller> {
        let (rights, owes_code) = match credential {
            Credential::Session(id) => self.session_rights(self.sessions.get(&id)?, now)?,
            Credential::Token(id) => (self.token_rights(self.tokens.get(&id)?, now)?, false),
        };
        Some(Caller { snapshot: self, credential, rights, owes_code })
    }

    /// The caller behind an actor, as things stand here. `None` for an actor who needs no credential.
    pub(in crate::directory) fn recheck(self: &Arc<Self>, actor: &Actor, now: Millis) -> Result<Option<Caller>> {
        actor.credential.map(|credential| self.clone().caller(credential, now).ok_or(Error::NOT_SIGNED_IN)).transpose()
    }

    fn session_rights(&self, live: &Live<Session>, now: Millis) -> Option<(Rights, bool)> {
        let session = &live.record;
        if self.settings.has_expired(live, now) {
            return None;
        }
        let result = if session.provider == ROOT_PROVIDER {
            (session.root_hash == self.settings.root_digest()).then(|| (Rights::administrator(), false))?
        } else {
            let person = self.person(&session.login).filter(|person| person.is_active())?;
            if !session.second_factor && self.needs_code(person) {
                (Rights::default(), true)
            } else {
                (
                    if session.provider == person.account.provider { person.rights() } else { person.file_rights() },
                    false,
                )
            }
        };
        live.touch(now);
        Some(result)
    }

    fn token_rights(&self, live: &Live<Token>, now: Millis) -> Option<Rights> {
        let token = &live.record;
        let owner = self.person(&token.login).filter(|owner| {
            owner.is_active() && self.settings.allows_tokens(&owner.account.provider, &token.provider)
        })?;
        if token.expires.is_some_and(|expires| expires <= now) {
            return None;
        }
        let mut rights = owner.rights();
        if token.provider != owner.account.provider {
            rights = rights.intersection(&owner.file_rights());
        }
        if let Some(list) = &token.permissions {
            rights = rights.intersection(&self.roles().resolve(list));
        }
        live.touch(now);
        Some(rights)
    }
}
