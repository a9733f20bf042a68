#include "host/client/live.h"

#include <string.h>
#include <unistd.h>

#include "host/base/path.h"
#include "host/client/control.h"
#include "host/client/copy.h"

enum {
    SHOW_MS = 250,
    STATUS_MS = 30000,  /* It also comes unasked, but may be lost. */
    STARTING_MS = 1000, /* Likewise, until it measures. */
    SILENT_MS = 5000,
    SAFE_MS = 5000, /* So often the file is forced onto the disk. */
    SAME_START_MS = 2000,
    FIRST_STEP_BACK_BYTES = 256,
    MOST_STEP_BACK_BYTES = 1 << 18 /* More than any device holds unwritten. */
};

typedef struct {
    vk_live *live;
    vk_source *source;
    vk_connection *connection;
    vk_error *error;
    vk_copy file;
    vk_listed_recording recording;
    int64_t status_ms, asked_ms, shown_ms, safe_ms;
    int64_t leave_ms; /* At this time of the recording; negative for never. */
    uint64_t until;
    vk_status fetched;
    bool has_failed, is_leaving;
} job;

static int64_t status_number(const job *work, vk_key key, int64_t otherwise) {
    return vk_reply_number(&work->live->status, key, otherwise);
}

static void forget(int32_t readings[VK_LIVE_VITALS]) {
    for (size_t i = 0; i < VK_LIVE_VITALS; i++) readings[i] = VK_MISSING;
}

static void take_event(void *user, const vk_client_event *event) {
    job *work = user;
    vk_live *live = work->live;
    const bool is_status = event->kind == VK_CLIENT_STATUS || event->kind == VK_CLIENT_REPLY;
    if (is_status && vk_field_text(event->fields, VK_KEY_STATE, NULL)) {
        memcpy(live->status.bytes, event->fields.bytes, live->status.size = event->fields.size);
        work->status_ms = vk_connection_now(work->connection);
    }
    if (event->kind == VK_CLIENT_GREETED) forget(live->vitals);
    if (event->kind == VK_CLIENT_VITAL && event->number < VK_LIVE_VITALS) live->vitals[event->number] = event->value;
    if (event->kind == VK_CLIENT_RESULT && event->number < VK_LIVE_VITALS) live->results[event->number] = event->value;
    if (event->kind == VK_CLIENT_SKIPPED) live->lost_size += event->size;
    if (event->kind == VK_CLIENT_FETCHED) work->fetched = event->status;
    if (event->kind == VK_CLIENT_BYTES && !vk_copy_append(&work->file, event->bytes, event->size, work->error)) {
        work->has_failed = true;
        vk_client_cancel(&work->connection->client);
    }
}

static void listen_again(job *work) {
    work->connection->listener = take_event;
    work->connection->user = work;
}

static bool ask_status(job *work) {
    return vk_connection_ask(work->connection, VK_ASK_STATUS, NULL, &(vk_reply){0}, work->error);
}

static void show(job *work) {
    vk_live *live = work->live;
    const int64_t now_ms = vk_connection_now(work->connection);
    const int64_t elapsed_ms = status_number(work, VK_KEY_ELAPSED_MS, VK_NO_NUMBER);
    if (now_ms < work->shown_ms + SHOW_MS) return;
    work->shown_ms = now_ms;
    live->elapsed_ms =
        elapsed_ms > INT32_MIN && elapsed_ms < INT64_MAX / 2 ? elapsed_ms + (now_ms - work->status_ms) : -1;
    live->is_silent = now_ms >= work->connection->client.progress_ms + SILENT_MS;
    live->size = work->file.size;
    if (live->show) live->show(live);
}

static bool is_stopped(const job *work) { return work->live->stop && *work->live->stop; }

/* ---- Which recording. ---- */

/* One that is only streamed cannot be compared: its first bytes are gone. */
static bool began_with_file(const job *work) {
    const vk_record_start start = vk_copy_start(&work->file);
    const double clock_ms = (double)status_number(work, VK_KEY_TIME_US, 0) / 1000;
    const double error_ms = clock_ms - (double)status_number(work, VK_KEY_ELAPSED_MS, 0) - (double)start.time_us / 1000;
    return start.known && error_ms > -SAME_START_MS && error_ms < SAME_START_MS;
}

