//! Who is calling. Rights are worked out from the snapshot at each request, never kept in a session or token.

use std::net::IpAddr;
use std::sync::Arc;

use rolecall_model::guards;
use rolecall_model::wire::{Millis, Provided};
use rolecall_model::{ADMINISTRATOR, Right, Rights, Tenants};

use super::snapshot::{Live, Person, Snapshot};
use super::{Directory, Error, Result};
use crate::config::ROOT_PROVIDER;
use crate::store::{Digest, Session, Token};

/// The digest of what a request presents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Credential {
    /// A session cookie.
    Session(Digest),
    /// A personal token.
    Token(Digest),
}

/// The channel that a change came through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// A session.
    Console,
    /// A token.
    Api,
    /// The command line.
    Cli,
    /// An edit made on disk.
    File,
    /// Rolecall itself.
    Server,
}

impl Via {
    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Console => "console",
            Self::Api => "api",
            Self::Cli => "cli",
            Self::File => "file",
            Self::Server => "server",
        }
    }
}

/// Who a write is made by, for the guards and the audit log.
#[derive(Clone, Debug)]
pub struct Actor {
    pub(super) login: String,
    pub(super) via: Via,
    pub(super) address: Option<IpAddr>,
    /// Checked again once the write has the lock. Without one, the actor has the machine and so every right.
    pub(super) credential: Option<Credential>,
}

impl Actor {
    /// Someone who needs no credential: the command line, an editor of the file, or the server.
    pub fn local(via: Via, login: &str) -> Self {
        Self { login: login.into(), via, address: None, credential: None }
    }

    /// Someone at the sign-in page.
    pub(super) fn visitor(login: &str, address: IpAddr) -> Self {
        Self { address: Some(address), ..Self::local(Via::Console, login) }
    }
}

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

    pub(super) fn author(&self) -> guards::Author<'_> {
        let credential = match self.token() {
            None => guards::Credential::Person,
            Some(Token { permissions: None, .. }) => guards::Credential::Token,
            Some(_) => guards::Credential::NarrowedToken,
        };
        guards::Author { login: self.login(), rights: &self.rights, credential }
    }
}

impl Directory {
    /// Finds the caller, and counts the request as a use of the session or token. It may still owe a code.
    pub async fn identify(&self, credential: Credential) -> Result<Caller> {
        if !self.is_current() {
            return Err(Error::Unavailable("this replica is cut off from its database".into()));
        }
        if let Some(caller) = self.caller(credential) {
            return Ok(caller);
        }
        // Another replica may have issued it a moment ago.
        if self.disk.is_none()
            && let Ok(_permit) = self.second_looks.try_acquire()
        {
            Box::pin(self.sync()).await.ok();
        }
        self.caller(credential).ok_or(Error::NOT_SIGNED_IN)
    }

    /// The caller behind an actor, as things stand now. `None` for an actor who needs no credential.
    pub(super) fn recheck(&self, actor: &Actor) -> Result<Option<Caller>> {
        actor.credential.map(|credential| self.caller(credential).ok_or(Error::NOT_SIGNED_IN)).transpose()
    }

    pub(super) fn has_expired(&self, session: &Live<Session>, now: Millis) -> bool {
        now - session.record.started > self.config.session_lifetime
            || self.config.idle_timeout.is_some_and(|idle| now - session.used() > idle)
    }

    fn caller(&self, credential: Credential) -> Option<Caller> {
        let (snapshot, now) = (self.snapshot(), self.clock.now());
        let (rights, owes_code) = match credential {
            Credential::Session(id) => self.session_rights(&snapshot, snapshot.sessions.get(&id)?, now)?,
            Credential::Token(id) => (self.token_rights(&snapshot, snapshot.tokens.get(&id)?, now)?, false),
        };
        Some(Caller { snapshot, credential, rights, owes_code })
    }

    fn session_rights(&self, snapshot: &Snapshot, live: &Live<Session>, now: Millis) -> Option<(Rights, bool)> {
        let session = &live.record;
        if self.has_expired(live, now) {
            return None;
        }
        let result = if session.provider == ROOT_PROVIDER {
            (session.root_hash == self.root_hash).then(|| (Rights::administrator(), false))?
        } else {
            let person = snapshot.person(&session.login).filter(|person| person.is_active())?;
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

    pub(super) fn needs_code(&self, person: Person<'_>) -> bool {
        self.config.otp_enforced || person.account.totp.is_some()
    }

    fn token_rights(&self, snapshot: &Snapshot, live: &Live<Token>, now: Millis) -> Option<Rights> {
        let token = &live.record;
        let owner = snapshot
            .person(&token.login)
            .filter(|owner| owner.is_active() && self.may_have_tokens(*owner, &token.provider))?;
        if token.expires.is_some_and(|expires| expires <= now) {
            return None;
        }
        let mut rights = owner.rights();
        if token.provider != owner.account.provider {
            rights = rights.intersection(&owner.file_rights());
        }
        if let Some(list) = &token.permissions {
            rights = rights.intersection(&snapshot.roles().resolve(list));
        }
        live.touch(now);
        Some(rights)
    }

    pub(super) fn may_have_tokens(&self, owner: Person<'_>, signed_in_by: &str) -> bool {
        self.config.allows_tokens(&owner.account.provider) && self.config.allows_tokens(signed_in_by)
    }
}
