// Declaring, sending and receiving in terms of the classes in fom.h.
//
// A class `Order` is a struct of its members' values, a constant for each member, such as
// `Order_SIZE`, and the functions below. Handles are looked up by name on first use.

#ifndef WASMFED_CLASSES_H
#define WASMFED_CLASSES_H

#include "rti.h"
#include "values.h"

WF_BEGIN_DECLARATIONS

/// A message's timestamp and tag.
typedef struct wf_stamp {
    wf_timestamp time;
    wf_bytes tag;
} wf_stamp;

/// No timestamp: the message travels in receive order.
wf_stamp wf_untimed(void);
/// A timestamp.
wf_stamp wf_at(wf_logical_time time);
/// A timestamp. Sent in timestamp order, the message gets a handle for wf_retract.
wf_stamp wf_retractable(wf_logical_time time);
/// The same stamp with a tag.
wf_stamp wf_tagged(wf_stamp stamp, wf_bytes tag);

/// Names an attribute or a parameter of one class, as `Order_SIZE` does.
typedef uint32_t wf_member;

/// A list of members.
#define WF_MEMBERS(...) WF_LIST(wf_member, __VA_ARGS__)

/// Gives any class `C` these functions, of which the first two lead to the services of rti.h:
///
/// - `C_handle` and `C_member_handle` give the handles in the running federation.
/// - `C_read` says whether a message is of the class or a subclass, and if so decodes it. It is a
///   failure if the message lacks a value.
/// - `C_apply` does the same, but takes the values that are there and leaves the other fields
/// alone.
/// - `C_has` says whether a message has a value for a member.
#define WF_CLASS_FUNCTIONS(C, Message)                                                     \
    WF_VALUE_FUNCTIONS(C)                                                                  \
    extern wf_class C##_class;                                                             \
    static inline uint32_t C##_handle(void) {                                              \
        return wf_class_handle(&C##_class);                                                \
    }                                                                                      \
    static inline uint32_t C##_member_handle(wf_member member) {                           \
        return wf_member_handle(&C##_class, member);                                       \
    }                                                                                      \
    static inline bool C##_read(const Message *message, C *values) {                       \
        return Message##_is(message, &C##_class) &&                                        \
               wf_read(&C##_class, message->values, message->values_count, values, true);  \
    }                                                                                      \
    static inline bool C##_apply(const Message *message, C *values) {                      \
        return Message##_is(message, &C##_class) &&                                        \
               wf_read(&C##_class, message->values, message->values_count, values, false); \
    }                                                                                      \
    static inline bool C##_has(const Message *message, wf_member member) {                 \
        return Message##_is(message, &C##_class) &&                                        \
               wf_has(&C##_class, message->values, message->values_count, member);         \
    }

/// Gives an object class `C` those, and these:
///
/// - `C_publish`, `C_subscribe` and `C_update` are for all attributes, and each has a form `_only`.
/// - `C_register` registers an instance.
/// - `C_is` says whether a known instance is of the class or a subclass.
///
/// An update gives a handle only with wf_retractable, and otherwise NULL.
#define WF_OBJECT_CLASS_FUNCTIONS(C)                                                               \
    WF_CLASS_FUNCTIONS(C, wf_reflection)                                                           \
    static inline void C##_publish_only(const wf_member *members, size_t count) {                  \
        wf_declare_attributes(&C##_class, members, count, true);                                   \
    }                                                                                              \
    static inline void C##_subscribe_only(const wf_member *members, size_t count) {                \
        wf_declare_attributes(&C##_class, members, count, false);                                  \
    }                                                                                              \
    static inline void C##_publish(void) {                                                         \
        C##_publish_only(WF_ALL);                                                                  \
    }                                                                                              \
    static inline void C##_subscribe(void) {                                                       \
        C##_subscribe_only(WF_ALL);                                                                \
    }                                                                                              \
    static inline wf_object_instance_handle C##_register(void) {                                   \
        return wf_register_object_instance(C##_handle(), NULL);                                    \
    }                                                                                              \
    static inline bool C##_is(wf_object_instance_handle object) {                                  \
        return wf_is_instance(&C##_class, object);                                                 \
    }                                                                                              \
    static inline const wf_retraction_handle *C##_update_only(                                     \
        wf_object_instance_handle object, const wf_member *members, size_t count, const C *values, \
        wf_stamp stamp) {                                                                          \
        return wf_send(&C##_class, &object, NULL, 0, members, count, values, stamp);               \
    }                                                                                              \
    static inline const wf_retraction_handle *C##_update(wf_object_instance_handle object,         \
                                                         const C *values, wf_stamp stamp) {        \
        return C##_update_only(object, WF_ALL, values, stamp);                                     \
    }

