/* The interface of a partcodec reader plugin, for C99 and C++11. docs/plugins.md explains how to use it.
 *
 * A plugin is a shared library that exports partcodec_plugin_entry(). It links to nothing of partcodec: the host
 * hands it a table of functions. These rules hold for all of the interface:
 *
 * - A text is UTF-8 and ends with NUL. A path is in the system's own encoding.
 * - Each side frees only what it has allocated. What one passes to the other is valid during that call only,
 *   unless its comment says otherwise.
 * - No exception and no longjmp may leave a function.
 * - Any thread may call any function, and several files may be open at once.
 *
 * Licensed under MIT OR Apache-2.0, like partcodec.
 */
#ifndef PARTCODEC_PLUGIN_H
#define PARTCODEC_PLUGIN_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It changes whenever anything in this file changes its layout or meaning. */
#define PARTCODEC_PLUGIN_VERSION 1

/* ---- Results and errors ---- */

typedef int32_t partcodec_status;
enum {
    PARTCODEC_OK = 0,
    PARTCODEC_END = 1,          /* Only from open_frame: there is no such frame. It is no error. */
    PARTCODEC_INVALID = 2,      /* The data contradicts its format. */
    PARTCODEC_TRUNCATED = 3,    /* The data ends too early. Salvage keeps the frames before this one. */
    PARTCODEC_UNSUPPORTED = 4,  /* The data is sound, but uses something that the plugin cannot read. */
    PARTCODEC_LIMIT = 5,        /* The data exceeds a limit, or the memory. */
    PARTCODEC_NOT_FOUND = 6,    /* A file does not exist. */
    PARTCODEC_IO = 7,           /* The system refused a read. */
    PARTCODEC_USAGE = 8,        /* An option has a wrong value. */
    PARTCODEC_MISSING = 9,      /* Something that was asked for is not in the data. */
    PARTCODEC_OUT_OF_RANGE = 10, /* A value does not fit its type. */
    PARTCODEC_CANCELLED = 11    /* The user has stopped the work. */
};

#define PARTCODEC_NO_OFFSET UINT64_MAX

/* Filled in by a function that fails. Empty texts are left out of the message. */
typedef struct partcodec_error {
    uint64_t offset; /* The byte, or PARTCODEC_NO_OFFSET. */
    uint64_t line;   /* The line, counted from 1, or 0. */
    char path[1024]; /* Empty for the file that was opened. */
    char field[256];
    char message[2048]; /* The cause. */
    char hint[512];     /* What to do about it. */
} partcodec_error;

/* Describes a failure and returns its status: return partcodec_fail(error, PARTCODEC_INVALID, 4, "%u rows", n); */
static inline partcodec_status partcodec_fail(partcodec_error *error, partcodec_status status, uint64_t offset,
                                              const char *format, ...) {
    va_list arguments;
    memset(error, 0, sizeof *error);
    error->offset = offset;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return status;
}

/* ---- Columns ---- */

enum {
    PARTCODEC_I8 = 0, PARTCODEC_U8 = 1, PARTCODEC_I16 = 2, PARTCODEC_U16 = 3,
    PARTCODEC_I32 = 4, PARTCODEC_U32 = 5, PARTCODEC_I64 = 6, PARTCODEC_U64 = 7,
    PARTCODEC_F16 = 8, PARTCODEC_F32 = 9, PARTCODEC_F64 = 10,
    /* One uint32_t in each row, which is an index into a list of texts. */
    PARTCODEC_LABELS = 11
};

/* `items` may be NULL if `count` is 0. */
typedef struct partcodec_texts {
    const char *const *items;
    size_t count;
} partcodec_texts;

typedef struct partcodec_column {
    const char *name;
    uint32_t type;
    size_t width;                    /* The numbers in each row. */
    partcodec_texts component_names; /* None, or one for each number of a row. */
    partcodec_texts labels;          /* For PARTCODEC_LABELS, if they are known yet. Otherwise see set_labels. */
} partcodec_column;

/* Room for some rows of one column: row after row, in the machine's byte order. `data` is never NULL, is aligned
 * for the type, and may hold old numbers. */
typedef struct partcodec_buffer {
    size_t column; /* Counted from 0, in the order of add_column. */
    void *data;
    size_t bytes;
} partcodec_buffer;

/* ---- What the host offers ---- */

typedef struct partcodec_file partcodec_file;         /* Bytes: of a file, a pipe, a decoder or memory. */
typedef struct partcodec_skeleton partcodec_skeleton; /* A frame that is being described. */
typedef struct partcodec_labels partcodec_labels;     /* The labels of the rows that are being loaded. */

