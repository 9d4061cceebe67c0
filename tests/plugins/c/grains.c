/* A reader plugin in C, for a made-up format. To build it:
 *
 *     cc -shared -fPIC -I codec-runtime/include tests/plugins/c/grains.c -o libgrains.so
 *
 * A file is a header, and then frames of one size. Its numbers are in the machine's byte order.
 *
 *     header:  "GRNS", uint32 count
 *     frame:   double time, float position[count][3], uint32 material[count]
 */
#include <stdlib.h>

#include "partcodec_plugin.h"

struct header {
    char magic[4];
    uint32_t count;
};

struct reader {
    const partcodec_host *host;
    const partcodec_file *file;
    uint64_t count;
    uint64_t frames;
};

struct frame {
    const struct reader *reader;
    uint64_t first_column; /* Its offset in the file. */
};

static const char *const MATERIALS[] = {"sand", "clay"};
static const char *const AXES[] = {"x", "y", "z"};
static const partcodec_column COLUMNS[] = {
    {"position", PARTCODEC_F32, 3, {AXES, 3}, {NULL, 0}},
    {"material", PARTCODEC_LABELS, 1, {NULL, 0}, {MATERIALS, 2}},
};
/* For each column, its bytes in one row, and those of the columns before it. */
static const uint64_t ROW_BYTES[] = {12, 4};
static const uint64_t BYTES_BEFORE[] = {0, 12};

static uint64_t frame_bytes(uint64_t count) {
    return sizeof(double) + count * (ROW_BYTES[0] + ROW_BYTES[1]);
}

static int32_t detect(const uint8_t *head, size_t bytes) {
    return bytes >= 4 && memcmp(head, "GRNS", 4) == 0 ? PARTCODEC_CERTAIN : PARTCODEC_NO;
}

static partcodec_status open_file(const partcodec_request *request, void **result, partcodec_error *error) {
    const partcodec_host *host = request->host;
    struct header header;
    partcodec_status status = host->read(request->file, 0, &header, sizeof header, error);
    if (status != PARTCODEC_OK) {
        return status;
    }
    if (memcmp(header.magic, "GRNS", 4) != 0) {
        return partcodec_fail(error, PARTCODEC_INVALID, 0, "the file does not start with GRNS");
    }

    uint64_t body = host->size(request->file) - sizeof header;
    uint64_t frames = body / frame_bytes(header.count);
    uint64_t rest = body % frame_bytes(header.count);
    if (rest != 0 && !request->salvage) {
        return partcodec_fail(error, PARTCODEC_TRUNCATED, sizeof header + body - rest, "frame %llu is incomplete",
                              (unsigned long long)frames);
    }
    if (rest != 0) {
        host->warn(request->file, "the last frame is incomplete, and is left out");
    }

    struct reader *reader = (struct reader *)malloc(sizeof *reader);
    if (reader == NULL) {
        return partcodec_fail(error, PARTCODEC_LIMIT, PARTCODEC_NO_OFFSET, "out of memory");
    }
    reader->host = host;
    reader->file = request->file;
    reader->count = header.count;
    reader->frames = frames;
    *result = reader;
    return PARTCODEC_OK;
}

static int64_t frame_count(void *reader) {
    return (int64_t)((struct reader *)reader)->frames;
}

static partcodec_status open_frame(void *opened, uint64_t index, partcodec_skeleton *skeleton, void **result,
                                   partcodec_error *error) {
    const struct reader *reader = (const struct reader *)opened;
    const partcodec_host *host = reader->host;
    if (index >= reader->frames) {
        return PARTCODEC_END;
    }

    uint64_t start = sizeof(struct header) + index * frame_bytes(reader->count);
    double time;
    partcodec_status status = host->read(reader->file, start, &time, sizeof time, error);
    if (status != PARTCODEC_OK) {
        return status;
    }
    host->set_time(skeleton, time);
    host->add_table(skeleton, "particles", reader->count, 1);
    host->add_column(skeleton, &COLUMNS[0]);
    host->add_column(skeleton, &COLUMNS[1]);

    struct frame *frame = (struct frame *)malloc(sizeof *frame);
    if (frame == NULL) {
        return partcodec_fail(error, PARTCODEC_LIMIT, PARTCODEC_NO_OFFSET, "out of memory");
    }
    frame->reader = reader;
    frame->first_column = start + sizeof time;
    *result = frame;
    return PARTCODEC_OK;
}

/* The file stores each column in one piece, so it is read straight into the host's buffer. */
static partcodec_status load(void *opened, size_t table, uint64_t first_row, uint64_t rows,
                             const partcodec_buffer *buffers, size_t buffer_count, partcodec_labels *labels,
                             partcodec_error *error) {
    const struct frame *frame = (const struct frame *)opened;
    const struct reader *reader = frame->reader;
    (void)table, (void)rows, (void)labels;

    for (size_t i = 0; i < buffer_count; i++) {
        size_t column = buffers[i].column;
        uint64_t offset = frame->first_column + reader->count * BYTES_BEFORE[column] + first_row * ROW_BYTES[column];
        partcodec_status status = reader->host->read(reader->file, offset, buffers[i].data, buffers[i].bytes, error);
        if (status != PARTCODEC_OK) {
            return status;
        }
    }
    return PARTCODEC_OK;
}

static const char *const EXTENSIONS[] = {"grains"};

static const partcodec_format FORMAT = {
    .name = "grains",
    .summary = "the example of a plugin in C",
    .extensions = {EXTENSIONS, 1},
    .options = NULL,
    .option_count = 0,
    .flags = PARTCODEC_MANY_FRAMES,
    .detect = detect,
    .open = open_file,
    .frame_count = frame_count,
    .open_frame = open_frame,
    .load = load,
    .close_frame = free,
    .close = free,
};

static const partcodec_plugin PLUGIN = {PARTCODEC_PLUGIN_VERSION, &FORMAT, 1};

const partcodec_plugin *partcodec_plugin_entry(void) {
    return &PLUGIN;
}
