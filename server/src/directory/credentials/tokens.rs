//! Personal API tokens.

use rolecall_model::wire::{IssuedToken, NewToken, Secret};
use rolecall_model::{Right, validate_login};

use super::Credentials;
use crate::auth::secret;
use crate::directory::change::clean_list;
use crate::directory::state::{Actor, Caller};
use crate::directory::{Error, Result};
use crate::store::{Digest, Token};

const MOST_TOKENS_OF_A_USER: usize = 100;

/// A token that makes another passes on its own limits.
fn inherit(caller: &Caller, mut request: NewToken) -> Result<NewToken> {
    let Some(parent) = caller.token() else { return Ok(request) };
    request.expires = request.expires.into_iter().chain(parent.expires).min();
    if let Some(inherited) = &parent.permissions {
        let roles = caller.snapshot.roles();
        match &request.permissions {
            None => request.permissions = Some(inherited.clone()),
            // A custom role could grow later, unless the parent has it too.
            Some(list) => {
                let is_fixed = |item: &&String| {
                    !matches!(roles.meaning(item), Some(rolecall_model::Meaning::Custom(_))) || inherited.contains(item)
                };
                if !roles.resolve(inherited).covers(&roles.resolve(list)) || !list.iter().all(|item| is_fixed(&item)) {
                    return Err(Error::Forbidden("a token cannot make a token with more rights than it has".into()));
                }
            }
        }
    }
    Ok(request)
}

impl Credentials<'_> {
    /// Makes a token for `login`. With `replaces`, one of the same name is revoked; otherwise it is an error.
    pub(crate) async fn create_token(
        &self,
        actor: &Actor,
        login: &str,
        mut request: NewToken,
        replaces: bool,
    ) -> Result<IssuedToken> {
        validate_login(&request.name)
            .map_err(|error| Error::Invalid(format!("the name of the token is not valid: {error}")))?;
        request.permissions = request.permissions.as_deref().map(clean_list).transpose()?;
        let secret = secret::new_token();
        self.keeper
            .record(actor, |copy| {
                let before = copy.before.clone();
                let roles = before.roles();
                if let Some(item) = request.permissions.iter().flatten().find(|item| roles.problem(item).is_some()) {
                    let hint = roles.nearest(item).map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
                    return Err(Error::Invalid(format!("{item:?} is neither a role in force nor a right{hint}")));
                }
                let caller = self.keeper.recheck(actor)?;
                if let Some(caller) = &caller {
                    caller.require_any(&[Right::USER_ACCOUNT_WRITE])?;
                    caller.person().ok_or_else(|| Error::Forbidden("the root admin cannot have tokens".into()))?;
                    request = inherit(caller, request)?;
                }
                let owner = before.person(login).ok_or_else(|| Error::no_user(login))?;
                let provider = caller.as_ref().map_or(owner.account.provider.as_str(), |caller| caller.identity().1);
                if !before.settings.allows_tokens(&owner.account.provider, provider) {
                    return Err(Error::Forbidden(format!(
                        "rudder.auth.userRestToken forbids tokens for users of {}",
                        owner.account.provider
                    )));
                }
                if request.expires.is_some_and(|expires| expires <= copy.now) {
                    return Err(Error::Invalid("the token would already have expired".into()));
                }

                let others = copy.tokens_of(login);
                match others.iter().find(|token| token.name == request.name) {
                    Some(namesake) if replaces => copy.revoke_token(namesake.clone()),
                    Some(_) => {
                        return Err(Error::Exists(format!("there is already a token called {:?}", request.name)));
                    }
                    None if others.len() >= MOST_TOKENS_OF_A_USER => {
                        return Err(Error::Conflict(format!(
                            "a user may have at most {MOST_TOKENS_OF_A_USER} tokens; revoke one first"
                        )));
                    }
                    None => {}
                }
                let NewToken { name, permissions, expires } = request;
                let id = Digest::of(&secret);
                let scope = permissions.as_ref().map_or_else(|| "all the owner's".into(), |list| list.join(", "));
                copy.audit("token.create", login, format!("{name} ({}); permissions: {scope}", id.short()));
                let (login, provider, created) = (login.into(), provider.into(), copy.now);
                copy.put_token(Token { id, login, provider, name, permissions, created, expires, revoked: None });
                let token = copy.after.tokens.get(&id).map(|live| live.describe()).ok_or(Error::Busy)?;
                Ok(IssuedToken { secret: Secret(secret), token })
            })
            .await
    }

    /// Revokes the token of `login` that has this id or name.
    pub(crate) async fn revoke_token(&self, actor: &Actor, login: &str, which: &str) -> Result<()> {
        self.keeper
            .record(actor, |copy| {
                if let Some(caller) = self.keeper.recheck(actor)?.filter(|caller| caller.login() != login) {
                    caller.check_not_above(login)?;
                }
                let token = copy
                    .live_tokens(|token| token.login == login && (token.id.short() == which || token.name == which))
                    .pop();
                copy.revoke_token(token.ok_or_else(|| Error::NotFound(format!("{login:?} has no such token")))?);
                Ok(())
            })
            .await
    }
}
