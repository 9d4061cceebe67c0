/* A plugin that claims every file, and gets wrong what its option `fault` or a macro tells it to.
 * Without a fault it uses every function of the host, so that the header is checked against all of them. */
#include "partcodec_plugin.h"

#ifndef VERSION
#define VERSION PARTCODEC_PLUGIN_VERSION
#endif
#ifndef NAME
#define NAME "unruly"
#endif
#ifndef LOAD
#define LOAD load
#endif

/* Each test has its own copy of the library, and opens one file at a time. */
static partcodec_request opened;
static char fault[32];
static int open_handles;

static int has(const char *name) {
    return strcmp(fault, name) == 0;
}

static int32_t detect(const uint8_t *head, size_t bytes) {
    return PARTCODEC_CERTAIN;
}

static partcodec_status open_file(const partcodec_request *request, void **reader, partcodec_error *error) {
    const partcodec_host *host = request->host;
    if (open_handles != 0) {
        return partcodec_fail(error, PARTCODEC_INVALID, 0, "%d handles were not closed once", open_handles);
    }
    opened = *request;
    snprintf(fault, sizeof fault, "%s", request->option_values.count ? request->option_values.items[0] : "");
#ifdef UNDEFINED
    void in_no_library(void);
    in_no_library();
#endif

    if (has("status")) return 99;
    if (has("endless-message")) {
        memset(error->message, 'a', sizeof error->message);
        return PARTCODEC_INVALID;
    }
    if (has("place")) {
        partcodec_fail(error, PARTCODEC_UNSUPPORTED, 7, "version %d", 9);
        error->line = 3;
        strcpy(error->path, "other.txt");
        strcpy(error->field, "version");
        strcpy(error->hint, "save it as version 8");
        return PARTCODEC_UNSUPPORTED;
    }
    if (has("beyond")) {
        char byte;
        return host->read(request->file, host->size(request->file), &byte, 1, error);
    }
    if (has("sibling")) {
        const partcodec_file *sibling;
        partcodec_status status = host->open_sibling(request->file, "beside.txt", &sibling, error);
        if (status != PARTCODEC_OK) return status;
        host->keep_file(sibling);
        host->close_file(sibling);
        host->warn(request->file, host->path(sibling));
        host->close_file(sibling);
    }
    open_handles++;
    return PARTCODEC_OK;
}

static partcodec_status open_frame(void *reader, uint64_t index, partcodec_skeleton *skeleton, void **frame,
                                   partcodec_error *error) {
    static const char *const one_name[] = {"only"};
    const partcodec_host *host = opened.host;
    partcodec_column column = {"kind", PARTCODEC_LABELS, 1, {NULL, 0}, {NULL, 0}};
    char meta[200];

    if (has("no-frame")) return PARTCODEC_END;
    if (has("null-name")) column.name = NULL;
    if (has("not-utf8")) column.name = "caf\xe9";
    if (has("type")) column.type = 12;
    if (has("width")) column.width = 0;
    if (has("wide-labels")) column.width = 2;
    if (has("null-list")) column.labels.count = 2;
    if (has("plain")) column.type = PARTCODEC_U32;
    if (has("components")) column = (partcodec_column){"spin", PARTCODEC_F32, 2, {one_name, 1}, {NULL, 0}};

    if (!has("no-table")) host->add_table(skeleton, "particles", has("rows") ? UINT64_MAX : 1, 1);
    host->add_column(skeleton, has("null-column") ? NULL : &column);
    if (has("two-columns")) host->add_column(skeleton, &column);
    if (has("two-tables")) host->add_table(skeleton, "particles", 0, 1);

    snprintf(meta, sizeof meta, "{\"unruly\": [%llu, %llu, %llu, %llu, %u, %u]}",
             (unsigned long long)opened.most_frame_bytes, (unsigned long long)opened.most_header_bytes,
             (unsigned long long)opened.most_columns, (unsigned long long)opened.most_nesting, opened.threads,
             opened.salvage);
    host->set_metadata(skeleton, has("json") ? "[1]" : meta, NULL);
    host->omit(skeleton, "its manners");
    open_handles++;
    return PARTCODEC_OK;
}

static partcodec_status load(void *frame, size_t table, uint64_t first_row, uint64_t rows,
                             const partcodec_buffer *buffers, size_t buffer_count, partcodec_labels *labels,
                             partcodec_error *error) {
    static const char *const kinds[] = {"rock", "ice"};
    *(uint32_t *)buffers[0].data = has("code") ? 2 : 1;
    if (!has("no-labels")) opened.host->set_labels(labels, has("buffer") ? 1 : 0, (partcodec_texts){kinds, 2});
    return PARTCODEC_OK;
}

static void close_either(void *handle) {
    open_handles--;
}

static const char *const EXTENSIONS[] = {"unruly", "csv", "chpf", "gz"};
static const partcodec_option OPTIONS[] = {{"fault", "NAME", "What to get wrong."}};
static const partcodec_format FORMAT = {
    NAME, NULL, {EXTENSIONS, 4}, OPTIONS, 1, PARTCODEC_INDEX,
    detect, open_file, NULL, open_frame, LOAD, close_either, close_either,
};
static const partcodec_plugin PLUGIN = {VERSION, &FORMAT, 1};

#ifndef NO_ENTRY
const partcodec_plugin *partcodec_plugin_entry(void) {
    return &PLUGIN;
}
#endif
