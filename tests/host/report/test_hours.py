"""The table by hour, against the beats that it counts."""
import re
import unittest

import numpy as np

from command import CommandTest, table


class HoursTest(CommandTest):
    def test_the_rows_count_every_beat_once_and_a_gap_is_not_zero(self):
        hours_ms = [np.full(3600, 1000.0), [3600e3 + 500], np.full(4500, 800.0), np.full(40, 750.0)]
        np.savetxt(self.folder / "rr.csv", np.concatenate(hours_ms), "%.1f", header="rr_ms", comments="")
        self.vitalkit("analyze", "rr.csv", "--out", "out")
        page = (self.folder / "out/report.html").read_text()
        body = re.search('id="hours".*?<tbody>(.*?)</table>', page, re.S)[1]
        rows = [re.findall("<t[hd][^>]*>([^<]*)", row) for row in body.split("<tr")[1:]]
        self.assertEqual([row[0] for row in rows], ["0:00", "1:00", "2:00", "All"])
        self.assertEqual(rows[0][1:6], ["100", "3,600", "60", "60", "60"])
        self.assertEqual(rows[1][1:], ["0", "1", "–", "–", "–", "–", "–", "–"])
        self.assertEqual(rows[2][4], "75")
        counts = [int(row[2].replace(",", "")) for row in rows]
        self.assertEqual([sum(counts[:-1]), counts[-1]], [len(table(self.folder / "out/beats.csv"))] * 2)


if __name__ == "__main__":
    unittest.main()