/// Gives an interaction class `C` those of any class, and these:
///
/// - `C_publish` and `C_subscribe`.
/// - `C_send`; `C_send_only` for some parameters, `C_send_to` directed at an instance, and
///   `C_send_in` within regions.
///
/// Sending gives a handle only with wf_retractable, and otherwise NULL.
#define WF_INTERACTION_CLASS_FUNCTIONS(C)                                                    \
    WF_CLASS_FUNCTIONS(C, wf_interaction)                                                    \
    static inline void C##_publish(void) {                                                   \
        wf_publish_interaction_class(C##_handle());                                          \
    }                                                                                        \
    static inline void C##_subscribe(void) {                                                 \
        wf_subscribe_interaction_class(C##_handle(), false);                                 \
    }                                                                                        \
    static inline const wf_retraction_handle *C##_send_only(                                 \
        const wf_member *members, size_t count, const C *values, wf_stamp stamp) {           \
        return wf_send(&C##_class, NULL, NULL, 0, members, count, values, stamp);            \
    }                                                                                        \
    static inline const wf_retraction_handle *C##_send(const C *values, wf_stamp stamp) {    \
        return C##_send_only(WF_ALL, values, stamp);                                         \
    }                                                                                        \
    static inline const wf_retraction_handle *C##_send_to(wf_object_instance_handle object,  \
                                                          const C *values, wf_stamp stamp) { \
        return wf_send(&C##_class, &object, NULL, 0, WF_ALL, values, stamp);                 \
    }                                                                                        \
    static inline const wf_retraction_handle *C##_send_in(                                   \
        const wf_region_handle *regions, size_t count, const C *values, wf_stamp stamp) {    \
        return wf_send(&C##_class, NULL, regions, count, WF_ALL, values, stamp);             \
    }

// All below is for generated code. It changes between releases.

/// A class's members, and its handles once they have been looked up.
typedef struct wf_class {
    /// A record, under the class's full name.
    const wf_type *type;
    /// The name of the privilege to delete. Just an object class has one, after its other members.
    const char *privilege;
    uint32_t handle;
    uint32_t *member_handles;
    /// For each class's handle: 0 if it has not been met, else 1 plus whether it is a subclass.
    uint8_t *relatives;
    size_t relatives_count;
} wf_class;

uint32_t wf_class_handle(wf_class *type);
uint32_t wf_member_handle(wf_class *type, wf_member member);
bool wf_is_instance(wf_class *type, wf_object_instance_handle object);
bool wf_reflection_is(const wf_reflection *message, wf_class *type);
bool wf_interaction_is(const wf_interaction *message, wf_class *type);
bool wf_has(wf_class *type, const wf_handle_value *values, size_t count, wf_member member);
bool wf_read(wf_class *type, const wf_handle_value *values, size_t count, void *into,
             bool wants_all);
void wf_declare_attributes(wf_class *type, const wf_member *members, size_t count, bool publishes);
const wf_retraction_handle *wf_send(wf_class *type, const wf_object_instance_handle *object,
                                    const wf_region_handle *regions, size_t regions_count,
                                    const wf_member *members, size_t members_count,
                                    const void *values, wf_stamp stamp);

WF_END_DECLARATIONS

#endif
