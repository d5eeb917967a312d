//! `rolecall diff`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use rolecall_model::{Catalog, Delta, Impact, Rights};

use super::terminal::{count, say, say_change, say_json};
use super::view::read_file;
use super::{Installation, Outcome};

#[derive(Args)]
pub(super) struct Diff {
    /// The users file before
    old: PathBuf,
    /// The users file after
    new: PathBuf,
    /// Print {"users": {"<login>": {"gained": [...], "lost": [...]}}}
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
    /// Print a table for a pull request
    #[arg(long)]
    markdown: bool,
}

impl Diff {
    pub(super) fn run(self, installation: &Installation) -> Outcome {
        let catalog = &installation.config.catalog;
        let (old, new) = (read_file(&self.old, catalog)?, read_file(&self.new, catalog)?);
        let impact = Impact::between(&old.policy, &new.policy);
        if self.json {
            say_json(&impact.report(catalog))?;
        } else if impact.groups.is_empty() {
            say("Nobody gains or loses a right.")?;
        } else if self.markdown {
            as_markdown(&impact, catalog)?;
        } else {
            as_text(&impact, catalog)?;
        }
        Ok(impact.groups.is_empty())
    }
}

fn alarm(delta: &Delta) -> &'static str {
    match delta {
        _ if delta.makes_administrator() => "becomes an administrator",
        Delta { loses_everything: true, .. } => "loses everything",
        _ if delta.lost.is_administrator() => "is no longer an administrator",
        _ => "",
    }
}

fn as_text(impact: &Impact<'_>, catalog: &Catalog) -> io::Result<()> {
    for (delta, logins) in &impact.groups {
        let alarm = Some(alarm(delta)).filter(|alarm| !alarm.is_empty()).map(|alarm| format!(" ({alarm})"));
        say(&format!("{}{}", logins.join(", "), alarm.unwrap_or_default()))?;
        say_change(&delta.named(catalog))?;
    }
    say(&format!("{} affected", count(impact.users(), "user")))
}

/// A login as Markdown that shows just that login: no markup, link, mention or end of cell.
fn escaped(login: &str) -> String {
    let fence = "`".repeat(login.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let padding = if login.contains('`') { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", login.replace('\\', "\\\\").replace('|', "\\|"))
}

fn as_markdown(impact: &Impact<'_>, catalog: &Catalog) -> io::Result<()> {
    say(&format!("**{} affected**", count(impact.users(), "user")))?;
    say("")?;
    say("| Users | Gained | Lost | |")?;
    say("|---|---|---|---|")?;
    let names =
        |rights: &Rights| catalog.names(rights).iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    for (delta, logins) in &impact.groups {
        let logins = logins.iter().map(|login| escaped(login)).collect::<Vec<_>>().join(", ");
        let alarm = Some(alarm(delta)).filter(|alarm| !alarm.is_empty()).map(|alarm| format!("**{alarm}**"));
        say(&format!(
            "| {logins} | {} | {} | {} |",
            names(&delta.gained),
            names(&delta.lost),
            alarm.unwrap_or_default()
        ))?;
    }
    Ok(())
}