static bool resume(job *work) {
    const int64_t count = (uint32_t)status_number(work, VK_KEY_RECORDINGS, 0);
    const int64_t newest = count > 0 ? (uint32_t)status_number(work, VK_KEY_FIRST_RECORDING, 1) + count - 1 : -1;
    const bool is_active = status_number(work, VK_KEY_ACTIVE, 0);
    work->live->origin = VK_LIVE_RESUMED;
    if (is_active && status_number(work, VK_KEY_RECORDING, -1) == 0 && began_with_file(work)) return true;

    uint64_t right = 0;
    vk_reply entry = {0};
    work->recording.id = (uint32_t)newest;
    const vk_status status =
        newest > 0 ? vk_copy_match(&work->file, work->source, &work->recording, &right, work->error) : VK_ERR_IDENTITY;
    if (status != VK_OK && status != VK_ERR_IDENTITY) return false;
    if (status == VK_OK &&
        !vk_connection_ask_number(work->connection, VK_ASK_RECORDING, VK_KEY_RECORDING, newest, &entry, work->error))
        return false;
    if (status != VK_OK)
        return vk_fail(work->error, "%s: exists, and is not overwritten; choose another name", work->file.path);
    if (vk_reply_number(&entry, VK_KEY_FINISHED, 0) && (int64_t)right >= vk_reply_number(&entry, VK_KEY_SIZE_BYTES, 0))
        return vk_fail(work->error, "%s: holds a whole recording already; choose another name", work->file.path);
    listen_again(work);
    return vk_copy_cut(&work->file, right, work->error);
}

/* The status comes unasked as soon as it measures, and a device that only streams keeps its first blocks briefly. */
static bool await_recording(job *work) {
    vk_connection *connection = work->connection;
    const int64_t since_ms = vk_connection_now(connection);
    work->asked_ms = since_ms;
    if (!ask_status(work)) return false;
    while (status_number(work, VK_KEY_RECORDING, -1) < 0) {
        if (!status_number(work, VK_KEY_ACTIVE, 0))
            return vk_control_refusal(connection, &work->live->status, work->error);
        const int64_t now_ms = vk_connection_now(connection);
        if (now_ms >= work->asked_ms + STARTING_MS && connection->client.asked.size == 0) {
            vk_client_ask(&connection->client, is_stopped(work) && !work->is_leaving ? VK_ASK_STOP : VK_ASK_STATUS,
                          (vk_fields){0});
            work->is_leaving = is_stopped(work);
            work->asked_ms = now_ms;
        }
        show(work);
        if (!vk_connection_turn(connection, now_ms + SHOW_MS, since_ms, work->error)) return false;
    }
    work->recording.id = (uint32_t)status_number(work, VK_KEY_RECORDING, 0);
    return true;
}

static bool start(job *work) {
    vk_live *live = work->live;
    const int usual_mode = status_number(work, VK_KEY_RESULT, VK_ERR_IO) == VK_OK ? VK_BOTH_MODE : VK_STREAM_MODE;
    live->origin = status_number(work, VK_KEY_ACTIVE, 0) ? VK_LIVE_JOINED : VK_LIVE_STARTED;
    if (live->origin == VK_LIVE_STARTED &&
        !vk_control_start(work->connection, live->mode ? live->mode : usual_mode, live->duration_ms, work->error))
        return false;
    return await_recording(work);
}

/* ---- Following it. ---- */

static bool is_gone(const job *work) {
    return vk_fail(work->error, "%s: it no longer has this recording; %s keeps what had come", work->source->name,
                   work->file.path);
}

/* A loss of power costs the device its last seconds, which the file may have: it goes on from before them. */
static bool step_back(job *work) {
    for (uint64_t step = FIRST_STEP_BACK_BYTES; step <= MOST_STEP_BACK_BYTES; step *= 2) {
        const uint64_t offset = step + VK_CHECK_BYTES < work->file.size ? work->file.size - step : VK_CHECK_BYTES;
        const vk_status status = vk_copy_agrees(&work->file, offset, work->source, &work->recording, work->error);
        listen_again(work);
        if (status != VK_OK && status != VK_ERR_IDENTITY) return false;
        if (status == VK_OK) return vk_copy_cut(&work->file, offset, work->error);
    }
    return is_gone(work);
}

