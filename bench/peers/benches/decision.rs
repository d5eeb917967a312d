//! One decision by login and right, beside Cedar and Casbin. Usage: `decision FOLDER`, with the generated files.

use std::collections::HashSet;
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter, MgmtApi};
use cedar_policy::{Authorizer, Context, Decision, Entities, Entity, EntityUid, PolicySet, Request};
use quick_xml::events::Event;
use rolecall_model::{Catalog, Policy, RoleDefinition, Roles, split_list};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
/// Names with their comma-separated lists.
type Lists = Vec<(String, String)>;

/// The roles and the users of a generated file, less its administrator, whom the peers do not model.
fn read(path: &str) -> Result<(Lists, Lists)> {
    let text = std::fs::read_to_string(path)?;
    let (mut reader, mut roles, mut users) = (quick_xml::Reader::from_str(&text), Vec::new(), Vec::new());
    loop {
        match reader.read_event()? {
            Event::Empty(tag) => {
                let value = |name| Result::Ok(tag.try_get_attribute(name)?.ok_or(name)?.value.into_owned());
                if tag.name().0 == "role" { &mut roles } else { &mut users }
                    .push((value("name")?, value("permissions")?));
            }
            Event::Eof => return Ok((roles, users.split_off(1))),
            _ => {}
        }
    }
}

/// The median nanoseconds of one decision over five passes, and the answers.
fn measure<Q>(questions: &[Q], repeats: usize, decide: impl Fn(&Q) -> bool) -> (f64, Vec<bool>) {
    let mut passes = [0.0; 5].map(|_| {
        let start = Instant::now();
        for _ in 0..repeats {
            questions.iter().for_each(|question| _ = black_box(decide(black_box(question))));
        }
        start.elapsed().as_nanos() as f64 / (repeats * questions.len()) as f64
    });
    passes.sort_by(f64::total_cmp);
    (passes[2], questions.iter().map(decide).collect())
}

/// One policy over a hierarchy in which users are in roles, and roles in rights. Requests are built beforehand.
fn cedar(lists: &Lists, questions: &[(String, String)]) -> Result<(f64, Vec<bool>)> {
    let uid = |name: &str| format!("E::{name:?}").parse::<EntityUid>().map_err(|error| error.to_string());
    let mut entities = Vec::new();
    for (name, list) in lists {
        entities.push(Entity::new_no_attrs(
            uid(name)?,
            split_list(list).map(uid).collect::<std::result::Result<HashSet<_>, _>>()?,
        ));
    }
    let entities = Entities::from_entities(entities, None)?;
    let policies: PolicySet = "permit(principal, action, resource) when { principal in resource };".parse()?;
    let mut requests = Vec::new();
    for (login, right) in questions {
        requests.push(Request::new(uid(login)?, "Action::\"use\"".parse()?, uid(right)?, Context::empty(), None)?);
    }
    let authorizer = Authorizer::new();
    Ok(measure(&requests, 1, |request| {
        authorizer.is_authorized(request, &policies, &entities).decision() == Decision::Allow
    }))
}

/// The same hierarchy as role links, with one policy line for each right.
async fn casbin(lists: &Lists, rights: &[String], questions: &[(String, String)]) -> Result<(f64, Vec<bool>)> {
    let model = "[request_definition]\nr = sub, obj\n[policy_definition]\np = sub, obj\n[role_definition]\ng = _, _\n\
        [policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = r.obj == p.obj && g(r.sub, p.sub)";
    let mut enforcer = Enforcer::new(DefaultModel::from_str(model).await?, MemoryAdapter::default()).await?;
    enforcer.add_policies(rights.iter().map(|right| vec![right.clone(), right.clone()]).collect()).await?;
    let links: HashSet<Vec<String>> =
        lists.iter().flat_map(|(name, list)| split_list(list).map(|item| vec![name.clone(), item.into()])).collect();
    enforcer.add_grouping_policies(links.into_iter().collect()).await?;
    Ok(measure(questions, 1, |(login, right)| enforcer.enforce((login, right)).unwrap_or(false)))
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or("run this through `make bench`")?;
    let catalog = Catalog::default();
    let rights: Vec<String> = catalog.rights().map(|right| catalog.name(right)).collect();
    for size in [10_000, 100_000] {
        let (roles, users) = read(&format!("{folder}/users-{size}.xml"))?;
        let definitions = roles.iter().map(|(name, list)| RoleDefinition::new(name, list)).collect();
        let policy = Policy::new(
            Roles::new(catalog.clone(), definitions).into(),
            true,
            users.iter().map(|(login, list)| (login.as_str(), split_list(list))),
        );

        // Every user is asked about, in an order unrelated to the file's.
        let questions: Vec<(String, String)> =
            (0..100_000).map(|n| (users[n * 7919 % users.len()].0.clone(), rights[n % rights.len()].clone())).collect();
        let prepared: Vec<_> =
            questions.iter().filter_map(|(login, right)| Some((login.as_str(), catalog.right(right)?))).collect();
        let (ours, answers) = measure(&prepared, 20, |&(login, right)| policy.allows(login, right));
        let allowed = answers.iter().filter(|&&allowed| allowed).count();
        assert!((10_000..90_000).contains(&allowed), "the questions must have both answers");
        print!("decision among {size} users: {ours:.1} ns");
        if size == 10_000 {
            let lists = [roles, users.clone()].concat();
            let (cedar, casbin) = (cedar(&lists, &questions)?, casbin(&lists, &rights, &questions[..2000]).await?);
            assert!(cedar.1 == answers && casbin.1 == answers[..2000], "a peer answers differently");
            print!("; Cedar {:.0} ns ({:.0} times); Casbin {:.0} ns", cedar.0, cedar.0 / ours, casbin.0);
        } else {
            let (same_traffic, _) = measure(&prepared[..10_000], 200, |&(login, right)| policy.allows(login, right));
            print!("; {same_traffic:.1} ns when 10000 of them are active");
        }
        println!();
    }
    Ok(())
}
