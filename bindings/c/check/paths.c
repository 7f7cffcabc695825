/* Checks the C API's paths on two squares, whose answers are plain to see. A pyramid 10 high stands
 * on the one from (0, 0) to (4, 4). The one from (6, 0) to (10, 4) has no heights.
 * It opens only a blob in memory, so it also shows that such a program runs. */
#include "check.h"
#include "pyramid.h"
#include "tinpack.h"

static uint32_t workspace[PYRAMID_WORKSPACE_WORDS];
static tinpack_mesh mesh;
static tinpack_cursor cursor;
static tinpack_column z;

enum { GAP = -1, NO_VALUE = -2, FAILED = -3 };

/* The height at a station, in tenths. */
static int64_t height(const tinpack_station *station) {
    int64_t tenths;
    tinpack_status status = tinpack_interpolate_fixed(&mesh, &station->location, &z, 1, &tenths);
    return status == TINPACK_OK ? tenths : status == TINPACK_NO_VALUE ? NO_VALUE : FAILED;
}

/* x and the height where each stretch of the line y = 1 ends. The check stops after the last. */
static const int32_t profile[][2] = {{1, 50}, {3, 50}, {4, 0}, {6, GAP}, {7, NO_VALUE}};

static bool compare(void *context, const tinpack_stretch *stretch) {
    size_t *matched = context;
    const int32_t *want = profile[*matched];
    if (tinpack_along(stretch->to.along, 10) != want[0]) return false;
    if ((stretch->is_gap ? GAP : height(&stretch->to)) != want[1]) return false;
    return ++*matched < COUNT(profile);
}

static int check_sightings(void) {
    tinpack_segment segment;
    tinpack_sighting seen;
    OK(tinpack_segment_init(&segment, &mesh, 0, 2, 4, 2));
    OK(tinpack_highest(&cursor, &segment, &z, &seen));
    REQUIRE(seen.found && seen.station.along == TINPACK_ALONG_END / 2 && height(&seen.station) == 100);
    OK(tinpack_first_contact(&cursor, &segment, &z, 6, 2, &seen));
    REQUIRE(seen.found && tinpack_along(seen.station.along, 400) == 100);
    OK(tinpack_first_contact_fixed(&cursor, &segment, &z, 120, 81, 1, &seen));
    REQUIRE(!seen.found);

    OK(tinpack_segment_init_fixed(&segment, &mesh, 0, 2, 10, 2, 0));
    REQUIRE(tinpack_highest(&cursor, &segment, &z, &seen) == TINPACK_GAP);
    REQUIRE(seen.found && height(&seen.station) == 100);
    REQUIRE(tinpack_along(seen.gap_from, 10) == 4 && seen.gap_to == TINPACK_ALONG_END);
    REQUIRE(tinpack_first_contact_fixed(&cursor, &segment, &z, 11, 11, 0, &seen) == TINPACK_GAP);
    REQUIRE(!seen.found);
    return 0;
}

int check_api(void) {
    tinpack_segment segment;
    tinpack_location location;
    double metres;
    size_t matched = 0;
    OK(tinpack_open_memory(&mesh, pyramid_blob, sizeof pyramid_blob));
    OK(tinpack_find_column(&mesh, "z", &z));
    OK(tinpack_cursor_init(&cursor, &mesh, workspace, COUNT(workspace)));
    OK(tinpack_locate(&cursor, 8, 1, &location));
    REQUIRE(tinpack_interpolate(&mesh, &location, &z, &metres) == TINPACK_NO_VALUE);

    /* x and y are degrees, and a hundredth of one along the equator is 1,113 m. */
    int64_t millimetres;
    OK(tinpack_nearest_on_ground(&cursor, -1, 0, 2, 2000000, &location, &millimetres));
    REQUIRE(millimetres > 1108000 && millimetres < 1118000);

    OK(tinpack_segment_init_fixed(&segment, &mesh, 0, 1 + NUDGE, 10, 1, 0));
    REQUIRE(tinpack_transect(&cursor, &segment, NULL, NULL) == TINPACK_INVALID);
    OK(tinpack_transect(&cursor, &segment, compare, &matched));
    REQUIRE(matched == COUNT(profile));
    if (check_sightings()) return 1;
    print("paths give the right answers\n");
    return 0;
}
