/* Checks the C API's meshes against answers that the Rust library gave on the host.
 * It needs no C library. Compiled with -DNUDGE=1 it asks about the wrong points, and must fail. */
#include "check.h"
#include "terrain.h"
#include "tinpack.h"

/* A face of -1 is a miss, and an `across` of -1 the boundary. */
static const struct answer {
    int32_t x, y, face, millimetres, vertices[3], across;
    double metres, corner[2];
} answers[] = {
#include "answers.inc"
};

static uint32_t workspace[TERRAIN_NAVIGATION_WORDS];
static uint8_t buffer[512];
static tinpack_mesh mesh;
static tinpack_reader reader;
static tinpack_cursor cursor;
static tinpack_column z;

enum health { SOUND, UNPLUGGED, DAMAGED };

static int32_t read_flash(void *context, uint64_t offset, uint8_t *out, size_t length) {
    enum health health = *(enum health *)context;
    if (health == UNPLUGGED) return -1;
    for (size_t i = 0; i < length; i++) {
        out[i] = terrain_blob[offset + i] ^ (health == DAMAGED && offset + i == 5000);
    }
    return 0;
}

static int check_navigation(const struct answer *want) {
    uint64_t id;
    double x, y;
    for (size_t corner = 0; corner < 3; corner++) {
        OK(tinpack_face_vertex(&cursor, want->face, corner, &id));
        REQUIRE(id == (uint64_t)want->vertices[corner]);
    }
    tinpack_status status = tinpack_face_neighbor(&cursor, want->face, 0, &id);
    REQUIRE(status == (want->across < 0 ? TINPACK_OUTSIDE : TINPACK_OK));
    REQUIRE(want->across < 0 || id == (uint64_t)want->across);
    OK(tinpack_vertex_position(&cursor, want->vertices[0], &x, &y));
    REQUIRE(x == want->corner[0] && y == want->corner[1]);
    return 0;
}

static int check_point(const struct answer *want) {
    tinpack_location fixed, floating;
    tinpack_status expected = want->face < 0 ? TINPACK_OUTSIDE : TINPACK_OK;
    REQUIRE(tinpack_locate_fixed(&cursor, want->x + NUDGE, want->y, 7, &fixed) == expected);
    REQUIRE(tinpack_locate(&cursor, want->x / 1e7, want->y / 1e7, &floating) == expected);
    if (want->face < 0) return 0;

    uint64_t face;
    int64_t millimetres;
    double metres;
    OK(tinpack_location_face(&fixed, &face));
    OK(tinpack_interpolate_fixed(&mesh, &fixed, &z, 3, &millimetres));
    OK(tinpack_interpolate(&mesh, &floating, &z, &metres));
    REQUIRE(face == (uint64_t)want->face);
    REQUIRE(millimetres == want->millimetres && metres == want->metres);
    return check_navigation(want);
}

static int check_opened_mesh(void) {
    uint64_t faces, vertices;
    size_t words;
    OK(tinpack_verify(&mesh));
    OK(tinpack_face_count(&mesh, &faces));
    OK(tinpack_vertex_count(&mesh, &vertices));
    OK(tinpack_workspace_words(&mesh, 0, &words));
    REQUIRE(faces == FACES && vertices == VERTICES && words == TERRAIN_WORKSPACE_WORDS);
    REQUIRE(tinpack_find_column(&mesh, "salinity", &z) == TINPACK_NO_COLUMN);
    OK(tinpack_find_column(&mesh, "z", &z));

    REQUIRE(tinpack_cursor_init(&cursor, &mesh, workspace, words - 1) == TINPACK_TOO_SMALL);
    REQUIRE(tinpack_face_vertex(&cursor, 0, 0, &vertices) == TINPACK_INVALID);
    OK(tinpack_cursor_init(&cursor, &mesh, workspace, COUNT(workspace)));
    REQUIRE(tinpack_face_vertex(&cursor, FACES, 0, &vertices) == TINPACK_INVALID);
    REQUIRE(tinpack_face_vertex(&cursor, 0, 3, &vertices) == TINPACK_INVALID);
    for (size_t i = 0; i < COUNT(answers); i++) {
        if (check_point(&answers[i])) return 1;
    }
    return 0;
}

static int check_memory(void) {
    REQUIRE(tinpack_open_memory(&mesh, "no blob at all", 14) == TINPACK_NOT_A_BLOB);
    REQUIRE(tinpack_open_memory(&mesh, terrain_blob, 1000) == TINPACK_CORRUPT);
    REQUIRE(tinpack_verify(&mesh) == TINPACK_INVALID);
    REQUIRE(tinpack_open_memory(&mesh, NULL, 0) == TINPACK_INVALID);
    REQUIRE(tinpack_open_memory(NULL, terrain_blob, sizeof terrain_blob) == TINPACK_INVALID);
    OK(tinpack_open_memory(&mesh, terrain_blob, sizeof terrain_blob));
    REQUIRE(tinpack_face_count(&mesh, NULL) == TINPACK_INVALID);
    return check_opened_mesh();
}

static tinpack_status open_flash(enum health *health, size_t buffer_size) {
    return tinpack_open_reader(&mesh, &reader, read_flash, health, sizeof terrain_blob, buffer,
                               buffer_size);
}

static int check_reader(void) {
    enum health health = UNPLUGGED;
    tinpack_location location;
    REQUIRE(open_flash(&health, sizeof buffer) == TINPACK_UNREADABLE);
    health = SOUND;
    REQUIRE(open_flash(&health, 127) == TINPACK_TOO_SMALL);
    OK(open_flash(&health, sizeof buffer));
    if (check_opened_mesh()) return 1;

    const struct answer *first = &answers[0];
    health = UNPLUGGED;
    REQUIRE(tinpack_locate_fixed(&cursor, first->x, first->y, 7, &location) == TINPACK_UNREADABLE);
    health = SOUND;
    if (check_point(first)) return 1;
    health = DAMAGED;
    REQUIRE(tinpack_verify(&mesh) == TINPACK_CORRUPT);
    return 0;
}

int check_api(void) {
    for (int32_t status = TINPACK_DECODER_LEFT_OUT; status <= TINPACK_GAP; status++) {
        REQUIRE(tinpack_status_message(status) != tinpack_status_message(99));
    }
    if (check_memory() || check_reader()) return 1;
    print("meshes give the host's answers\n");
    return 0;
}
