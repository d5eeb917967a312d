//! `rolecall audit`.

use std::io::{self, Write};

use chrono::{DateTime, Days, NaiveDate, NaiveTime};
use clap::Args;
use rolecall_model::wire::{AuditEntry, Millis};

use super::terminal::{note, say_headed_table, say_json};
use super::{Installation, Outcome};
use crate::clock::{Clock, rfc3339};
use crate::config::parse_duration;
use crate::spreadsheet::audit_table;
use crate::store::AuditFilter;

#[derive(Args)]
pub(super) struct Audit {
    /// Only what this user did or what was done to them, also under a former login
    #[arg(long, default_value = "", hide_default_value = true)]
    login: String,
    /// Only actions that start with this, such as login.failure or user
    #[arg(long, default_value = "", hide_default_value = true)]
    action: String,
    /// Only entries that hold this text in their actor, subject, address, detail or rights
    #[arg(long, default_value = "", hide_default_value = true)]
    text: String,
    /// From this on: a date in UTC, a time as in 2027-01-15T18:00:00Z, or how long ago, as in 7d
    #[arg(long, value_name = "TIME", value_parser = |text: &str| moment(text, Days::new(0)))]
    since: Option<Millis>,
    /// Up to this; a date counts whole
    #[arg(long, value_name = "TIME", value_parser = |text: &str| moment(text, Days::new(1)))]
    until: Option<Millis>,
    /// The most entries to print, newest first [default: 50; with --csv, all]
    #[arg(long)]
    limit: Option<u32>,
    /// Print JSON, as /v1/audit does
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
}

/// A time, a length of time ago, or the midnight that is `days` after a date.
fn moment(text: &str, days: Days) -> Result<Millis, &'static str> {
    let date = || NaiveDate::parse_from_str(text, "%Y-%m-%d").ok()?.checked_add_days(days);
    let midnight = || date().map(|date| date.and_time(NaiveTime::MIN).and_utc().timestamp_millis());
    let ago = || parse_duration(text).map(|length| Clock::default().now() - length);
    let time = DateTime::parse_from_rfc3339(text).ok().map(|time| time.timestamp_millis());
    time.or_else(midnight).or_else(ago).ok_or("write 2027-01-15, 2027-01-15T18:00:00Z or 7d")
}

fn row(AuditEntry { at, actor, via, action, subject, detail, rights, .. }: AuditEntry) -> [String; 6] {
    let signed = [('+', rights.gained), ('-', rights.lost)].into_iter().filter(|(_, names)| !names.is_empty());
    let parts = [detail].into_iter().chain(signed.map(|(sign, names)| format!("{sign} {}", names.join(", "))));
    [rfc3339(at), actor, via, action, subject, parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("; ")]
}

impl Audit {
    pub(super) async fn run(self, installation: Installation) -> Outcome {
        let Self { login, action, text, since, until, limit, json, csv } = self;
        let limit = limit.map_or(if csv { i64::MAX } else { 50 }, i64::from);
        let (filter, span) = (
            AuditFilter { before: i64::MAX, limit, login, action, text },
            since.unwrap_or(Millis::MIN)..until.unwrap_or(Millis::MAX),
        );
        let entries = installation.open_existing().await?.audit(filter, span).await?;
        if json {
            say_json(&entries)?;
        } else if csv {
            io::stdout().write_all(&audit_table(entries)?)?;
        } else if entries.is_empty() {
            note("no entry matches");
        } else {
            say_headed_table(["WHEN", "ACTOR", "VIA", "ACTION", "SUBJECT", "DETAIL"], entries.into_iter().map(row))?;
        }
        Ok(true)
    }
}
