//! Signing in with a password: the root admin first, then each listed provider until one accepts.

use rolecall_model::wire::{NewPassword, PasswordChange, Secret, UserEdit};
use rolecall_model::{MAX_LOGIN_BYTES, Right};
use secrecy::ExposeSecret;
use tokio::sync::{Mutex, MutexGuard, Semaphore, SemaphorePermit};

use super::change::WorkingCopy;
use super::commit::Write;
use super::{Actor, Caller, Directory, Error, Result, Via, external};
use crate::auth::password::{self, MAX_PASSWORD_BYTES, PasswordError};
use crate::auth::throttle::{self, Client, Limit};
use crate::auth::{Identity, loose_form, secret};
use crate::config::{FILE_PROVIDER, LDAP_PROVIDER, ROOT_PROVIDER};
use crate::store::{Digest, Session};
use crate::users_file::StoredHash;

/// The one answer to every refused password, whatever the reason.
const REFUSED: Error = Error::Unauthenticated("wrong login or password");
const FAMILIAR_CLIENTS_KEPT: usize = 16;

/// Bounds the sign-ins in progress, and makes those of one login take turns, so that guesses sent all at once
/// meet the throttle like guesses sent one by one.
#[derive(Debug)]
pub(super) struct Admission {
    places: Semaphore,
    turns: [Mutex<()>; 64],
}

impl Admission {
    pub(super) fn new(hashing_threads: usize) -> Self {
        Self { places: Semaphore::new(16 * hashing_threads), turns: std::array::from_fn(|_| Mutex::default()) }
    }

    pub(super) fn place(&self) -> Result<SemaphorePermit<'_>> {
        self.places.try_acquire().map_err(|_| Error::Busy)
    }

    pub(super) async fn enter(&self, login: &str) -> Result<(SemaphorePermit<'_>, MutexGuard<'_, ()>)> {
        let place = self.place()?;
        let sum = loose_form(login).bytes().fold(0usize, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
        Ok((place, self.turns[sum % self.turns.len()].lock().await))
    }
}

/// What a provider found to be true.
pub(super) enum Proof {
    Root(String),
    /// The login as the file spells it, and the hash that matched.
    File(String, String),
    External(Box<Identity>),
}

/// A new session.
#[derive(Debug)]
pub struct SignedIn {
    /// The value of its cookie.
    pub cookie: Secret,
    /// Whether it opens nothing until a code is given.
    pub owes_code: bool,
}

impl Directory {
    /// Checks a login and password, and opens a session.
    pub async fn sign_in(&self, login: &str, password: &str, client: &Client) -> Result<SignedIn> {
        if login.len() > MAX_LOGIN_BYTES {
            return Err(Error::Invalid(format!("the login is longer than the limit of {MAX_LOGIN_BYTES} bytes")));
        }
        if password.len() > MAX_PASSWORD_BYTES {
            return Err(PasswordError::TooLong.into());
        }
        let _turn = self.admission.enter(login).await?;
        let limits = self.password_limits(login, client);
        self.check_limits(&limits).await?;

        let reason = match self.authenticate(login, password).await? {
            Err(reason) => reason,
            Ok(proof) => match self.open_session(&proof, client, limits.first()).await? {
                Err(reason) => reason,
                Ok(signed_in) => {
                    self.retire_legacy_hash(&proof, password).await;
                    return Ok(signed_in);
                }
            },
        };
        // People type their password in the wrong field, and it must not reach a log from there.
        let snapshot = self.snapshot();
        let known = snapshot.file.user(login).is_some()
            || snapshot.account(login).is_some()
            || self.config.root.as_ref().is_some_and(|root| root.login == login);
        let subject = if known || is_plausible_login(login) { login } else { "(unknown)" };
        self.record_failure(
            self.keeper.begin().await?,
            &Actor::visitor("", client.address),
            "login.failure",
            subject,
            reason,
            &limits,
        )
        .await?;
        Err(REFUSED)
    }

    fn password_limits(&self, login: &str, client: &Client) -> Vec<Limit> {
        let snapshot = self.snapshot();
        let account = snapshot.account(snapshot.file.user(login).map_or(login, |entry| entry.name()));
        throttle::password_limits(login, client, account.map_or(&[], |account| &account.familiar))
    }

    pub(super) async fn check_limits(&self, limits: &[Limit]) -> Result<()> {
        let now = self.clock.now();
        let mut wait = 0;
        for limit in limits {
            wait = limit.wait(self.store.counter(&limit.id, now).await?, now).max(wait);
        }
        if wait > 0 { Err(Error::Throttled((wait + 999) / 1000)) } else { Ok(()) }
    }

