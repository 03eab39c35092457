// Prints what it receives, and asks for whatever is on offer.

#include "tour.h"

/// Lasts from one update to the next, with its string.
static Ship *ship;
static int crowd_updates;

static int today(void) {
    return (int)wf_query_logical_time();
}

static void reflect(const wf_reflection *update) {
    Buoy buoy;
    Vehicle vehicle;
    Ship next = *ship;
    if (Buoy_read(update, &buoy)) {
        printf("%d: buoy lit %d\n", today(), buoy.lit);
    } else if (Ship_apply(update, &next) && next.speed < 0) {
        wf_record_metric("crowd_updates", ++crowd_updates);
    } else if (Vehicle_read(update, &vehicle)) {
        Ship *old = ship;
        ship = Ship_copy(&next);
        free(old);
        const wf_exception *lack = WF_TRY(Ship_read(update, &next));
        printf("%g: speed %g and %g, flag %s, sent %d, tag '%.*s', %s\n", update->envelope.time,
               ship->speed, vehicle.speed, ship->flag, Ship_has(update, Ship_FLAG),
               (int)update->tag.size, (const char *)update->tag.data,
               lack ? lack->message : "whole");
    }
}

static void receive(const wf_interaction *message) {
    Hail hail;
    if (Hail_read(message, &hail)) {
        printf("%d: %s, directed %d, souls sent %d\n", today(), hail.words, message->has_target,
               Mayday_has(message, Mayday_SOULS));
    }
}

static void remove_object(const wf_removal *removal) {
    if (removal->tag.size > 0) {
        printf("%d: gone, ship %d, buoy %d\n", today(), Ship_is(removal->object),
               Buoy_is(removal->object));
    }
}

static void assume(const wf_object_attributes *offer) {
    wf_attribute_ownership_acquisition(offer->object, offer->attributes, offer->attributes_count,
                                       offer->tag);
}

static void achieve(const wf_announcement *point) {
    wf_synchronization_point_achieved(point->label, false);
}

static void advance(double now) {
    wf_next_message_request_available(now + 1);
}

void join_as_receiver(void) {
    callbacks->reflect_attribute_values = reflect;
    callbacks->receive_interaction = receive;
    callbacks->remove_object_instance = remove_object;
    callbacks->request_attribute_ownership_assumption = assume;
    callbacks->announce_synchronization_point = achieve;
    callbacks->time_advance_grant = advance;
    ship = Ship_copy(&(Ship){0});

    wf_dimension_handle x = wf_get_dimension_handle("X");
    wf_region_handle near = wf_create_region(WF_HANDLES(x));
    wf_set_range_bounds(near, x, (wf_range_bounds){0, 10});
    wf_commit_region_modifications(&near, 1);
    wf_attribute_regions pair = {WF_HANDLES(Buoy_member_handle(Buoy_LIT)), WF_REGIONS(near)};
    wf_subscribe_object_class_attributes_with_regions(Buoy_handle(), &pair, 1, false);
    wf_subscribe_interaction_class_with_regions(Hail_handle(), &near, 1, false);
    wf_subscribe_object_class_directed_interactions(Vehicle_handle(), WF_HANDLES(Hail_handle()),
                                                    true);
    Mayday_subscribe();
    Ship_subscribe();
    Ship_publish_only(WF_MEMBERS(Ship_SPEED));
}
