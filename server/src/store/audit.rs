//! The audit log.

use std::ops::Range;

use rolecall_model::wire::{AuditEntry, Millis};
use sqlx::{AnyConnection, AssertSqlSafe};

use super::rows::{Cell, PORTION, insert, json, storable};
use super::{Store, StoreError};
use crate::printable::without_hashes;
use crate::spelling::searched_form;

/// Which entries to read. An empty text matches every entry.
#[derive(Debug)]
pub struct AuditFilter {
    /// Only entries with a lower id.
    pub before: i64,
    /// The most entries to return.
    pub limit: i64,
    /// A login that is the actor or the subject.
    pub login: String,
    /// The start of the action, such as `login` or `user.delete`.
    pub action: String,
    /// Text anywhere in the actor, subject, address, detail or rights. Case and accents do not count.
    pub text: String,
}

/// A login that a user once had, and the ids of the entries from that time.
pub(crate) struct FormerLogin {
    pub(crate) login: String,
    pub(crate) entries: Range<i64>,
}

/// Runs under the write lock, so the next id is free. With `is_unlogged`, the entries are left for a server to log.
pub(super) async fn append(
    connection: &mut AnyConnection,
    entries: &[AuditEntry],
    is_unlogged: bool,
) -> Result<(), StoreError> {
    if entries.is_empty() {
        return Ok(());
    }
    let last: Option<i64> =
        sqlx::query_scalar("SELECT id FROM audit ORDER BY id DESC LIMIT 1").fetch_optional(&mut *connection).await?;
    let mut rows = Vec::new();
    for (id, entry) in (last.unwrap_or(0) + 1..).zip(entries) {
        let texts = [&entry.actor, &entry.via, &entry.address, &entry.action, &entry.subject, &entry.detail];
        let mut row = vec![Cell::Number(id), Cell::Number(entry.at)];
        row.extend(texts.map(|text| Cell::from(text.as_str())));
        row.push(json(&entry.rights)?);
        rows.push(row);
        if rows.len() == PORTION {
            insert(connection, "audit", "", std::mem::take(&mut rows)).await?;
        }
    }
    insert(connection, "audit", "", rows).await?;
    if is_unlogged {
        let query = sqlx::query("INSERT INTO unlogged SELECT id FROM audit WHERE id > $1").bind(last.unwrap_or(0));
        query.execute(connection).await?;
    }
    Ok(())
}

/// The columns of the table, in order.
type Row = (i64, i64, String, String, String, String, String, String, String);

fn mentions((_, _, actor, _, address, _, subject, detail, rights): &Row, text: &str) -> bool {
    let whole = || format!("{actor} {subject} {address} {} {rights}", without_hashes(detail));
    text.is_empty() || searched_form(&whole()).contains(text)
}

fn entry((id, at, actor, via, address, action, subject, detail, rights): Row) -> Result<AuditEntry, StoreError> {
    let rights = serde_json::from_str(&rights).map_err(|_| StoreError::Damaged("audit entry"))?;
    // Format 1 recorded a misplaced hash as it was.
    let detail = without_hashes(&detail).into_owned();
    Ok(AuditEntry { id, at, actor, via, address, action, subject, detail, rights })
}

impl Store {
    /// The entries that match, newest first.
    pub async fn audit(&self, filter: &AuditFilter) -> Result<Vec<AuditEntry>, StoreError> {
        self.audit_within(filter, Millis::MIN..Millis::MAX, &[]).await
    }

    /// As [`Store::audit`], for a span of time. The filter's login also stands for its `former` ones.
    pub(crate) async fn audit_within(
        &self,
        filter: &AuditFilter,
        span: Range<Millis>,
        former: &[FormerLogin],
    ) -> Result<Vec<AuditEntry>, StoreError> {
        const FEWEST_SEARCHED_AT_ONCE: i64 = 1000;
        let (text, most) = (searched_form(&storable(&filter.text)), usize::try_from(filter.limit).unwrap_or_default());
        let limit = if text.is_empty() { filter.limit } else { filter.limit.max(FEWEST_SEARCHED_AT_ONCE) };
        let mut portion =
            AuditFilter { login: filter.login.clone(), action: filter.action.clone(), limit, text, ..*filter };
        let mut found = Vec::new();
        while found.len() < most {
            let rows = self.audit_candidates(&portion, &span, former).await?;
            let last_of_full_portion = rows.last().filter(|_| rows.len() as i64 == limit).map(|last| last.0);
            found.extend(rows.into_iter().filter(|row| mentions(row, &portion.text)));
            let Some(last) = last_of_full_portion else { break };
            portion.before = last;
        }
        found.into_iter().take(most).map(entry).collect()
    }