    pub(super) async fn record_failure(
        &self,
        mut write: Write<'_>,
        actor: &Actor,
        action: &str,
        subject: &str,
        reason: String,
        limits: &[Limit],
    ) -> Result<()> {
        let mut copy = write.working_copy(actor);
        copy.audit(action, subject, reason);
        for limit in limits {
            write.sql.count(&limit.id, copy.now, copy.now + limit.memory).await?;
        }
        write.commit(copy).await
    }

    /// Forgets the failures against a login, from everywhere.
    pub async fn lift_throttle(&self, actor: &Actor, login: &str) -> Result<()> {
        let mut write = self.keeper.begin().await?;
        write.sql.forget_counters(&throttle::login_prefix(login)).await?;
        let copy = write.working_copy(actor);
        write.commit(copy).await
    }

    /// The proof, or each provider's reason for refusing.
    async fn authenticate(&self, login: &str, password: &str) -> Result<std::result::Result<Proof, String>> {
        if password.trim().is_empty() {
            return Ok(Err("the password is blank".into()));
        }
        let mut reasons = Vec::new();
        let root = self.config.root.as_ref().filter(|root| root.login == login);
        if let Some(root) = root {
            let (password, hash) = (password.to_owned(), root.hash.expose_secret().to_owned());
            if self.hasher.run(move || password::verify(&password, &hash, false)).await.ok_or(Error::Busy)? {
                return Ok(Ok(Proof::Root(login.into())));
            }
            reasons.push(format!("{ROOT_PROVIDER}: wrong password"));
        }
        for &provider in &self.config.providers {
            let verdict = match (provider, &self.providers.ldap) {
                (FILE_PROVIDER, _) => self.ask_file(login, password, root.is_none()).await?.map_err(String::from),
                (LDAP_PROVIDER, Some(ldap)) => {
                    let answer = ldap.authenticate(login, password).await;
                    self.providers.note_outage(provider, answer.as_ref().err());
                    match answer {
                        Ok(verdict) => verdict.map(|identity| Proof::External(identity.into())).map_err(String::from),
                        Err(error) => Err(error.to_string()),
                    }
                }
                _ => continue,
            };
            match verdict {
                Ok(proof) => return Ok(Ok(proof)),
                Err(reason) => reasons.push(format!("{provider}: {reason}")),
            }
        }
        Ok(Err(reasons.join("; ")))
    }