typedef struct partcodec_host {
    /* For messages, and to make the names of siblings. There need not be such a file. Valid as long as `file`. */
    const char *(*path)(const partcodec_file *file);
    uint64_t (*size)(const partcodec_file *file);
    /* Reads exactly `bytes`, or fails. Several threads may read one file at once. */
    partcodec_status (*read)(const partcodec_file *file, uint64_t offset, void *into, size_t bytes,
                             partcodec_error *error);
    /* Opens a file that `file` names, relative to its folder. Give it up with close_file. */
    partcodec_status (*open_sibling)(const partcodec_file *file, const char *name, const partcodec_file **sibling,
                                     partcodec_error *error);
    /* Keeps a file valid until one more close_file. */
    void (*keep_file)(const partcodec_file *file);
    void (*close_file)(const partcodec_file *file);
    /* Tells the user of something that the reader goes on from. */
    void (*warn)(const partcodec_file *file, const char *message);

    /* These are called during open_frame, one at a time. A wrong argument makes that frame an error. */
    void (*set_time)(partcodec_skeleton *skeleton, double time);
    /* `loads_in_parts` is 0 if some rows cost as much as all, so that the host loads them only once. */
    void (*add_table)(partcodec_skeleton *skeleton, const char *name, uint64_t rows, uint32_t loads_in_parts);
    /* Adds a column to the last table. */
    void (*add_column)(partcodec_skeleton *skeleton, const partcodec_column *column);
    /* Each is NULL, or a JSON object whose key is the format's name: {"grains": {"title": "Hopper"}}.
     * A conversion that leaves `meta` behind reports a loss. `encoding` is how the file stored its values. */
    void (*set_metadata)(partcodec_skeleton *skeleton, const char *meta, const char *encoding);
    /* Names something in the file that the frame leaves out, such as "12 polygons". */
    void (*omit)(partcodec_skeleton *skeleton, const char *what);

    /* Called during load, one at a time: the texts of the codes in buffers[buffer], in place of the skeleton's. */
    void (*set_labels)(partcodec_labels *labels, size_t buffer, partcodec_texts texts);
} partcodec_host;

/* The file to open, and how. */
typedef struct partcodec_request {
    const partcodec_host *host; /* Valid for ever. */
    const partcodec_file *file; /* Valid until `close` has returned, or until `open` has failed. */
    /* The options that the user has set, among those of the format. A later one overrules an earlier one. */
    partcodec_texts option_keys;
    partcodec_texts option_values;
    /* What the plugin should not let a file make it allocate. The host checks its own buffers. */
    uint64_t most_frame_bytes;
    uint64_t most_header_bytes;
    uint64_t most_columns;
    uint64_t most_nesting;
    uint32_t threads; /* How many the user allows. */
    uint32_t salvage; /* Whether the complete rows of a cut-off frame are wanted, with a warning. */
} partcodec_request;

/* ---- What a plugin offers ---- */

enum { /* The results of detect. */
    PARTCODEC_NO = 0,       /* The extension can still choose the format. */
    PARTCODEC_POSSIBLE = 1, /* There is no signature. Reading the first frame decides. */
    PARTCODEC_CERTAIN = 2   /* The signature is there. */
};

enum { /* The flags of a format. */
    PARTCODEC_MANY_FRAMES = 1, /* Without it, only frame 0 is asked for. */
    PARTCODEC_INDEX = 2,       /* Its file names other files, and stands for them in a folder. */
    PARTCODEC_ROW_SALVAGE = 4  /* It heeds `salvage`. */
};

typedef struct partcodec_option {
    const char *key;    /* In lower case, with hyphens between words. */
    const char *values; /* For listings: "true|false", "N". */
    const char *help;
} partcodec_option;

typedef struct partcodec_format {
    const char *name;           /* Lower-case letters, digits, hyphens and underscores. */
    const char *summary;        /* One line, or NULL. */
    partcodec_texts extensions; /* Without the dot. */
    const partcodec_option *options;
    size_t option_count;
    uint32_t flags;

    /* Judges the first 4 KiB of a file, or fewer. It may be NULL. */
    int32_t (*detect)(const uint8_t *head, size_t bytes);
    /* Reads no more than the headers, and sets *reader to a pointer of the plugin's choice. */
    partcodec_status (*open)(const partcodec_request *request, void **reader, partcodec_error *error);
    /* The number of frames, or -1 if that takes reading them. It may be NULL. */
    int64_t (*frame_count)(void *reader);
    /* Describes a frame without reading its values, and sets *frame. Frames are asked for in any order.
     * For one reader, no two calls of open_frame and frame_count overlap. */
    partcodec_status (*open_frame)(void *reader, uint64_t index, partcodec_skeleton *skeleton, void **frame,
                                   partcodec_error *error);
    /* Fills each buffer with `rows` rows from `first_row` on. The rows and the columns exist, and no column is
     * asked for twice. Calls may overlap each other, and those of open_frame. */
    partcodec_status (*load)(void *frame, size_t table, uint64_t first_row, uint64_t rows,
                             const partcodec_buffer *buffers, size_t buffer_count, partcodec_labels *labels,
                             partcodec_error *error);
    /* Each is called once for each success of open_frame or open, the frames before their reader. They may be NULL. */
    void (*close_frame)(void *frame);
    void (*close)(void *reader);
} partcodec_format;

typedef struct partcodec_plugin {
    uint32_t version; /* PARTCODEC_PLUGIN_VERSION. It comes first in every version. */
    const partcodec_format *formats;
    size_t format_count;
} partcodec_plugin;

/* The one function to define. All that its result points to has to stay valid: a plugin is never unloaded. */
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
const partcodec_plugin *partcodec_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
