// Turns the host's steps into calls of the model's callbacks.

#include <stdio.h>

#include "internal.h"

typedef wasmfed_federate_types_callback_t raw_callback;

static wf_callbacks on;
/// How many confirmations wf_regulate_and_constrain still waits for.
static int unconfirmed;

void wf_regulate_and_constrain(double lookahead) {
    unsigned failures = wf_failures;
    // Of the two, this one has an argument that can be wrong.
    wf_enable_time_regulation(lookahead);
    if (wf_failures == failures) {
        wf_enable_time_constrained();
    }
    if (wf_failures == failures) {
        unconfirmed = 2;
    }
}

void wf_resign(void) {
    wf_resign_federation_execution(WF_RESIGN_ACTION_CANCEL_THEN_DELETE_THEN_DIVEST);
}

static void handle(const raw_callback *callback) {
    switch (callback->tag) {
    case WASMFED_FEDERATE_TYPES_CALLBACK_JOINED:
        // By lines, so that output keeps its order with errors, and precedes a trap.
        setvbuf(stdout, NULL, _IOLBF, 0);
        wf_join(&on);
        break;
    case WASMFED_FEDERATE_TYPES_CALLBACK_DISCOVER_OBJECT_INSTANCE:
        wf_remember(callback->val.discover_object_instance.object,
                    callback->val.discover_object_instance.object_class);
        wf_dispatch(&on, callback);
        break;
    case WASMFED_FEDERATE_TYPES_CALLBACK_REMOVE_OBJECT_INSTANCE:
        wf_dispatch(&on, callback);
        wf_forget(callback->val.remove_object_instance.object);
        break;
    case WASMFED_FEDERATE_TYPES_CALLBACK_TIME_REGULATION_ENABLED:
    case WASMFED_FEDERATE_TYPES_CALLBACK_TIME_CONSTRAINED_ENABLED:
        wf_dispatch(&on, callback);
        if (unconfirmed > 0 && --unconfirmed == 0 && on.time_advance_grant) {
            on.time_advance_grant(wf_query_logical_time());
        }
        break;
    default:
        wf_dispatch(&on, callback);
    }
}

void exports_wasmfed_federate_reactor_step(
    exports_wasmfed_federate_reactor_list_callback_t *batch) {
    wf_mark after_batch = wf_mark_temporaries();
    for (size_t at = 0; at < batch->len; at++) {
        handle(&batch->ptr[at]);
        wf_release(after_batch);
    }
    wf_release((wf_mark){0});
    // A line without a line break would otherwise stay behind, as state that no form shows.
    fflush(stdout);
}

void exports_wasmfed_federate_reactor_canonical_state(bool approximate,
                                                      wf_raw_option_list_u8_t *state) {
    *state = (wf_raw_option_list_u8_t){.is_some = on.describe != NULL};
    if (on.describe) {
        wf_form form = {.is_approximate = approximate};
        // A function's address is its number in the component, which is alike in all clones.
        wf_put_bytes(&form, &on, sizeof on);
        wf_put_integer(&form, unconfirmed);
        wf_put_known(&form);
        on.describe(&form);
        state->val = (wf_raw_list_u8_t){form.bytes.data, form.bytes.size};
    }
}
