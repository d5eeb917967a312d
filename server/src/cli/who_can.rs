//! `rolecall who-can`.

use clap::Args;
use serde_json::json;

use super::terminal::{note, say_json, say_table};
use super::view::View;
use super::{Installation, Outcome};

#[derive(Args)]
pub(super) struct WhoCan {
    /// A right such as node_read; node_all asks for all three
    right: String,
    /// Print {"users": [...]}
    #[arg(long)]
    json: bool,
}

impl WhoCan {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let view = View::load(installation).await?;
        let (roles, rights) = (view.file.roles(), view.rights(&self.right)?);
        let needed = rights.iter().copied().collect();
        let mut holders = view.holders();
        holders.retain(|holder| roles.resolve(&holder.list).covers(&needed));
        if self.json {
            let logins = |only_disabled: bool| {
                holders
                    .iter()
                    .filter(|holder| holder.is_disabled || !only_disabled)
                    .map(|holder| holder.login)
                    .collect::<Vec<_>>()
            };
            let mut answer = json!({"users": logins(false)});
            if !logins(true).is_empty() {
                answer["disabled"] = json!(logins(true));
            }
            say_json(&answer)?;
        } else if holders.is_empty() {
            note(&format!("nobody holds {}", self.right));
        } else {
            say_table(holders.iter().map(|holder| {
                let mut chains: Vec<String> = rights
                    .iter()
                    .filter_map(|&right| roles.chain(&holder.list, right))
                    .map(|chain| chain.join(" → "))
                    .collect();
                chains.dedup();
                [holder.login.into(), chains.join("; "), if holder.is_disabled { "(disabled)" } else { "" }.into()]
            }))?;
        }
        Ok(true)
    }
}
