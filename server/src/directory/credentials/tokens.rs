//! Personal API tokens.

use rolecall_model::wire::{IssuedToken, Millis, NewToken, Secret};
use rolecall_model::{Meaning, Right, Roles, validate_login};

use super::Credentials;
use crate::auth::secret;
use crate::config::FILE_PROVIDER;
use crate::directory::change::{Edit, Refusal, WorkingCopy, check_not_above, clean_list};
use crate::directory::state::{Actor, Caller, Person};
use crate::directory::{Error, Result};
use crate::store::{Digest, Ownership, Token, TokenDetails};
use crate::users_file::shown;

const MOST_TOKENS_OF_A_USER: usize = 100;

/// The request with its list as it will be stored, if it makes sense.
fn checked(mut request: NewToken, roles: &Roles, now: Millis) -> Result<NewToken> {
    validate_login(&request.name)
        .map_err(|error| Error::Invalid(format!("the name of the token is not valid: {error}")))?;
    request.permissions = request.permissions.as_deref().map(clean_list).transpose()?;
    if let Some(item) = request.permissions.iter().flatten().find(|item| roles.problem(item).is_some()) {
        let hint = roles.nearest(item).map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
        return Err(Error::Invalid(format!("{:?} is neither a role in force nor a right{hint}", shown(roles, item))));
    }
    if request.expires.is_some_and(|expires| expires <= now) {
        return Err(Error::Invalid("the token would already have expired".into()));
    }
    Ok(request)
}

/// A token has no sign-in that could be recent, and may make another at any time.
fn check_session_is_recent(caller: &Caller, now: Millis) -> Result<()> {
    if caller.session().is_some() { caller.require_recent_sign_in(now) } else { Ok(()) }
}

/// A token that makes another passes on its own limits.
fn inherit(caller: &Caller, mut request: NewToken) -> std::result::Result<NewToken, Refusal> {
    let Some(parent) = caller.token() else { return Ok(request) };
    request.expires = request.expires.into_iter().chain(parent.expires).min();
    let Some(inherited) = &parent.permissions else { return Ok(request) };
    let (roles, list) = (caller.snapshot.roles(), request.permissions.get_or_insert_with(|| inherited.clone()));
    // A custom role could grow later, unless the parent has it too.
    let is_fixed = |item: &String| !matches!(roles.meaning(item), Some(Meaning::Custom(_))) || inherited.contains(item);
    if !roles.resolve(inherited).covers(&roles.resolve(&*list)) || !list.iter().all(is_fixed) {
        let error = Error::Forbidden("a token cannot make a token with more rights than it has".into());
        return Err(Refusal::by_guard(caller.login(), error));
    }
    Ok(request)
}

/// Checks that `owner` may have one more token called `name`. With `replaces`, one of that name is revoked.
fn make_room(copy: &mut WorkingCopy, owner: Person<'_>, provider: &str, name: &str, replaces: bool) -> Result<()> {
    if !copy.before.settings.allows_tokens(&owner.account.provider, provider) {
        let provider = &owner.account.provider;
        return Err(Error::Forbidden(format!("rudder.auth.userRestToken forbids tokens for users of {provider}")));
    }
    let others = copy.tokens_of(owner.login());
    match others.iter().find(|token| token.name == name) {
        Some(namesake) if replaces => copy.revoke_token(namesake.clone()),
        Some(_) => return Err(Error::Exists(format!("there is already a token called {name:?}"))),
        None if others.len() >= MOST_TOKENS_OF_A_USER => {
            return Err(Error::Conflict(format!(
                "a user may have at most {MOST_TOKENS_OF_A_USER} tokens; revoke one first"
            )));
        }
        None => {}
    }
    Ok(())
}

fn add_token(
    copy: &mut WorkingCopy,
    id: Digest,
    (login, provider): (&str, &str),
    request: NewToken,
    parent: Option<Digest>,
) {
    let NewToken { name, permissions, expires } = request;
    let scope = permissions.as_ref().map_or_else(|| "all the owner's".into(), |list| list.join(", "));
    copy.audit("token.create", login, format!("{name} ({}); permissions: {scope}", id.short()));
    if permissions.is_some() {
        // An edit of a role that was previewed without this token would reach it unseen.
        copy.mark_edited(login);
    }
    let (login, provider, created) = (login.into(), provider.into(), copy.now);
    let token = Token { id, login, provider, name, permissions, created, expires, revoked: None };
    copy.put_token_with(token, TokenDetails { parent, is_suspended: false });
}

fn restore_passkeys(copy: &mut WorkingCopy) -> usize {
    let before = copy.before.clone();
    for (login, passkey) in before.restorable_passkeys() {
        copy.audit("passkey.restore", login, passkey.name.clone());
        copy.update_with_details(login, |_, details| {
            let same = details.passkeys.iter_mut().filter(|own| own.id == passkey.id);
            same.for_each(|own| own.ownership = Ownership::Proven);
        });
    }
    before.restorable_passkeys().count()
}

