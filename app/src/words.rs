//! Numbers, lists and rights in words.

use rolecall_model::{Catalog, Right, Rights};

/// `1 user`, `2 users`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A chain of roles, without the middle of a very long one.
pub(crate) fn chain(mut links: Vec<String>) -> String {
    const ENDS: usize = 5;
    if links.len() > 2 * ENDS + 1 {
        let skipped = ENDS..links.len() - ENDS;
        links.splice(skipped.clone(), [format!("({} more)", skipped.len())]);
    }
    links.join(" → ")
}

/// The first `most` names, and how many are left out.
pub(crate) fn some_of(names: &[String], most: usize) -> String {
    match names.split_at_checked(most) {
        Some((named, others)) if !others.is_empty() => format!("{} and {} more", named.join(", "), others.len()),
        _ => names.join(", "),
    }
}

/// One line on what a role grants: what it can change comes first.
pub(crate) fn grants(catalog: &Catalog, rights: &Rights) -> String {
    const MOST_OBJECTS: usize = 4;
    if rights.is_administrator() {
        return "Every right, over users too".into();
    }
    if rights.is_cancelled() {
        return "Cancels every right".into();
    }
    let (mut changed, mut read) = (Vec::new(), Vec::new());
    // Nearly every role has the rights on one's own account, so they tell none apart.
    let of_others = catalog.objects().filter(|(_, [reading, ..])| *reading != Right::USER_ACCOUNT_READ);
    for (object, [reading, changing @ ..]) in of_others {
        if rights.allows_any(&changing) {
            changed.push(object.to_owned());
        } else if rights.allows(reading) {
            read.push(object.to_owned());
        }
    }
    match [changed, read].map(|objects| some_of(&objects, MOST_OBJECTS)).each_ref().map(String::as_str) {
        ["", ""] if rights.is_empty() => "No right".into(),
        ["", ""] => "Only on one's own account".into(),
        ["", read] => format!("Reads {read}"),
        [changed, ""] => format!("Changes {changed}"),
        [changed, read] => format!("Changes {changed}; reads {read}"),
    }
}

/// The name of the time zone that is `minutes` ahead of UTC.
pub(crate) fn zone(minutes: i32) -> String {
    let (sign, size) = (if minutes < 0 { '-' } else { '+' }, minutes.abs());
    match (size / 60, size % 60) {
        (0, 0) => "UTC".into(),
        (hours, 0) => format!("UTC{sign}{hours}"),
        (hours, rest) => format!("UTC{sign}{hours}:{rest:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::sample;

    #[test]
    fn a_role_is_described_by_what_it_changes_and_reads() {
        let roles = sample().roles.clone();
        let line = |name| grants(roles.catalog(), &roles.resolve([name]));
        assert_eq!(line("viewer"), "Reads node, rule");
        assert_eq!(line("operator"), "Changes node; reads rule");
        assert!(line("read_only").ends_with("more"));
        assert_eq!(line("administrator"), "Every right, over users too");
    }

    #[test]
    fn a_zone_is_named_by_its_offset() {
        assert_eq!([0, 60, 345, -210].map(zone), ["UTC", "UTC+1", "UTC+5:45", "UTC-3:30"]);
    }
}
