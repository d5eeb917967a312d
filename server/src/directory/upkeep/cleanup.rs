//! The clean-up job of `rudder.users.cleanup.*`.

use chrono::{Local, TimeZone};
use rolecall_model::wire::{Millis, Status};
use tokio::task::block_in_place;

use super::Upkeep;
use crate::config::CleanupConfig;
use crate::directory::Result;
use crate::directory::change::{Difference, WorkingCopy};
use crate::directory::state::{Actor, Person, Via};

/// Inactivity counts from the latest sign-in or use of a token, or from when the account was last made active if that is later.
fn last_active(person: Person<'_>) -> Millis {
    let account = person.account;
    let activated =
        account.history.iter().rfind(|step| step.status == Status::Active).map_or(account.created, |step| step.at);
    account.last_login.into_iter().chain(person.token_used()).fold(activated, Millis::max)
}

fn has_passed(since: Millis, delay: Option<Millis>, now: Millis) -> bool {
    delay.is_some_and(|delay| now - since > delay)
}

fn retire_if_inactive(copy: &mut WorkingCopy, person: Person<'_>, config: &CleanupConfig) {
    let (before, now) = (copy.before.clone(), copy.now);
    person.token_used().into_iter().for_each(|used| copy.note_token_use(person.login(), used));
    let is_inactive_for = |delay| has_passed(last_active(person), delay, now);
    let is_administration = person.reach(now).total().rights.union(&person.file_rights()).touches_administration();
    let is_needed = || before.file.guards_list(person.login(), &["always"]);
    match (person.entry(), person.account.status) {
        (Some(_), Status::Active) if !is_administration && !is_needed() && is_inactive_for(config.disable_after) => {
            let reason = if person.is_service() { "no token used for too long" } else { "no sign-in for too long" };
            copy.set_status(person.login(), Status::Disabled, reason);
        }
        (None, Status::Disabled) if is_inactive_for(config.delete_after) => {
            copy.delete(person.login(), "disabled, and no sign-in for too long");
        }
        _ => {}
    }
}

fn clean(copy: &mut WorkingCopy, config: &CleanupConfig) {
    let (before, now) = (copy.before.clone(), copy.now);
    let is_past = |since, delay| has_passed(since, delay, now);
    for login in before.logins() {
        before.with_person(login, |person| {
            person.into_iter().for_each(|person| retire_if_inactive(copy, person, config))
        });
    }
    Difference::of(copy).record(copy, Vec::new(), None);
    for account in before
        .accounts
        .with_a_past()
        .map(|dossier| &dossier.account)
        .filter(|account| account.status == Status::Deleted)
    {
        if is_past(account.history.last().map_or(account.created, |step| step.at), config.purge_after) {
            copy.purge(&account.login);
            copy.audit("user.purge", &account.login, String::new());
        }
    }
    for session in copy.open_sessions(|session| is_past(session.started, config.sessions_after)) {
        copy.end_session(session, "too old");
    }
}

impl Upkeep<'_> {
    fn is_cleanup_due(&self) -> bool {
        let last = Local.timestamp_millis_opt(self.keeper.snapshot().state.cleaned).single();
        let next = self
            .config
            .cleanup
            .schedule
            .as_ref()
            .zip(last)
            .and_then(|(schedule, last)| schedule.find_next_occurrence(&last, false).ok());
        next.is_some_and(|next| next.timestamp_millis() <= self.keeper.clock.now())
    }

    /// Runs the clean-up if its time has come since the last run by any replica. Returns whether it ran.
    pub(crate) async fn clean_up_if_due(&self) -> Result<bool> {
        if !self.is_cleanup_due() {
            return Ok(false);
        }
        let mut write = self.keeper.begin().await?;
        let mut copy = write.working_copy(&Actor::local(Via::Server, "clean-up"));
        // While the file is broken, nobody knows for sure who is an administrator.
        if !self.is_cleanup_due() || copy.before.file_error.is_some() {
            return Ok(false);
        }
        let (config, now) = (&self.config.cleanup, copy.now);
        // The schedule of a new installation starts now.
        let runs = copy.before.state.cleaned > 0;
        if runs {
            block_in_place(|| clean(&mut copy, config));
            let cutoff = |delay: Option<Millis>| delay.map_or(Millis::MIN, |delay| now - delay);
            write.sql.purge(cutoff(config.sessions_after), cutoff(config.audit_after)).await?;
        }
        copy.batch.cleaned = Some(now);
        write.commit(copy).await?;
        Ok(runs)
    }
}
