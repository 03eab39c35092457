// Reads the copy in a later callback, when all that it was made from has gone.

#include <cstdio>
#include <cstring>

#include "fom.h"

extern "C" Forest *plant(void);

static_assert(File_CLASS == 0 && File_PRIVILEGE_TO_DELETE2 == 4 && File_PRIVILEGE_TO_DELETE == 5);
static_assert(sizeof(File::class_) + sizeof(File::errno_) + sizeof(File::int32_t_) +
                  sizeof(File::_3d) ==
              10);

static Forest *forest;

void wf_join(wf_callbacks *on) {
    forest = plant();
    on->time_advance_grant = [](double) {
        std::printf("%s %d %d %g %d %d\n", wf_get_interaction_class_name(AGröße_handle()),
                    forest->age, forest->rows.items[1].age, forest->paths.items[0].items[1][1],
                    forest->fork.as.max[1].fork.as.kind,
                    std::strcmp(forest->couples.items[0][1], "b") == 0);
        wf_resign();
    };
    wf_time_advance_request(1);
}
