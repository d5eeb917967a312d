//! `rolecall explain`.

use clap::Args;
use rolecall_model::nearest;

use super::terminal::{note, say, say_table};
use super::view::View;
use super::{Failure, Installation, Outcome};

#[derive(Args)]
pub(super) struct Explain {
    /// The user
    login: String,
    /// Explain only this right; exit 1 if the user lacks it
    right: Option<String>,
}

impl Explain {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let view = View::load(installation).await?;
        let (roles, holders) = (view.file.roles(), view.holders());
        let holder =
            holders.iter().find(|holder| view.file.policy.same_login(holder.login, &self.login)).ok_or_else(|| {
                let hint = nearest(&self.login, holders.iter().map(|holder| holder.login))
                    .map(|login| format!("; did you mean {login:?}?"));
                Failure::Message(format!("there is no user {:?}{}", self.login, hint.unwrap_or_default()))
            })?;
        if holder.is_disabled {
            note(&format!("{} is disabled, and can use none of these rights", holder.login));
        }
        let held = roles.resolve(&holder.list);
        let asked = self.right.as_deref().map(|name| view.rights(name)).transpose()?;
        if let Some(chain) = roles.cancelling_chain(&holder.list) {
            say(&format!("{} has no rights: all are cancelled by {}", holder.login, chain.join(" → ")))?;
        } else if held.is_empty() && asked.is_none() {
            say(&format!("{} has no rights", holder.login))?;
        }
        if let Some(shorter) = roles
            .shortest_list(&held, None)
            .filter(|list| asked.is_none() && (1..holder.list.len()).contains(&list.len()))
        {
            note(&format!("the same rights, shorter: {}", shorter.join(", ")));
        }
        let is_granted = asked.iter().flatten().all(|&right| held.allows(right));
        let row = |right| {
            [
                roles.catalog().name(right),
                roles.chain(&holder.list, right).map_or_else(|| "not granted".into(), |chain| chain.join(" → ")),
            ]
        };
        say_table(asked.unwrap_or_else(|| held.iter().collect()).into_iter().map(row))?;
        Ok(is_granted)
    }
}
