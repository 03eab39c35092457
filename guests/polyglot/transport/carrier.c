// A carrier: it takes its share of the factory's consignments to the customers, and reports back.

#include "fom.h"

static size_t carrier, carriers;
static int carried, late;

static void carry(const wf_reflection *update) {
    Products products;
    if (!Products_read(update, &products) || (size_t)products.index % carriers != carrier) {
        return;
    }
    // Keyed by the order, so that its customer is as far away under every policy.
    wf_source customer = wf_keyed((uint64_t)products.index, 0);
    double trip = wf_uniform(&customer, wf_parameter_real("shortest_trip"),
                             wf_parameter_real("longest_trip"));
    double arrival = wf_query_logical_time() + trip;
    bool is_late = arrival > products.date;
    DeliveryReport report = {
        .index = products.index,
        .amount = products.amount,
        .status = is_late ? DeliveryStatus_LATE : DeliveryStatus_ON_TIME,
    };
    DeliveryReport_send(&report, wf_at(arrival));
    carried += products.amount;
    late += is_late ? products.amount : 0;
}

static void end_day(double today) {
    wf_record_metric("units_carried", carried);
    wf_record_metric("units_late", late);
    wf_time_advance_request(today + 1);
}

void wf_join(wf_callbacks *on) {
    on->reflect_attribute_values = carry;
    on->time_advance_grant = end_day;
    carrier = wf_get_identity().index;
    wf_get_federates_of_type("transport", &carriers);
    Products_subscribe();
    DeliveryReport_publish();
    wf_regulate_and_constrain(1);
}
