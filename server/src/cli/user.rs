//! `rolecall user`: the same change path as the console, with the rights of an administrator.

use clap::{Args, Subcommand};
use rolecall_model::wire::{
    AccountChange, Change, Info, ListEdit, Millis, NewPassword, Secret, Submission, UserEdit, UserFilter,
};

use super::joining::change_account;
use super::lists::{Ending, items, warn_of_granted, warn_of_revoked};
use super::show_user::show_user;
use super::starters::ImportUsers;
use super::terminal::{Consent, note, read_password, say, say_change, say_headed_table, say_json};
use super::{Failure, Installation, Outcome, hand_over};
use crate::clock::rfc3339;
use crate::directory::{Directory, Person, Snapshot};
use crate::users_file::shown_list;

#[derive(Subcommand)]
pub(super) enum User {
    #[command(flatten)]
    Entry(OfEntry),
    /// Print a one-time link with which a user sets a password or a passkey
    Invite {
        /// The user
        login: String,
        /// Void their link instead
        #[arg(long)]
        withdraw: bool,
    },
    /// Add and update users from a spreadsheet, as one revision, and make links for the new ones
    Import(ImportUsers),
    /// Remove a user's passkeys
    ResetPasskeys(Login),
    /// Mark a user as a service account, which has tokens and never signs in
    Service {
        /// The user
        login: String,
        /// Make it a person's account again
        #[arg(long)]
        off: bool,
    },
}

