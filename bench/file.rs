//! Generates the users files of all benchmarks, and measures loading and saving them.
//!
//! Usage: `file FOLDER`. With `file --memory FILE` it prints the resident KiB that loading one file adds.

use std::error::Error;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::Write as _;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use quick_xml::events::Event;
use rolecall::config::{Config, Paths};
use rolecall::directory::{Actor, Directory, Via};
use rolecall::users_file::UsersFile;
use rolecall_model::Catalog;
use rolecall_model::wire::{Change, ChangeSet, UserEdit};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 31;

/// Roles form a tree four wide, and each adds two rights. Users have two roles and one right.
fn generate(users: usize, roles: usize, hash: &str) -> Result<String> {
    let catalog = Catalog::default();
    // `configuration_*` implies other rights, which the peers know nothing of.
    let rights: Vec<String> =
        catalog.rights().map(|right| catalog.name(right)).filter(|name| !name.starts_with("configuration")).collect();
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut text = String::from("<authentication hash=\"bcrypt\" unsafe-hashes=\"false\">\n  <custom-roles>\n");
    for role in 0..roles {
        let parent = if role == 0 { String::new() } else { format!("role{},", (role - 1) / 4) };
        let (first, second) = (&rights[below(rights.len())], &rights[below(rights.len())]);
        writeln!(text, "    <role name=\"role{role}\" permissions=\"{parent}{first},{second}\" />")?;
    }
    writeln!(text, "  </custom-roles>\n  <user name=\"admin\" password=\"{hash}\" permissions=\"administrator\" />")?;
    for user in 1..users {
        let list = format!("role{},role{},{}", below(roles), below(roles), rights[below(rights.len())]);
        writeln!(text, "  <user name=\"user{user}\" password=\"{hash}\" permissions=\"{list}\" />")?;
    }
    Ok(text + "</authentication>\n")
}

fn timed<T>(samples: &mut Vec<f64>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    let result = black_box(work()?);
    samples.push(start.elapsed().as_secs_f64() * 1000.0);
    Ok(result)
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The peer: reads the file and visits every attribute. Returns the number of users and the bytes of their logins.
fn bare_pass(path: &Path) -> Result<(usize, usize)> {
    let text = fs::read_to_string(path)?;
    let mut reader = quick_xml::Reader::from_str(&text);
    let (mut users, mut bytes) = (0, 0);
    loop {
        match reader.read_event()? {
            Event::Start(tag) | Event::Empty(tag) => {
                let is_user = tag.name().0 == "user";
                users += usize::from(is_user);
                for attribute in tag.attributes() {
                    let attribute = black_box(attribute?);
                    bytes += if is_user && attribute.key.0 == "name" { attribute.value.len() } else { 0 };
                }
            }
            Event::Eof => return Ok((users, bytes)),
            _ => {}
        }
    }
}

fn load(path: &Path) -> Result<UsersFile> {
    Ok(UsersFile::read(fs::read(path)?, &Catalog::default())?)
}

fn resident_kib() -> Result<u64> {
    let status = fs::read_to_string("/proc/self/status")?;
    Ok(status
        .split_once("RssAnon:")
        .and_then(|(_, rest)| rest.split_whitespace().next())
        .ok_or("no RssAnon")?
        .parse()?)
}

fn measure_loading(path: &Path) -> Result<()> {
    let (mut ours, mut peers, mut users) = (Vec::new(), Vec::new(), 0);
    for _ in 0..ROUNDS {
        let expected = timed(&mut peers, || bare_pass(path))?;
        let file = timed(&mut ours, || load(path))?;
        assert_eq!((file.policy.users().count(), file.policy.users().map(|(_, login, _)| login.len()).sum()), expected);
        users = expected.0;
    }
    let memory = Command::new(std::env::current_exe()?).arg("--memory").arg(path).output()?;
    let megabytes = String::from_utf8(memory.stdout)?.trim().parse::<f64>()? * 1024.0 / 1e6;
    let (ours, peer) = (median(ours), median(peers));
    println!(
        "load {users} users: {ours:.2} ms and {megabytes:.1} MB; bare quick-xml {peer:.2} ms; ratio {:.2}",
        ours / peer
    );
    Ok(())
}

/// The least that a durable save can do: write the file beside itself, flush it, rename it, flush the folder; and
/// flush one small record of the change.
fn durable_write(folder: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = File::create(folder.join("peer.new"))?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(folder.join("peer.new"), folder.join("peer.xml"))?;
    File::open(folder)?.sync_all()?;
    let mut record = File::options().create(true).append(true).open(folder.join("peer.log"))?;
    record.write_all(&[0; 4096])?;
    Ok(record.sync_all()?)
}

async fn measure_saving(source: &Path, parent: &Path) -> Result<()> {
    let folder = tempfile::tempdir_in(parent)?;
    let paths = Paths::within(folder.path());
    fs::copy(source, &paths.users)?;
    let directory = Directory::open(&paths, Config::load(&paths.config)?, Default::default()).await?;
    directory.start().await?;
    let (mut saves, mut loads, mut writes) = (Vec::new(), Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        let permissions = vec![format!("role{round}")];
        let edit = UserEdit { login: "user5000".into(), permissions: Some(permissions.clone()), ..UserEdit::default() };
        let start = Instant::now();
        directory
            .change(
                &Actor::local(Via::Cli, "bench"),
                ChangeSet { version: None, changes: vec![Change::UpdateUser(edit)] },
            )
            .await?;
        saves.push(start.elapsed().as_secs_f64() * 1000.0);
        let file = timed(&mut loads, || load(&paths.users))?;
        assert_eq!(file.user("user5000").map(|user| user.list()), Some(permissions));
        timed(&mut writes, || durable_write(folder.path(), &file.document.bytes()))?;
    }
    let (save, load, write) = (median(saves), median(loads), median(writes));
    println!(
        "save one user of 10000: {save:.2} ms; load {load:.2} ms plus flushes {write:.2} ms; ratio {:.2}",
        save / (load + write)
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [flag, path] if flag == "--memory" => {
            let before = resident_kib()?;
            let file = load(Path::new(path))?;
            println!("{}", resident_kib()? - before);
            black_box(file);
        }
        [folder] => {
            let (folder, hash) = (Path::new(folder), bcrypt::hash("benchmark password", 12)?);
            let path = |users: usize| folder.join(format!("users-{users}.xml"));
            for (users, roles) in [(100, 10), (10_000, 1000), (100_000, 1000)] {
                fs::write(path(users), generate(users, roles, &hash)?)?;
            }
            measure_loading(&path(10_000))?;
            measure_loading(&path(100_000))?;
            measure_saving(&path(10_000), folder).await?;
        }
        _ => return Err("run this through `make bench`".into()),
    }
    Ok(())
}
