// The acts about the HLA's services.

#include "tour.h"

static wf_object_instance_handle ship;

void objects(int today) {
    if (today == 0) {
        ship = Ship_register();
        Ship_update(ship, &(Ship){5, "Åland"}, wf_tagged(wf_at(1), wf_bytes_of("all")));
        Ship_update_only(ship, WF_MEMBERS(Ship_SPEED), &(Ship){6, "unsent"}, wf_at(2));
        // In the same batch as its last update.
        wf_delete_object_instance(ship, wf_bytes_of("sunk"), &(double){2});
    }
}

/// Many instances come and go, and each is read as a ship after its neighbours have gone.
void crowd(int today) {
    static wf_object_instance_handle ships[300];
    for (int at = 0; at < 300; at++) {
        if (today == 0) {
            ships[at] = Ship_register();
        } else if (at % 5 + 1 >= today) {
            Ship_update(ships[at], &(Ship){.speed = -1}, wf_at(today + 1));
            if (at % 5 + 1 == today) {
                wf_delete_object_instance(ships[at], WF_NO_TAG, &(double){today + 1});
            }
        }
    }
}

void interactions(int today) {
    if (today == 0) {
        wf_publish_object_class_directed_interactions(Vehicle_handle(), WF_HANDLES(Hail_handle()));
        ship = Ship_register();
        printf("%d\n", Hail_send(&(Hail){"ahoy"}, wf_at(1)) == NULL);
        wf_retract(*Hail_send(&(Hail){"never mind"}, wf_retractable(2)));
        Mayday_send(&(Mayday){"help", 3}, wf_at(4));
        Mayday_send_only(WF_MEMBERS(Mayday_WORDS), &(Mayday){"help", 3}, wf_at(5));
    } else if (today == 1) {
        Hail_send_to(ship, &(Hail){"you there"}, wf_at(3));
    }
}

void regions(int today) {
    static wf_region_handle region;
    static wf_object_instance_handle buoy;
    wf_dimension_handle x = wf_get_dimension_handle("X");
    if (today == 0) {
        region = wf_create_region(WF_HANDLES(x));
    }
    if (today < 2) {
        wf_set_range_bounds(region, x, (wf_range_bounds){today ? 5 : 50, 60});
        wf_commit_region_modifications(WF_REGIONS(region));
        wf_attribute_regions pair = {WF_HANDLES(Buoy_member_handle(Buoy_LIT)), WF_REGIONS(region)};
        buoy =
            today ? buoy : wf_register_object_instance_with_regions(Buoy_handle(), &pair, 1, NULL);
        Buoy_update(buoy, &(Buoy){.lit = today}, wf_at(today + 1));
        Hail_send_in(&region, 1, &(Hail){today ? "near" : "far"}, wf_at(today + 1));
        size_t count;
        bool is_x = wf_get_dimension_handle_set(region, &count)[0] == x;
        printf("from %d, in %zu, x %d\n", (int)wf_get_range_bounds(region, x).lower, count, is_x);
    }
}

static void confirm(const wf_object_attributes *wanted) {
    wf_confirm_divestiture(wanted->object, wanted->attributes, wanted->attributes_count, WF_NO_TAG);
}

static void inform(const wf_ownership *answer) {
    bool is_owned = answer->owner.kind == WF_OWNER_FEDERATE;
    printf("%s: %s\n", wf_get_attribute_name(Ship_handle(), answer->attribute),
           is_owned ? wf_get_federate_name(answer->owner.as.federate) : "nobody");
}

void ownership(int today) {
    wf_attribute_handle speed = Ship_member_handle(Ship_SPEED),
                        flag = Ship_member_handle(Ship_FLAG);
    callbacks->request_divestiture_confirmation = confirm;
    callbacks->inform_attribute_ownership = inform;
    if (today == 0) {
        ship = Ship_register();
    } else if (today == 2) {
        wf_negotiated_attribute_ownership_divestiture(ship, &speed, 1, WF_NO_TAG);
        wf_unconditional_attribute_ownership_divestiture(ship, &flag, 1);
    } else if (today == 7) {
        printf("own %d, ship %d\n", wf_is_attribute_owned_by_federate(ship, speed), Ship_is(ship));
        wf_query_attribute_ownership(ship, speed);
        wf_query_attribute_ownership(ship, flag);
    }
}

static void register_last(const char *const *names, size_t count) {
    ship = wf_register_object_instance(Ship_handle(), names[count - 1]);
    printf("%s of %zu\n", wf_get_object_instance_name(ship), count);
    wf_register_federation_synchronization_point("noon", WF_NO_TAG, WF_ALL);
}

static void achieve(const wf_announcement *point) {
    wf_synchronization_point_achieved(point->label, true);
}

static void synchronized(const wf_synchronization *point) {
    printf("%s, %zu failed: %s\n", point->label, point->failed_count,
           wf_get_federate_name(point->failed[0]));
    wf_query_galt();
}

static void inform_galt(const wf_logical_time *galt) {
    printf("galt %s\n", galt && *galt > 0 ? "ahead" : "missing");
    wf_resign();
}

void agreements(int today) {
    (void)today;
    callbacks->object_instance_name_reservation_succeeded = register_last;
    callbacks->announce_synchronization_point = achieve;
    callbacks->federation_synchronized = synchronized;
    callbacks->inform_galt = inform_galt;
    wf_reserve_object_instance_names(WF_NAMES("Argo", "Beagle"));
    is_waiting = true;
}

void support(int today) {
    if (today == 0) {
        wf_identity self = wf_get_identity();
        size_t count;
        const wf_federate_handle *receivers = wf_get_federates_of_type("receiver", &count);
        printf("%s %s %u; %zu %s\n", self.name, self.federate_type, self.index, count,
               wf_get_federate_name(receivers[0]));
        printf("%s, lookahead %g\n", wf_get_object_class_name(Ship_handle()), wf_query_lookahead());
        printf("%lld %g %d %d\n", (long long)wf_parameter_integer("whole"),
               wf_parameter_real("real"), wf_parameter_boolean("flag"),
               wf_get_parameter("absent") == NULL);
        wf_unpublish_object_class_attributes(Ship_handle(),
                                             WF_HANDLES(Ship_member_handle(Ship_FLAG)));
        Ship_register();
        wf_unpublish_object_class_attributes(Ship_handle(), WF_ALL);
        printf("%d\n",
               WF_TRY(Ship_register())->kind == WF_EXCEPTION_KIND_OBJECT_CLASS_NOT_PUBLISHED);
    }
}
