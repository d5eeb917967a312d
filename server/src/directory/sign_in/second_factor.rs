//! Enrolling a second factor, and giving its code.
//!
//! A session owes a code when its user has a second factor, or everyone must have one, and it has not given one.
//! A right code replaces the session by a new one that has.

use rolecall_model::Right;
use rolecall_model::wire::Secret;

use super::SignIn;
use super::session::{confirm, end_others};
use crate::auth::throttle::{self, Client};
use crate::auth::totp::{self, Enrolment};
use crate::directory::change::WorkingCopy;
use crate::directory::state::{Actor, Caller, Person};
use crate::directory::{Error, Result};
use crate::store::Session;

/// The result of a right code.
pub struct CodeAccepted {
    /// The value of the new session's cookie.
    pub cookie: Secret,
    /// After an enrolment, the recovery codes, shown this once.
    pub recovery_codes: Vec<String>,
}

pub(super) fn session_of(caller: &Caller) -> Result<&Session> {
    let session = caller.session().filter(|_| caller.person().is_some());
    session
        .ok_or_else(|| Error::Forbidden("a second factor is for the session of a user; the root admin has none".into()))
}

impl SignIn<'_> {
    /// Refuses a caller who may not add, replace or remove a second factor.
    pub(crate) fn check_may_change_factors(&self, caller: &Caller) -> Result<()> {
        session_of(caller)?;
        let has_one = caller.person().is_some_and(Person::has_second_factor);
        if has_one && caller.owes_code {
            return Err(Error::Forbidden("give the second factor that you have first".into()));
        }
        if !has_one && !caller.owes_code && !caller.could_use_second_factor(&self.config.web.routes) {
            caller.require_any(&[Right::USER_ACCOUNT_EDIT])?;
        }
        caller.require_recent_sign_in(self.keeper.clock.now())
    }

    /// `actor` as they are under the write lock, if they may still change their second factors.
    pub(super) fn recheck_for_factors(&self, actor: &Actor) -> Result<Caller> {
        let caller = self.keeper.recheck(actor)?.ok_or(Error::NOT_SIGNED_IN)?;
        self.check_may_change_factors(&caller).map(|()| caller)
    }

    /// The secret for the caller to put in their app. It stays the same for the session, and counts once confirmed.
    pub(crate) async fn begin_enrolment(&self, caller: &Caller, client: &Client) -> Result<Enrolment> {
        if caller.person().is_some_and(|person| person.account.totp.is_some()) {
            return Err(Error::Exists(
                "this account already has a second factor; replace it on your own page, or have an administrator reset it".into(),
            ));
        }
        self.begin_replacement(caller, client).await
    }

    /// As [`SignIn::begin_enrolment`]. An app that they have goes on working until the new one is confirmed.
    pub(crate) async fn begin_replacement(&self, caller: &Caller, client: &Client) -> Result<Enrolment> {
        self.check_may_change_factors(caller)?;
        let session = session_of(caller)?;
        let secret = match &session.enrolling {
            Some(secret) => secret.clone(),
            None => {
                self.keeper
                    .record(&caller.actor(client.address), |copy| {
                        let mut session =
                            copy.open_sessions(|open| open.id == session.id).pop().ok_or(Error::NOT_SIGNED_IN)?;
                        let secret = session.enrolling.get_or_insert_with(totp::new_secret).clone();
                        copy.put_session(session);
                        Ok(secret)
                    })
                    .await?
            }
        };
        totp::enrolment(&secret, &session.login)
            .ok_or_else(|| Error::Invalid("this login does not fit in a QR code".into()))
    }

    /// Checks a code or a recovery code. For someone who is enrolling, a right code completes the enrolment.
    pub(crate) async fn submit_code(&self, caller: &Caller, code: &str, client: &Client) -> Result<CodeAccepted> {
        let actor = caller.actor(client.address);
        let limits = [throttle::code_limit(&session_of(caller)?.login)];
        let _turn = self.admission.enter(&actor.login).await?;
        self.check_limits(&limits).await?;

        // The lock makes sure that two requests, even on two replicas, cannot spend one code.
        let mut write = self.keeper.begin().await?;
        let caller = self.keeper.recheck(&actor)?.ok_or(Error::NOT_SIGNED_IN)?;
        let session = session_of(&caller)?;
        let mut copy = write.working_copy(&actor);
        let enrolled = caller.person().and_then(|person| person.account.totp.as_ref());
        let enrolling = session.enrolling.as_ref().filter(|_| self.check_may_change_factors(&caller).is_ok());
        let accepted = match (enrolling, enrolled) {
            (Some(secret), _) => totp::confirm(secret, code, copy.now),
            (None, Some(enrolled)) => totp::spend(enrolled, code, copy.now).map(|spent| (spent, Vec::new())),
            (None, None) => return Err(Error::Conflict("there is no second factor to check a code against".into())),
        };
        let Some((totp, recovery_codes)) = accepted else {
            self.record_failure(write, &actor, "login.failure", &session.login, "wrong or used code".into(), &limits)
                .await?;
            return Err(Error::Forbidden("that code is wrong, or was already used".into()));
        };

        match enrolled {
            None => copy.audit("totp.enrol", &session.login, String::new()),
            Some(_) if enrolling.is_some() => {
                copy.audit("totp.enrol", &session.login, "in place of the app before".into());
                end_others(&mut copy, session, "second factor replaced");
            }
            Some(old) if old.recovery != totp.recovery => {
                copy.audit("totp.recovery", &session.login, format!("{} codes left", totp.recovery.len()))
            }
            Some(_) => {}
        }
        copy.update(&session.login, |account| account.totp = Some(totp));
        let cookie = confirm(&mut copy, session, client);
        write.sql.forget_counters(&limits[0].id).await?;
        write.commit(copy).await?;
        Ok(CodeAccepted { cookie, recovery_codes })
    }

    /// Replaces the caller's recovery codes, and returns the new ones.
    pub(crate) async fn renew_recovery_codes(&self, caller: &Caller, client: &Client) -> Result<Vec<String>> {
        let actor = caller.actor(client.address);
        let renew = |copy: &mut WorkingCopy| {
            let caller = self.recheck_for_factors(&actor)?;
            let old = caller.person().and_then(|person| person.account.totp.as_ref());
            let old = old.ok_or_else(|| Error::Conflict("recovery codes come with an authenticator app".into()))?;
            let (totp, codes) = totp::with_new_recovery_codes(&old.secret, old.last_step);
            copy.update(caller.login(), |account| account.totp = Some(totp));
            copy.audit("totp.renew", caller.login(), "new recovery codes".into());
            Ok(codes)
        };
        self.keeper.record(&actor, renew).await
    }
}