    /// The rows that may match. SQL cannot drop accents, so every row that is not ASCII passes the filter's text.
    async fn audit_candidates(
        &self,
        filter: &AuditFilter,
        span: &Range<Millis>,
        former: &[FormerLogin],
    ) -> Result<Vec<Row>, StoreError> {
        const TEXT: &str = "actor || ' ' || subject || ' ' || address || ' ' || detail || ' ' || rights";
        let is_former =
            |n: usize| format!(" OR ((actor = ${n} OR subject = ${n}) AND id >= ${} AND id < ${})", n + 1, n + 2);
        let former_logins: String = (8..).step_by(3).take(former.len()).map(is_former).collect();
        let sql = format!(
            "SELECT id, at, actor, via, address, action, subject, detail, rights FROM audit \
             WHERE id < $1 AND ($2 = '' OR actor = $2 OR subject = $2{former_logins}) AND action LIKE $3 ESCAPE '!' \
             AND (LOWER({TEXT}) LIKE $4 ESCAPE '!' OR LENGTH({TEXT}) < OCTET_LENGTH({TEXT})) \
             AND at >= $6 AND at < $7 ORDER BY id DESC LIMIT $5"
        );
        let literal = |text: &str| storable(text).replace('!', "!!").replace('%', "!%").replace('_', "!_");
        let query = sqlx::query_as(AssertSqlSafe(sql)).bind(filter.before).bind(storable(&filter.login));
        let query = query.bind(format!("{}%", literal(&filter.action))).bind(format!("%{}%", literal(&filter.text)));
        let mut query = query.bind(filter.limit).bind(span.start).bind(span.end);
        for FormerLogin { login, entries } in former {
            query = query.bind(storable(login)).bind(entries.start).bind(entries.end);
        }
        Ok(query.fetch_all(&self.pool()).await?)
    }

    /// The latest 200 entries on the access of `login` under that or a former login, or on that of many users at once.
    pub(crate) async fn changes_to_access(
        &self,
        login: &str,
        former: &[FormerLogin],
    ) -> Result<Vec<AuditEntry>, StoreError> {
        let is_former = |n: usize| format!(" OR (subject = ${n} AND id >= ${} AND id < ${})", n + 1, n + 2);
        let former_logins: String = (3..).step_by(3).take(former.len()).map(is_former).collect();
        let sql = format!(
            "SELECT * FROM audit WHERE (action LIKE 'user.%' OR action LIKE 'grant.%') \
             AND (subject = '' OR (subject = $1 AND id >= $2){former_logins}) ORDER BY id DESC LIMIT 200"
        );
        let renamed = former.first().map_or(0, |latest| latest.entries.end);
        let mut query = sqlx::query_as(AssertSqlSafe(sql)).bind(storable(login)).bind(renamed);
        for FormerLogin { login, entries } in former {
            query = query.bind(storable(login)).bind(entries.start).bind(entries.end);
        }
        query.fetch_all(&self.pool()).await?.into_iter().map(entry).collect()
    }

    /// The id and detail of the latest entry before `before` by which someone came to have `login`: their creation, or
    /// a change whose detail starts with `renamed`.
    pub(crate) async fn arrival(
        &self,
        login: &str,
        before: i64,
        renamed: &str,
    ) -> Result<Option<(i64, String)>, StoreError> {
        let sql = "SELECT id, detail FROM audit WHERE subject = $1 AND id < $2 \
            AND (action = 'user.create' OR (action LIKE 'user.%' AND detail LIKE $3)) ORDER BY id DESC LIMIT 1";
        let query = sqlx::query_as(sql).bind(storable(login)).bind(before).bind(format!("{renamed}%"));
        Ok(query.fetch_optional(&self.pool()).await?)
    }

    /// The oldest entries that no server has logged. Each is given to one caller only, on whichever replica.
    pub(crate) async fn take_unlogged(&self) -> Result<Vec<AuditEntry>, StoreError> {
        const WAITING: &str = "SELECT audit.* FROM unlogged JOIN audit ON audit.id = unlogged.id ORDER BY 1 LIMIT 1000";
        let mut rows: Vec<Row> = sqlx::query_as(WAITING).fetch_all(&self.pool()).await?;
        let Some(last) = rows.last() else { return Ok(Vec::new()) };
        let take = sqlx::query_scalar("DELETE FROM unlogged WHERE id <= $1 RETURNING id").bind(last.0);
        let taken: Vec<i64> = take.fetch_all(&self.pool()).await?;
        rows.retain(|row| taken.contains(&row.0));
        rows.into_iter().map(entry).collect()
    }
}
