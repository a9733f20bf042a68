#include "host/formats/wfdb/flac.h"

#ifdef VK_HAS_FLAC

#include <FLAC/stream_decoder.h>

#include "host/base/memory.h"

typedef struct {
    const vk_input *input;
    vk_spool *spool;
    size_t channel_count;
    int64_t offset, most;
    bool damaged, checksum_failed, misfit;
} decoding;

static FLAC__StreamDecoderReadStatus give_bytes(const FLAC__StreamDecoder *decoder, FLAC__byte *bytes, size_t *count,
                                                void *user) {
    (void)decoder;
    decoding *job = user;
    *count = vk_input_read(job->input, job->offset, bytes, *count);
    job->offset += (int64_t)*count;
    return *count ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
}

static void fill_until(decoding *job, size_t channel, int64_t end) {
    int32_t missing[1024];
    vk_fill_missing(missing, VK_COUNT(missing));
    for (int64_t lack; (lack = end - vk_spool_count(job->spool, channel)) > 0;)
        vk_spool_append(job->spool, channel, missing,
                        lack < (int64_t)VK_COUNT(missing) ? (size_t)lack : VK_COUNT(missing));
}

static bool is_silent(const FLAC__Frame *frame, const FLAC__int32 *samples) {
    for (size_t i = 0; i < frame->header.blocksize; i++)
        if (samples[i]) return false;
    return true;
}

/* In place of what it lost, the library may hand out silence, which must not pass for samples. */
static FLAC__StreamDecoderWriteStatus take_frame(const FLAC__StreamDecoder *decoder, const FLAC__Frame *frame,
                                                 const FLAC__int32 *const channels[], void *user) {
    (void)decoder;
    decoding *job = user;
    int64_t first = (int64_t)frame->header.number.sample_number;
    job->misfit = frame->header.channels != job->channel_count;
    /* No stream holds more than a few thousand samples in a byte. */
    if (job->misfit || first >= job->most || first / 8192 > job->input->size)
        return FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
    job->checksum_failed = job->checksum_failed && is_silent(frame, channels[0]);
    if (job->checksum_failed || first < vk_spool_count(job->spool, 0))
        return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    for (size_t c = 0; c < job->channel_count; c++) {
        fill_until(job, c, first);
        vk_spool_append(job->spool, c, channels[c], frame->header.blocksize);
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
}

static void note_damage(const FLAC__StreamDecoder *decoder, FLAC__StreamDecoderErrorStatus status, void *user) {
    (void)decoder, (void)status;
    decoding *job = user;
    job->damaged = job->checksum_failed = true;
}

bool vk_flac_decode(const vk_input *input, size_t channel_count, int64_t most, vk_spool *spool, vk_warnings *warnings,
                    vk_error *error) {
    decoding job = {input, spool, channel_count, .most = most};
    FLAC__StreamDecoder *decoder = FLAC__stream_decoder_new();
    if (decoder && FLAC__stream_decoder_init_stream(decoder, give_bytes, NULL, NULL, NULL, NULL, take_frame, NULL,
                                                    note_damage, &job) == FLAC__STREAM_DECODER_INIT_STATUS_OK)
        FLAC__stream_decoder_process_until_end_of_stream(decoder);
    if (decoder) FLAC__stream_decoder_delete(decoder);
    if (job.misfit || vk_spool_count(spool, 0) == 0)
        return vk_fail(error, "%s: is not the FLAC stream that its header describes; fetch the record again",
                       input->path);
    if (job.damaged) vk_warn(warnings, "%s: is damaged; the samples that were lost are left out", input->path);
    return vk_spool_check(spool, input->path, error);
}

#else

bool vk_flac_decode(const vk_input *input, size_t channel_count, int64_t most, vk_spool *spool, vk_warnings *warnings,
                    vk_error *error) {
    (void)channel_count, (void)most, (void)spool, (void)warnings;
    return vk_fail(error,
                   "%s: is compressed with FLAC, which this build lacks; use a command-line tool built with libFLAC",
                   input->path);
}

#endif
