// Has one file half read and another half written when it is cloned.

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "fom.h"

static FILE *numbers, *copy;

static void copy_a_number(int factor) {
    int number = 0;
    fscanf(numbers, "%d", &number);
    fprintf(copy, "%d\n", factor * number);
}

static void finish(const wf_choice *choice) {
    copy_a_number(atoi(choice->chosen));
    fclose(copy);

    char all[16];
    rewind(numbers);
    copy = fopen("out/numbers.txt", "a");
    fprintf(copy, "of %s\n", fgets(all, sizeof all, numbers));
    fclose(copy);

    puts(fopen("data/numbers.txt", "w") ? "written" : strerror(errno));
    DIR *data = opendir("data");
    for (struct dirent *entry; (entry = readdir(data));) {
        puts(entry->d_name);
    }
    fflush(stdout);
}

void wf_join(wf_callbacks *on) {
    on->decided = finish;
    numbers = fopen("data/numbers.txt", "r");
    // Without buffers, the offsets are those of the host's streams.
    setvbuf(numbers, NULL, _IONBF, 0);
    mkdir("out", 0777);
    copy = fopen("out/numbers.txt", "w");
    setvbuf(copy, NULL, _IONBF, 0);
    copy_a_number(1);
    wf_decide_among("factor", NULL, WF_NAMES("1", "10"));
}
