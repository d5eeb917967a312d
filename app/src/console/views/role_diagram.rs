//! What includes a role, and what it includes.

use leptos::prelude::*;
use rolecall_model::{Meaning, Roles};

use crate::console::parts::basics::{group, link, tag};
use crate::console::router::Router;

const MOST_SHOWN: usize = 6;

fn side(title: &'static str, mut nodes: Vec<AnyView>, total: usize) -> AnyView {
    nodes.extend((total > MOST_SHOWN).then(|| tag("hint", format!("and {} more", total - MOST_SHOWN))));
    nodes.extend((total == 0).then(|| tag("hint", "Nothing")));
    nodes.insert(0, tag("label", title));
    group("diagram-side", nodes)
}

/// `saved_name` is how the other roles refer to this one; `name` and `items` are as typed.
pub fn diagram(router: Router, roles: &Roles, saved_name: &str, name: &str, items: &[String]) -> AnyView {
    let node = |item: &str| match roles.meaning(item) {
        Some(Meaning::Custom(_) | Meaning::Rejected(_)) => link("chip role", router.role_href(item), item),
        Some(Meaning::Predefined) => link("chip role", router.href("/predefined-roles"), item),
        Some(Meaning::Right) => tag("chip", item),
        None => tag("chip bad", item),
    };
    let above: Vec<&str> = roles.including(saved_name).map(|role| role.name.as_str()).collect();
    let arrow = || view! { <span class="diagram-arrow" aria-hidden="true"></span> }.into_any();
    group(
        "diagram",
        vec![
            side("Included by", above.iter().take(MOST_SHOWN).map(|name| node(name)).collect(), above.len()),
            arrow(),
            tag("diagram-centre", if name.is_empty() { "New role" } else { name }),
            arrow(),
            side("Includes", items.iter().take(MOST_SHOWN).map(|item| node(item)).collect(), items.len()),
        ],
    )
}
