//! What is hidden, unwanted or not in a member's FOM is in no frame that the member is sent.

use wasmfed_study::{Community, Excerpt, Federate};

use super::{first_object_of, hearing, on_days};
use crate::harness::*;

/// All that the teller sends, each under a name that no frame holds by chance.
const VALUES: [&str; 7] =
    ["<position>", "<fuel>", "<load>", "<code>", "<alarm code>", "<level>", "<note>"];

fn teller() -> Federate {
    let truck = first_object_of(0);
    on_days("teller", move |host, day| match day {
        0 => _ = ok!(host.register_object_instance(Truck, None)),
        1 => {
            let values = [(Position, "<position>"), (Fuel, "<fuel>"), (Load, "<load>")];
            ok!(host.update_attribute_values(truck, values, "", 4.0));
            ok!(host.send_interaction(Signal, [(Code, "<code>")], "", 4.0));
            ok!(host.send_interaction(
                Alarm,
                [(Code, "<alarm code>"), (Level, "<level>")],
                "",
                4.0
            ));
            ok!(host.send_interaction(Note, vec![], "<note>", Untimed));
        }
        _ => {}
    })
}

/// Subscribes to all that its FOM has.
fn curious(name: &str) -> Federate {
    on_days(name, |host, day| {
        if day == 0 {
            for name in ["Signal", "Signal.Alarm", "Note"] {
                let Ok(kind) = call!(host.get_interaction_class_handle(name)) else { continue };
                ok!(host.subscribe_interaction_class(kind, false));
            }
            for name in ["Vehicle", "Vehicle.Truck"] {
                let Ok(class) = call!(host.get_object_class_handle(name)) else { continue };
                let attributes = ["Position", "Fuel", "Load"].into_iter();
                let attributes =
                    attributes.flat_map(|it| call!(host.get_attribute_handle(class, it)));
                let attributes = Vec::from_iter(attributes);
                ok!(host.subscribe_object_class_attributes(class, attributes, false));
            }
        }
    })
}

/// The teller and `near` in one member, and then `middle` and `far` in a member each.
fn chain([middle, far]: [Federate; 2], change: impl FnOnce(&mut Community)) -> Plan {
    let mut community = community(&[&[0, 1], &[2], &[3]], &[(0, 1, 1.0), (1, 2, 1.0)]);
    change(&mut community);
    divided(plan_until(5.0, [teller(), curious("near"), middle, far]), community)
}

/// The values that `middle` and `far` lack. Their members must be sent all the others, and no more.
#[track_caller]
fn withheld(plan: &Plan) -> [String; 2] {
    let (heard, mut network) = (hearing(plan), Network::plain(plan));
    network.settle();
    let has = |name, value: &str| heard[name].iter().any(|line| line.contains(value));
    for value in VALUES {
        assert!(has("near", value), "{value} is hidden at home");
        let needed = [(1, has("middle", value) || has("far", value)), (2, has("far", value))];
        let needed = Vec::from_iter(needed.iter().filter(|it| it.1).map(|it| it.0));
        assert_eq!(network.recipients_of(value), needed, "{value}");
    }
    ["middle", "far"].map(|name| VALUES.into_iter().filter(|it| !has(name, it)).collect())
}

