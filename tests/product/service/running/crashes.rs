//! The service outlives its federations' failures, and they outlive the service's.

use serde_json::json;

use super::{DIGESTS, Restaurant, SLOW};
use crate::service::harness::Service;

#[test]
fn after_kill_9_all_that_was_accepted_is_there_and_what_ran_finishes_as_a_local_run_does() {
    let mut service = Service::start(&[]);
    let mut restaurant = Restaurant::at(&service);
    let (finished, held, paused) =
        (restaurant.start(0.0), restaurant.start(SLOW), restaurant.start(SLOW));
    restaurant.becomes(&finished, "finished");
    restaurant.reaches(&held, 1.0);
    restaurant.client.order(&paused, "pause").is(200);
    let models = restaurant.client.get("/v1/models").is(200).json();
    let (registered, midway) = (restaurant.register(), restaurant.start(60.0));
    restaurant.client.wait(&midway, |it| it["progress"]["time"].as_f64() > Some(0.0));
    let just_accepted = restaurant.start(0.0);

    service.restart();
    restaurant.client = service.operator();
    let client = &restaurant.client;
    assert_eq!(client.get("/v1/models").is(200).json(), models);
    assert_eq!(client.get("/v1/federations").each("items", "id"), json!([6, 5, 4, 3, 2, 1]));
    for (path, state) in [(&finished, "finished"), (&paused, "paused"), (&registered, "registered")]
    {
        assert_eq!(client.get(path).json()["state"], state);
    }
    for path in [&finished, &midway, &just_accepted] {
        assert_eq!(client.digests(path), *DIGESTS);
    }
    restaurant.reaches(&held, 1.0);

    // Ctrl-C, too, leaves it to the next start.
    service.stop();
    service.restart();
    restaurant.client = service.operator();
    restaurant.reaches(&held, 1.0);
    restaurant.hurry(&held);
}

#[cfg(target_os = "linux")]
#[test]
fn a_worker_that_dies_fails_its_own_federation_which_can_be_started_again() {
    let service = Service::start(&[]);
    let restaurant = Restaurant::at(&service);
    let victim = restaurant.start(SLOW);
    restaurant.becomes(&victim, "running");
    let [worker] = &service.workers()[..] else { panic!("one federation has one worker") };
    let bystander = restaurant.start(SLOW);
    restaurant.becomes(&bystander, "running");

    let killed = std::process::Command::new("sh").args(["-c", "kill -9 $0", worker]).status();
    assert!(killed.unwrap().success());
    assert!(restaurant.fails(&victim).contains("SIGKILL"));
    restaurant.reaches(&bystander, 1.0);
    restaurant.carry_on(&victim, 0.0);
    assert_eq!(restaurant.client.digests(&victim), *DIGESTS);
}

#[test]
fn a_federation_gets_no_more_memory_than_the_service_allows() {
    let service = Service::start(&["--run-memory", "1MiB"]);
    let restaurant = Restaurant::at(&service);
    let cause = restaurant.fails(&restaurant.start(20.0));
    assert!(cause.ends_with("needs more than the 1 MiB that this service allows"), "{cause}");
}
