// The handles of the generated classes, and their values on the way out and in.

#include "internal.h"

wf_stamp wf_untimed(void) {
    return (wf_stamp){.time.kind = WF_TIMESTAMP_UNTIMED};
}

wf_stamp wf_at(wf_logical_time time) {
    return (wf_stamp){.time = {WF_TIMESTAMP_AT, {.at = time}}};
}

wf_stamp wf_retractable(wf_logical_time time) {
    return (wf_stamp){.time = {WF_TIMESTAMP_RETRACTABLE, {.retractable = time}}};
}

wf_stamp wf_tagged(wf_stamp stamp, wf_bytes tag) {
    stamp.tag = tag;
    return stamp;
}

static size_t count_members(const wf_class *class) {
    return class->type->count + (class->privilege != NULL);
}

static bool look_up(wf_class *class) {
    if (class->member_handles) {
        return true;
    }
    unsigned failures = wf_failures;
    const wf_type *type = class->type;
    uint32_t *handles = wf_resize(NULL, count_members(class), sizeof *handles);
    class->handle = class->privilege ? wf_get_object_class_handle(type->name)
                                     : wf_get_interaction_class_handle(type->name);
    for (size_t at = 0; at < count_members(class) && wf_failures == failures; at++) {
        const char *name = at < type->count ? type->parts[at].name : class->privilege;
        handles[at] = class->privilege ? wf_get_attribute_handle(class->handle, name)
                                       : wf_get_parameter_handle(class->handle, name);
    }
    if (wf_failures != failures) {
        free(handles);
        return false;
    }
    class->member_handles = handles;
    return true;
}

// After a failure these give a handle that nothing has, so that the next call is refused too.

uint32_t wf_class_handle(wf_class *class) {
    return look_up(class) ? class->handle : UINT32_MAX;
}

static bool has_member(wf_class *class, wf_member member) {
    return look_up(class) && (member < count_members(class) ||
                              wf_refuse("%s has no member number %u", class->type->name, member));
}

uint32_t wf_member_handle(wf_class *class, wf_member member) {
    return has_member(class, member) ? class->member_handles[member] : UINT32_MAX;
}

/// Goes by the RTI's names, since the running FOM may have subclasses that were not generated.
static bool includes(wf_class *class, uint32_t other) {
    if (other >= class->relatives_count) {
        class->relatives = wf_resize(class->relatives, other + 1, 1);
        memset(class->relatives + class->relatives_count, 0, other + 1 - class->relatives_count);
        class->relatives_count = other + 1;
    }
    if (!class->relatives[other]) {
        const char *name = class->privilege ? wf_get_object_class_name(other)
                                            : wf_get_interaction_class_name(other);
        size_t length = strlen(class->type->name);
        bool opens_alike = name && strncmp(name, class->type->name, length) == 0;
        class->relatives[other] = 1 + (opens_alike && (!name[length] || name[length] == '.'));
    }
    return class->relatives[other] == 2;
}

bool wf_is_instance(wf_class *class, wf_object_instance_handle object) {
    const wf_object_class_handle *discovered = wf_recall(object);
    if (discovered) {
        return includes(class, *discovered);
    }
    // The federate's own, or none that it knows, which is no failure here.
    wasmfed_federate_support_result_object_class_handle_exception_t known;
    wasmfed_federate_support_get_known_object_class_handle(object, &known);
    return !known.is_err && includes(class, known.val.ok);
}

bool wf_reflection_is(const wf_reflection *message, wf_class *class) {
    return wf_is_instance(class, message->object);
}

bool wf_interaction_is(const wf_interaction *message, wf_class *class) {
    return includes(class, message->interaction_class);
}

static int compare_handles(const void *handle, const void *value) {
    uint32_t one = *(const uint32_t *)handle, other = ((const wf_handle_value *)value)->handle;
    return (one > other) - (one < other);
}

static const wf_handle_value *find(const wf_handle_value *values, size_t count, uint32_t handle) {
    return bsearch(&handle, values, count, sizeof *values, compare_handles);
}

bool wf_has(wf_class *class, const wf_handle_value *values, size_t count, wf_member member) {
    return has_member(class, member) && find(values, count, class->member_handles[member]);
}

bool wf_read(wf_class *class, const wf_handle_value *values, size_t count, void *into,
             bool wants_all) {
    const wf_type *type = class->type;
    if (!look_up(class)) {
        return false;
    }
    for (size_t at = 0; at < type->count; at++) {
        const wf_part *member = &type->parts[at];
        const wf_handle_value *found = find(values, count, class->member_handles[at]);
        if (!found && wants_all) {
            return wf_refuse("the message has no value for %s.%s", type->name, member->name);
        }
        void *field = (uint8_t *)into + member->offset;
        if (found && !wf_decode_as(type->name, member->name, member->type, found->value, field)) {
            return false;
        }
    }
    return true;
}

void wf_declare_attributes(wf_class *class, const wf_member *members, size_t count,
                           bool publishes) {
    count = members ? count : count_members(class);
    uint32_t *handles = wf_temporary(count, sizeof *handles);
    for (size_t at = 0; at < count; at++) {
        handles[at] = wf_member_handle(class, members ? members[at] : at);
    }
    if (publishes) {
        wf_publish_object_class_attributes(wf_class_handle(class), handles, count);
    } else {
        wf_subscribe_object_class_attributes(wf_class_handle(class), handles, count, false);
    }
}

/// Encodes those of `members` that have a value, and sets `count` to their number. NULL on failure.
static const wf_handle_value *encode_members(wf_class *class, const wf_member *members,
                                             size_t *count, const uint8_t *values) {
    const wf_type *type = class->type;
    size_t wanted = members ? *count : type->count;
    wf_handle_value *encoded = wf_temporary(wanted, sizeof *encoded), *next = encoded;
    for (size_t at = 0; at < wanted; at++) {
        wf_member member = members ? members[at] : at;
        if (!has_member(class, member)) {
            return NULL;
        }
        if (member < type->count) {
            const wf_part *part = &type->parts[member];
            next->handle = class->member_handles[member];
            if (!wf_encode_as(type->name, part->name, part->type, values + part->offset,
                              &next++->value)) {
                return NULL;
            }
        }
    }
    *count = (size_t)(next - encoded);
    return encoded;
}

const wf_retraction_handle *wf_send(wf_class *class, const wf_object_instance_handle *object,
                                    const wf_region_handle *regions, size_t regions_count,
                                    const wf_member *members, size_t count, const void *values,
                                    wf_stamp stamp) {
    wf_mark mark = wf_mark_temporaries();
    const wf_handle_value *encoded = encode_members(class, members, &count, values);
    const wf_retraction_handle *retraction = NULL;
    if (!encoded || !look_up(class)) {
        return NULL;
    }
    if (class->privilege) {
        retraction = wf_update_attribute_values(*object, encoded, count, stamp.tag, stamp.time);
    } else if (object) {
        retraction = wf_send_directed_interaction(class->handle, *object, encoded, count, stamp.tag,
                                                  stamp.time);
    } else if (regions) {
        retraction = wf_send_interaction_with_regions(class->handle, encoded, count, regions,
                                                      regions_count, stamp.tag, stamp.time);
    } else {
        retraction = wf_send_interaction(class->handle, encoded, count, stamp.tag, stamp.time);
    }
    wf_retraction_handle kept = retraction ? *retraction : 0;
    wf_release(mark);
    return retraction ? wf_temporary_copy(&kept, sizeof kept) : NULL;
}