/// Parts of the object model, and the values that each covers.
fn excerpts() -> [(Excerpt, &'static str); 9] {
    let object = |it: Class| Excerpt { object_classes: vec![it.handle()], ..Excerpt::default() };
    let kind = |it: Kind| Excerpt { interaction_classes: vec![it.handle()], ..Excerpt::default() };
    let attribute = |class: Class, it: Attribute| Excerpt {
        attributes: vec![(class.handle(), it.handle())],
        ..Excerpt::default()
    };
    let parameter =
        |class: Kind, it| Excerpt { parameters: vec![(class.handle(), it)], ..Excerpt::default() };
    [
        (Excerpt::default(), ""),
        (object(Vehicle), "<position><fuel><load>"),
        (attribute(Vehicle, Fuel), "<fuel>"),
        (attribute(Truck, Load), "<load>"),
        (kind(Note), "<note>"),
        (kind(Signal), "<code><alarm code><level>"),
        (parameter(Signal, Code.handle()), "<code><alarm code>"),
        (parameter(Alarm, Level.handle()), "<level>"),
        (
            Excerpt { attributes: vec![(Truck.handle(), Fuel.handle())], ..kind(Alarm) },
            "<fuel><alarm code><level>",
        ),
    ]
}

fn all_curious(change: impl FnOnce(&mut Community)) -> Plan {
    chain(["middle", "far"].map(curious), change)
}

#[test]
fn what_a_member_hides_never_leaves_it() {
    for (hidden, values) in excerpts() {
        assert_eq!(withheld(&all_curious(|it| it.members[0].hidden = hidden)), [values; 2]);
    }
}

#[test]
fn what_a_link_hides_goes_as_far_as_that_link_whichever_way_it_is_written() {
    for (index, (hidden, values)) in excerpts().into_iter().enumerate() {
        let plan = all_curious(|community| {
            community.links[1].hidden = hidden;
            community.links[1].between.rotate_left(index % 2);
        });
        assert_eq!(withheld(&plan), ["", values]);
    }
}

#[test]
fn what_a_members_fom_lacks_is_not_sent_to_it_but_passes_through_it() {
    for (undefined, values) in excerpts().into_iter().take(8) {
        let at_the_end = all_curious(|it| it.members[2].undefined = undefined.clone());
        assert_eq!(withheld(&at_the_end), ["", values]);
        assert_eq!(withheld(&all_curious(|it| it.members[1].undefined = undefined)), [values, ""]);
    }
}

#[test]
fn only_what_somebody_beyond_a_gateway_subscribes_to_crosses_it() {
    let middle = on_days("middle", |host, day| {
        if day == 0 {
            ok!(host.subscribe_interaction_class(Signal, false));
        }
    });
    let far = on_days("far", |host, day| {
        if day == 0 {
            ok!(host.subscribe_object_class_attributes(Vehicle, [Fuel], false));
        }
    });
    let [middle, far] = withheld(&chain([middle, far], |_| {}));
    assert_eq!(middle, "<position><fuel><load><level><note>");
    assert_eq!(far, "<position><load><code><alarm code><level><note>");
}

#[test]
fn a_hidden_attribute_can_be_neither_acquired_nor_asked_for_from_outside() {
    let truck = first_object_of(0);
    let far = on_days("far", move |host, day| match day {
        0 => ok!(host.subscribe_object_class_attributes(Vehicle, [Position, Fuel], false)),
        2 => {
            ok!(host.request_class_attribute_value_update(Vehicle, [Position, Fuel], ""));
            ok!(host.attribute_ownership_acquisition(truck, [Position, Fuel], ""));
        }
        _ => {}
    });
    let plan = chain([curious("middle"), far], |community| {
        community.members[0].hidden.attributes.push((Vehicle.handle(), Fuel.handle()));
    });
    let expected = ["provide", "release"].map(|what| format!("4: {what} {truck} Position"));
    assert_eq!(hearing(&plan)["teller"], expected);
}

#[test]
fn a_federate_finds_only_the_names_of_its_members_fom() {
    let reader = |name| {
        on_days(name, |host, _| {
            let found = [
                call!(host.get_object_class_handle("Vehicle")),
                call!(host.get_object_class_handle("Vehicle.Truck")),
                call!(host.get_attribute_handle(Vehicle, "Fuel")),
                call!(host.get_interaction_class_handle("Note")),
                call!(host.get_parameter_handle(Alarm, "Code")),
            ];
            found
                .into_iter()
                .filter_map(Result::err)
                .for_each(|it| say(host, format!("{:?}", it.kind)));
        })
    };
    let mut community = community(&[&[0], &[1]], &[(0, 1, 1.0)]);
    community.members[1].undefined = Excerpt {
        object_classes: vec![Truck.handle()],
        attributes: vec![(Vehicle.handle(), Fuel.handle())],
        interaction_classes: vec![Note.handle()],
        parameters: vec![(Signal.handle(), Code.handle())],
    };
    let outcome = run(&divided(plan_until(0.0, ["a", "b"].map(reader)), community));
    assert_eq!(words(&outcome.scenarios[0], 0), "");
    assert_eq!(words(&outcome.scenarios[0], 1), ["NameNotFound"; 4].join("; "));
}
