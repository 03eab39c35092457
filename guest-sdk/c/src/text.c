// UTF-8.

#include "internal.h"

/// The least character that needs so many bytes after the first.
static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000};

int32_t wf_take_utf8(const uint8_t **text, const uint8_t *end) {
    uint32_t letter = *(*text)++;
    if (letter < 0x80) {
        return (int32_t)letter;
    }
    int more = letter >= 0xf0 ? 3 : letter >= 0xe0 ? 2 : 1;
    if (letter < 0xc0 || letter >= 0xf8 || end - *text < more) {
        return -1;
    }
    letter &= 0x3fu >> more;
    for (int taken = 0; taken < more; taken++) {
        if ((**text & 0xc0) != 0x80) {
            return -1;
        }
        letter = letter << 6 | (*(*text)++ & 0x3f);
    }
    bool is_surrogate = letter >= 0xd800 && letter < 0xe000;
    return letter < LEAST[more] || letter > 0x10ffff || is_surrogate ? -1 : (int32_t)letter;
}

char *wf_put_utf8(char *text, uint32_t letter) {
    static const uint8_t OPENING[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (letter >= LEAST[1]) + (letter >= LEAST[2]) + (letter >= LEAST[3]);
    *text++ = (char)(OPENING[more] | letter >> 6 * more);
    while (more-- > 0) {
        *text++ = (char)(0x80 | (letter >> 6 * more & 0x3f));
    }
    return text;
}
