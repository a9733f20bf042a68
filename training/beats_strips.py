"""Model-labelled beats for the cinc2017 strips, which have none marked: thousands of further hearts, and the real
artefacts of a hand-held sensor."""
from pathlib import Path
from typing import Iterator

import numpy as np

import wfdb
from beats_clips import Source, source
from beats_detector import RHYTHM, Detector, counts_of
from beats_noise import RATE_HZ

SHORTEST_S = 9
CLEAR_SCORE, UNLIKELY_SCORE = 2, -3  # Log odds.
STEADY = 0.17  # How far the logarithm of a sinus interval may lie from the strip's usual one.
STIFFNESS = 150  # Makes an interval that is off by so much cost about as much as a fair beat is worth.


def _steadiest_path(peaks_s: np.ndarray, scores: np.ndarray, interval_s: float) -> np.ndarray:
    """The peaks that best make an even rhythm."""
    spans = np.maximum(np.subtract.outer(peaks_s, peaks_s), 1e-3) / interval_s
    costs = np.minimum(STIFFNESS * np.log(spans) ** 2, np.where(spans > 1, 12, np.inf))
    totals, before = scores.copy(), np.full(len(scores), -1)
    for k in range(1, len(scores)):
        best = np.argmax(totals[:k] - costs[k, :k])
        if totals[best] > costs[k, best]:
            totals[k], before[k] = totals[k] + totals[best] - costs[k, best], best
    path = [int(totals.argmax())]
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path[::-1])


def _sinus_beats(peaks_s: np.ndarray, inputs: np.ndarray, interval_s: float) -> tuple[np.ndarray, np.ndarray]:
    """Where the rhythm is known to be normal it tells beats from artefacts. Gives the beats, and times of doubt."""
    scores = inputs[:, 0] / 64
    path = _steadiest_path(peaks_s, np.minimum(scores, 8) + 2, interval_s)
    beats_s = peaks_s[path]
    is_odd = np.abs(np.log(np.diff(beats_s) / interval_s)) > STEADY
    is_twin = (inputs[:, 2] > 200) & (np.abs(inputs[:, 1]) < 90) & (scores > 6)  # Alike in shape and size.
    is_twin[path] = False
    return beats_s, np.concatenate([beats_s[1:][is_odd], beats_s[:-1][is_odd], peaks_s[is_twin],
                                    beats_s[scores[path] < UNLIKELY_SCORE]])


def _labelled(detector: Detector, record: wfdb.Record, is_sinus: bool) -> Iterator[Source]:
    """The longest stretch without a doubt."""
    beats_s, peaks_s, inputs = detector.run(counts_of(record.signals[0]), record.rate_hz, RHYTHM)
    if len(beats_s) < 10:
        return
    if is_sinus:
        beats_s, doubts_s = _sinus_beats(peaks_s - 0.012, inputs, float(np.median(np.diff(beats_s))))
    else:
        is_hole = np.diff(beats_s) > 1.7
        doubts_s = np.concatenate([peaks_s[np.abs(inputs[:, 0]) < 64 * CLEAR_SCORE], beats_s[:-1][is_hole],
                                   beats_s[1:][is_hole]])
    doubts_s = np.sort([beats_s[0] - 0.8, *doubts_s, beats_s[-1] + 0.8])
    start_s, end_s = doubts_s[int(np.diff(doubts_s).argmax()):][:2] + (0.5, -0.5)
    if end_s - start_s > SHORTEST_S and np.sum((beats_s > start_s) & (beats_s < end_s)) > 6:
        yield source(record, beats_s, start_s, end_s)


def _artefact(strip: Source) -> np.ndarray:
    """What is left without the median beat, against the height of that beat. Where the QRS was it is faded out."""
    wave, places = strip.signals[0].astype(float), (strip.beats_s * RATE_HZ).round().astype(int)
    length = int(np.median(np.diff(places)))
    offsets = np.arange(length) - length // 3
    around = np.add.outer(places, offsets)
    around = around[(around[:, 0] >= 0) & (around[:, -1] < len(wave))]
    beat = np.median(wave[around], axis=0)
    beat -= np.linspace(beat[0], beat[-1], length)
    np.subtract.at(wave, around, np.broadcast_to(beat, around.shape))
    for place in around[:, length // 3]:
        wave[place - 12:place + 13] = np.linspace(wave[place - 12], wave[place + 12], 25)
    return wave[around[0, 0]:around[-1, -1]] / np.ptp(beat)


def read_strips(detector: Detector, folder: Path) -> tuple[dict[str, list[Source]], np.ndarray]:
    """The strips as sources, the noisy sinus ones apart, and the artefacts of those end to end."""
    classes = wfdb.read_labels(folder)
    strips = [strip for header in sorted(folder.glob("*.hea"))
              for strip in _labelled(detector, wfdb.read_record(header), classes[header.stem] == "N")]
    sinus = [(strip, _artefact(strip)) for strip in strips if classes[strip.person] == "N"]
    sinus.sort(key=lambda pair: -np.abs(pair[1][4:] - pair[1][:-4]).max())
    noisy = sinus[:len(sinus) // 3]
    slopes = np.concatenate([np.diff(artefact) for _, artefact in noisy])
    return {"strips": strips, "noisy strips": [strip for strip, _ in noisy]}, np.cumsum(slopes)