static void wind_up(job *work) {
    vk_client *client = &work->connection->client;
    const bool is_due = work->leave_ms >= 0 && status_number(work, VK_KEY_ELAPSED_MS, -1) >= work->leave_ms;
    if (work->is_leaving || !(is_stopped(work) || is_due)) return;
    work->is_leaving = true;
    if (work->live->origin == VK_LIVE_STARTED || work->recording.id == 0) {
        vk_client_ask(client, VK_ASK_STOP, (vk_fields){0});
    } else {
        vk_fetch rest = client->fetch;
        rest.until = work->until = client->cells.size;
        vk_client_fetch(client, &rest);
    }
}

static bool take_turn(job *work, int64_t since_ms) {
    vk_connection *connection = work->connection;
    const int64_t now_ms = vk_connection_now(connection);
    if (!work->is_leaving && now_ms >= work->asked_ms + (work->leave_ms >= 0 ? SHOW_MS : STATUS_MS) &&
        connection->client.asked.size == 0) {
        work->asked_ms = now_ms;
        vk_client_ask(&connection->client, VK_ASK_STATUS, (vk_fields){0});
    }
    wind_up(work);
    show(work);
    if (now_ms >= work->safe_ms + SAFE_MS) {
        work->safe_ms = now_ms;
        if (!vk_copy_make_safe(&work->file, work->error)) return false;
    }
    return vk_connection_turn(connection, now_ms + SHOW_MS, since_ms, work->error) && !work->has_failed;
}

static bool follow(job *work) {
    vk_client *client = &work->connection->client;
    const int64_t elapsed_ms = status_number(work, VK_KEY_ELAPSED_MS, 0);
    const bool ends_itself = work->live->origin == VK_LIVE_STARTED ||
                             (work->live->origin == VK_LIVE_RESUMED && status_number(work, VK_KEY_DURATION_MS, 0) > 0);
    if (work->live->duration_ms > 0 && !ends_itself && elapsed_ms < INT64_MAX / 2)
        work->leave_ms = (elapsed_ms > 0 ? elapsed_ms : 0) + work->live->duration_ms;
    for (;;) {
        vk_fetch fetch = vk_copy_resume_at(&work->file, work->file.size, work->until);
        fetch.id = work->recording.id;
        work->asked_ms = work->safe_ms = vk_connection_now(work->connection);
        vk_client_fetch(client, &fetch);
        for (const int64_t since_ms = work->asked_ms; client->fetching;)
            if (!take_turn(work, since_ms)) return false;
        work->live->is_whole =
            work->fetched == VK_OK && client->cells.finished && client->fetch.offset >= client->cells.size;
        if (work->fetched == VK_OK) return true;
        if (work->fetched != VK_ERR_IDENTITY || work->recording.id == 0) break;
        if (!step_back(work)) return false;
    }
    if (work->fetched != VK_ERR_IDENTITY && work->fetched != VK_ERR_NOT_FOUND)
        return vk_memory_failure(work->source->name, work->fetched, work->error);
    return is_gone(work);
}

/* Watching anew makes the device tell the results again. They come before the reply to a second request, such as
 * this shortest of all. */
static void hear_outcome(job *work) {
    vk_client_watch(&work->connection->client, (vk_client_interests){.vitals = true});
    if (ask_status(work)) vk_connection_ask(work->connection, VK_ASK_LOG, NULL, &(vk_reply){0}, work->error);
}

bool vk_live_record(vk_live *live, vk_source *source, vk_error *error) {
    job work = {
        live, source, source->connection, error, .shown_ms = INT64_MIN / 2, .leave_ms = -1, .until = VK_TO_THE_END};
    const bool existed = vk_path_exists(live->path);
    forget(live->vitals);
    forget(live->results);
    if (!vk_copy_open(&work.file, live->path, true, error)) return false;
    listen_again(&work);
    vk_client_watch(&work.connection->client, (vk_client_interests){.vitals = true});
    const bool done = ask_status(&work) && (work.file.size > 0 ? resume(&work) : start(&work)) && follow(&work) &&
                      vk_copy_make_safe(&work.file, error);
    work.error = &(vk_error){""}; /* The file is safe, whatever comes now. */
    if (done) hear_outcome(&work);
    live->size = work.file.size;
    if (!existed && work.file.size == 0) unlink(live->path);
    vk_client_cancel(&work.connection->client);
    work.connection->listener = NULL;
    work.connection->user = NULL;
    vk_copy_close(&work.file);
    return done;
}
