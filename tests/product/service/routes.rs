//! Every route against every kind of caller. The OpenAPI description says which routes there are.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use wasmfed_centre::now;

use super::{
    harness::{Client, Service, eventually},
    walk,
};

const OPEN: [&str; 3] = ["GET /v1/service", "POST /v1/challenges", "POST /v1/tokens"];

/// What four callers get: an admin of another domain, who has roles of the very names that were
/// granted; a user of the domain with no role; one who may run and view; and one who is entitled.
///
/// Each row leaves its federation in the state that the next one needs.
const TABLE: [(&str, [u16; 4]); 28] = [
    ("GET /v1/session", [200, 200, 200, 200]),
    ("POST /v1/tickets", [200, 200, 200, 200]),
    ("GET /v1/nodes", [200, 200, 200, 200]),
    ("GET /v1/models", [200, 200, 200, 200]),
    ("GET /v1/models/{domain}/{name}", [404, 404, 200, 200]),
    ("PATCH /v1/models/{domain}/{name}/grants", [404, 404, 403, 200]),
    ("GET /v1/models/{domain}/{name}/versions/{version}", [404, 404, 403, 200]),
    ("PUT /v1/models/{domain}/{name}/versions/{version}", [403, 403, 403, 200]),
    ("GET /v1/federations", [200, 200, 200, 200]),
    ("POST /v1/federations", [403, 403, 403, 201]),
    ("GET /v1/federations/{id}", [404, 404, 200, 200]),
    ("PATCH /v1/federations/{id}/grants", [404, 404, 403, 200]),
    ("GET /v1/federations/{id}/results", [404, 404, 200, 200]),
    ("GET /v1/federations/{id}/report", [404, 404, 200, 200]),
    ("GET /v1/federations/{id}/archive", [404, 404, 200, 200]),
    ("POST /v1/federations/{id}/replay", [404, 404, 403, 200]),
    ("POST /v1/federations/{id}/fork", [404, 404, 403, 201]),
    ("POST /v1/federations/{id}/pause", [404, 404, 403, 200]),
    ("POST /v1/federations/{id}/start", [404, 404, 403, 200]),
    ("POST /v1/federations/{id}/cancel", [404, 404, 403, 200]),
    ("DELETE /v1/federations/{id}", [404, 404, 403, 204]),
    ("DELETE /v1/models/{domain}/{name}/versions/{version}", [404, 404, 403, 204]),
    ("GET /v1/audit", [200, 403, 403, 200]),
    ("GET /v1/domains/{domain}", [403, 403, 403, 200]),
    ("PUT /v1/domains/{domain}/users/{user}", [403, 403, 403, 200]),
    ("PUT /v1/domains/{domain}/quota", [403, 403, 403, 204]),
    ("PUT /v1/domains/{domain}/key", [403, 403, 403, 204]),
    ("DELETE /v1/session", [204, 204, 204, 204]),
];

/// The routes that the description has, and whether each needs a token.
fn described(description: &Value) -> BTreeSet<(String, bool)> {
    let paths = description["paths"].as_object().unwrap().iter();
    let routes = paths.flat_map(|(path, methods)| {
        methods.as_object().unwrap().iter().map(move |(method, operation)| {
            (format!("{} {path}", method.to_uppercase()), operation["security"].is_array())
        })
    });
    routes.collect()
}