    /// With `evens_out`, a refusal takes as long as a wrong password, even for an unknown login or a quick hash.
    async fn ask_file(
        &self,
        login: &str,
        password: &str,
        evens_out: bool,
    ) -> Result<std::result::Result<Proof, &'static str>> {
        let file = self.snapshot().file.clone();
        let (login, password, scheme) = (login.to_owned(), password.to_owned(), self.passwords().scheme());
        let verify = move || {
            let entry = file.user(&login);
            let stored = entry.map_or("", |entry| entry.password());
            if let Some(entry) =
                entry.filter(|_| password::verify(&password, stored, file.document.allows_legacy_hashes()))
            {
                return Ok(Proof::File(entry.name().into(), stored.into()));
            }
            if evens_out && !StoredHash::of(stored).is_usable(false) {
                std::hint::black_box(match password::typical_hash(&file.document) {
                    Some(decoy) => password::verify(&password, decoy, false),
                    None => scheme.hash("decoy").is_ok(),
                });
            }
            Err(if entry.is_some() { "wrong password" } else { "unknown login" })
        };
        self.hasher.run(verify).await.ok_or(Error::Busy)
    }

    /// Opens a session under the lock, where the account is checked once more. `Ok(Err(_))` says why it is refused.
    pub(super) async fn open_session(
        &self,
        proof: &Proof,
        client: &Client,
        cleared: Option<&Limit>,
    ) -> Result<std::result::Result<SignedIn, String>> {
        let mut write = self.keeper.begin().await?;
        let mut copy = write.working_copy(&Actor::visitor("", client.address));
        let admitted = match proof {
            Proof::Root(login) => Ok((login.clone(), ROOT_PROVIDER)),
            Proof::File(login, hash) => match copy.before.person(login) {
                Some(person) if !person.is_active() => Err("the account is disabled".into()),
                Some(person) if person.password() == hash => Ok((login.clone(), FILE_PROVIDER)),
                _ => Err("the account changed during the sign-in".into()),
            },
            Proof::External(identity) => {
                external::admit(&mut copy, identity, &self.config).map(|login| (login, identity.provider.as_str()))
            }
        };
        let (login, provider) = match admitted {
            Ok(admitted) => admitted,
            Err(reason) => return Ok(Err(reason)),
        };
        let cookie = secret::random();
        let is_root = provider == ROOT_PROVIDER;
        let owes_code = !is_root && copy.after.person(&login).is_some_and(|person| copy.after.needs_code(person));
        let session = Session {
            id: Digest::of(&cookie),
            login,
            provider: provider.into(),
            address: client.address.to_string(),
            started: copy.now,
            second_factor: false,
            enrolling: None,
            id_token: if let Proof::External(identity) = proof { identity.id_token.clone() } else { None },
            root_hash: copy.after.settings.root_digest().filter(|_| is_root),
            ended: None,
        };
        copy.actor.login.clone_from(&session.login);
        if owes_code {
            copy.audit("login.pending", &session.login, format!("through {provider}; a code is owed"));
        } else {
            note_sign_in(&mut copy, &session, client);
        }
        copy.put_session(session);
        if let Some(limit) = cleared {
            write.sql.forget_counters(&limit.id).await?;
        }
        write.commit(copy).await?;
        Ok(Ok(SignedIn { cookie: Secret(cookie), owes_code }))
    }

    /// Replaces a legacy hash by a modern one, now that the password is known. The sign-in stands either way.
    async fn retire_legacy_hash(&self, proof: &Proof, password: &str) {
        let Proof::File(login, old) = proof else { return };
        if !self.config.passwords.rehash
            || !matches!(StoredHash::of(old), StoredHash::Legacy(_))
            || self.obstacle().is_some()
        {
            return;
        }
        let rehash = async {
            let new = self.passwords().hash(password).await?;
            let actor = Actor::local(Via::Server, "");
            self.keeper
                .save(&actor, |edit| {
                    let file = edit.draft.claim(&[login])?;
                    if let Some(entry) = file.user(login).filter(|entry| entry.password() == old) {
                        edit.draft.editor.set(entry, "password", Some(&new));
                        (edit.is_rehash, edit.title) = (true, Some(format!("re-hash the legacy password of {login}")));
                    }
                    Ok(())
                })
                .await
        };
        if let Err(error) = rehash.await {
            tracing::warn!(login, error = error.to_string(), "a legacy hash could not be replaced");
        }
    }

    /// Changes the caller's own password, and ends their other sessions.
    pub async fn change_own_password(&self, caller: &Caller, change: &PasswordChange, client: &Client) -> Result<()> {
        caller.require_any(&[Right::USER_ACCOUNT_EDIT])?;
        let (login, actor) = (caller.login(), caller.actor(client.address));
        if caller.session().is_none() || caller.person().is_none_or(|person| person.password().is_empty()) {
            return Err(Error::Forbidden(
                "only someone who is signed in, and whose password is in the users file, can change it here".into(),
            ));
        }
        self.passwords().scheme().check_new(&change.new.0)?;
        let _turn = self.admission.enter(login).await?;
        let limits = self.password_limits(login, client);
        self.check_limits(&limits).await?;
        if change.current.0.len() > MAX_PASSWORD_BYTES || self.ask_file(login, &change.current.0, false).await?.is_err()
        {
            self.record_failure(
                self.keeper.begin().await?,
                &actor,
                "password.failure",
                login,
                "wrong current password".into(),
                &limits,
            )
            .await?;
            return Err(Error::Forbidden("the current password is wrong".into()));
        }
        let password = Some(NewPassword::Hash(Secret(self.passwords().hash(&change.new.0).await?)));
        let user = UserEdit { login: login.into(), password, ..UserEdit::default() };
        self.keeper.save(&actor, |edit| edit.update_user(&user)).await.map(drop)
    }
}

/// Whether a text that is no known login still looks like one, rather than like a password in the wrong field.
fn is_plausible_login(login: &str) -> bool {
    login.len() <= 64 && login.chars().all(|c| c.is_lowercase() || c.is_ascii_digit() || "._-@".contains(c))
}

/// Records a completed sign-in, with the roles that it brings.
pub(super) fn note_sign_in(copy: &mut WorkingCopy, session: &Session, client: &Client) {
    let Session { login, provider, .. } = session;
    let mut roles = vec![rolecall_model::ADMINISTRATOR.to_owned()];
    if provider != ROOT_PROVIDER {
        let now = copy.now;
        copy.update(login, |account| {
            account.previous_login = account.last_login.replace(now);
            for mark in client.marks() {
                account.familiar.retain(|known| *known != mark);
                account.familiar.insert(0, mark);
            }
            account.familiar.truncate(FAMILIAR_CLIENTS_KEPT);
        });
        let list = copy.after.person(login).map(|person| {
            person.list_with(person.account.provided.as_ref().filter(|_| person.account.provider == *provider))
        });
        roles = list.into_iter().flatten().map(String::from).collect();
    }
    copy.audit("login.success", login, format!("through {provider}; permissions: {}", roles.join(", ")));
}
