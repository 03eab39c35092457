// Chooses the role, and the sender's act.

#include "tour.h"

wf_callbacks *callbacks;
bool is_waiting;

#define ACT(name) {#name, name}
static const struct {
    const char *name;
    act *play;
} ACTS[] = {ACT(objects),    ACT(crowd),    ACT(interactions), ACT(regions), ACT(ownership),
            ACT(agreements), ACT(support),  ACT(decisions),    ACT(saves),   ACT(map),
            ACT(draws),      ACT(refusals), ACT(output),       ACT(overflow)};

static void play(double today) {
    const char *name = wf_parameter_text("act");
    for (size_t at = 0; at < sizeof ACTS / sizeof *ACTS; at++) {
        if (strcmp(name, ACTS[at].name) == 0) {
            ACTS[at].play((int)today);
            if (!is_waiting) {
                wf_time_advance_request(today + 1);
            }
            return;
        }
    }
    wf_fail("there is no act `%s`", name);
}

void wf_join(wf_callbacks *on) {
    callbacks = on;
    if (strcmp(wf_get_identity().name, "sender") == 0) {
        on->time_advance_grant = play;
        Ship_publish();
        Buoy_publish();
        Hail_publish();
        Mayday_publish();
    } else {
        join_as_receiver();
    }
    wf_regulate_and_constrain(1);
}