#[derive(Subcommand)]
pub(super) enum OfEntry {
    /// Add a user; the password is read from the terminal or standard input
    Add(Add),
    /// Set a password, and lift any throttling of the login
    Passwd {
        /// The user
        login: String,
        #[command(flatten)]
        password: Password,
    },
    /// Add roles or rights to a user's list, or move the end of a grant
    Grant {
        #[command(flatten)]
        given: List,
        #[command(flatten)]
        ending: Ending,
    },
    /// Remove roles or rights from a user's list, with whatever end
    Revoke(List),
    /// Refuse a user everywhere, and end their sessions
    Disable(Login),
    /// Let a user in again, and lift any throttling of the login
    Enable(Login),
    /// Remove a user from the file
    Delete {
        /// The user
        login: String,
        #[command(flatten)]
        consent: Consent,
    },
    /// Give a user another login; their record, sessions and tokens follow
    Rename {
        /// The user
        login: String,
        /// Their new login
        new: String,
    },
    /// Remove a user's second factor: their authenticator app, and their passkeys
    ResetTotp(Login),
    /// Set the provider that an account belongs to
    Link {
        /// The user
        login: String,
        /// file, ldap, oidc:<id> or oauth2:<id>
        provider: String,
    },
    /// Show all that is known of a user, and what each of their ways in opens
    Show {
        /// The user
        login: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the users
    List {
        /// Only such users: administrators, dormant, legacyHash, noSecondFactor, disabled or undeclared
        #[arg(long, value_parser = filter)]
        filter: Option<UserFilter>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
pub(super) struct Login {
    /// The user
    login: String,
}

#[derive(Args)]
pub(super) struct List {
    /// The user
    login: String,
    /// Roles and rights, separated by spaces or commas
    #[arg(required = true)]
    permissions: Vec<String>,
}

#[derive(Args)]
pub(super) struct Add {
    /// The new login
    login: String,
    /// Roles and rights, separated by commas
    #[arg(long, short, value_name = "LIST")]
    permissions: Vec<String>,
    /// Tenant ids separated by commas, * for all, or - for none
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    tenants: Option<String>,
    /// The full name
    #[arg(long)]
    name: Option<String>,
    /// The email address
    #[arg(long)]
    email: Option<String>,
    #[command(flatten)]
    password: Password,
    /// Set no password, and print a one-time link with which they set their own
    #[arg(long, conflicts_with = "Password")]
    invite: bool,
    /// Make it a service account, which has tokens and never signs in
    #[arg(long, conflicts_with_all = ["Password", "invite"])]
    service: bool,
}

#[derive(Args)]
#[group(multiple = false)]
pub(super) struct Password {
    /// Store this hash instead of reading a password
    #[arg(long)]
    hash: Option<String>,
    /// Store no password, for a user of an external provider
    #[arg(long)]
    no_password: bool,
}

impl Password {
    fn read(self) -> Result<Option<NewPassword>, Failure> {
        Ok(Some(match self.hash {
            Some(hash) => NewPassword::Hash(Secret(hash)),
            None if self.no_password => NewPassword::Remove,
            None => NewPassword::Clear(Secret(read_password()?)),
        }))
    }
}

fn filter(name: &str) -> Result<UserFilter, String> {
    let found = UserFilter::ALL.into_iter().find(|(_, known, _)| known.eq_ignore_ascii_case(name));
    found
        .map(|(filter, ..)| filter)
        .ok_or_else(|| format!("write one of {}", UserFilter::ALL.map(|(_, name, _)| name).join(", ")))
}

impl User {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let (done, change) = match self {
            Self::Entry(command) => return command.run(installation).await,
            Self::Import(command) => return command.run(installation).await,
            Self::Invite { login, withdraw: false } => (String::new(), AccountChange::Invite(login)),
            Self::Invite { login, withdraw: true } => {
                (format!("{login}: link withdrawn"), AccountChange::WithdrawLink(login))
            }
            Self::ResetPasskeys(Login { login }) => {
                (format!("{login}: passkeys removed"), AccountChange::ResetPasskeys(login))
            }
            Self::Service { login, off: false } => {
                (format!("{login}: a service account"), AccountChange::MarkService(login))
            }
            Self::Service { login, off: true } => {
                (format!("{login}: a person's account"), AccountChange::MarkPerson(login))
            }
        };
        change_account(installation, change, done).await
    }
}

impl OfEntry {
    async fn run(self, installation: Installation) -> Outcome {
        let mut submission = Submission::default();
        let site = matches!(&self, Self::Add(add) if add.invite).then(|| installation.site()).unwrap_or_default();
        let operator = installation.operator.clone();
        let directory = installation.open().await?;
        let snapshot = directory.snapshot();
        let known = |login: &str| snapshot.find(login).map_or(login, Person::login).to_owned();
        let edit = |login: &str| UserEdit { login: login.into(), ..UserEdit::default() };
        let list = |list: &List| ListEdit { logins: vec![list.login.clone()], permissions: items(&list.permissions) };
        let (login, done, change) = match self {
            Self::Show { login, json } => return show_user(&directory, &login, json).await,
            Self::List { filter, json } => return list_users(&directory, filter, json),
            Self::Add(Add { login, permissions, tenants, name, email, password, invite, service }) => {
                submission.accounts.extend(invite.then(|| AccountChange::Invite(login.clone())));
                submission.accounts.extend(service.then(|| AccountChange::MarkService(login.clone())));
                let info = (name.is_some() || email.is_some()).then(|| Info { name, email, ..Info::default() });
                let (password, permissions) =
                    (if invite || service { None } else { password.read()? }, Some(items(&permissions)));
                (
                    login.clone(),
                    "added",
                    Change::CreateUser(UserEdit { login, password, permissions, tenants, info, ..UserEdit::default() }),
                )
            }
            Self::Passwd { login, password } => (
                known(&login),
                "password set",
                Change::UpdateUser(UserEdit { password: password.read()?, ..edit(&login) }),
            ),
            Self::Grant { given, ending } => {
                let permissions = ending.put_on(snapshot.roles(), items(&given.permissions), directory.clock.now())?;
                (known(&given.login), "list saved", Change::Grant(ListEdit { permissions, ..list(&given) }))
            }
            Self::Revoke(given) => (known(&given.login), "list saved", Change::Revoke(list(&given))),
            Self::Disable(Login { login }) => (known(&login), "disabled", Change::DisableUser(login)),
            Self::Enable(Login { login }) => (known(&login), "enabled", Change::EnableUser(login)),
            Self::Delete { login, consent } => {
                if let Some(person) = snapshot.find(&login) {
                    consent.ask(&format!("Delete {}, with their password and tokens?", person.login()))?;
                }
                (known(&login), "deleted", Change::DeleteUser(login))
            }
            Self::Rename { login, new } => {
                (new.clone(), "renamed", Change::UpdateUser(UserEdit { rename: Some(new), ..edit(&login) }))
            }
            Self::ResetTotp(Login { login }) => (known(&login), "second factor removed", Change::ResetTotp(login)),
            Self::Link { login, provider } => {
                (known(&login), "linked", Change::UpdateUser(UserEdit { provider: Some(provider), ..edit(&login) }))
            }
        };

        submission.changes.push(change.clone());
        let outcome = directory.submit(&operator, submission).await?;
        hand_over(&directory).await;

        say(&format!("{login}: {}", if outcome.changed { done } else { "nothing changed" }))?;
        outcome.impact.users.values().try_for_each(say_change)?;
        outcome.invitations.iter().try_for_each(|invitation| say(&format!("{site}{}", invitation.link.0)))?;
        outcome.notes.iter().for_each(|text| note(text));
        warn_of_surprises(&snapshot, &directory.snapshot(), &login, &change, directory.clock.now());
        Ok(true)
    }
}

/// Says so when a list names what does not exist, or a revoked permission is still held through a role.
fn warn_of_surprises(before: &Snapshot, after: &Snapshot, login: &str, change: &Change, now: Millis) {
    let roles = after.roles();
    match change {
        Change::Grant(ListEdit { permissions, .. })
        | Change::CreateUser(UserEdit { permissions: Some(permissions), .. }) => {
            let list: Vec<&str> = after.person(login).into_iter().flat_map(Person::file_list).collect();
            warn_of_granted(roles, login, permissions, &list, now);
        }
        Change::UpdateUser(UserEdit { password: Some(_), .. })
            if after.person(login).is_some_and(Person::is_service) =>
        {
            note(&format!("{login} is a service account, which no password signs in"));
        }
        Change::Revoke(edit) => {
            let list =
                after.person(login).map(|person| person.sign_in_profile().lists_at(roles, now)).unwrap_or_default();
            let had: Vec<&str> = before.person(login).into_iter().flat_map(Person::file_list).collect();
            warn_of_revoked(roles, login, &edit.permissions, (&had, &list));
        }
        _ => {}
    }
}

fn list_users(directory: &Directory, filter: Option<UserFilter>, as_json: bool) -> Outcome {
    let snapshot = directory.snapshot();
    let (mut people, now) = (snapshot.people(), directory.clock.now());
    people.retain(|&person| filter.is_none_or(|filter| snapshot.holder(person, now).matches(filter, now)));
    if as_json {
        say_json(&serde_json::json!({"users": people.into_iter().map(Person::describe).collect::<Vec<_>>()}))?;
    } else {
        let row = |person: Person<'_>| {
            let account = person.account;
            let last_login = account.last_login.map_or_else(|| "never".into(), rfc3339);
            let is_invited = person.describe_ways().is_invited(now);
            let mark = if person.is_service() {
                ", service"
            } else if is_invited {
                ", invited"
            } else {
                ""
            };
            [
                account.login.clone(),
                format!("{}{mark}", account.status.name()),
                account.provider.clone(),
                last_login,
                shown_list(snapshot.roles(), person.sign_in_profile().lists(snapshot.roles())).join(", "),
            ]
        };
        say_headed_table(["LOGIN", "STATUS", "PROVIDER", "LAST SIGN-IN", "PERMISSIONS"], people.into_iter().map(row))?;
    }
    Ok(true)
}
