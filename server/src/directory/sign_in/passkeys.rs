//! Passkeys: signing in with one, giving one as the second factor, adding and removing them.

use rolecall_model::wire::Secret;

use super::SignIn;
use super::account::SERVICE_ACCOUNT;
use super::ceremony::{Answer, Purpose};
use super::second_factor::session_of;
use super::session::{SignedIn, begin, confirm, end_others, new_session};
use crate::auth::passkeys::Assertion;
use crate::auth::throttle::{self, Client};
use crate::config::FILE_PROVIDER;
use crate::directory::change::WorkingCopy;
use crate::directory::state::{Actor, Caller, Person, Snapshot};
use crate::directory::{Error, Result};
use crate::printable::is_steering;
use crate::store::{Digest, Ownership, Passkey, Session};

const MOST_PASSKEYS: usize = 20;
const LONGEST_NAME: usize = 64;

type Checked<T> = std::result::Result<T, String>;

/// The users who have a passkey. Two accounts of one person at a provider may share one.
fn owners(snapshot: &Snapshot, id: Digest) -> impl Iterator<Item = Person<'_>> {
    let having =
        snapshot.accounts.with_a_past().filter(move |dossier| dossier.details.passkeys.iter().any(|own| own.id == id));
    having.filter_map(|dossier| snapshot.person(&dossier.account.login))
}

/// Records that `person` used a passkey, if `assertion` proves it.
fn use_passkey(copy: &mut WorkingCopy, person: Person<'_>, answer: &Answer<'_>, assertion: &Assertion) -> Checked<()> {
    let passkey = person.passkeys().iter().find(|own| own.id == assertion.passkey_id()).ok_or("it is not theirs")?;
    let used = answer.party.verify(answer.state, assertion, passkey, copy.now)?;
    copy.actor.login = person.login().into();
    copy.audit("passkey.use", person.login(), used.name.clone());
    copy.update_with_details(person.login(), |_, details| {
        details.passkeys.iter_mut().filter(|own| own.id == used.id).for_each(|own| own.clone_from(&used));
    });
    Ok(())
}

fn check_may_enter_alone(person: Person<'_>, id: Digest) -> Checked<()> {
    let is_proven = person.passkeys().iter().any(|own| own.id == id && own.ownership == Ownership::Proven);
    match person {
        _ if !person.is_active() => Err("the account is disabled".into()),
        _ if person.is_service() => Err(SERVICE_ACCOUNT.into()),
        _ if !person.may_use_passkey_alone() => Err("it is only a second factor at a provider's account".into()),
        _ if !is_proven => Err("it is only a second factor since its entry left the users file".into()),
        _ => Ok(()),
    }
}

fn add(copy: &mut WorkingCopy, person: Person<'_>, answer: &Answer<'_>) -> Result<()> {
    if person.passkeys().len() >= MOST_PASSKEYS {
        return Err(Error::Conflict(format!("a person may have at most {MOST_PASSKEYS} passkeys; remove one first")));
    }
    let name = Some(answer.name.trim()).filter(|name| !name.is_empty()).unwrap_or("Passkey");
    if name.chars().count() > LONGEST_NAME || name.contains(is_steering) {
        return Err(Error::Invalid(format!("the name of a passkey is one line of at most {LONGEST_NAME} characters")));
    }
    let registered = answer.party.register(answer.state, answer.credential, name, copy.now);
    let passkey = registered.map_err(|reason| Error::Invalid(format!("the passkey was not accepted: {reason}")))?;
    if owners(&copy.before, passkey.id).next().is_some() {
        return Err(Error::Exists("that passkey is registered already".into()));
    }
    copy.audit("passkey.add", person.login(), passkey.name.clone());
    copy.update_with_details(person.login(), |_, details| details.passkeys.push(passkey));
    Ok(())
}

/// A passkey that has verified its user is both factors at once.
fn enter(copy: &mut WorkingCopy, login: &str, client: &Client) -> SignedIn {
    let (session, cookie) = new_session(copy, login.into(), FILE_PROVIDER, client);
    SignedIn { cookie, owes_code: begin(copy, &Session { second_factor: true, ..session }, client) }
}

