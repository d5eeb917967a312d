//! Slowing down guesses. After some free failures, each further one doubles the wait, up to a ceiling.
//!
//! The counters live in the database and expire, so they are shared by replicas and take no memory. An attempt
//! that is told to wait is not counted.

use std::net::IpAddr;

use rolecall_model::wire::Millis;

use crate::clock::{HOUR, MINUTE, SECOND};
use crate::store::{Counter, Digest};

/// Where a request comes from.
#[derive(Clone, Debug)]
pub struct Client {
    /// Its address.
    pub address: IpAddr,
    /// The digest of the cookie that a browser gets when it signs in.
    pub device: Option<Digest>,
}

impl Client {
    /// The address, or for IPv6 its /64, since one machine has all of that.
    fn network(&self) -> String {
        match self.address.to_canonical() {
            IpAddr::V4(address) => address.to_string(),
            IpAddr::V6(address) => format!("{:x}", address.to_bits() >> 64),
        }
    }

    /// What an account remembers of a client that signed in.
    pub fn marks(&self) -> impl Iterator<Item = String> {
        [self.network()].into_iter().chain(self.device.map(|device| device.short()))
    }
}

/// One counter of failures, and how it turns into a wait.
#[derive(Clone, Debug)]
pub struct Limit {
    /// The counter's id.
    pub id: String,
    free: i64,
    longest_wait: Millis,
    /// How long after the latest failure the counter is forgotten.
    pub memory: Millis,
}

impl Limit {
    /// How long the next attempt must still wait.
    pub fn wait(&self, counter: Counter, now: Millis) -> Millis {
        let Ok(doublings) = u32::try_from(counter.total - self.free) else { return 0 };
        ((SECOND << doublings.min(20)).min(self.longest_wait) + counter.latest - now).max(0)
    }
}

/// What the ids of all password counters of a login start with. The caller settles its spelling.
pub fn login_prefix(login: &str) -> String {
    format!("{LOGINS}{}:", Digest::of(login).short())
}

/// What the ids of all counters of logins start with.
pub(crate) const LOGINS: &str = "login:";
/// The failures from one client, or with codes, that cost no wait.
pub(crate) const FREE_FAILURES: i64 = 5;
const FREE_FROM_ANYWHERE: i64 = 10;
const ANYWHERE: &str = "anywhere;";

/// The [`login_prefix`] of the counter `id`, if `total` failures there make its login wait.
pub(crate) fn waiting_prefix(id: &str, total: i64) -> Option<&str> {
    let end = LOGINS.len() + id.strip_prefix(LOGINS)?.find(':')? + 1;
    (total >= if id.ends_with(ANYWHERE) { FREE_FROM_ANYWHERE } else { FREE_FAILURES }).then(|| &id[..end])
}

/// The limits on a password attempt. A success clears the first.
///
/// A client that the account knows is held only to its own failures, so strangers cannot lock its owner out.
pub fn password_limits(login: &str, client: &Client, familiar: &[String]) -> Vec<Limit> {
    let (login, network) = (login_prefix(login), client.network());
    let known = client.marks().filter(|mark| familiar.contains(mark)).last();
    let own = format!("{login}{};", known.as_ref().unwrap_or(&network));
    let mut limits = vec![Limit { id: own, free: FREE_FAILURES, longest_wait: 15 * MINUTE, memory: HOUR }];
    if known.is_none() {
        limits.push(Limit {
            id: format!("{login}{ANYWHERE}"),
            free: FREE_FROM_ANYWHERE,
            longest_wait: MINUTE,
            memory: HOUR,
        });
        limits.push(address_limit(client));
    }
    limits
}

/// The limit on failures from one address, whatever the login.
pub fn address_limit(client: &Client) -> Limit {
    Limit { id: format!("address:{};", client.network()), free: 20, longest_wait: 5 * MINUTE, memory: 15 * MINUTE }
}

/// The limit on second-factor codes. Only someone who has the password gets this far.
pub fn code_limit(login: &str) -> Limit {
    Limit { id: format!("{}code;", login_prefix(login)), free: FREE_FAILURES, longest_wait: HOUR, memory: 24 * HOUR }
}