/// Callers whose tokens are of no use, and why.
fn outsiders(service: &Service) -> [(&'static str, Client); 7] {
    let admin = |user| service.user("acme", user, &["admin"]);
    let acme = service.root().issue("acme", 1).unwrap();
    let mut lifetime = 1;
    let expired = eventually(|| {
        lifetime *= 2;
        let key = acme.issue("expired", &["admin"], now() + lifetime).unwrap();
        Some(service.with_token(service.stranger().sign_in(&key).json()["token"].as_str()?))
    });
    let (revoked, left) = (admin("revoked"), admin("left"));
    left.put("/v1/domains/acme/users/revoked", json!({ "revoked": true })).is(200);
    left.delete("/v1/session").is(204);
    let replaced = service.user("gamma", "replaced", &["admin"]);
    service.operator().put("/v1/domains/gamma/key", json!({ "serial": 2 })).is(204);
    let ticket = admin("browser").post("/v1/tickets", Value::Null).is(200).json();
    eventually(|| (expired.get("/v1/session").status != 200).then_some(()));
    [
        ("no token", service.stranger()),
        ("a made-up token", service.with_token("AAAA")),
        ("a ticket", service.with_token(ticket["ticket"].as_str().unwrap())),
        ("an expired token", expired),
        ("a revoked user", revoked),
        ("a revoked token", left),
        ("a replaced key", replaced),
    ]
}

#[test]
fn every_route_refuses_whom_it_should() {
    let service = Service::start(&[]);
    let description = service.stranger().get("/openapi.json").is(200).json();
    let guarded = TABLE.map(|(route, _)| (route.to_owned(), true));
    let open = OPEN.map(|route| (route.to_owned(), false));
    assert_eq!(described(&description), guarded.into_iter().chain(open).collect());

    let owner = walk::publish(&service);
    let [finished, running] =
        [walk::submission(true), walk::endless()].map(|it| owner.register(it));
    walk::MODELS.iter().for_each(|model| owner.grant(model, "acme/guest", Some("run")));
    [&finished, &running].iter().for_each(|path| owner.grant(path, "acme/guest", Some("view")));
    let outsiders = outsiders(&service);
    let foreigner = service.user("beta", "owner", &["admin", "guest", "analyst", "publisher"]);
    let (nobody, guest) = (service.user("acme", "n", &[]), service.user("acme", "g", &["guest"]));
    let operator = service.operator();
    owner.digests(&finished);
    let scenario = &owner.get(&format!("{finished}/results")).each("scenarios", "id")[0];

    for (route, statuses) in TABLE {
        let (method, template) = route.split_once(' ').unwrap();
        let last = template.rsplit('/').next().unwrap();
        let federation =
            if ["pause", "start", "cancel"].contains(&last) { &running } else { &finished };
        let path = (template.replace("/v1/federations/{id}", federation))
            .replace("{domain}", "acme")
            .replace("{name}", "walker")
            .replace("{version}", "1")
            .replace("{user}", "somebody");
        let body = match last {
            "federations" => walk::submission(false),
            "replay" => json!({ "scenario": scenario, "federate": "walker-0" }),
            "fork" => json!({ "at": 5 }),
            "{user}" => json!({ "revoked": true }),
            "quota" => json!({ "storage": 1, "federations": 1, "active": 1 }),
            "key" => json!({ "serial": 1 }),
            _ => json!({}),
        };
        let body = if last == "{version}" { walk::component() } else { body.to_string().into() };

        for (who, client) in &outsiders {
            let answer = client.send(method, &path, &[], &body);
            assert_eq!(answer.status, 401, "{route} with {who}");
            assert_eq!(answer.headers["www-authenticate"], "Bearer");
        }
        let is_administration = template.starts_with("/v1/domains") || last == "audit";
        let entitled = if is_administration { &operator } else { &owner };
        let answers =
            [&foreigner, &nobody, &guest, entitled].map(|it| it.send(method, &path, &[], &body));
        let texts = answers.each_ref().map(|it| it.text().chars().take(300).collect::<String>());
        assert_eq!(answers.each_ref().map(|it| it.status), statuses, "{route}: {texts:#?}");
        let responses = &description["paths"][template][method.to_lowercase()]["responses"];
        assert!(responses[statuses[3].to_string()].is_object(), "{route} is described otherwise");
        if method == "GET" && ["models", "federations"].contains(&last) {
            let lengths = answers.map(|it| it.json()["items"].as_array().unwrap().len());
            assert_eq!(lengths, [0, 0, 2, 2], "{route}");
        }
    }
}

#[test]
fn the_description_defines_every_schema_that_it_uses() {
    let answer = Service::start(&[]).stranger().get("/openapi.json").is(200);
    let (text, description) = (answer.text(), answer.json());
    let used = Vec::from_iter(text.split("\"#/components/schemas/").skip(1));
    assert!(used.len() > TABLE.len());
    for name in used.iter().map(|rest| rest.split('"').next().unwrap()) {
        assert!(description["components"]["schemas"][name].is_object(), "{name}");
    }
    let manual = std::fs::read_to_string(crate::command::repository("docs/service.md")).unwrap();
    for (route, _) in described(&description) {
        assert!(manual.contains(&format!("`{route}`")), "the manual lacks {route}");
    }
}
