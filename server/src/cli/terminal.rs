//! Reading from and writing to the person at the terminal.

use std::io::{self, BufRead, IsTerminal, Read, Write};

use rolecall_model::wire::{DetailedImpact, TenantsChange, UserImpact};

use super::Failure;
use crate::auth::password::MAX_PASSWORD_BYTES;
use crate::printable::{escaped, is_steering, without_hashes};

/// `text` without anything that would steer a terminal. Names come from files that anyone may have written.
pub(super) fn plain(text: &str) -> String {
    text.chars().map(|c| if is_steering(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Prints one line. Unlike `println!`, a closed pipe is an error and not a panic.
pub(super) fn say(line: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{}", plain(line))
}

pub(super) fn say_json(value: &impl serde::Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", escaped(&serde_json::to_string_pretty(value)?, &['\n']))
}

/// Prints rows in aligned columns.
pub(super) fn say_table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> io::Result<()> {
    const WIDEST_ALIGNED: usize = 60;
    let rows: Vec<[String; N]> = rows.into_iter().map(|row| row.map(|cell| plain(&cell))).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST_ALIGNED)
    });
    rows.iter().try_for_each(|row| {
        say(row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end())
    })
}

fn say_lines(indent: &str, gained: &[String], lost: &[String], tenants: Option<&TenantsChange>) -> io::Result<()> {
    let mut sides = [('+', gained), ('-', lost)].into_iter().filter(|(_, names)| !names.is_empty());
    sides.try_for_each(|(sign, names)| say(&format!("{indent}{sign} {}", names.join(", "))))?;
    tenants.map_or(Ok(()), |tenants| say(&format!("{indent}tenants: {tenants}")))
}

/// Prints the rights and tenants gained and lost, indented, and by way in where those differ.
pub(super) fn say_change(change: &UserImpact) -> io::Result<()> {
    if change.ways.is_empty() {
        say_lines("  ", &change.gained, &change.lost, change.tenants.as_ref())?;
    }
    for way in &change.ways {
        say(&format!("  through {}:", way.way))?;
        say_lines("    ", &way.gained, &way.lost, way.tenants.as_ref())?;
    }
    if change.disabled { say("  (disabled, so none of it can be used)") } else { Ok(()) }
}

pub(super) fn say_impact(impact: &DetailedImpact) -> io::Result<()> {
    impact
        .groups()
        .into_iter()
        .try_for_each(|(change, logins)| say(&logins.join(", ")).and_then(|()| say_change(change)))
}

pub(super) fn complain(kind: &str, message: &str) {
    // There is nowhere left to report that standard error is closed.
    writeln!(io::stderr(), "{kind}: {}", plain(&without_hashes(message))).ok();
}

pub(super) fn note(message: &str) {
    complain("note", message);
}

/// `1 error`, `2 errors`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Asks twice on a terminal; otherwise takes the first line of standard input.
pub(super) fn read_password() -> Result<String, Failure> {
    if io::stdin().is_terminal() {
        let password = rpassword::prompt_password("Password: ")?;
        let is_confirmed = password == rpassword::prompt_password("Again: ")?;
        return if is_confirmed { Ok(password) } else { Err(Failure::Message("the two passwords differ".into())) };
    }
    let mut line = Vec::new();
    io::stdin().lock().take(4 * MAX_PASSWORD_BYTES as u64).read_until(b'\n', &mut line)?;
    let line = String::from_utf8(line)
        .map_err(|_| Failure::Message("the password on standard input is not UTF-8 text".into()))?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).into())
}