impl Credentials<'_> {
    /// Makes a token for `login`. With `replaces`, one of the same name is revoked; otherwise it is an error.
    pub(crate) async fn create_token(
        &self,
        actor: &Actor,
        login: &str,
        request: NewToken,
        replaces: bool,
    ) -> Result<IssuedToken> {
        let secret = secret::new_token();
        let create = |copy: &mut WorkingCopy| {
            let before = copy.before.clone();
            let (mut request, caller) = (checked(request, before.roles(), copy.now)?, self.keeper.recheck(actor)?);
            if let Some(caller) = &caller {
                caller.require_any(&[Right::USER_ACCOUNT_WRITE])?;
                caller.person().ok_or_else(|| Error::Forbidden("the root admin cannot have tokens".into()))?;
                check_session_is_recent(caller, copy.now)?;
                request = inherit(caller, request)?;
            }
            let owner = before.find(login).ok_or_else(|| Error::no_user(login))?;
            let provider = caller.as_ref().map_or(owner.account.provider.as_str(), |caller| caller.identity().1);
            make_room(copy, owner, provider, &request.name, replaces)?;

            // A token that replaces its own maker descends from the next one up.
            let maker = caller.as_ref().and_then(Caller::token).map(|token| token.id);
            let mut line = std::iter::successors(maker, |id| before.tokens.details(id).parent);
            let parent = line.find(|id| copy.after.tokens.get(id).is_some());
            add_token(copy, Digest::of(&secret), (owner.login(), provider), request, parent);
            Ok(copy.after.tokens.get(&Digest::of(&secret)).map(|live| live.describe()).ok_or(Error::Busy)?)
        };
        let token = self.keeper.record(actor, create).await?;
        Ok(IssuedToken { secret: Secret(secret), token })
    }

    /// Makes a token for a service account, which cannot sign in to make its own. The guards apply, as to a password.
    pub(crate) async fn create_service_token(
        &self,
        actor: &Actor,
        login: &str,
        request: NewToken,
    ) -> Result<IssuedToken> {
        let secret = secret::new_token();
        let create = |edit: &mut Edit| {
            let (login, caller) = (edit.open_account(login)?, self.keeper.recheck(actor)?);
            let copy = edit.working_copy();
            let before = copy.before.clone();
            let own_end = caller.as_ref().and_then(Caller::token).and_then(|token| token.expires);
            if let Some(caller) = &caller {
                check_session_is_recent(caller, copy.now)?;
            }
            let is_others = caller.is_none_or(|caller| caller.person().is_none_or(|person| person.login() != login));
            let owner = before.person(&login).filter(|owner| owner.is_service() && is_others).ok_or_else(|| {
                Error::Forbidden(format!(
                    "only a service account is given tokens by others; {login:?} makes their own at /v1/me/tokens"
                ))
            })?;
            let mut request = checked(request.clone(), before.roles(), copy.now)?;
            request.expires = request.expires.into_iter().chain(own_end).min();
            make_room(copy, owner, FILE_PROVIDER, &request.name, false)?;
            add_token(copy, Digest::of(&secret), (&login, FILE_PROVIDER), request, None);
            Ok(())
        };
        self.keeper.save(actor, create).await?;
        let token =
            self.keeper.snapshot().tokens.get(&Digest::of(&secret)).map(|live| live.describe()).ok_or(Error::Busy)?;
        Ok(IssuedToken { secret: Secret(secret), token })
    }

    /// Revokes the token of `login` that has this id or name, and the tokens that it made.
    pub(crate) async fn revoke_token(&self, actor: &Actor, login: &str, which: &str) -> Result<()> {
        let revoke = |copy: &mut WorkingCopy| {
            let before = copy.before.clone();
            let owner = before.find(login).ok_or_else(|| Error::no_user(login))?;
            if let Some(caller) = self.keeper.recheck(actor)?.filter(|caller| caller.login() != owner.login()) {
                check_not_above(&caller, owner, copy.now)?;
            }
            let token = copy
                .tokens_of(owner.login())
                .into_iter()
                .find(|token| token.id.short() == which || token.name == which);
            copy.revoke_token(token.ok_or_else(|| Error::NotFound(format!("{login:?} has no such token")))?);
            Ok(())
        };
        self.keeper.record(actor, revoke).await
    }

    /// Lets the suspended tokens and passkeys of all who are back in the file work again. Returns how many there were.
    pub(crate) async fn restore_tokens(&self, actor: &Actor) -> Result<usize> {
        let restore = |copy: &mut WorkingCopy| {
            if let Some(Err(error)) = self.keeper.recheck(actor)?.map(|caller| caller.require_any(&[Right::ANY])) {
                return Err(Refusal::by_guard("", error));
            }
            let tokens: Vec<Token> = copy.before.restorable_tokens().cloned().collect();
            for token in &tokens {
                copy.audit_token("token.restore", token);
                copy.mark_edited(&token.login);
                let details = TokenDetails { is_suspended: false, ..copy.after.tokens.details(&token.id) };
                copy.put_token_with(token.clone(), details);
            }
            Ok(tokens.len() + restore_passkeys(copy))
        };
        self.keeper.record(actor, restore).await
    }
}
