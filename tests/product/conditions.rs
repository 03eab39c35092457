//! The language of conditions, seen through the time at which `[[prune]]` ends a scenario.

use crate::{command::Ran, kiosk::kiosk};

fn prune(condition: &str) -> Ran {
    kiosk(&format!("[[prune]]\nwhen = '{condition}'")).run("")
}

#[test]
fn a_condition_first_holds_when_it_should() {
    for (condition, time) in [
        ("Order.Size > 250", Some(3.0)),
        ("HLAobjectRoot.Order.Size / 400 == 0.5", Some(2.0)),
        ("Order.Size-100 >= 3e2", Some(4.0)),
        ("Order.Urgency == \"Rush\"", Some(4.0)),
        ("Order.Urgency in [\"Normal\"] && time > 3", Some(5.0)),
        ("Order.Route[2].Distance == 4.5", Some(3.0)),
        ("Order.Route[size(Order.Route) - 1].Town.endsWith(\" 5\")", Some(5.0)),
        ("Order.Route.size() * 1.5 > 2", Some(2.0)),
        ("corner-shop.day % 4 == 0", Some(4.0)),
        ("corner-shop.day in [5, 6.0]", Some(5.0)),
        ("corner-shop.net-takings == 2 * (10 + corner-shop.luck)", Some(1.0)),
        ("corner-shop.`net-takings`/2-corner-shop.luck-corner-shop.day == 7", Some(3.0)),
        ("max(abs(-corner-shop.day), floor(2.5)) > min(3, Order.Size)", Some(4.0)),
        ("time-corner-shop.day == 1 && Order.Size == 600", Some(6.0)),
        ("corner-shop.day / 0 < 0 || \"Order.Weight\" == \"\"", None),
    ] {
        assert_eq!(prune(condition).exits(0).each("pruned_at")[0].as_f64(), time, "{condition}");
    }
}

#[test]
fn a_misspelt_name_is_refused_with_a_suggestion() {
    for (condition, place, help) in [
        ("1 < Ordr.Size", ":11:13", "did you mean `Order`?"),
        ("1 < Order.size", ":11:13", "did you mean `Size`?"),
        ("corner-shp.day > 1", ":11:9", "did you mean `corner-shop`?"),
        ("Order.Route[0].Distanse > 1", ":11:9", "did you mean `Distance`?"),
        ("Order.Urgency == \"Rsuh\"", ":11:9", "did you mean `Rush`?"),
        ("flor(Order.Size) > 1", ":11:9", "did you mean `floor`?"),
        ("Order.Size > 1 and time > 2", ":11:24", "write `&&`"),
    ] {
        prune(condition).refuses(&[&format!("federation.toml{place}: "), help]);
    }
}

#[test]
fn a_condition_that_cannot_work_is_refused() {
    for (condition, message) in [
        ("Order.Size", "this is a number, not true or false"),
        ("Order.Size = 1", "not well formed"),
        ("Order.Size > \"", "not well formed"),
        ("Order.Size == \"1\"", "cannot compare a number with text"),
        ("true || Order.Urgency > 1", "`>` cannot take (text, a number)"),
        ("Order.Size.Width > 1", "a number has no field `Width`"),
        ("Order.Route.all(Order.Size, true)", "unknown function `all`"),
        ("corner-shop.day-1 > 0", "could be a metric or a subtraction"),
        ("HLAinteractionRoot.Size > 1", "is an interaction, which a condition cannot read"),
        ("time > 3", "reads no metric and no attribute"),
        ("", "reads no metric and no attribute"),
    ] {
        prune(condition).refuses(&[message]);
    }
}

#[test]
fn length_and_nesting_are_limited_to_what_the_stack_holds() {
    let nested = |depth| format!("{}Order.Size{} > 1", "(".repeat(depth), ")".repeat(depth));
    let sum = |terms| format!("Order.Size{} > 1", " + 1".repeat(terms));
    let choices = format!("{}Order.Size > 1", "false ? true : ".repeat(49));
    for condition in [nested(10), sum(99), choices] {
        assert_eq!(prune(&condition).exits(0).each("status")[0], "pruned");
    }
    prune(&nested(11)).refuses(&["nest at most 10 deep"]);
    prune(&sum(100)).refuses(&["at most 100 signs"]);
    prune(&sum(1000)).refuses(&["at most 2000 bytes"]);
}

#[test]
fn no_jumble_of_words_and_signs_crashes_the_command() {
    let pieces = "Order.Size Order.Route corner-shop.day corner-shop. time 1 1e999 0x 9u é . , - ! ( ) \
                  [ ] { } ? : > == && in % \" ` \\ size .Town 99999999999999999999";
    let pieces: Vec<_> = pieces.split(' ').chain([" "]).collect();
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..40 {
        let mut jumble =
            || (0..random.usize(..4)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let [before, after]: [String; 2] = [jumble(), jumble()];
        let ran = prune(&format!("{before} Order.Size > 1 {after}"));
        assert!(matches!(ran.code, Some(0 | 2)), "{before} … {after}: {}", ran.stderr);
    }
}

#[test]
fn a_metric_that_is_never_recorded_gets_a_warning() {
    prune("corner-shop.dya > 1").exits(0).says(&["`corner-shop.dya`, which was never recorded"]);
}
