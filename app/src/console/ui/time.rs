//! Times, in the browser's zone, which they name.

use js_sys::Date;
use leptos::prelude::*;
use rolecall_model::wire::Millis;

use crate::words::{count, zone};

pub(crate) fn now() -> Millis {
    Date::now() as Millis
}

fn zone_at(date: &Date) -> String {
    zone(-date.get_timezone_offset() as i32)
}

pub(crate) fn own_zone() -> String {
    zone_at(&Date::new_0())
}

/// When the day `later` days after the one written `2031-12-24` begins.
pub(crate) fn local_midnight(day: &str, later: u32) -> Option<Millis> {
    let date = Date::new(&format!("{day}T00:00").into());
    let at = date.set_date(date.get_date() + later);
    (!day.is_empty() && at.is_finite()).then_some(at as Millis)
}

fn written(at: Millis) -> String {
    let date = Date::new(&(at as f64).into());
    let (year, month, day) = (date.get_full_year(), date.get_month() + 1, date.get_date());
    format!("{year}-{month:02}-{day:02} {:02}:{:02} {}", date.get_hours(), date.get_minutes(), zone_at(&date))
}

#[component]
pub(crate) fn Time(at: Millis) -> impl IntoView {
    view! { <span class="time">{written(at)}</span> }
}

/// How long ago, with the exact time as its tooltip.
#[component]
pub(crate) fn Ago(at: Option<Millis>) -> impl IntoView {
    let text = match at.map(|at| ((now() - at) / 60_000).max(0) as usize) {
        None => "Never".into(),
        Some(0) => "Just now".into(),
        Some(minutes @ 1..60) => count(minutes, "minute") + " ago",
        Some(minutes @ 60..1440) => count(minutes / 60, "hour") + " ago",
        Some(minutes) => count(minutes / 1440, "day") + " ago",
    };
    view! { <span class="time" class:hint=at.is_none() title=at.map(written)>{text}</span> }
}