impl SignIn<'_> {
    pub(crate) async fn sign_in_with_passkey(&self, answer: &Answer<'_>, client: &Client) -> Result<SignedIn> {
        let _place = self.admission.place()?;
        let assertion = Assertion::read(answer.credential).map_err(Error::Invalid)?;
        let (actor, write) = (Actor::visitor("", client.address), self.take_challenge(Purpose::SignIn, answer).await?);
        let (mut copy, snapshot) = (write.working_copy(&actor), self.keeper.snapshot());
        let (subject, reason) = match owners(&snapshot, assertion.passkey_id()).collect::<Vec<_>>()[..] {
            [person] => {
                match check_may_enter_alone(person, assertion.passkey_id())
                    .and_then(|()| use_passkey(&mut copy, person, answer, &assertion))
                {
                    Ok(()) => {
                        let signed_in = enter(&mut copy, person.login(), client);
                        return write.commit(copy).await.map(|()| signed_in);
                    }
                    Err(reason) => (person.login(), reason),
                }
            }
            _ => ("(unknown)", "it belongs to no single account".into()),
        };
        let limits = [throttle::address_limit(client)];
        self.record_failure(write, &actor, "login.failure", subject, format!("passkey: {reason}"), &limits).await?;
        Err(Error::Unauthenticated(
            "that passkey does not sign you in here; try another way, and give it if you are asked",
        ))
    }

    /// Takes a passkey as the second factor of the caller's session. Returns the value of the new session's cookie.
    pub(crate) async fn confirm_with_passkey(
        &self,
        caller: &Caller,
        answer: &Answer<'_>,
        client: &Client,
    ) -> Result<Secret> {
        let assertion = Assertion::read(answer.credential).map_err(Error::Invalid)?;
        let (actor, write) =
            (caller.actor(client.address), self.take_challenge(Purpose::Confirm(caller), answer).await?);
        let caller = self.keeper.recheck(&actor)?.ok_or(Error::NOT_SIGNED_IN)?;
        let (mut copy, person) = (write.working_copy(&actor), caller.person().ok_or(Error::NOT_SIGNED_IN)?);
        if let Err(reason) = use_passkey(&mut copy, person, answer, &assertion) {
            self.record_failure(write, &actor, "login.failure", person.login(), format!("passkey: {reason}"), &[])
                .await?;
            return Err(Error::Forbidden("that passkey was not accepted".into()));
        }
        let cookie = confirm(&mut copy, session_of(&caller)?, client);
        write.commit(copy).await.map(|()| cookie)
    }

    /// Returns the value of the new session's cookie, since the passkey is its second factor now.
    pub(crate) async fn add_passkey(&self, caller: &Caller, answer: &Answer<'_>, client: &Client) -> Result<Secret> {
        let (actor, write) = (caller.actor(client.address), self.take_challenge(Purpose::Add(caller), answer).await?);
        let caller = self.recheck_for_factors(&actor)?;
        let mut copy = write.working_copy(&actor);
        add(&mut copy, caller.person().ok_or(Error::NOT_SIGNED_IN)?, answer)?;
        let cookie = confirm(&mut copy, session_of(&caller)?, client);
        write.commit(copy).await.map(|()| cookie)
    }

    /// Spends a link on a passkey, and signs its user in.
    pub(crate) async fn join_with_passkey(&self, key: &str, answer: &Answer<'_>, client: &Client) -> Result<SignedIn> {
        let write = self.take_challenge(Purpose::Join(key), answer).await?;
        let snapshot = self.keeper.snapshot();
        let person = snapshot.invited_by(Digest::of(key), self.keeper.clock.now())?;
        if !person.may_join_with_passkey() {
            return Err(Error::Forbidden("this link can only set a password".into()));
        }
        let (login, mut copy) = (person.login(), write.working_copy(&Actor::visitor(person.login(), client.address)));
        add(&mut copy, person, answer)?;
        copy.update_with_details(login, |_, details| details.link = None);
        copy.lift_throttle(login);
        copy.audit("user.join", login, "set a passkey through a one-time link".into());
        let signed_in = enter(&mut copy, login, client);
        write.commit(copy).await.map(|()| signed_in)
    }

    /// Removes one of the caller's passkeys, and ends their other sessions.
    pub(crate) async fn remove_passkey(&self, caller: &Caller, id: &str, client: &Client) -> Result<()> {
        let actor = caller.actor(client.address);
        let remove = |copy: &mut WorkingCopy| {
            let caller = self.recheck_for_factors(&actor)?;
            let person = caller.person().ok_or(Error::NOT_SIGNED_IN)?;
            let is_it = |passkey: &Passkey| passkey.id.short() == id;
            let passkey = person
                .passkeys()
                .iter()
                .find(|own| is_it(own))
                .ok_or_else(|| Error::NotFound("you have no such passkey".into()))?;
            if person.passkeys().len() == 1 && person.may_use_passkey_alone() && !person.has_password() {
                return Err(
                    Error::Conflict("this is your only way to sign in; add another passkey first".into()).into()
                );
            }
            copy.update_with_details(person.login(), |_, details| details.passkeys.retain(|own| !is_it(own)));
            copy.audit("passkey.remove", person.login(), passkey.name.clone());
            end_others(copy, session_of(&caller)?, "passkey removed");
            Ok(())
        };
        self.keeper.record(&actor, remove).await
    }
}
