//! Several servers on one PostgreSQL.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use rolecall::clock::{DAY, SECOND};
use rustix::process::Signal;
use serde_json::json;

use crate::support::postgres::Postgres;
use crate::support::process::*;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn an_installation_moves_over_whole_and_replicas_share_everything() {
    let postgres = Postgres::new().await;
    let (_folder, paths) = installation(&format!("\u{feff}{}", USERS.replace('\n', "\r\n")), "");
    let token = Who::token(cli(&paths, "token create ada").ok().trim());
    cli(&paths, "user disable rita").ok();
    let file = fs::read_to_string(&paths.users).unwrap();
    fs::write(&paths.config, format!("rudder.bcrypt.cost=4\n{}", postgres.property())).unwrap();
    cli(&paths, "move-to-postgres").ok();
    cli(&paths, "move-to-postgres").fails(1, "--force");
    fs::remove_file(&paths.users).unwrap();
    assert_eq!(cli(&paths, "export").ok(), file);

    let (one, two) = (Server::start(&paths).await, Server::start(&paths).await);
    assert_eq!(two.get(&token, "/v1/users/rita").await.json()["status"], "disabled");
    let bob = one.sign_in("bob").await;
    assert_eq!(two.check(&bob, "node_read").await, 204, "a new session works at once on the other replica");
    one.change(&token, grant("bob", "rule_read")).await.expect(200);
    eventually("the grant arrives", async || two.check(&bob, "rule_read").await == 204).await;
    two.form(&bob, "/logout", &[]).await.expect(303);
    eventually("the sign-out arrives", async || one.check(&bob, "node_read").await == 401).await;

    eventually("a long wait", async || one.attempt("cleo", "guess").await.header("retry-after") == "4").await;
    two.attempt("cleo", PASSWORD).await.expect(429);
    fs::write(paths.data.join("new.xml"), file.replace("\"nell\"", "\"nina\"")).unwrap();
    cli(&paths, "import new.xml").ok();
    eventually("the import arrives", async || two.get(&token, "/v1/users/nina").await.status == 200).await;

    cli(&paths, "backup all.db").ok();
    cli(&paths, "user delete nina").ok();
    cli(&paths, "restore all.db --force").ok();
    eventually("the restore arrives", async || {
        one.get(&token, "/v1/history").await.json()[0]["number"] == 3
            && one.get(&token, "/v1/users/nina").await.status == 200
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn no_acknowledged_change_is_lost_when_a_replica_dies_and_the_database_restarts() {
    let mut postgres = Postgres::new().await;
    let (_folder, paths) = installation(USERS, &postgres.property());
    cli(&paths, "import rudder-users.xml").ok();
    let token = Who::token(cli(&paths, "token create ada").ok().trim());
    let replicas = [Arc::new(Server::start(&paths).await), Arc::new(Server::start(&paths).await)];

    let (is_over, landed) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    let mut writers = tokio::task::JoinSet::new();
    for writer in 0..4 {
        let (server, token, is_over, landed) =
            (replicas[writer % 2].clone(), token.clone(), is_over.clone(), landed.clone());
        writers.spawn(async move {
            let mut acknowledged = Vec::new();
            for login in (0..5000).map(|n| format!("w{writer}-{n}")).take_while(|_| !is_over.load(Ordering::Relaxed)) {
                if server.change(&token, json!({"createUser": {"login": login}})).await.status == 200 {
                    acknowledged.push(login);
                    landed.fetch_add(1, Ordering::Relaxed);
                } else {
                    tokio::time::sleep(Duration::from_millis(20)).await;
                }
            }
            acknowledged
        });
    }
    let twenty_more = async || {
        let target = landed.load(Ordering::Relaxed) + 20;
        eventually("writes land", async || landed.load(Ordering::Relaxed) >= target).await;
    };
    twenty_more().await;
    postgres.crash();
    postgres.start().await;
    twenty_more().await;
    replicas[0].process.signal(Signal::KILL);
    twenty_more().await;
    postgres.crash();
    postgres.start().await;
    twenty_more().await;
    is_over.store(true, Ordering::Relaxed);

    let acknowledged = writers.join_all().await.concat();
    let (document, fresh) = (cli(&paths, "export").ok(), Server::start(&paths).await);
    assert!(acknowledged.iter().all(|login| document.contains(&format!("name=\"{login}\""))));
    let users = async |server: &Server| server.get(&token, "/v1/directory").await.json()["users"].take();
    assert_eq!(users(&fresh).await.as_array().unwrap().len(), document.matches("<user ").count());
    assert_eq!(users(&replicas[1]).await, users(&fresh).await);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_replica_that_is_cut_off_stops_allowing_until_it_has_caught_up() {
    let mut postgres = Postgres::new().await;
    let site = Site::with(USERS, &postgres.property()).await;
    cli(&site.paths, "import rudder-users.xml").ok();
    let (bob, cleo) = (site.token("bob", None).await, site.token("cleo", None).await);
    postgres.crash();
    assert_eq!((site.check(&bob, "node_read").await, site.get(NOBODY, "/readyz").await.status), (204, 200));
    site.clock.advance(11 * SECOND);
    assert_eq!((site.check(&bob, "node_read").await, site.get(NOBODY, "/readyz").await.status), (503, 503));
    site.get(NOBODY, "/healthz").await.expect(200);

    postgres.start().await;
    cli(&site.paths, "user disable bob").ok();
    site.directory.sync().await.unwrap();
    assert_eq!((site.check(&bob, "node_read").await, site.check(&cleo, "node_read").await), (401, 204));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_clean_up_runs_on_one_replica() {
    let postgres = Postgres::new().await;
    let one = Site::with(USERS, &postgres.property()).await;
    one.directory.clean_up_if_due().await.unwrap();
    let (folder, paths) = installation(USERS, &postgres.property());
    let two = Site::open(folder, paths, one.clock.clone()).await;
    one.clock.advance(DAY);
    let (first, second) = tokio::join!(one.directory.clean_up_if_due(), two.directory.clean_up_if_due());
    assert_ne!(first.unwrap(), second.unwrap());
}

#[tokio::test(flavor = "multi_thread")]
async fn postgres_announces_each_write() {
    let postgres = Postgres::new().await;
    let site = Site::with(USERS, &postgres.property()).await;
    let (wakes, url) = (Arc::new(AtomicUsize::new(0)), postgres.url());
    let counter = wakes.clone();
    tokio::spawn(async move { rolecall::store::listen(&url, || _ = counter.fetch_add(1, Ordering::Relaxed)).await });
    eventually("the listener connects", async || wakes.load(Ordering::Relaxed) == 1).await;
    site.attempt("nobody", "wrong").await.expect(401);
    eventually("the notification", async || wakes.load(Ordering::Relaxed) == 2).await;
}
