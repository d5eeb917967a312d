//! The users, roles and rights that a few typed letters lead to.

use rolecall_model::Overview;

use super::search::{Match, Search, names_of};
use crate::words;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    User,
    CustomRole,
    PredefinedRole,
    Right,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Jump {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) detail: String,
}

/// The best matches first. Among equals: users, then roles, then rights.
pub(crate) fn jumps(directory: &Overview, typed: &str) -> Vec<Jump> {
    const MOST: usize = 9;
    let (search, roles) = (Search::new(typed), &directory.roles);
    let catalog = roles.catalog();
    let predefined: Vec<String> = roles.predefined().map(|(name, _)| name.into()).collect();
    let mut rights: Vec<String> = catalog.rights().map(|right| catalog.name(right)).collect();
    rights.extend(catalog.objects().map(|(object, _)| format!("{object}_all")));

    let users = directory.users().iter().map(|(user, _)| (search.best(names_of(user)), Kind::User, &user.login));
    let custom = roles.definitions().iter().map(|role| (Kind::CustomRole, &role.name));
    let names = custom
        .chain(predefined.iter().map(|name| (Kind::PredefinedRole, name)))
        .chain(rights.iter().map(|name| (Kind::Right, name)));
    let all = users.chain(names.map(|(kind, name)| (search.best([name]), kind, name)));
    let mut found: Vec<(Match, Kind, &String)> = all.filter_map(|(fit, kind, name)| Some((fit?, kind, name))).collect();
    found.sort_by_key(|&(fit, ..)| fit);

    let describe = |(_, kind, name): (Match, Kind, &String)| {
        let detail = match kind {
            Kind::User => directory.user(name).and_then(|(user, _)| user.info.name.clone()).unwrap_or_default(),
            Kind::CustomRole | Kind::PredefinedRole => words::grants(catalog, &roles.resolve([name])),
            Kind::Right => "Who holds it".into(),
        };
        Jump { kind, name: name.clone(), detail }
    };
    found.into_iter().take(MOST).map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::sample_with;

    #[test]
    fn the_closest_match_of_any_kind_comes_first() {
        let directory = sample_with(|users| users[1]["info"]["name"] = "Zoë Interviewer".into());
        let found = |typed| jumps(&directory, typed).into_iter().map(|jump| (jump.kind, jump.name)).collect::<Vec<_>>();
        assert_eq!(found("viewer"), [(Kind::CustomRole, "viewer".into()), (Kind::User, "bob".into())]);
        assert_eq!(found("zoe"), [(Kind::User, "bob".into())]);
        assert_eq!(found("node_all"), [(Kind::Right, "node_all".into())]);
    }
}
