// Makes a value in C, for C++ to read.

#include "fom.h"

Forest *plant(void) {
    Forest twins[2] = {{.age = 6}, {.age = 7, .fork = {Fork_KIND, {.kind = 9}}}};
    fom_list_of_2_of_float path = {(const float[][2]){{0, 1}, {2, 2.5f}}, 2};
    Forest forest = {
        .age = 3,
        .rows = {twins, 1},
        .paths = {&path, 1},
        .couples = {(const char *const[][2]){{"a", "b"}}, 1},
        .fork = {Fork_MAX, {.max = twins}},
    };
    Forest decoded;
    Forest_decode(Forest_encode(&forest), &decoded);
    return Forest_copy(&decoded);
}
