/* Checks the C API's maps on two overlapping squares, whose answers are plain to see. "West" runs
 * from (0, 0) to (4, 4), and "East" from (3, 0) to (7, 4), in degrees. Only the first has a ceiling. */
#include "check.h"
#include "squares.h"
#include "tinpack.h"

enum { WEST, EAST };

static tinpack_map map;

static int32_t read_flash(void *unplugged, uint64_t offset, uint8_t *out, size_t length) {
    for (size_t i = 0; i < length; i++) out[i] = squares_blob[offset + i];
    return *(bool *)unplugged;
}

static int check_places(void) {
    uint64_t feature, all[2];
    size_t count;
    OK(tinpack_map_locate(&map, 5.5, 1, &feature));
    REQUIRE(feature == EAST);
    OK(tinpack_map_locate_fixed(&map, 40 + NUDGE, 10, 1, &feature));
    REQUIRE(feature == WEST);
    REQUIRE(tinpack_map_locate(&map, 7.001, 1, &feature) == TINPACK_OUTSIDE);
    REQUIRE(tinpack_map_locate_fixed(&map, -1, 0, 7, &feature) == TINPACK_OUTSIDE);

    OK(tinpack_map_locate_all(&map, 3.5, 1, all, 2, &count));
    REQUIRE(count == 2 && all[0] == WEST && all[1] == EAST);
    OK(tinpack_map_locate_all_fixed(&map, 9, 1, 0, all, 2, &count));
    REQUIRE(count == 0);
    REQUIRE(tinpack_map_locate_all_fixed(&map, 35, 10, 1, all, 1, &count) == TINPACK_TOO_SMALL);

    OK(tinpack_map_contains(&map, EAST, 3.5, 1));
    OK(tinpack_map_contains_fixed(&map, EAST, 3, 1, 0));
    REQUIRE(tinpack_map_contains(&map, EAST, 2.5, 1) == TINPACK_OUTSIDE);
    REQUIRE(tinpack_map_contains_fixed(&map, 2, 3, 1, 0) == TINPACK_INVALID);
    return 0;
}

static int check_features(void) {
    uint64_t number;
    char label[5];
    OK(tinpack_map_feature_count(&map, &number));
    REQUIRE(number == 2);
    OK(tinpack_map_label(&map, EAST, label, sizeof label));
    for (size_t i = 0; i < sizeof label; i++) REQUIRE(label[i] == "East"[i]);
    REQUIRE(tinpack_map_label(&map, EAST, label, 4) == TINPACK_TOO_SMALL);
    REQUIRE(tinpack_map_label(&map, EAST, label, 0) == TINPACK_TOO_SMALL);
    OK(tinpack_map_source_id(&map, EAST, &number));
    REQUIRE(number == 1);

    tinpack_map_column ceiling;
    int64_t centimetres;
    double metres;
    REQUIRE(tinpack_map_find_column(&map, "floor", &ceiling) == TINPACK_NO_COLUMN);
    OK(tinpack_map_find_column(&map, "ceiling", &ceiling));
    OK(tinpack_map_value(&map, WEST, &ceiling, &metres));
    OK(tinpack_map_value_fixed(&map, WEST, &ceiling, 2, &centimetres));
    REQUIRE(metres == 120.5 && centimetres == 12050);
    REQUIRE(tinpack_map_value(&map, EAST, &ceiling, &metres) == TINPACK_NO_VALUE);
    REQUIRE(tinpack_map_value_fixed(&map, EAST, &ceiling, 2, &centimetres) == TINPACK_NO_VALUE);
    return 0;
}

static int check_margins(void) {
    tinpack_border border;
    tinpack_fixed_border fixed;
    OK(tinpack_map_margin(&map, TINPACK_ANY_FEATURE, 10, 8, 6, &border));
    REQUIRE(border.feature == EAST && border.distance > 4.999999999 && border.distance < 5.000000001);
    REQUIRE(tinpack_map_margin(&map, WEST, 10, 8, 6, &border) == TINPACK_OUTSIDE);
    OK(tinpack_map_margin_fixed(&map, TINPACK_ANY_FEATURE, 275, 200, 500, 2, &fixed));
    REQUIRE(fixed.feature == EAST && fixed.distance == 25);
    OK(tinpack_map_margin_fixed(&map, WEST, 275, 200, 500, 2, &fixed));
    REQUIRE(fixed.feature == WEST && fixed.distance == 125);
    REQUIRE(tinpack_map_margin_fixed(&map, WEST, 275, 200, 124, 2, &fixed) == TINPACK_OUTSIDE);

    /* A hundredth of a degree along the equator is 1,113 m. */
    OK(tinpack_map_margin_on_ground(&map, TINPACK_ANY_FEATURE, 701, 0, 2, 2000000, &fixed));
    REQUIRE(fixed.feature == EAST && fixed.distance > 1108000 && fixed.distance < 1118000);
    REQUIRE(tinpack_map_margin_on_ground(&map, WEST, 701, 0, 2, 2000000, &fixed) == TINPACK_OUTSIDE);
    return 0;
}

static int check_opened_map(void) {
    OK(tinpack_map_verify(&map));
    return check_places() || check_features() || check_margins();
}

int check_api(void) {
    tinpack_mesh mesh;
    tinpack_reader reader;
    uint8_t buffer[128];
    bool unplugged = false;
    REQUIRE(tinpack_map_verify(&map) == TINPACK_INVALID);
    REQUIRE(tinpack_open_memory(&mesh, squares_blob, sizeof squares_blob) == TINPACK_INVALID);
    OK(tinpack_map_open_memory(&map, squares_blob, sizeof squares_blob));
    if (check_opened_map()) return 1;
    OK(tinpack_map_open_reader(&map, &reader, read_flash, &unplugged, sizeof squares_blob, buffer,
                               sizeof buffer));
    if (check_opened_map()) return 1;
    unplugged = true;
    REQUIRE(tinpack_map_verify(&map) == TINPACK_UNREADABLE);
    print("maps give the right answers\n");
    return 0;
}
