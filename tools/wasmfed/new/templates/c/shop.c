// A shop that sells from its stock, and orders more when that runs low.

#include <stdlib.h>

#include "fom.h"

static int stock = 60, on_order = 0, reorder_at = 40, lost_sales = 0;
static double profit = 0;

static void trade(double today) {
    int demand = (int)wf_below(WF_STREAM, 17);
    int sold = demand < stock ? demand : stock;
    stock -= sold;
    lost_sales += demand - sold;
    profit += wf_parameter_real("margin") * sold - wf_parameter_real("holding_cost") * stock;
    wf_record_metric("profit", profit);
    wf_record_metric("lost_sales", lost_sales);

    if (stock + on_order <= reorder_at) {
        Order order = {.size = (int32_t)wf_parameter_integer("order_size")};
        Order_send(&order, wf_at(today + 1));
        on_order += order.size;
    }
    wf_time_advance_request(today + 1);
}

static void begin_day(double today) {
    if (today == 0) {
        wf_time_advance_request(1);
    } else if (today == 30) {
        // The shop is cloned here, and each clone goes on with one of the options.
        wf_decide_among("reorder_at", NULL, WF_NAMES("20", "40", "60"));
    } else {
        trade(today);
    }
}

static void follow_choice(const wf_choice *choice) {
    reorder_at = atoi(choice->chosen);
    trade(wf_query_logical_time());
}

static void take_delivery(const wf_interaction *message) {
    Delivery delivery;
    if (Delivery_read(message, &delivery)) {
        stock += delivery.size;
        on_order -= delivery.size;
    }
}

void wf_join(wf_callbacks *on) {
    on->time_advance_grant = begin_day;
    on->decided = follow_choice;
    on->receive_interaction = take_delivery;
    Order_publish();
    Delivery_subscribe();
    wf_regulate_and_constrain(1);
}
