/* The calls of examples/firmware/checks/src/bin/integer.rs, on a blob in memory. It is weighed,
 * never run. Compiled with -DEMPTY it calls nothing. */
#include "check.h"
#include "tinpack.h"

int check_api(void) {
#ifndef EMPTY
    static const void *volatile blob;
    static uint32_t *volatile workspace;
    static volatile int32_t unknown;
    tinpack_mesh mesh;
    tinpack_column z;
    tinpack_cursor cursor;
    tinpack_location location;
    int64_t height;
    return tinpack_open_memory(&mesh, blob, unknown) || tinpack_find_column(&mesh, "z", &z) ||
           tinpack_cursor_init(&cursor, &mesh, workspace, unknown) ||
           tinpack_locate_fixed(&cursor, unknown, unknown, 7, &location) ||
           tinpack_interpolate_fixed(&mesh, &location, &z, 2, &height);
#else
    return 0;
#endif
}
