// A supplier that delivers each order after a few days.

#include <math.h>

#include "fom.h"

static int deliveries;

static void take_order(const wf_interaction *message) {
    Order order;
    if (Order_read(message, &order)) {
        double shortest = wf_parameter_real("shortest_trip");
        double longest = wf_parameter_real("longest_trip");
        double trip = wf_uniform(WF_STREAM, shortest, longest);
        Delivery_send(&(Delivery){.size = order.size}, wf_at(wf_query_logical_time() + trip));
        wf_record_metric("deliveries", ++deliveries);
    }
}

static void wait_for_orders(double now) {
    (void)now;
    wf_next_message_request(INFINITY);
}

void wf_join(wf_callbacks *on) {
    on->receive_interaction = take_order;
    on->time_advance_grant = wait_for_orders;
    Order_subscribe();
    Delivery_publish();
    wf_regulate_and_constrain(1);
}
