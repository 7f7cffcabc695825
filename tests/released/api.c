/* The C API of release 0.1.0. This file does not change: it compiles and links only while
 * tinpack.h and the library keep every name, type, size and value in it. */
#include "tinpack.h"

_Static_assert(TINPACK_OK == 0, "a status has another value");
_Static_assert(TINPACK_OUTSIDE == 1, "a status has another value");
_Static_assert(TINPACK_UNREADABLE == -1, "a status has another value");
_Static_assert(TINPACK_CORRUPT == -2, "a status has another value");
_Static_assert(TINPACK_NOT_A_BLOB == -3, "a status has another value");
_Static_assert(TINPACK_UNSUPPORTED == -4, "a status has another value");
_Static_assert(TINPACK_TOO_SMALL == -5, "a status has another value");
_Static_assert(TINPACK_NOT_A_HEIGHT_FIELD == -6, "a status has another value");
_Static_assert(TINPACK_NO_COLUMN == -7, "a status has another value");
_Static_assert(TINPACK_INVALID == -8, "a status has another value");
_Static_assert(sizeof(tinpack_status) == 4, "a status has another size");

#define HOLDS(type, words) \
  _Static_assert(sizeof(type) == 8 * words && _Alignof(type) == _Alignof(uint64_t), \
                 #type " has another size or alignment")
HOLDS(tinpack_cursor, 56);
HOLDS(tinpack_mesh, 40);
HOLDS(tinpack_location, 10);
HOLDS(tinpack_column, 6);
HOLDS(tinpack_reader, 32);

/* The header must declare these, and the library must define them. */
typedef void (*function)(void);
const function released_functions[] = {
    (function)tinpack_cursor_init,
    (function)tinpack_locate,
    (function)tinpack_locate_fixed,
    (function)tinpack_location_face,
    (function)tinpack_interpolate,
    (function)tinpack_interpolate_fixed,
    (function)tinpack_open_memory,
    (function)tinpack_open_reader,
    (function)tinpack_verify,
    (function)tinpack_face_count,
    (function)tinpack_vertex_count,
    (function)tinpack_workspace_words,
    (function)tinpack_find_column,
    (function)tinpack_face_vertex,
    (function)tinpack_face_neighbor,
    (function)tinpack_vertex_position,
    (function)tinpack_status_message,
};

/* A second declaration is an error unless it agrees with the header's. */
typedef int32_t (*tinpack_read_fn)(void *context, uint64_t offset, uint8_t *buffer, size_t length);
tinpack_status tinpack_cursor_init(tinpack_cursor *cursor, const tinpack_mesh *mesh, uint32_t
    *workspace, size_t words);
tinpack_status tinpack_locate(tinpack_cursor *cursor, double x, double y, tinpack_location
    *location);
tinpack_status tinpack_locate_fixed(tinpack_cursor *cursor, int64_t x, int64_t y, int8_t decimals,
    tinpack_location *location);
tinpack_status tinpack_location_face(const tinpack_location *location, uint64_t *face);
tinpack_status tinpack_interpolate(const tinpack_mesh *mesh, const tinpack_location *location, const
    tinpack_column *column, double *value);
tinpack_status tinpack_interpolate_fixed(const tinpack_mesh *mesh, const tinpack_location *location,
    const tinpack_column *column, int8_t decimals, int64_t *value);
tinpack_status tinpack_open_memory(tinpack_mesh *mesh, const void *blob, size_t size);
tinpack_status tinpack_open_reader(tinpack_mesh *mesh, tinpack_reader *reader, tinpack_read_fn read,
    void *context, uint64_t size, uint8_t *buffer, size_t buffer_size);
tinpack_status tinpack_verify(const tinpack_mesh *mesh);
tinpack_status tinpack_face_count(const tinpack_mesh *mesh, uint64_t *count);
tinpack_status tinpack_vertex_count(const tinpack_mesh *mesh, uint64_t *count);
tinpack_status tinpack_workspace_words(const tinpack_mesh *mesh, size_t cached_pieces, size_t
    *words);
tinpack_status tinpack_find_column(const tinpack_mesh *mesh, const char *name, tinpack_column
    *column);
tinpack_status tinpack_face_vertex(tinpack_cursor *cursor, uint64_t face, size_t corner, uint64_t
    *vertex);
tinpack_status tinpack_face_neighbor(tinpack_cursor *cursor, uint64_t face, size_t corner, uint64_t
    *neighbor);
tinpack_status tinpack_vertex_position(tinpack_cursor *cursor, uint64_t vertex, double *x, double
    *y);
const char *tinpack_status_message(int32_t status);

int main(void) {
  tinpack_mesh mesh;
  static const char text[256] = "not a blob";
  return tinpack_open_memory(&mesh, text, sizeof text) != TINPACK_NOT_A_BLOB;
}
