//! A user's access over all their ways in.

use super::profile::{Access, Profile, WayIn};
use crate::rights::{Right, Rights};
use crate::roles::Roles;
use crate::wire::{Holding, Millis, Status};

/// Each way into one account, with what it opens. The default is that of a user who does not exist.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reach<'a> {
    ways: Vec<(WayIn<'a>, Access)>,
}

impl<'a> Profile<'a> {
    /// The access of every way in: sign-ins first, then tokens.
    pub fn reach(&self, roles: &Roles, now: Millis) -> Reach<'a> {
        let ways = self.sign_ins().chain(self.tokens.iter().map(|token| WayIn::Token(token.name)));
        Reach { ways: ways.filter_map(|way| Some((way, self.access(roles, way, now)?))).collect() }
    }

    /// How the user comes to hold `right`, if they do through any way in. `reach` is theirs.
    pub fn holding(&self, roles: &Roles, reach: &Reach<'_>, right: Right, user: (&str, Status)) -> Option<Holding> {
        let needed = right.into();
        let first = reach.covering(&needed).next()?;
        Some(Holding {
            login: user.0.into(),
            right: roles.catalog().name(right),
            chain: roles.chain(&self.list(roles, first), right)?,
            status: user.1,
            ways: reach.only_through(&needed),
        })
    }
}

impl<'a> Reach<'a> {
    /// Each way in with its access.
    pub fn ways(&self) -> &[(WayIn<'a>, Access)] {
        &self.ways
    }

    /// What `way` opens, if it is one of them.
    pub fn through(&self, way: WayIn<'_>) -> Option<&Access> {
        self.ways.iter().find(|(own, _)| *own == way).map(|(_, access)| access)
    }

    /// Everything that some way in opens.
    pub fn total(&self) -> Access {
        let Some(((_, first), others)) = self.ways.split_first() else { return Access::default() };
        others.iter().fold(first.clone(), |total, (_, access)| Access {
            rights: total.rights.union(&access.rights),
            tenants: total.tenants.union(&access.tenants),
        })
    }

    /// The ways in that each allow all of `needed`.
    pub fn covering(&self, needed: &Rights) -> impl Iterator<Item = WayIn<'a>> {
        self.ways.iter().filter(|(_, access)| access.rights.covers(needed)).map(|(way, _)| *way)
    }

    /// The names of the ways in that allow `needed`, where that is worth saying: when another does not, and for the
    /// root admin, whose login may also be a user's.
    pub fn only_through(&self, needed: &Rights) -> Vec<String> {
        let holding: Vec<_> = self.covering(needed).collect();
        let goes_without_saying = holding.len() == self.ways.len() && holding != [WayIn::RootAdmin];
        if goes_without_saying { Vec::new() } else { holding.iter().map(WayIn::to_string).collect() }
    }

    /// Whether one way in opens what another does not.
    pub fn is_uneven(&self) -> bool {
        let is_alike = |a: &Access, b: &Access| {
            a.rights.covers(&b.rights) && b.rights.covers(&a.rights) && a.tenants.opens_the_same_as(&b.tenants)
        };
        !self.ways.windows(2).all(|pair| is_alike(&pair[0].1, &pair[1].1))
    }
}
